"""Figures on how a planned trial responds to its assumptions and limits."""

from collections.abc import Mapping

from plotly import graph_objects as go

from swcore.basics import formats, require
from swcore.plots import style
from swcore.trials.sensitivity import power_by_correlation
from swcore.trials.trial import Trial


def power_sensitivity(trial: Trial) -> go.Figure:
    """The power of a plan or a checked design against the ICC, with a line for each of several CACs."""
    table = power_by_correlation(require.instance("trial", trial, Trial))
    assumed, target = trial.scenario.correlation, trial.scenario.test.power
    dashes = iter(("dot", "dash", "dashdot"))
    traces = []
    for cac in table["cac"].unique():
        rows = table[table["cac"] == cac]
        trace = style.line(style.OPTIMUM, f"CAC {formats.figure(cac)}", rows["icc"], rows["power"], ".1%")
        if cac != assumed.cac:
            trace["line"] = {"color": style.GREY, "dash": next(dashes), "width": 1.5}
        traces.append(trace)
    traces.append(style.point("Assumed", assumed.icc, trial.power, ".1%"))
    return style.figure(
        traces,
        style.axis("Within-period ICC"),
        style.axis("Power", tickformat=".1~%"),
        shapes=[style.rule("y", target, f"Target {formats.target(target)}")],
    )


def by_cluster_limit(trial: Trial, best: Mapping[int, Trial]) -> go.Figure:
    """The cost, or within a budget the power, of the best trial found under each limit on clusters."""
    measure, y_format = ("power", ".1%") if trial.scenario.limits.budget else ("cost", ",.8~r")
    values = [getattr(each, measure) for each in best.values()]
    traces = [
        style.line(style.OPTIMUM, "Best found", best, values, y_format) | {"mode": "lines+markers"},
        style.point("This design", trial.design.clusters, getattr(trial, measure), y_format),
    ]
    title = measure.capitalize() if trial.scenario.costs or measure == "power" else "Cluster-periods"
    return style.figure(traces, style.axis("Clusters allowed"), style.axis(title, tickformat=y_format))
