"""Stretches of a stream's time, as they stand in the sentences of its story."""

from collections.abc import Callable, Sequence

import pandas as pd

from bsc.stream.build import Stream
from bsc.times.values import Time, plain_time
from bsc.times.windows import STEPS, MonthWindow
from bsc.usual.rhythm import windows_a_day
from bsc.wording import counted, joined
from bsc.words.times import window_name, windows_words

# Whole numbers that all lie in this range are read as years.
_YEARS = range(1700, 2101)
_MOST_LISTED = 4


class Dates:
    """Words a window's start as precisely as it needs, with the year only if that varies."""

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

    @property
    def each(self) -> str:
        """As in "a day", for a figure that is one window's."""
        name = "year" if self._years else window_name(self._window)
        return f"an {name}" if name == "hour" else f"a {name}"

    def length(self, windows: int) -> str:
        return counted(windows, "year") if self._years else windows_words(self._window, windows)

    def at(self, time: Time) -> str:
        """As in "on 8 February" or "in the week of 8 February"."""
        long = self._weekly or self._monthly or self._years
        word = "on" if self._by_day else "in" if long else "at"
        return f"{word} {self.name(time)}"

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
                last = last.replace("the week of", "that of")
        return f"from {first} to {last}"

    def scattered(self, times: Sequence[Time]) -> str:
        """As in "on 5 April, 3 May and 4 June". Many are only counted."""
        if len(times) > _MOST_LISTED:
            first, last = self.name(times[0]), self.name(times[-1])
            return f"in {self.length(len(times))} between {first} and {last}"
        return joined([self.at(times[0]), *map(self.name, times[1:])])

    def name(self, time: Time) -> str:
        if not isinstance(time, pd.Timestamp):
            # A bare number could be taken for a figure.
            label = self._label(time)
            return label if self._years or label[0].isalpha() else f"time {label}"
        if isinstance(self._window, MonthWindow):
            return f"{time:%B} {time.year}" if self._window.months % 12 else str(time.year)
        day = f"{time.day} {time:%B}" + (f" {time.year}" if self._with_year else "")
        if self._clock:
            return f"{time:{self._clock}} on {day}"
        return f"the week of {day}" if self._weekly else day
