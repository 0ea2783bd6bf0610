"""How long to wait for late rows: the setting, or else what the feed has shown."""

import math

import numpy as np

from bsc.errors import InputError
from bsc.times.windows import DAY, SECOND, NumberWindow, parse_window
from bsc.wording import quoted

# By default the wait starts at one window, or at this many seconds if that is less.
FIRST_WAIT = 300
# The next row may be later than any so far, so the wait is this many times the longest delay.
_MARGIN = 1.5
# It grows to this many windows. If times are dates, it may always grow to this many seconds.
_LONGEST_WAIT_IN_WINDOWS, _LONGEST_WAIT_IN_SECONDS = 10, 3600
# So few rows at either extreme say nothing of how the rest are ordered.
_STRAY_SHARE = 0.01
# A row further behind than both of these more likely has a wrong time than a slow sender.
_LONGEST_DELAY_IN_WINDOWS = 100
_LONGEST_DELAY_IN_SECONDS = 7 * DAY / SECOND

_ROUND_VALUES = (
    *(f"{count}s" for count in (1, 2, 5, 10, 15, 20, 30, 45)),
    *(f"{count}min" for count in (1, 2, 3, 5, 10, 15, 20, 30, 40, 45)),
    *(f"{count}h" for count in (1, 2, 3, 4, 6, 8, 12, 18)),
)


def seconds_in(duration: str | float) -> float | None:
    """`10min` is 600, and a plain number is itself. `None` unless it is a duration above zero."""
    try:
        span = parse_window(duration, dated=False)
    except InputError:
        return None
    return span.width if isinstance(span, NumberWindow) else None


def parse_lateness(text: str | float | None) -> float | None:
    """In seconds, or in the stream's own unit if its times are plain numbers. `None` is `auto`."""
    if text is None or (word := str(text).strip().lower()) == "auto":
        return None
    if word in ("0", "0.0", "0s", "0min", "0h", "0d"):
        return 0
    if (seconds := seconds_in(text)) is None:
        raise InputError(
            f"Cannot use {quoted(text)} as the time to wait for late rows.",
            "Give {lateness} a duration such as 30s, 5min or 2h, a number if the times are "
            "plain numbers, or auto.",
        )
    return seconds


def longest_wait(window_width: float, dated: bool) -> float:
    return max(_LONGEST_WAIT_IN_WINDOWS * window_width, _LONGEST_WAIT_IN_SECONDS if dated else 0)


def wait_after(delay: float, window_width: float) -> float:
    """The default wait of a feed whose rows have been up to this far behind."""
    return max(min(FIRST_WAIT, window_width), _MARGIN * delay)


def is_jumbled(times: np.ndarray) -> bool:
    """Whether the rows are sorted by something else, such as the sender, and not as they came."""
    delays = np.maximum.accumulate(times) - times
    first, last = np.quantile(times, [_STRAY_SHARE, 1 - _STRAY_SHARE])
    return bool(np.quantile(delays, 1 - _STRAY_SHARE) > (last - first) / 2)


def delay_in(times: np.ndarray, earlier: float | None, limit: float) -> float:
    """The furthest that any of these rows is behind those before it, within `limit`.

    `earlier` is the latest time among the rows that had been read before these were written.
    """
    if not len(times):
        return 0
    delays = np.zeros(len(times)) if is_jumbled(times) else np.maximum.accumulate(times) - times
    if earlier is not None:
        delays = np.maximum(delays, earlier - times)
    return float(delays[delays <= limit].max(initial=0))


def longest_likely_delay(window_width: float) -> float:
    return max(_LONGEST_DELAY_IN_WINDOWS * window_width, _LONGEST_DELAY_IN_SECONDS)


def lateness_for(delay: float, dated: bool) -> str:
    """A round value that keeps rows which are this far behind: `5min` for 282 seconds."""
    if not dated:
        step = 10.0 ** (math.floor(math.log10(delay)) - 1)
        return f"{math.ceil(delay / step) * step:.12g}"
    enough = (each for each in _ROUND_VALUES if (seconds_in(each) or 0) >= delay)
    return next(enough, f"{math.ceil(delay * SECOND / DAY)}d")
