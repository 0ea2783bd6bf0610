"""Thresholds, alarms and usual ranges, as every chart over time draws them."""

import math
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import TypeAlias

import numpy as np

from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.drawing import palette
from bsc.figures.drawing.plot import Piece, areas, dots, finite, stroke, trace
from bsc.usual.totals import Level
from bsc.wording import amount

Heights: TypeAlias = Sequence[float | None]

# More marks than this are drawn smaller, or they would hide the line that they stand on.
_FEW_MARKS, _CROWDED_SIZE = 30, 0.65


def row_marks(
    name: str,
    rows: Sequence[int],
    heights: Heights,
    time: TimeAxis,
    size: int = 8,
    colour: str = palette.UNUSUAL,
    symbol: str = "circle",
) -> Piece:
    """Marks on a line, which draw nearby clicks to themselves."""
    points = ((time.x[row], heights[row]) for row in rows)
    size = size if len(rows) <= _FEW_MARKS else round(_CROWDED_SIZE * size)
    return dots(points, colour, size, symbol, name=name, meta="magnet", customdata=list(rows))


def limit_line(
    name: str, heights: np.ndarray, time: TimeAxis, dash: str = "solid", width: float = 1.6
) -> Piece:
    """A threshold as a stepped line. A dashed one is grey, to stay in the background."""
    colour = palette.THRESHOLD if dash == "solid" else palette.GREY
    steps = stroke(colour, width, dash) | {"shape": "hvh"}
    x, y = time.broken(time.x), time.broken(finite(heights))
    return trace("scatter", name=name, x=x, y=y, mode="lines", line=steps)


def pointer_targets(time: TimeAxis, tips: Sequence[str], heights: Heights) -> Piece:
    """An unseen line that gives every window a tooltip and a click, even one with no value."""
    y, rows = [height or 0 for height in heights], list(range(len(tips)))
    unseen = {"mode": "lines", "line": {"width": 0}}
    return trace("scatter", tips, name="Windows", x=time.x, y=y, customdata=rows, **unseen)


def against_usual(
    name: str, levels: Sequence[Level], time: TimeAxis, scale: Callable = np.asarray
) -> tuple[list[Piece], Heights]:
    """A weight in each window over its usual range, and its heights. A click reports the row."""
    heights, _, bottoms, tops = map(finite, scale(levels).T)
    rows = time.broken(None if top is None else row for row, top in enumerate(tops))
    outlines = []
    for run in (list(run) for in_gap, run in groupby(rows, lambda row: row is None) if not in_gap):
        start, end = time.ends(run[0], run[-1])
        along = [(start, run[0]), *((time.x[row], row) for row in run), (end, run[-1])]
        back = [(x, bottoms[row]) for x, row in reversed(along)]
        outlines.append([(x, tops[row]) for x, row in along] + back)
    band = areas(outlines, palette.faded(palette.GREY, 0.35), edge=1, name="Usual range")
    picks = time.broken(range(len(levels)))
    weight = time.line(heights, map(_level_words, levels), name=name, customdata=picks)
    return [band, weight], heights


def _level_words(level: Level) -> str:
    """A window's weight beside its usual range, which the first window lacks."""
    if math.isnan(level.usual):
        return amount(level.now)
    ends = [level.usual] if level.low == level.high else [level.low, level.high]
    return f"{amount(level.now)}, usually {' to '.join(map(amount, ends))}"
