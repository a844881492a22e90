"""The paper's figures, and their extensions to more periods."""

from collections.abc import Mapping
from functools import cache, lru_cache
from itertools import pairwise

import numpy as np
from plotly import graph_objects as go

from swcore.basics import formats
from swcore.model.design import Design
from swcore.model.families import HOT_SPOTS, STAIRCASE, form_name
from swcore.model.variances import scaled_variance
from swcore.optimum.optimal import best_in_family, optimal_design
from swcore.optimum.simple import SIMPLE_DESIGNS, cut_offs
from swcore.optimum.two_period import FLIP, two_period_optimum
from swcore.plots import style
from swcore.plots.designs import side_by_side

# Evenly spaced in √(1−ρ), which follows the steep fall near 1.
_RHOS = np.minimum(1 - np.linspace(1, 0, 41) ** 2, 0.9999)


def two_period_strip() -> dict[str, Design]:
    """The designs of Figure 1(a)."""
    return {f"ρ = {rho}": two_period_optimum(rho).design for rho in (0.1, 0.2, 0.3, 0.7, 0.8, 0.9)}


def five_period_strip() -> dict[str, Design]:
    """The two forms of Figure 1(b)."""
    return {f"ρ = {rho}": optimal_design(5, rho).design for rho in (0.1, 0.5, 0.8, 0.9)}


@lru_cache(maxsize=2)
def strip_figure(periods: int) -> go.Figure:
    """Figure 1(a) for two periods, or Figure 1(b) for five."""
    return side_by_side(two_period_strip() if periods == 2 else five_period_strip(), height=280)


def variance_by_form(periods: int, decay: float, flip: float | None, rho: float, variance: float) -> go.Figure:
    """Figure 2(a) for any number of periods: the best of each form against ρ, the flip, and the optimum now."""
    traces = [*_form_curves(periods, decay), style.point(f"Optimum at ρ = {formats.rho(rho)}", rho, variance)]
    shapes = [] if flip is None else [style.rule("x", flip, f"Flip at {formats.rho(flip)}")]
    yaxis = style.axis(style.VARIANCE_AXIS, rangemode="tozero")
    return style.figure(traces, style.axis(style.RHO_AXIS, range=[0, 1]), yaxis, shapes=shapes)


@lru_cache(maxsize=64)
def _form_curves(periods: int, decay: float) -> list[style.Spec]:
    rhos = (_RHOS * decay).tolist()
    return [
        style.line(
            form,
            form_name(form, periods).capitalize(),
            rhos,
            (scaled_variance(best_in_family(form, periods, rho, decay), rho, decay) for rho in rhos),
        )
        for form in (STAIRCASE, HOT_SPOTS)
    ]


def simple_variances(rho: float, variance: float) -> go.Figure:
    """Figure 2(b): the three simple designs and the optimum, with the range in which each is best shaded."""
    shapes = [
        {
            "type": "rect",
            "x0": low,
            "x1": high,
            "yref": "paper",
            "y0": 0,
            "y1": 1,
            "fillcolor": style.LINES[name][0],
            "opacity": 0.12,
            "line": {"width": 0},
            "layer": "below",
        }
        for name, (low, high) in zip(SIMPLE_DESIGNS, pairwise((0, *cut_offs(), 1)), strict=True)
    ]
    traces = [*_simple_curves(), style.point(f"ρ = {formats.rho(rho)}", rho, variance)]
    xaxis = style.axis(style.RHO_AXIS, range=[0, 1], tickvals=[0, 0.25, *cut_offs(), 0.7, 1], tickformat=".3~f")
    return style.figure(traces, xaxis, style.axis(style.VARIANCE_AXIS, range=[0, 8.2]), shapes=shapes)


@cache
def _simple_curves() -> list[style.Spec]:
    rhos = sorted([*_RHOS.tolist(), FLIP])
    return [
        style.line(style.OPTIMUM, "Optimum", rhos, (two_period_optimum(rho).scaled_variance for rho in rhos)),
        *(
            style.line(name, name, rhos, (scaled_variance(design, rho) for rho in rhos))
            for name, design in SIMPLE_DESIGNS.items()
        ),
    ]


def flip_map(thresholds: Mapping[float, Mapping[int, float | None]], periods: int, rho: float) -> go.Figure:
    """Where the form flips, by periods and ρ, with a line for each decay."""
    dashes = iter(("dash", "dashdot", "dot", "longdash"))
    traces = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": "No decay" if decay == 1 else f"Decay {decay:g}",
            "x": list(flips.values()),
            "y": list(flips),
            "line": {
                "color": style.GREY,
                "dash": "solid" if decay == 1 else next(dashes),
                "width": 3 if decay == 1 else 1.5,
            },
            "marker": {"size": 4},
            "hovertemplate": "%{y} periods: %{x:.3f}",
        }
        for decay, flips in thresholds.items()
    ]
    left = min(0.6, rho - 0.02)
    labels = [
        {
            "x": x,
            "xref": "paper",
            "y": 0.5,
            "yref": "paper",
            "text": text,
            "showarrow": False,
            "font": {"color": style.LINES[form][0], "size": 14},
        }
        for x, text, form in ((0.02, "Staircase", STAIRCASE), (1, "Hot-spots", HOT_SPOTS))
    ]
    yaxis = style.axis("Periods", type="log", tickvals=[2, 3, 4, 6, 8, 12, 24, 60])
    xaxis = style.axis(style.RHO_AXIS, range=[left, 1])
    return style.figure([*traces, style.point("Your trial", rho, periods, "d")], xaxis, yaxis, 400, annotations=labels)


def variance_by_periods(variances: Mapping[int, float], periods: int) -> go.Figure:
    """The optimum's variance against the number of periods."""
    traces = [
        style.line(style.OPTIMUM, "Optimum", variances, variances.values()) | {"mode": "lines+markers"},
        style.point("Your trial", periods, variances[periods]),
    ]
    return style.figure(traces, style.axis("Periods"), style.axis(style.VARIANCE_AXIS, rangemode="tozero"), 400)
