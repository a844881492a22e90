"""Pictures of designs: periods as columns, and a row's height as its clusters."""

import html
import textwrap
from collections.abc import Mapping
from itertools import accumulate

import numpy as np
from plotly import graph_objects as go

from swcore.basics import formats, require
from swcore.errors import InputError
from swcore.model.design import Design, is_whole
from swcore.plots import style
from swcore.plots.style import Spec
from swcore.trials.influence import Influence
from swcore.trials.trial import Trial

_MOST_RECTANGLES = 4000
_CELLS: dict[str, tuple[str, Spec, str]] = {
    "0": ("Control (0)", {"color": style.CONTROL_FILL}, "#14314d"),
    "1": (
        "Intervention (1)",
        {
            "color": style.INTERVENTION_FILL,
            "pattern": {"shape": "/", "fgcolor": "#6ba6db", "bgcolor": style.INTERVENTION_FILL, "solidity": 0.15},
        },
        "white",
    ),
}


def schematic(designs: Design | Mapping[str, Design], height: int = 340) -> go.Figure:
    """One design, or several named designs side by side on one scale.

    Equal data collection is equal shaded area. Designs in whole clusters are drawn at their true size; if any
    is in shares, all are scaled to the same number of cluster-periods.
    """
    height = require.whole("height", height, 100, 5000)
    if isinstance(designs, Design):
        return _single(designs, height)
    if not isinstance(designs, Mapping) or not designs or not all(isinstance(d, Design) for d in designs.values()):
        raise InputError(f"designs must be a Design, or a dict of them by name, not {formats.shown(designs)}.")
    return side_by_side(designs, height, true_size=all(map(is_whole, designs.values())))


def side_by_side(designs: Mapping[str, Design], height: int, true_size: bool = False) -> go.Figure:
    """Named designs in a row, each standing on its name."""
    gap = 0.3 * max(design.periods for design in designs.values())
    lefts = list(accumulate((design.periods + gap for design in designs.values()), initial=0.0))
    panels = [
        (design, left, 1.0 if true_size else 1 / design.cluster_periods)
        for design, left in zip(designs.values(), lefts, strict=False)
    ]
    xaxis = style.axis(
        "",
        tickvals=[left + design.periods / 2 for design, left, _ in panels],
        ticktext=[_wrapped(str(name)) for name in designs],
        autotickangles=[0, 90],
        range=[-gap / 10, lefts[-1] - 0.9 * gap],
    )
    return _figure(panels, xaxis, style.axis("", showticklabels=False), height)


