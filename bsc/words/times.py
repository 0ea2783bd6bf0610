"""A rhythm, and the windows that make what is usual, in words."""

import math
from collections.abc import Callable, Sequence

import pandas as pd

from bsc.times.values import Time, plain_time
from bsc.times.windows import MonthWindow, Window
from bsc.usual.rhythm import MONTHLY, windows_a_day
from bsc.wording import counted

_CYCLES = {1: "day", 7: "week"}
_ADVERBS = {"day": "daily", "week": "weekly", "month": "monthly", "fortnight": "fortnightly"}
_WINDOW_NAMES = {
    "1s": "second",
    "1min": "minute",
    "1h": "hour",
    "1d": "day",
    "1w": "week",
    "1mo": "month",
    "1y": "year",
}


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


def windows_words(window: Window, count: int) -> str:
    """So many windows, as in "3 days" if they are days, or else "3 windows"."""
    return counted(count, window_name(window))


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
    if not period:
        return ""
    if period < 0:
        return "month" if period == MONTHLY else "fortnight"
    a_day = windows_a_day(window) or 0
    return next((name for days, name in _CYCLES.items() if math.isclose(days * a_day, period)), "")
