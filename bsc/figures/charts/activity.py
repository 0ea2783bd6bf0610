"""The number of rows in each window, with the windows drawn on them."""

from collections.abc import Sequence

from bsc.explanation.placed_rows import PlacedRows
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.drawing import palette
from bsc.figures.drawing.plot import Figure, axis, line, shape
from bsc.reading import Events
from bsc.times.values import Time

# More stripes than this would blur into grey.
_MOST_WINDOWS_DRAWN = 250


def activity_figure(
    events: Events, time: TimeAxis, start: object = None, end: object = None
) -> Figure:
    """Of the rows that the stream uses. It was cut from `events`, with this time range."""
    counts = PlacedRows.of(events, time.stream, start, end).table["window"].value_counts()
    indices = [each.index for each in time.stream.snapshots]
    return _counts_figure(counts.reindex(indices, fill_value=0).tolist(), time, "Rows")


def followed_activity_figure(time: TimeAxis) -> Figure:
    """A followed file's rows are not kept. If they had weights, only their edges can be counted."""
    snapshots = [each.whole for each in time.stream.snapshots]
    if time.stream.unit:
        return _counts_figure([len(each.edges) for each in snapshots], time, "Edges")
    return _counts_figure([round(each.total) for each in snapshots], time, "Rows")


def _counts_figure(counts: Sequence[int], time: TimeAxis, noun: str) -> Figure:
    """A step for each snapshot in the usual range, so that outlying times do not squash it."""
    window, snapshots = time.stream.window, time.stream.snapshots
    steps: dict[Time, tuple[int, str]] = {}
    for row in time.usual:
        steps[time.times[row]] = counts[row], f"<b>{time.labels[row]}</b><br>{counts[row]:,}"
        # The next window replaces this, unless it is empty.
        steps[window.end(snapshots[row].index)] = 0, ""
    heights, tips = zip(*steps.values(), strict=True)
    area = line(zip(time.at(list(steps)), heights, strict=True), palette.BLUE, 1, tips=tips)
    area |= {"name": noun, "fill": "tozeroy", "fillcolor": palette.faded(palette.BLUE, 0.55)}
    area["line"]["shape"] = "hv"
    first, last = (snapshots[row].index for row in (time.usual[0], time.usual[-1]))
    striped = range(first, last + 1, 2) if last - first < _MOST_WINDOWS_DRAWN else ()
    sides = (time.at([window.start(index), window.end(index)]) for index in striped)
    stripes = [shape("rect", each, fillcolor=palette.faded(palette.GREY, 0.16)) for each in sides]
    span = {"range": time.at([window.start(first), window.end(last)])}
    count_axis = axis(f"{noun} per window", rangemode="tozero")
    return time.figure([area], stripes, xaxis=span, yaxis=count_axis)
