"""The windows in which unusual things are expected to happen."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from bsc.errors import InputError
from bsc.times.periods import Period
from bsc.times.public_holidays import days_off, holidays_in, is_weekend_in
from bsc.times.values import Time
from bsc.times.windows import EachTime, Window

_DAY, _SATURDAY = dt.timedelta(days=1), 5
# The day on which clocks are put forward.
_SHORTEST_DAY = dt.timedelta(hours=23)
# One day in seven: a holiday makes its week expected, but not its month, or few months would be
# judged at all. Slightly less, since a change of the clocks makes a week an hour longer.
_LEAST_SHARE_OF_A_LONG_WINDOW = 0.14
_LABELS_REMEMBERED = 4096


class Calendar:
    """Holidays and periods, laid over a stream's windows. Dates follow the windows' own clock."""

    def __init__(
        self, window: Window, periods: Sequence[Period] = (), holidays: str | None = None
    ) -> None:
        self.window = window
        self._places = holidays.split(",") if holidays else []
        self._spans: list[tuple[Any, Any, str]] = []
        self._labels: dict[int, str | None] = {}
        if not periods and not holidays:
            return
        origin = window.start(0)
        dated = isinstance(origin, pd.Timestamp)
        if holidays and not dated:
            raise InputError(
                "Holidays need windows of dates, but these windows are plain numbers.",
                "Leave {holidays} out, or set {time_format} and {window} so that they are dates.",
            )
        if any(period.dated != dated for period in periods):
            given, own = ("plain numbers", "dates") if dated else ("dates", "plain numbers")
            raise InputError(
                f"The expected periods are {given}, but the stream's windows are {own}.",
                f"Give {{expected}} as {own} too.",
            )
        zone = getattr(origin, "tzinfo", None)
        self._spans = [(*period.span(zone), period.label) for period in periods]

    def __bool__(self) -> bool:
        return bool(self._places or self._spans)

    def label(self, index: int) -> str | None:
        """What is expected in this window, or `None` if it is an ordinary one."""
        if self and index not in self._labels:
            if len(self._labels) >= _LABELS_REMEMBERED:
                self._labels = {}
            label = self._labels[index] = self._find_label(int(index))
            return label
        return self._labels.get(index)

    def is_weekend(self, time: Time) -> bool:
        """In any of the holidays' places. With none, the weekend is Saturday and Sunday."""
        if not isinstance(time, pd.Timestamp):
            return False
        if not self._places:
            return time.weekday() >= _SATURDAY
        return any(is_weekend_in(place, time.date()) for place in self._places)

    def long_weekend(self, index: int) -> str | None:
        """The holiday in whose long weekend this window lies. A lull is expected there too."""
        start, end = self.window.start(index), self.window.end(index)
        if not isinstance(start, pd.Timestamp) or pd.Timestamp(end).date() - start.date() > _DAY:
            return None
        years = range(start.year - 1, start.year + 2)
        names = (days_off(place, y).get(start.date()) for place in self._places for y in years)
        return next(filter(None, names), None)

    def _find_label(self, index: int) -> str | None:
        start, end = self.window.start(index), self.window.end(index)
        # Such a window is one moment, however long it is until the next.
        momentary = isinstance(self.window, EachTime)
        if not isinstance(start, pd.Timestamp):
            begun = (s for s in self._spans if s[0] <= start or (s[0] < end and not momentary))
            return next((label for _, last, label in begun if start <= last), None)
        length = dt.timedelta(microseconds=1) if momentary else end - start
        whole_days = length >= _SHORTEST_DAY
        start = start.tz_localize(None)
        end = pd.Timestamp(end).tz_localize(None) if whole_days else start + length
        shared = [
            (max(first, start), min(stop, end), label)
            for first, stop, label in (*self._spans, *self._holidays(start, end))
            if first < end and start < stop
        ]
        if not shared:
            return None
        if end - start > _DAY and _covered(shared) / (end - start) < _LEAST_SHARE_OF_A_LONG_WINDOW:
            return None
        return max(shared, key=lambda span: span[1] - span[0])[2]

    def _holidays(self, start: pd.Timestamp, end: pd.Timestamp) -> Iterator[tuple[Any, Any, str]]:
        for place in self._places:
            for year in range(start.year, end.year + 1):
                for day, name in holidays_in(place, year).items():
                    midnight = dt.datetime.combine(day, dt.time())
                    yield midnight, midnight + _DAY, name


def _covered(spans: list[tuple[Any, Any, str]]) -> dt.timedelta:
    """How long they last together; what several cover counts once."""
    total, reached = dt.timedelta(), min(first for first, _, _ in spans)
    for first, stop, _ in sorted(spans):
        total += max(stop, reached) - max(first, reached)
        reached = max(stop, reached)
    return total
