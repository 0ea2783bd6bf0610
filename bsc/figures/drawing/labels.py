"""Numbers, times and users' text as they appear in a figure."""

import html
import math
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from bsc.times.values import Time, plain_time
from bsc.times.windows import EACH, as_element
from bsc.times.zones import from_wall_clock, known_zone, offset_name, to_wall_clock
from bsc.wording import shortened

_MINUTE = np.timedelta64(1, "m")
_UNITS = {"s": "second", "min": "minute", "h": "hour", "d": "day", "w": "week"}
_UNITS |= {"mo": "month", "y": "year"}


def literal(text: str, most: int | None = None) -> str:
    """Text that Plotly shows as it is, rather than as tags, cut to `most` characters."""
    return html.escape(shortened(text, most) if most else text, quote=False)


def window_words(window: str) -> str:
    """`30min` as "30 minutes"; what it does not know stays as it is."""
    if window == EACH:
        return "each distinct time"
    match = re.fullmatch(r"(\d+)([a-z]+)", window)
    if not match or match[2] not in _UNITS:
        return window
    return f"{match[1]} {_UNITS[match[2]]}{'' if match[1] == '1' else 's'}"


def number(value: float) -> str:
    """About three digits, and never an exponent for a large number."""
    if math.isnan(value):
        return "none"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def short_number(value: float) -> str:
    """For a tick, where room is short: 20k, 1.5M."""
    for size, letter in (1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k"):
        if abs(value) >= size:
            return f"{value / size:.6g}{letter}"
    return f"{value:.6g}"


def clock(seconds: float) -> tuple[str, str]:
    """Seconds counted from a first midnight, as a day and a time of day."""
    day, rest = divmod(int(seconds), 86_400)
    time = f"{rest // 3600:02}:{rest // 60 % 60:02}:{rest % 60:02}".removesuffix(":00")
    return f"Day {day + 1}", time


def time_labels(times: Sequence[Time]) -> list[str]:
    """Labels with just the precision that these times need, so distinct times stay distinct."""
    if not len(times) or not isinstance(times[0], pd.Timestamp):
        return [str(plain_time(time)) for time in times]
    instants, zone = np.array([as_element(time) for time in times]), known_zone(times[0].tzinfo)
    shown = to_wall_clock(instants, zone) if zone else instants
    index = pd.DatetimeIndex(shown)
    if (index == index.normalize()).all() or (zone and _start_days(instants, zone)):
        pattern = "%b %Y" if len(index) > 1 and (index.day == 1).all() else "%d %b %Y"
    elif index.microsecond.any():
        pattern = "%d %b %Y %H:%M:%S.%f"
    else:
        pattern = "%d %b %Y %H:%M:%S" if index.second.any() else "%d %b %Y %H:%M"
    labels = [label.removeprefix("0") for label in index.strftime(pattern)]
    if zone and "%H" in pattern:
        # Only the offset tells apart the two passes through an hour that the clock repeats.
        for place in np.flatnonzero(np.less(*from_wall_clock(shown, zone))):
            labels[place] += offset_name((shown[place] - instants[place]) // _MINUTE)
    return labels


def _start_days(instants: np.ndarray, zone: str) -> bool:
    """A day on which clocks go forward at midnight starts at 01:00."""
    before, at = (
        to_wall_clock(instants - step, zone).astype("M8[D]") for step in (_MINUTE, 0 * _MINUTE)
    )
    return bool((before < at).all() and (instants == instants.astype("M8[m]")).all())
