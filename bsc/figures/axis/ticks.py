"""The ticks of a time axis."""

from typing import Any

import numpy as np

from bsc.figures.axis.folding import Folding, as_numbers
from bsc.figures.drawing.labels import clock, time_labels
from bsc.figures.drawing.plot import Piece
from bsc.times.values import Time
from bsc.times.windows import parse_window

_SECOND, _MINUTE, _DAY = 1000, 60_000, 86_400_000
# Plotly's own dates take two lines, and a low window has none to spare.
_FORMATS = [
    {"dtickrange": [None, _SECOND - 1], "value": "%H:%M:%S.%L"},
    {"dtickrange": [_SECOND, _MINUTE - 1], "value": "%H:%M:%S"},
    {"dtickrange": [_MINUTE, _DAY - 1], "value": "%-d %b %H:%M"},
    {"dtickrange": [_DAY, 27 * _DAY], "value": "%-d %b %Y"},
    {"dtickrange": ["M1", "M11"], "value": "%b %Y"},
    {"dtickrange": ["M12", None], "value": "%Y"},
]
ONE_LINE_DATES: Piece = {"type": "date", "tickformatstops": _FORMATS, "nticks": 9}
# More labels would touch on a laptop.
_MOST_TICKS = 12
# A step with more ticks than this is too fine even if folds hide most, so they are not listed.
_MOST_TRIED = 600
_WITHIN_A_DAY = ("1ms", "50ms", "1s", "10s", "1min", "5min", "15min", "1h", "3h", "6h", "12h")
_DAYS = ("1d", "2d", "1w", "2w")
_MONTHS = ("1mo", "3mo", "6mo", "1y", "2y", "5y", "10y", "50y", "200y", "1000y")


def round_ticks(
    low: Any, high: Any, folding: Folding, dated: bool, clocked: bool, zone: str | None = None
) -> Piece:
    """For an axis that Plotly cannot label: one with folds, or seconds shown as a clock."""
    steps = [*_WITHIN_A_DAY, *_DAYS, *_MONTHS] if dated else [*_WITHIN_A_DAY[2:], *_DAYS, "5w"]
    if not (dated or clocked):
        least = int(np.log10(high - low)) - 3
        steps = [f"{digit}e{power}" for power in range(least, least + 5) for digit in (1, 2, 5)]
    for step in steps:
        window = parse_window(step, dated, zone)
        first, last = window.index(low) + 1, window.index(high)
        if last - first > _MOST_TRIED:
            continue
        times = [window.start(index) for index in range(first, last + 1)]
        folds = folding.fold_at(as_numbers(times))
        # A day that begins within a fold is still named, at the break.
        named = (folds != np.append(folds[1:], -1)) & (dated or clocked)
        named &= step not in _WITHIN_A_DAY
        times = [time for time, kept in zip(times, (folds < 0) | named, strict=True) if kept]
        places = folding(as_numbers(times))
        room = np.diff(folding(as_numbers([low, high])))[0] / (_MOST_TICKS + 3)
        if len(times) <= _MOST_TICKS:
            apart = np.diff(places, append=np.inf) >= room
            times = [time for time, kept in zip(times, apart, strict=True) if kept]
            texts = _texts(times, dated, clocked, step in _WITHIN_A_DAY)
            return {"type": "linear", "tickvals": places[apart].tolist(), "ticktext": texts}
    return {"type": "linear", "showticklabels": False}


def _texts(times: list[Time], dated: bool, clocked: bool, with_hours: bool) -> list[str]:
    """The day is said only where it changes."""
    labels = [" ".join(clock(time)) for time in times] if clocked else time_labels(times)
    if not (dated or clocked) or not all(":" in label for label in labels):
        return labels
    texts, last_day = [], ""
    for day, _, hour in (label.rpartition(" ") for label in labels):
        texts.append(day if not with_hours else hour if day == last_day else f"{day}, {hour}")
        last_day = day
    return texts
