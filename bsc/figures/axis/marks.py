"""Thresholds, alarms and keys, as every chart over time draws them."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np

from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.drawing import palette
from bsc.figures.drawing.plot import Part, finite
from bsc.usual.totals import Level
from bsc.wording import amount

# More marks than this are drawn smaller, or they would hide the line that they stand on.
_FEW_MARKS, _CROWDED_SIZE = 30, 0.65


def marks_legend(above_flags: bool) -> Part:
    """A key along the very top, clear of the events' labels."""
    place = {"x": 1, "xanchor": "right", "y": 1, "yanchor": "top", "yref": "container"}
    place |= {} if above_flags else {"yanchor": "bottom", "yref": "paper"}
    return {
        "orientation": "h",
        "itemclick": False,
        "itemdoubleclick": False,
        "font": {"size": 12},
    } | place


def event_key() -> Part:
    """The legend's entry for known events, which are drawn as annotations."""
    marker = {"symbol": "diamond", "color": palette.EVENT, "size": 8}
    empty = {"type": "scatter", "x": [None], "y": [None], "mode": "markers", "hoverinfo": "skip"}
    return empty | {"name": "Known event", "marker": marker}


def alarm_marks(rows: Sequence[int], heights: Sequence[float | None], time: TimeAxis) -> Part:
    """Triangles that draw nearby clicks to themselves."""
    return {
        "type": "scatter",
        "name": "Alarm",
        "meta": "magnet",
        "mode": "markers",
        "x": [time.x[row] for row in rows],
        "y": [heights[row] for row in rows],
        "customdata": list(rows),
        "marker": {"symbol": "triangle-up", "color": palette.ALARM, "size": _size(13, rows)},
        "hoverinfo": "skip",
    }


def dot_marks(
    rows: Sequence[int], heights: Sequence[float | None], time: TimeAxis, size: int = 8
) -> Part:
    """The same in the shape and colour of unusual activity."""
    marker = {"symbol": "circle", "color": palette.UNUSUAL, "size": _size(size, rows)}
    return alarm_marks(rows, heights, time) | {"name": "Unusual", "marker": marker}


def usual_band(low: np.ndarray, high: np.ndarray, time: TimeAxis) -> Part:
    """Shading from `low` to `high`: one outline for each run of windows that have both."""
    bottoms, tops = finite(low), finite(high)
    x: list[Any] = []
    y: list[float | None] = []
    rows = time.broken(None if top is None else row for row, top in enumerate(tops))
    for in_gap, members in groupby(rows, lambda row: row is None):
        if in_gap:
            continue
        run = list(members)
        start, end = time.ends(run[0], run[-1])
        along, run = [start, *(time.x[row] for row in run), end], [run[0], *run, run[-1]]
        x += [*along, *reversed(along), None]
        y += [*(tops[row] for row in run), *(bottoms[row] for row in reversed(run)), None]
    colour = palette.faded(palette.GREY, 0.35)
    return {
        "type": "scatter",
        "name": "Usual range",
        "mode": "lines",
        "x": x,
        "y": y,
        "fill": "toself",
        "fillcolor": colour,
        "line": {"color": colour, "width": 1},
        "hoverinfo": "skip",
    }


def level_tip(label: str, level: Level) -> str:
    """A window's weight beside its usual range, which the first window lacks."""
    tip = f"<b>{label}</b><br>{amount(level.now)}"
    if math.isnan(level.usual):
        return tip
    if level.low == level.high:
        return f"{tip}, usually {amount(level.usual)}"
    return f"{tip}, usually {amount(level.low)} to {amount(level.high)}"


def limit_line(
    name: str, heights: np.ndarray, time: TimeAxis, dash: str = "solid", width: float = 1.6
) -> Part:
    """A threshold as a stepped line. A dashed one is grey, to stay in the background."""
    colour = palette.THRESHOLD if dash == "solid" else palette.GREY
    return {
        "type": "scatter",
        "name": name,
        "mode": "lines",
        "x": time.broken(time.x),
        "y": time.broken(finite(heights)),
        "line": {"color": colour, "width": width, "dash": dash, "shape": "hvh"},
        "hoverinfo": "skip",
    }


def _size(pixels: int, rows: Sequence[int]) -> int:
    return pixels if len(rows) <= _FEW_MARKS else round(_CROWDED_SIZE * pixels)
