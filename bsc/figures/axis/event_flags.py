"""Known events along the top of a chart."""

from collections.abc import Iterator, Sequence
from typing import Any

from bsc.figures.axis.time_axis import KnownEvents, TimeAxis
from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import literal
from bsc.figures.drawing.plot import FIXED_LEGEND, Figure, Piece, key, note, upright
from bsc.wording import shortened

# What a narrow plot holds across its width, in characters of an event's label.
_CHARACTERS_ACROSS = 130
# A label cut shorter than this says nothing, and is left to the tooltip.
_SHORTEST_LABEL = 9
_LABEL_ROWS = 2
# The characters that a flag and the space around it take.
_FLAG_WIDTH = 3
FLAGS_HEIGHT = 28
"""Of both rows, in pixels."""
# As events multiply, their lines turn faint and then go, and at last the flags are thinned out.
# Otherwise they would hide the chart.
_FEW_EVENTS, _MOST_EVENT_LINES, _MOST_FLAGS = 10, 60, 200
# The legend stands in the figure's top right corner, above the events' labels.
_CORNER = {"x": 1, "xanchor": "right", "y": 1, "yanchor": "top", "yref": "container"}
_LEGEND, _LEGEND_HEIGHT = FIXED_LEGEND | _CORNER | {"font": {"size": 12}}, 28


def with_legend(
    time: TimeAxis,
    traces: list[Piece],
    events: KnownEvents = (),
    shapes: Sequence[Piece] = (),
    notes: Sequence[Piece] = (),
    **settings: Any,
) -> Figure:
    """`TimeAxis.figure` with a legend, and with a flag for each known event."""
    lines, flags = event_marks(time, events)
    shapes, notes, top = [*shapes, *lines], [*notes, *flags], _LEGEND_HEIGHT
    if flags:
        traces = [*traces, key("Known event", palette.EVENT, "diamond", 8)]
        top += FLAGS_HEIGHT
    return time.figure(traces, shapes, notes, top=top, showlegend=True, legend=_LEGEND, **settings)


def event_marks(axis: TimeAxis, events: KnownEvents) -> tuple[list[Piece], list[Piece]]:
    """Lines and flags for events. A label is cut to the room it has, and whole on hover."""
    events = axis.in_view(events)
    events = events[:: len(events) // _MOST_FLAGS + 1]
    times, labels = [time for time, _ in events], [label for _, label in events]
    places = (_CHARACTERS_ACROSS * axis.shares(times)).tolist()
    fittings = (list(_fitted(labels, places, eager)) for eager in (False, True))
    fullest = max(fittings, key=lambda fitting: sum(len(shown) for shown, _ in fitting))
    parts, flags = zip(axis.at(times), axis.label(times), labels, fullest, strict=True), []
    for order, (x, date, label, (shown, leftward)) in enumerate(parts):
        words = [palette.coloured("◆", palette.EVENT), literal(shown)]
        text = " ".join(reversed(words) if leftward else words).strip()
        flag = note(text, x, 1, "right bottom" if leftward else "left bottom", 12, xref="x")
        shifts = {"xshift": 6 if leftward else -6, "yshift": 14 * (order % _LABEL_ROWS) - 3}
        flags.append(flag | shifts | {"hovertext": f"{date}<br>{literal(label, 120)}"})
    colour = palette.faded(palette.EVENT, 0.65 if len(events) <= _FEW_EVENTS else 0.35)
    lines = [upright(x, colour, "dot", 1) for x in axis.at(times)]
    return lines if len(lines) <= _MOST_EVENT_LINES else [], flags


def _fitted(labels: list[str], places: list[float], eager: bool) -> Iterator[tuple[str, bool]]:
    """What fits of each label on its row, and whether it stands to the left of its flag.

    If `eager`, a label stands there whenever it fits, which leaves more room for the next.
    """
    filled = [0.0] * _LABEL_ROWS
    for order, (label, place) in enumerate(zip(labels, places, strict=True)):
        row, later = order % _LABEL_ROWS, order + _LABEL_ROWS
        right = (places[later] if later < len(places) else _CHARACTERS_ACROSS) - place - _FLAG_WIDTH
        left = place - filled[row] - _FLAG_WIDTH
        leftward = (right < len(label) and left > right) or (eager and left >= len(label))
        fits = int(left if leftward else right)
        shown = shortened(label, fits) if fits >= min(_SHORTEST_LABEL, len(label) + 1) else ""
        filled[row] = place + (0 if leftward else len(shown))
        yield shown, leftward
