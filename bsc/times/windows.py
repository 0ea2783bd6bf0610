"""How time is cut into windows."""

from __future__ import annotations

import datetime as dt
import math
import re
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache

import numpy as np
import pandas as pd

from bsc.errors import InputError
from bsc.times.local_numbering import LocalNumbering, local_numbering
from bsc.times.values import Time
from bsc.times.zones import UTC, as_ticks, in_zone, known_zone, to_wall_clock

EACH = "each"
SECOND = 1_000_000
DAY = 86_400 * SECOND

_MICROSECONDS = {
    "w": 7 * DAY,
    "d": DAY,
    "h": 3600 * SECOND,
    "min": 60 * SECOND,
    "s": SECOND,
    "ms": 1000,
    "us": 1,
}
_MONTHS = {"y": 12, "q": 3, "mo": 1}
_SPELLINGS = {
    "us": "µs microsecond microseconds",
    "ms": "millisecond milliseconds",
    "s": "sec secs second seconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours hourly",
    "d": "day days daily",
    "w": "wk wks week weeks weekly",
    "mo": "mon month months monthly",
    "q": "quarter quarters quarterly",
    "y": "yr yrs year years yearly",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in [unit, *words.split()]}
_FIRST_MONDAY = -3 * DAY
_EPOCH_MONTH = 1970 * 12
# Far wider windows would overflow times, which are 64-bit microseconds.
_MAX_YEARS = 1000
# Beyond this, floats no longer tell neighbouring windows apart.
_MAX_FLOAT_INDEX = 2.0**50
# In a live feed, every late row asks for the end of its window, which is slow to work out.
_SPANS_KEPT = 4096


def as_time(value: np.generic, zone: str | None = None) -> Time:
    """An element of a time array as a `Time`. With a zone, a date in UTC is shown on its clock."""
    if not isinstance(value, np.datetime64):
        return value.item()
    time = pd.Timestamp(value)
    return in_zone(time.tz_localize(UTC), zone) if zone else time


def as_element(time: Time) -> np.generic:
    """A `Time` as an element of a time array; dates are `datetime64[us]`."""
    if isinstance(time, pd.Timestamp):
        return time.to_datetime64().astype("datetime64[us]")
    return np.array([time if abs(time) < 2**63 else float(time)])[0]


class Window(ABC):
    """Numbers the windows of a time axis. `str(window)` is text that `parse_window` accepts."""

    zone: str | None = None
    """The time zone whose clock cuts the windows. With one, starts are zone-aware."""

    @abstractmethod
    def indices(self, times: np.ndarray) -> np.ndarray:
        """The int64 window number of each time (`datetime64[us]` or numbers)."""

    @abstractmethod
    def start(self, index: int) -> Time:
        """The first instant of a window."""

    def end(self, index: int) -> Time:
        """The first instant after a window."""
        return self.start(index + 1)

    def on_clock(self, indices: np.ndarray) -> np.ndarray:
        """Windows numbered by the wall clock, which is what a rhythm follows.

        Where clocks change, two windows share a number, or a number is skipped.
        """
        return indices

    def index(self, time: Time) -> int:
        """The number of the window holding `time`. Neighbouring windows differ by 1."""
        if self.zone and isinstance(time, pd.Timestamp):
            time = in_zone(time, self.zone)
        return int(self.indices(np.array([as_element(time)]))[0])


@dataclass(frozen=True)
class ClockWindow(Window):
    """A fixed duration on dates. Weeks start on Monday, all else at multiples from 1970."""

    microseconds: int
    origin: int = 0
    zone: str | None = None

    def _numbering(self, zone: str) -> LocalNumbering:
        return local_numbering(zone, self.microseconds, self.origin)

    def indices(self, times: np.ndarray) -> np.ndarray:
        if self.zone:
            return self._numbering(self.zone).indices(as_ticks(times))
        return (as_ticks(times) - self.origin) // self.microseconds

    def on_clock(self, indices: np.ndarray) -> np.ndarray:
        return self._numbering(self.zone).on_clock(indices) if self.zone else indices

    def start(self, index: int) -> Time:
        if self.zone:
            tick = self._numbering(self.zone).start(int(index))
            return as_time(np.datetime64(tick, "us"), self.zone)
        return pd.Timestamp(np.datetime64(int(index) * self.microseconds + self.origin, "us"))

    def __str__(self) -> str:
        units = (unit for unit in _MICROSECONDS if (unit == "w") == bool(self.origin))
        unit = next(unit for unit in units if self.microseconds % _MICROSECONDS[unit] == 0)
        return f"{self.microseconds // _MICROSECONDS[unit]}{unit}"


@dataclass(frozen=True)
class MonthWindow(Window):
    """Calendar months counted from year 0, so quarters, years and decades start as usual."""

    months: int
    zone: str | None = None

    def indices(self, times: np.ndarray) -> np.ndarray:
        if self.zone:
            times = to_wall_clock(times, self.zone)
        return (times.astype("datetime64[M]").view(np.int64) + _EPOCH_MONTH) // self.months

    def start(self, index: int) -> Time:
        month = np.datetime64(max(int(index) * self.months, 12) - _EPOCH_MONTH, "M")
        midnight = pd.Timestamp(month.astype("datetime64[us]"))
        return in_zone(midnight, self.zone) if self.zone else midnight

    def __str__(self) -> str:
        return f"{self.months}mo" if self.months % 12 else f"{self.months // 12}y"


