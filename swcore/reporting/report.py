"""A one-file HTML report that opens offline and prints."""

from typing import Any

from swcore.basics import require, textfile
from swcore.planning.comparison import alternatives
from swcore.planning.planner import Plan
from swcore.reporting import statements, tables
from swcore.reporting.paragraph import protocol_paragraph
from swcore.trials.scenario import scenario_toml
from swcore.trials.sensitivity import power_by_correlation
from swcore.trials.trial import Trial
from swcore.version import __version__

_PAGE_WIDTH = 660  # Pixels that fit between the margins of A4 and Letter.


def report_html(trial: Trial) -> str:
    """The report for a result of `plan` or `check_design`."""
    # Deferred, so that `import swcore` does not load Plotly.
    import jinja2
    from plotly.offline import get_plotlyjs

    from swcore import plots

    require.instance("trial", trial, Trial)
    environment = jinja2.Environment(loader=jinja2.PackageLoader("swcore.reporting", "."), autoescape=True)
    others = alternatives(trial)
    return environment.get_template("report.html").render(
        title=trial.scenario.title or "Stepped wedge trial design",
        answer=statements.answer(trial),
        guarantee=statements.plan_guarantee(trial) if isinstance(trial, Plan) else "",
        breach=statements.breach(trial),
        cautions=statements.cautions(trial),
        paragraph=protocol_paragraph(trial),
        schematic=_embedded(plots.schematic(trial.design)),
        allocation=tables.allocation(trial.design),
        costs=tables.cost_by_kind(trial),
        comparison=tables.comparison(trial, others),
        comparison_notes=tables.comparison_notes(trial, others),
        sensitivity_chart=_embedded(plots.power_sensitivity(trial)),
        sensitivity=tables.sensitivity(power_by_correlation(trial)),
        inputs=scenario_toml(trial.scenario),
        version=__version__,
        plotly=get_plotlyjs(),
    )


def write_report(trial: Trial, path: textfile.Source) -> None:
    """Save a one-file HTML report on a result of `plan` or `check_design`."""
    textfile.write_bytes(path, report_html(trial).encode())


def _embedded(figure: Any) -> str:
    figure.update_layout(template="plotly_white", width=_PAGE_WIDTH)
    return str(figure.to_html(full_html=False, include_plotlyjs=False, config={"staticPlot": True}))
