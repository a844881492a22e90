"""Figures from the greedy and robust searches."""

from plotly import graph_objects as go

from swcore.basics import formats, require
from swcore.model import families
from swcore.model.families import form_name
from swcore.optimum.greedy import GreedyResult
from swcore.optimum.robust import RobustDesign
from swcore.plots import style

_MOST_POINTS = 300


def greedy_progress(result: GreedyResult) -> go.Figure:
    """The scaled variance after each move of a greedy search."""
    history = require.instance("result", result, GreedyResult).history
    steps = sorted({*range(0, len(history), 1 + len(history) // _MOST_POINTS), len(history) - 1})
    is_staircase = families.family_of(result.start) == families.STAIRCASE
    is_wedge = not any("X" in sequence for sequence in result.start.allocation)
    name = "the staircase" if is_staircase else "the stepped wedge" if is_wedge else "the design given"
    key = families.STAIRCASE if is_staircase else "stepped-wedge"
    curve = style.line(key, f"From {name}", steps, (history[step] for step in steps))
    return style.figure([curve], style.axis("Moves made"), style.axis(style.VARIANCE_AXIS), showlegend=True)


def robust_efficiency(result: RobustDesign) -> go.Figure:
    """The efficiency of a robust design across its range of ρ, beside the two pure forms."""
    table = require.instance("result", result, RobustDesign).to_frame()
    names = {"robust": "Robust design"} | {
        form: f"{form_name(form, result.design.periods).capitalize()} for ρ = {formats.rho(rho)}"
        for form, rho in ((families.STAIRCASE, result.rho_low), (families.HOT_SPOTS, result.rho_high))
    }
    traces = [style.line(key, name, table["rho"], table[key], ".1%") for key, name in names.items()]
    if len(table) == 1:
        traces = [trace | {"mode": "markers"} for trace in traces]
    return style.figure(traces, style.axis(style.RHO_AXIS), style.axis("Efficiency", tickformat=".1~%"))
