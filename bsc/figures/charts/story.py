"""The weight over time, with the top findings labelled above it."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from itertools import count

import numpy as np
import pandas as pd

from bsc.figures.axis.scale import ScoreScale
from bsc.figures.axis.ticks import ONE_LINE_DATES
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.drawing.boxes import Box, take_first_free
from bsc.figures.drawing.labels import literal
from bsc.figures.drawing.plot import Figure, Piece, axis, dots, finite, note, upright
from bsc.figures.panels.findings import colour_of
from bsc.findings.finding import Finding
from bsc.findings.readings import Readings
from bsc.times.values import Time
from bsc.wording import amount, capitalised, shortened
from bsc.words.amounts import SIGN_CAVEAT

# So many findings get a label, and so does the selected one.
_LABELLED = 5
# Of a row of labels, in pixels.
_ROW_HEIGHT = 24
# What the plot holds across its width on a small laptop, in characters of a label.
_CHARACTERS_ACROSS = 135
NARROW = 108
"""The same on paper, and in a notebook."""
# The characters that a label's number and frame take.
_FRAME = 5
_LONGEST_QUANTITY = 24
# A mark's diameter, as shares of the width and the height of the smallest plot.
_MARK_WIDTH, _MARK_HEIGHT = 0.028, 0.14


def story_figure(
    findings: Sequence[Finding],
    selected: Finding | None,
    time: TimeAxis,
    quantity: str | Readings,
    across: int = _CHARACTERS_ACROSS,
) -> Figure:
    """`quantity` is a story's `weight_name`, or a measure to draw in its place.

    `across` is the plot's width, in characters of a label. A click on a label or
    its mark reports the finding's rank.
    """
    weights, name, written = _series(quantity, time)
    scale, heights = finished_heights(weights, time)
    line = time.line(heights, map(written, weights), name="Total weight")
    shown = [each for each in findings if each.rank <= _LABELLED or each is selected]
    marks = _marks(sorted(shown, key=lambda each: each is not selected), heights, time)
    labels, leaders = _labels(shown, selected, time, across)
    title = literal(capitalised(name), _LONGEST_QUANTITY)
    if isinstance(quantity, str) and time.stream.signed:
        title += f"<br>{SIGN_CAVEAT}"
    yaxis = axis(f"{title}{scale.caveat}", automargin=False) | scale.settings(0.1)
    # A zoom would move the weight from under its labels.
    xaxis = {"fixedrange": True, "nticks": ONE_LINE_DATES["nticks"] * across // _CHARACTERS_ACROSS}
    top = _height_of(labels)
    return time.figure([line, marks], leaders, labels, top=top, xaxis=xaxis, yaxis=yaxis)


def finished_heights(figures: np.ndarray, time: TimeAxis) -> tuple[ScoreScale, list[float | None]]:
    """Of a figure for each snapshot. That of an unfinished last window would look like a fall."""
    figures = np.append(figures[:-1], np.nan) if time.stream.unfinished else figures
    scale = ScoreScale.of_weights(figures[time.usual])
    return scale, finite(scale(figures))


def _series(
    quantity: str | Readings, time: TimeAxis
) -> tuple[np.ndarray, str, Callable[[float], str]]:
    """A figure for each snapshot, the title of its axis, and how to write it."""
    snapshots = time.stream.snapshots
    if isinstance(quantity, str):
        return np.array([each.whole.total for each in snapshots]), quantity, amount
    measure, figures = quantity.measure, pd.Series(quantity.overall, quantity.placed.grid.indices)
    figures = figures.reindex([each.index for each in snapshots])
    if measure.is_share:
        return 100 * figures.to_numpy(), "% of rows", lambda each: measure.written(each / 100)
    return figures.to_numpy(), measure.words, measure.written


def top_labels_height(drawn: Figure) -> int:
    """In pixels, without the label that a finding has only while it is selected."""
    labels = drawn["layout"]["annotations"]
    return _height_of([each for each in labels if 0 < each.get("pick", 0) <= _LABELLED])


def _height_of(labels: Sequence[Piece]) -> int:
    return 8 + _ROW_HEIGHT * len({each["yshift"] for each in labels})


def stretch_of(finding: Finding, time: TimeAxis) -> list[object]:
    """Where on the axis it begins and ends. If that is in a gap, it takes in the whole gap."""
    first, last = _row(finding.start, time), _row(finding.last, time)
    left = time.ends(first, first)[0 if time.times[first] == finding.start else 1]
    if time.times[last] == finding.last or last + 1 == len(time.times):
        return [left, time.ends(last, last)[1]]
    return [left, time.ends(last + 1, last + 1)[0]]


def _row(moment: Time, time: TimeAxis) -> int:
    return max(bisect_right(time.times, moment) - 1, 0)


def _marks(findings: Sequence[Finding], heights: Sequence[float | None], time: TimeAxis) -> Piece:
    """A mark that would hide another moves up or down. Without room, only its label remains."""
    known = [height for row in time.usual if (height := heights[row]) is not None] or [0]
    step, middle = _MARK_HEIGHT * np.ptp(known), (min(known) + max(known)) / 2
    marked, boxes = [], list[Box]()
    for each, x in zip(findings, time.shares([each.start for each in findings]), strict=True):
        on_line = heights[_row(each.start, time)]
        own = middle if on_line is None else on_line
        inwards = step if own < middle else -step
        ys = (float(own + moves * inwards) for moves in range(_LABELLED))
        if take_first_free((Box(x, y, _MARK_WIDTH, 0.99 * step) for y in ys), boxes):
            marked.append(each)
    points = zip(time.at([each.start for each in marked]), (box.y for box in boxes), strict=True)
    ranks = [each.rank for each in marked]
    marks = dots(points, list(map(colour_of, marked)), 17, text=list(map(str, ranks)))
    look = {"textfont": {"color": "#fff", "size": 11}, "cliponaxis": False}
    return marks | look | {"meta": "magnet", "customdata": ranks}


def _labels(
    findings: Sequence[Finding], selected: Finding | None, time: TimeAxis, across: int
) -> tuple[list[Piece], list[Piece]]:
    """Each label takes the lowest row that has room for it. A line leads down to its start."""
    labels, leaders, taken = [], [], list[Box]()
    for each, start in zip(
        findings, time.shares([e.start for e in findings]).tolist(), strict=True
    ):
        words = capitalised(each.headline)
        while _width(words) > across:
            words = shortened(words, len(words) - 1)
        # To the right of its start or to the left, where it fits there; or else across it.
        half = _width(words) / across / 2
        sides = {start + half: (start, "left"), start - half: (start, "right")}
        middle = min(max(start, half), 1 - half)
        spots = {x: at for x, at in sides.items() if half <= x <= 1 - half}
        spots = spots or {middle: (middle, "center")}
        box = take_first_free((Box(x, row, 2 * half, 0) for row in count() for x in spots), taken)
        assert box, "a new row is free"
        (place, anchor), height = spots[box.x], _ROW_HEIGHT * box.y
        colour, [x] = colour_of(each), time.at([each.start])
        text = f"<b>{each.rank}.</b> {literal(words)}"
        label = note(text, place, 1, f"{anchor} bottom", yshift=height)
        frame = {"bordercolor": colour, "borderwidth": 2 if each is selected else 1, "borderpad": 1}
        labels.append(label | frame | {"pick": each.rank, "captureevents": True})
        above = {"ysizemode": "pixel", "yanchor": 1, "y1": height + 2}
        leaders += [upright(x, colour, "dot", 1.2), upright(x, colour, "dot", 1.2) | above]
    return labels, leaders


def _width(words: str) -> float:
    """In characters. Capitals are wider, and so are the letters of East Asia."""
    letters = sum(2 if ord(each) >= 0x2E80 else 1.25 if each.isupper() else 1 for each in words)
    return letters + _FRAME