@dataclass(frozen=True)
class NumberWindow(Window):
    """A width on plain numbers; windows start at its multiples."""

    width: int | float

    def too_large(self, times: np.ndarray) -> np.ndarray:
        """Which times lie where a float can no longer tell one window from the next."""
        exact = isinstance(self.width, int) and times.dtype.kind == "i"
        return np.abs(times) > (np.inf if exact else _MAX_FLOAT_INDEX * self.width)

    def indices(self, times: np.ndarray) -> np.ndarray:
        if isinstance(self.width, int) and times.dtype.kind == "i":
            return times.astype(np.int64, copy=False) // self.width
        if self.too_large(times).any():
            raise InputError(f"The window {self} is too narrow for these times. Use a wider one.")
        # 0.3 / 0.1 falls just short of 3 in binary, yet 0.3 opens the window at 0.3.
        ratio = times / self.width
        return np.floor(ratio + 2 * np.spacing(np.abs(ratio))).astype(np.int64)

    def start(self, index: int) -> Time:
        if isinstance(self.width, int):
            return int(index) * self.width
        return float(Decimal(repr(self.width)) * int(index))

    def __str__(self) -> str:
        return repr(self.width)


STEPS = NumberWindow(1)


@dataclass(frozen=True, eq=False)
class EachTime(Window):
    """One window for each distinct time, numbered by rank in the sorted `times`."""

    times: np.ndarray = field(default_factory=lambda: np.empty(0), repr=False)
    zone: str | None = None

    def indices(self, times: np.ndarray) -> np.ndarray:
        if not len(self.times):
            raise InputError(
                f"The window '{EACH}' needs all times in advance. Give a width such as 1 or 1d."
            )
        return np.searchsorted(self.times, times, side="right").astype(np.int64) - 1

    def start(self, index: int) -> Time:
        if 0 <= index < len(self.times):
            return as_time(self.times[index], self.zone)
        # Outside the known times, windows go on at the usual spacing.
        unit = np.timedelta64(1, "D") if self.times.dtype.kind == "M" else 1
        gaps = np.sort(np.diff(self.times))
        nearest = min(max(index, 0), len(self.times) - 1)
        spacing = gaps[len(gaps) // 2] if len(gaps) else unit
        return as_time(self.times[nearest] + (index - nearest) * spacing, self.zone)

    def __str__(self) -> str:
        return EACH


def in_seconds(times: np.ndarray) -> np.ndarray:
    """Dates count from 1970, and plain numbers are taken to be seconds already."""
    if times.dtype.kind == "M":
        return as_ticks(times) / SECOND
    return times.astype(float)


@lru_cache(maxsize=_SPANS_KEPT)
def span_of(window: Window, index: int) -> tuple[float, float]:
    """A window's start and end, in seconds."""
    bounds = np.array([as_element(window.start(index)), as_element(window.end(index))])
    start, end = in_seconds(bounds).tolist()
    return start, end


def parse_window(
    window: str | float | dt.timedelta | Window, dated: bool, zone: str | None = None
) -> Window:
    """Read `30min`, `1w`, `1mo`, `each` or a number.

    On dates a bare number means seconds; on plain numbers a duration takes them as seconds.
    `zone` is the text of the `timezone` option; a `Window` keeps its own unless one is given.
    """
    zone = known_zone(zone or (window.zone if isinstance(window, Window) else None), dated)
    text = str(window).strip().lower()
    if text == EACH:
        return EachTime(window.times, zone) if isinstance(window, EachTime) else EachTime(zone=zone)
    if hasattr(window, "total_seconds"):
        text = repr(window.total_seconds())
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+)?(e[-+]?\d{1,3})?\s*([a-zµ]*)", text)
    if match and match[3] == "m":
        raise InputError(f"The window '{window}' could be minutes or months. Write min or mo.")
    if not match or not (match[3] in _UNITS or (match[1] and not match[3])):
        raise InputError(
            f"Cannot use '{window}' as a window. Give a positive number, a duration such as "
            f"30min, 1h, 1d, 1w, 1mo or 1y, or '{EACH}' for one snapshot per distinct time."
        )
    count, unit = Decimal((match[1] or "1") + (match[2] or "")), _UNITS.get(match[3], "s")
    if not 0 < float(count) < math.inf:
        raise InputError(f"The window must be a finite width above zero, not '{window}'.")
    if unit in _MONTHS:
        return _month_window(count * _MONTHS[unit], text, dated, zone)
    if dated:
        return _clock_window(count, unit, text, zone)
    width = count * _MICROSECONDS[unit] / SECOND
    return NumberWindow(int(width) if width == int(width) and width < 2**62 else float(width))


def _month_window(months: Decimal, text: str, dated: bool, zone: str | None) -> Window:
    if not dated:
        raise InputError(
            f"The window '{text}' needs dates, but the times are plain numbers. Give a number in "
            "their own unit, such as 1, or set a time format such as epoch-s or excel."
        )
    if months != int(months) or months > 12 * _MAX_YEARS:
        raise InputError(f"The window '{text}' must be whole months, at most {_MAX_YEARS} years.")
    return MonthWindow(int(months), zone)


def _clock_window(count: Decimal, unit: str, text: str, zone: str | None) -> Window:
    width = count * _MICROSECONDS[unit]
    if width != int(width) or width > _MAX_YEARS * 366 * DAY:
        raise InputError(
            f"The window '{text}' must be whole microseconds, at most {_MAX_YEARS} years."
        )
    weeks = unit == "w" and count == int(count)
    return ClockWindow(int(width), _FIRST_MONDAY if weeks else 0, zone)
