"""The picture of a simulation's estimates."""

import math

import numpy as np
from plotly import graph_objects as go
from scipy import special

from swcore.basics import require
from swcore.plots import style
from swcore.simulation.result import Simulation, formula_variance

_MOST_BINS = 40
_STANDARD_ERRORS = 4
# One wild estimate in this many, at either end, may fall off the chart.
_STRAYS = 1000
_AXES = {"continuous": "means", "binary": "risks", "count": "rates"}


def simulated_estimates(result: Simulation) -> go.Figure:
    """A histogram of the estimated effects, under the normal curve that the power formula assumes."""
    estimates = require.instance("result", result, Simulation).estimates
    scenario, error = result.trial.scenario, math.sqrt(formula_variance(result))
    low, high = np.quantile(estimates, [1 / _STRAYS, 1 - 1 / _STRAYS], method="nearest")
    reach = _STANDARD_ERRORS * error
    bins = min(2 * math.isqrt(len(estimates)) + 8, _MOST_BINS)
    counts, edges = np.histogram(
        estimates, bins, (min(low, scenario.effect - reach), max(high, scenario.effect + reach))
    )
    bars = {
        "type": "bar",
        "name": "Simulated",
        "x": ((edges[:-1] + edges[1:]) / 2).tolist(),
        "y": (counts / len(estimates)).tolist(),
        "marker": {"color": style.GREY, "opacity": 0.6},
        "hovertemplate": "%{x:.3~g}: %{y:.1%}",
    }
    points, half = np.linspace(edges[0], edges[-1], 161), (edges[1] - edges[0]) / 2
    below, above = (special.ndtr((points + shift - scenario.effect) / error) for shift in (-half, half))
    return style.figure(
        [bars, style.line(style.OPTIMUM, "The formula assumes", points, above - below, ".1%")],
        style.axis(f"Estimated difference in {_AXES[scenario.outcome.type]}"),
        style.axis(
            "Share of trials",
            tickformat=".1~%",
            range=[0, 1.2 * max(counts.max() / len(estimates), (above - below).max())],
        ),
        shapes=[style.rule("x", scenario.effect, "True effect")],
        bargap=0.05,
    )
