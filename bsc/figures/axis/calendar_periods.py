"""Stretches of time that an analyst would compare, such as months, and the windows in them."""

from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from bsc.figures.axis.time_axis import TimeAxis
from bsc.times.values import Time
from bsc.times.windows import EachTime
from bsc.times.zones import in_zone

# A calendar unit serves if it holds this many windows on average, and there are two of it.
_FEWEST_WINDOWS = 3
# A longer list would be tedious to choose from, so a larger unit is tried.
_MOST_PERIODS = 120
# Where no calendar unit serves, the stream is offered in quarters.
_EQUAL_PARTS = 4
_NAMES_BY_UNIT: dict[str, Callable[[pd.Timestamp], str]] = {
    "M": lambda start: f"{start:%B %Y}",
    "Y": lambda start: f"{start.year}",
    "W": lambda start: f"Week of {_day(start)}",
    "D": lambda start: _day(start),
    "h": lambda start: f"{_day(start)}, {start:%H}:00",
}


class Span(NamedTuple):
    """From `start` until just before `end`, by the wall clock.

    It names no window, so it keeps its meaning when the window or the time zone changes. An end
    that is `None` is the stream's own.
    """

    start: Any
    end: Any

    @classmethod
    def of_rows(cls, time: TimeAxis, first: int, last: int) -> Self:
        """From the start of one snapshot's window to the end of another's."""
        end = time.stream.window.end(time.stream.snapshots[last].index)
        return cls(_on_wall_clock(time.times[first]), _on_wall_clock(end))

    @classmethod
    def of_calendar(cls, period: pd.Period) -> Self:
        return cls(period.start_time, (period + 1).start_time)

    def windows(self, time: TimeAxis) -> range:
        """The numbers of the stream's whole windows in it, empty ones included.

        If the windows are too wide for one to fit, it gives the one in which it starts.
        """
        stream, window = time.stream, time.stream.window
        start, end = self._within(time)
        if start >= end:
            return range(0)
        first, stop = window.index(start), window.index(end)
        if isinstance(window, EachTime):
            # Its rows all lie at the window's start.
            stop += window.start(stop) < end
        elif stream.unfinished:
            stop = min(stop, stream.snapshots[-1].index)
        return range(first + (window.start(first) < start), stop) or range(first, first + 1)

    def rows(self, time: TimeAxis) -> list[int]:
        """The snapshots that start in it."""
        start, end = self._within(time)
        return [row for row in time.usual if start <= time.times[row] < end]

    def _within(self, time: TimeAxis) -> tuple[Any, Any]:
        """The part that the stream covers. A stream of numbers covers no dates, and vice versa."""
        stream, (first, last) = time.stream, time.stream.usual_range
        if any(isinstance(end, pd.Timestamp) != stream.dated for end in self if end is not None):
            return first, first
        zone = stream.window.zone
        start, end = (in_zone(each, zone) if zone and each else each for each in self)
        return (
            first if start is None else max(start, first),
            last if end is None else min(end, last),
        )

    def name(self, time: TimeAxis) -> str:
        """As in "March 2024", or else as `windows_name` gives it."""
        for unit, name_of in _NAMES_BY_UNIT.items() if time.stream.dated else ():
            if self == Span.of_calendar(self.start.to_period(unit)):
                return name_of(self.start)
        return windows_name(time, self.windows(time))


def calendar_periods(time: TimeAxis) -> dict[str, Span]:
    """By name, in order of time. Without a calendar unit that fits, they are equal parts."""
    # An unfinished window would look like a fall, so it is offered only if there is no other way.
    whole = [row for row in time.usual if time.stream.snapshots[row].covered == 1]
    offered = whole if len(whole) > 1 else time.usual
    times = [_on_wall_clock(time.times[row]) for row in offered]
    for unit in _NAMES_BY_UNIT if time.stream.dated else ():
        counts = Counter(pd.DatetimeIndex(times).to_period(unit))
        sizes = sorted(counts.values())
        # A stream that only just reaches into a second month is better compared by its weeks.
        if 2 <= len(sizes) <= _MOST_PERIODS and sizes[-2] >= max(_FEWEST_WINDOWS, sizes[-1] / 2):
            return {span.name(time): span for span in map(Span.of_calendar, counts)}
    parts = np.array_split(offered, min(_EQUAL_PARTS, len(offered)))
    spans = (Span.of_rows(time, rows[0], rows[-1]) for rows in parts)
    return {span.name(time): span for span in spans}


def rows_in(time: TimeAxis, windows: range) -> list[int]:
    """The snapshots among these windows."""
    return [row for row in time.usual if int(time.stream.snapshots[row].index) in windows]


def windows_name(time: TimeAxis, windows: range) -> str:
    """As in "7 Feb 2011 to 27 Feb 2011". Windows of whole days are named up to their last day."""
    window = time.stream.window
    first, last, end = window.start(windows[0]), window.start(windows[-1]), window.end(windows[-1])
    if isinstance(end, pd.Timestamp) and not isinstance(window, EachTime):
        first_day, last_day, end_day = map(_on_wall_clock, (first, last, end))
        if all(each == each.normalize() for each in (first_day, last_day, end_day)):
            days = first_day, end_day - pd.Timedelta(days=1)
            return " to ".join(dict.fromkeys(map(_day, days)))
    return " to ".join(dict.fromkeys(time.label([first, last, end])[:2]))


def _on_wall_clock(time: Time) -> Any:
    return time.tz_localize(None) if isinstance(time, pd.Timestamp) else time


def _day(day: pd.Timestamp) -> str:
    return f"{day.day} {day:%b %Y}"
