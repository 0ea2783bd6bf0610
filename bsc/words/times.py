"""Windows, stretches of time and rhythms, as they stand in sentences."""

import math
from collections.abc import Callable, Sequence

import pandas as pd

from bsc.stream.stream import Stream
from bsc.times.values import Time, plain_time
from bsc.times.windows import STEPS, MonthWindow, Window
from bsc.usual.rhythm import MONTHLY, windows_a_day
from bsc.wording import counted, joined

_CYCLES = {1: "day", 7: "week"}
_ADVERBS = {"day": "daily", "week": "weekly", "month": "monthly", "fortnight": "fortnightly"}
_WINDOW_NAMES = {"1s": "second", "1min": "minute", "1h": "hour", "1d": "day", "1w": "week"}
_WINDOW_NAMES |= {"1mo": "month", "1y": "year"}
# Whole numbers that all lie in this range are read as years.
_YEARS = range(1700, 2101)
_MOST_LISTED = 4


def rhythm_words(window: Window, periods: Sequence[int]) -> str:
    """As in "daily and weekly", "every 5 windows" or "none"."""
    words = [_ADVERBS.get(_cycle(window, each), f"every {each:,} windows") for each in periods]
    return " and ".join(words) or "none"


def peers_words(
    window: Window, time: Time, period: int, peers: Sequence[Time] = (), form: str = "a usual {}"
) -> str | None:
    """A window's peers by the calendar, as in "a usual Friday", if they have such a name."""
    cycle = _cycle(window, period)
    if cycle not in ("day", "week") or not isinstance(time, pd.Timestamp):
        return None
    day = "day"
    if cycle == "week":
        alike = all(pd.Timestamp(each).weekday() == time.weekday() for each in peers)
        day = time.day_name() if alike else "weekend day"
    return form.format(day) + (f" at {time:%H:%M}" if windows_a_day(window) != 1 else "")


def window_name(window: Window) -> str:
    """As in "day", or else just "window"."""
    return _WINDOW_NAMES.get(str(window), "window")


def when_words(
    window: Window, time: Time, since: Time, label: Callable[[Time], str] | None = None
) -> str:
    """A window as it opens a sentence, to a reader who knows of the earlier one at `since`.

    `label` words the times of a stream that has no dates.
    """
    if not isinstance(time, pd.Timestamp) or not isinstance(since, pd.Timestamp):
        return f"At {(label or plain_time)(time)}"
    day = f"{time.day} {time:%B}" + (f" {time.year}" if time.year != since.year else "")
    if isinstance(window, MonthWindow):
        return f"In {time.year}" if window.months == 12 else f"In {time:%B %Y}"
    if time == time.normalize() and (windows_a_day(window) or 0) <= 1:
        return f"In the week of {day}" if windows_a_day(window) == 1 / 7 else f"On {day}"
    clock = f"At {time:%H:%M:%S}" if time.second else f"At {time:%H:%M}"
    return clock if time.date() == since.date() else f"{clock} on {day}"


def _cycle(window: Window, period: int) -> str:
    if period < 0:
        return "month" if period == MONTHLY else "fortnight"
    a_day = windows_a_day(window) or math.nan
    return next((name for days, name in _CYCLES.items() if math.isclose(days * a_day, period)), "")


class Dates:
    """A story's dates, as precise as its windows need, and with the year only if that varies."""

    def __init__(self, stream: Stream, label: Callable[[Time], str] | None = None) -> None:
        """`label` words the times of a stream that has no dates."""
        self._window, self._label = stream.window, label or (lambda time: str(plain_time(time)))
        first, end = stream.usual_range
        times = [each.time for each in stream.snapshots if first <= each.time < end]
        stamps = [each for each in times if isinstance(each, pd.Timestamp)]
        self._with_year = len({each.year for each in stamps}) > 1
        self._clock = ""
        if any(each != each.normalize() for each in stamps):
            self._clock = "%H:%M:%S" if any(each.second for each in stamps) else "%H:%M"
        self._weekly = bool(stamps) and windows_a_day(stream.window) == 1 / 7
        self._monthly = isinstance(stream.window, MonthWindow)
        self._years = stream.window == STEPS and all(each in _YEARS for each in times)
        self._by_day = bool(stamps) and not (self._clock or self._weekly or self._monthly)
        self._name = "year" if self._years else window_name(self._window)
        self.each = f"{'an' if self._name == 'hour' else 'a'} {self._name}"
        """As in "a day", for a figure that is one window's."""

    def length(self, windows: int) -> str:
        return counted(windows, self._name)

    def at(self, time: Time) -> str:
        """As in "on 8 February" or "in the week of 8 February"."""
        long = self._weekly or self._monthly or self._years
        return f"{'on' if self._by_day else 'in' if long else 'at'} {self.name(time)}"

    def since(self, time: Time) -> str:
        return f"from {self.name(time)} on"

    def during(self, start: Time, end: Time) -> str:
        """As in "from 8 to 9 February". What both ends share is said once."""
        if start == end:
            return self.at(start)
        first, last = self.name(start), self.name(end)
        if isinstance(start, pd.Timestamp) and isinstance(end, pd.Timestamp):
            if self._clock and start.date() == end.date():
                first = f"{start:{self._clock}}"
            elif self._by_day and (start.year, start.month) == (end.year, end.month):
                first = str(start.day)
            elif self._weekly:
                last = self.name(end, week="that")
        return f"from {first} to {last}"

    def scattered(self, times: Sequence[Time]) -> str:
        """As in "on 5 April, 3 May and 4 June". Many are only counted."""
        if len(times) > _MOST_LISTED:
            first, last = self.name(times[0]), self.name(times[-1])
            return f"in {self.length(len(times))} between {first} and {last}"
        return joined([self.at(times[0]), *map(self.name, times[1:])])

    def name(self, time: Time, week: str = "the week") -> str:
        if not isinstance(time, pd.Timestamp):
            # A bare number could be taken for a figure.
            label = self._label(time)
            return label if self._years or label[0].isalpha() else f"time {label}"
        if isinstance(self._window, MonthWindow):
            return f"{time:%B} {time.year}" if self._window.months % 12 else str(time.year)
        day = f"{time.day} {time:%B}" + (f" {time.year}" if self._with_year else "")
        if self._clock:
            return f"{time:{self._clock}} on {day}"
        return f"{week} of {day}" if self._weekly else day