def cell_contributions(trial: Trial) -> go.Figure:
    """A heat map of the precision lost if one cluster misses one period, for a plan or a checked design."""
    influence = Influence(require.instance("trial", trial, Trial))
    losses = influence.cell_losses()
    rows, periods = losses.shape
    heatmap: Spec = {
        "type": "heatmap",
        "z": losses,
        "x": list(range(1, periods + 1)),
        "y": list(range(1, rows + 1)),
        "zmin": 0,
        "zmax": float(np.nanmax(losses)),
        "colorscale": [[0, "#fdf0d5"], [1, "#a63603"]],
        "colorbar": {"tickformat": ".1%", "thickness": 12},
        "xgap": 2 if periods <= 30 else 0,
        "ygap": 2 if rows <= 40 else 0,
        "hoverongaps": False,
        "hovertemplate": "Sequence %{y}, period %{x}: %{z:.2%}<extra></extra>",
    }
    if periods <= 12 and rows <= 20:
        heatmap["texttemplate"] = "%{text}"
        heatmap["text"] = [
            ["" if cell == "X" else f"{loss:.1%}" for cell, loss in zip(sequence, row, strict=True)]
            for sequence, row in zip(influence.sequences, losses, strict=True)
        ]
    xaxis = style.axis("Period", showgrid=False, dtick=1 + periods // 20)
    yaxis = style.axis("Sequence", showgrid=False, autorange="reversed", dtick=1 + rows // 20)
    return style.figure([heatmap], xaxis, yaxis, height=min(max(100 + 32 * rows, 260), 600))


def _single(design: Design, height: int) -> go.Figure:
    counts = list(design.allocation.values())
    middles = [design.clusters - above + count / 2 for above, count in zip(accumulate(counts), counts, strict=True)]
    # A label needs room from the one above. Rows that miss out keep theirs in the hover text.
    labelled = [0]
    for at, middle in enumerate(middles):
        if (middles[labelled[-1]] - middle) / design.clusters * (height - 116) >= 11:
            labelled.append(at)
    shown = range(0, design.periods, 1 + design.periods // 13)
    xaxis = style.axis(
        "Period",
        tickvals=[period + 0.5 for period in shown],
        ticktext=[str(period + 1) for period in shown],
        range=[-0.01 * design.periods, 1.01 * design.periods],
    )
    yaxis = style.axis(
        "Clusters" if is_whole(design) else "Share of clusters",
        tickvals=[middles[at] for at in labelled],
        ticktext=[_amount(design, counts[at]) for at in labelled],
    )
    return _figure([(design, 0.0, 1.0)], xaxis, yaxis, height)


def _figure(panels: list[tuple[Design, float, float]], xaxis: Spec, yaxis: Spec, height: int) -> go.Figure:
    """Draw each design at its left edge, with its scale of height for one cluster."""
    tallest = max(design.clusters * scale for design, _, scale in panels)
    is_roomy = sum(design.periods for design, _, _ in panels) <= 20
    bars: dict[str, list[tuple[float, float, float, str, str]]] = {cell: [] for cell in _CELLS}
    rasters: list[Spec] = []
    frames_x: list[float | None] = []
    frames_y: list[float | None] = []
    for design, left, scale in panels:
        base = top = design.clusters * scale
        frames_x += [left, left, left + design.periods, left + design.periods, left, None]
        frames_y += [0, top, top, 0, 0, None]
        if len(design.allocation) * design.periods > _MOST_RECTANGLES:
            rasters.append(_raster(design, left, scale))
            continue
        for row, (sequence, count) in enumerate(design.allocation.items(), start=1):
            base -= count * scale
            fits = is_roomy and count * scale / tallest * (height - 116) >= 15
            for period, cell in enumerate(sequence):
                if cell != "X":
                    hover = f"Sequence {row} ({_amount(design, count)}), period {period + 1}"
                    bars[cell].append((left + period + 0.5, base, count * scale, cell if fits else "", hover))
    # A flat bar keeps a condition in the legend when no cell is drawn as a bar.
    traces = [_bars(cell, rectangles or [(0, 0, 0, "", "")]) for cell, rectangles in bars.items()] + rasters
    frame = {"type": "scatter", "mode": "lines", "x": frames_x, "y": frames_y, "hoverinfo": "skip"}
    traces.append(frame | {"line": {"color": style.GREY, "width": 1}, "showlegend": False})
    yaxis |= {"showgrid": False, "range": [-0.01 * tallest, 1.01 * tallest]}
    return style.figure(traces, xaxis | {"showgrid": False}, yaxis, height, barmode="overlay")


def _raster(design: Design, left: float, scale: float) -> Spec:
    """A design with too many cells for a browser to draw one by one."""
    rows = list(design.allocation.items())[::-1]
    return {
        "type": "heatmap",
        "z": np.array([[np.nan if cell == "X" else int(cell) for cell in row] for row, _ in rows], dtype=np.float32),
        "x": [left + edge for edge in range(design.periods + 1)],
        "y": list(accumulate((count * scale for _, count in rows), initial=0.0)),
        "zmin": 0,
        "zmax": 1,
        "colorscale": [[0, style.CONTROL_FILL], [1, style.INTERVENTION_FILL]],
        "showscale": False,
        "hoverinfo": "skip",
    }


def _bars(cell: str, rectangles: list[tuple[float, float, float, str, str]]) -> Spec:
    name, marker, ink = _CELLS[cell]
    x, base, y, text, hover = map(list, zip(*rectangles, strict=True))
    return {
        "type": "bar",
        "name": name,
        "x": x,
        "base": base,
        "y": y,
        "width": 1,
        "marker": marker | {"line": {"color": style.GREY, "width": 1}},
        "text": text,
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "textfont": {"color": ink, "size": 12},
        "constraintext": "none",
        "hovertext": hover,
        "hoverinfo": "text",
    }


def _amount(design: Design, count: float) -> str:
    return formats.amount(count) if is_whole(design) else formats.percent(count / design.clusters)


def _wrapped(name: str) -> str:
    """A name as plain text, in short lines."""
    return "<br>".join(html.escape(line, quote=False) for line in textwrap.wrap(name, 10, break_long_words=False))
