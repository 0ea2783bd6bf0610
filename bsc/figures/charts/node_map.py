"""A heat map of the nodes that strayed furthest from their usual, against time."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from bsc.figures.axis.event_flags import with_legend
from bsc.figures.axis.time_axis import KnownEvents, TimeAxis
from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import literal, number
from bsc.figures.drawing.plot import Figure, Piece, key, lanes, shape, stroke, trace
from bsc.wording import amount

NAMES_WIDTH = 132
"""In pixels. A chart that lines up with the map needs the same left margin."""

_LONGEST_NAME, _LONGEST_IN_TIP = 20, 80
# With more, a cell would be under four pixels wide on a laptop: too thin to see or click.
_MOST_COLUMNS = 200
_LINE_PIXELS = 15
# Colour is full at the median line's peak, so that one flood does not wash out the rest. It is
# never full below this many nats, so that a calm stream looks calm.
_LEAST_FULL_EVIDENCE = 6.0
_RISE, _FALL = palette.GAIN, palette.LOSS
# From a fall to a rise. The middle is nearly clear, so that chance stays in the background.
_COLOURS = [
    [0, _FALL],
    [0.42, palette.faded(_FALL, 0.12)],
    [0.5, palette.faded(palette.GREY, 0.07)],
    [0.58, palette.faded(_RISE, 0.12)],
    [1, _RISE],
]


def node_map_figure(
    evidence: pd.DataFrame,
    nodes: Sequence[str],
    time: TimeAxis,
    name: Callable[[str], str] = str,
    chosen: str | None = None,
    events: KnownEvents = (),
) -> Figure:
    """A line for each of `nodes`, from a fit's `node_evidence`.

    A click reports the node's place in `nodes`, and the snapshot's row.
    """
    names = [name(node) for node in nodes]
    ticks, outline = [literal(each, _LONGEST_NAME) for each in names], []
    if chosen in nodes:
        line = nodes.index(chosen)
        ticks[line] = f"<b>{ticks[line]}</b>"
        edge = stroke(palette.GREY, 1.5)
        outline = [shape("rect", y=(line - 0.5, line + 0.5), line=edge, layer="above")]
    keys = [key("More than expected", _RISE, "square"), key("Less than expected", _FALL, "square")]
    traces = [_cells(evidence, nodes, names, time), *keys]
    axes: Piece = {"xaxis": {"ticks": ""}, "yaxis": lanes(ticks, automargin=False)}
    return with_legend(time, traces, events, outline, left=NAMES_WIDTH, hovermode="closest", **axes)


def map_height(node_map: Figure) -> int:
    """The pixels that give each line's name its room."""
    layout = node_map["layout"]
    lines = len(layout["yaxis"]["tickvals"])
    return _LINE_PIXELS * lines + layout["margin"]["t"] + layout["margin"]["b"]


def _cells(
    evidence: pd.DataFrame, nodes: Sequence[str], names: Sequence[str], time: TimeAxis
) -> Piece:
    """Where several windows share a column, a cell shows the one of most evidence."""
    edges, columns = time.columns(_MOST_COLUMNS)
    values, tips, picks = np.full((3, len(nodes), len(edges) - 1), None)
    headings = [f"<b>{literal(name, _LONGEST_IN_TIP)}</b>" for name in names]
    first_rows = {int(columns[row]): row for row in reversed(time.usual)}
    for line, heading in enumerate(headings):
        for column, row in first_rows.items():
            values[line, column], picks[line, column] = 0, [line, row]
            tips[line, column] = f"{heading}, {time.labels[row]}<br>Does not stand out"
    lines = {node: line for line, node in enumerate(nodes)}
    own = evidence[evidence["node"].isin(nodes) & evidence["row"].isin(time.usual)]
    strongest_last: Any = own.sort_values("evidence", kind="stable").itertuples()
    for each in strongest_last:
        line, column = lines[each.node], columns[each.row]
        sign = 1 if each.observed > each.expected else -1
        values[line, column], picks[line, column] = round(sign * each.evidence, 1), [line, each.row]
        tips[line, column] = f"{headings[line]}, {time.labels[each.row]}<br>{_finding(each)}"
    peaks = own.groupby("node")["evidence"].max()
    full = max(float(peaks.median()) if len(peaks) else 0, _LEAST_FULL_EVIDENCE)
    cells = trace("heatmap", tips.tolist(), x=edges, z=values.tolist(), customdata=picks.tolist())
    colours = {"zmin": -full, "zmax": full, "colorscale": _COLOURS, "showscale": False}
    y = [line - 0.5 for line in range(len(nodes) + 1)]
    return cells | colours | {"y": y, "ygap": 2, "hoverongaps": False}


def _finding(cell: Any) -> str:
    words = f"{amount(cell.observed)}, usually {amount(cell.usual)}"
    if amount(cell.expected) != amount(cell.usual):
        words += f"<br>{amount(cell.expected)} expected, given how busy the whole stream was"
    return f"{words}<br>Evidence: {number(cell.evidence)} nats"
