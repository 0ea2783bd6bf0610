"""Time zones: their names, and the way between a wall clock and UTC.

A zone is passed around as the text of the `timezone` option, or `None`. Arrays of times are always
naive `datetime64[us]`; under a zone they are in UTC, and single times are zone-aware Timestamps.

    window = parse_window("1d", dated, zone)    # local days; `window.zone` is the zone's usual name
    window.start(index)                         # zone-aware; `as_element` turns it back into UTC
    window.on_clock(indices)                    # numbered by the wall clock, for rhythms
    parse_time("2024-03-31 12:00", dated, zone) # on that clock, unless it has an offset
    as_time(element, zone)                      # an element of an array, for showing

`str(window)` leaves the zone out, so save `window.zone` beside it. With `ReadOptions(timezone=)`,
the incremental reader gives times in UTC and sets `Events.zone`; `Layout.options` keeps the zone.
"""

from __future__ import annotations

import datetime as dt
import difflib
import re
from bisect import bisect_left
from functools import cache, lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from bsc.errors import InputError
from bsc.wording import quoted

UTC = "UTC"

_OFFSET = re.compile(r"(?:utc|gmt)?\s*([-+−])([01]?\d)(?::?([0-5]\d))?", re.ASCII)
# These files of the database stand for the machine's own setting, or for none.
_NO_PLACES = {"localtime", "Factory", "posixrules"}
# Zones began in the 1840s. Outside these years, a zone keeps the nearest offset.
_FIRST_YEAR, _LAST_YEAR = 1840, 2200
# No zone has changed its clocks and changed them back within two days.
_SCAN_SECONDS = 2 * 86_400
# difflib's similarity from which a name is suggested. Names share long starts such as America/.
_CLOSE_SPELLING = 0.8
_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
_SECOND = 1_000_000
# Before any date, with room left to add an offset.
_EVER = -(2**62)


class Eras(NamedTuple):
    """The stretches of time in which a zone keeps one offset. All values are microseconds."""

    starts: np.ndarray
    offsets: np.ndarray

    def at(self, ticks: np.ndarray) -> np.ndarray:
        """The era of each instant."""
        return np.searchsorted(self.starts[1:], ticks, side="right")


@cache
def zone_names() -> dict[str, str]:
    """The IANA names, by their spelling in lower case."""
    return {name.lower(): name for name in sorted(available_timezones() - _NO_PLACES)}


def known_zone(zone: object, dated: bool = True) -> str | None:
    """The usual spelling, as in `Europe/Berlin` or `+10:00`, or `None` if no zone is given."""
    text = "" if zone is None else str(zone).strip()
    if not text:
        return None
    name = _spelled(text)
    if not dated:
        raise InputError(
            f"The time zone {name} needs dates, but the times are plain numbers.",
            "Leave out {timezone}, or say what they count, as with {time_format:epoch-s}.",
        )
    return name


def _spelled(text: str) -> str:
    if text.upper() in (UTC, "Z"):
        return UTC
    if offset := _OFFSET.fullmatch(text.lower()):
        minutes = 60 * int(offset[2]) + int(offset[3] or 0)
        return offset_name(minutes if offset[1] == "+" else -minutes)
    names, wanted = zone_names(), text.lower().replace(" ", "_")
    if wanted in names:
        return names[wanted]
    alike = [name for name in names if name.endswith(f"/{wanted}")]
    alike += difflib.get_close_matches(wanted, names, 1, cutoff=_CLOSE_SPELLING)
    hint = f" Did you mean {names[alike[0]]}?" if alike else ""
    raise InputError(
        f"Unknown time zone {quoted(text)}.{hint}",
        "Give {timezone} a name such as Europe/Berlin, or an offset such as +10:00.",
    )


def offset_name(minutes: int) -> str:
    """An offset from UTC in minutes, written as in `+05:30`."""
    hours, rest = divmod(abs(minutes), 60)
    return f"{'-' if minutes < 0 else '+'}{hours:02}:{rest:02}"


def zone_label(zone: str) -> str:
    """A zone's name for a sentence: `UTC+10:00` for a bare offset."""
    return f"{UTC}{zone}" if zone[0] in "+-" else zone


def tzinfo_of(zone: str) -> dt.tzinfo:
    """The `tzinfo` for a name that `known_zone` gave."""
    if zone[0] in "+-":
        shift = dt.timedelta(hours=int(zone[1:3]), minutes=int(zone[4:]))
        return dt.timezone(shift if zone[0] == "+" else -shift)
    return dt.UTC if zone == UTC else ZoneInfo(zone)


def offset_seconds(clock: dt.tzinfo, second: int) -> int:
    """How far the clock is ahead of UTC, that many seconds after 1970."""
    offset = (_EPOCH + dt.timedelta(seconds=second)).astimezone(clock).utcoffset()
    return int(offset.total_seconds()) if offset else 0


@lru_cache(maxsize=32)
def eras(zone: str) -> Eras:
    """A zone's offsets over time. `zoneinfo` does not list them, so they are found by probing."""
    clock = tzinfo_of(zone)
    first, last = (
        int((_EPOCH.replace(year=year) - _EPOCH).total_seconds())
        for year in (_FIRST_YEAR, _LAST_YEAR)
    )
    starts, offsets = [_EVER], [offset_seconds(clock, first)]
    for second in range(first, last, _SCAN_SECONDS) if isinstance(clock, ZoneInfo) else ():
        if (offset := offset_seconds(clock, second)) != offsets[-1]:
            span = range(second - _SCAN_SECONDS, second + 1)
            place = bisect_left(span, True, key=lambda at: offset_seconds(clock, at) == offset)
            starts.append(span[place] * _SECOND)
            offsets.append(offset)
    return Eras(np.array(starts, np.int64), np.array(offsets, np.int64) * _SECOND)


def as_ticks(times: np.ndarray) -> np.ndarray:
    """Dates as microseconds since 1970."""
    return times.astype("datetime64[us]", copy=False).view(np.int64)


def to_wall_clock(instants: np.ndarray, zone: str) -> np.ndarray:
    """What the zone's clock shows at these times in UTC."""
    ticks, known = as_ticks(instants), eras(zone)
    return (ticks + known.offsets[known.at(ticks)]).view("datetime64[us]")


def from_wall_clock(shown: np.ndarray, zone: str) -> tuple[np.ndarray, np.ndarray]:
    """The first and the last time in UTC at which the zone's clock shows each of these.

    They differ in the hour that is repeated when clocks go back. A time that the clock skips is
    read as if it had not been put forward yet: 02:30 becomes 03:30.
    """
    ticks, (starts, offsets) = as_ticks(shown), eras(zone)
    before, after = offsets[:-1], offsets[1:]
    first = np.searchsorted(starts[1:] + np.maximum(before, after), ticks, side="right")
    last = np.searchsorted(starts[1:] + after, ticks, side="right")
    earlier, later = ticks - offsets[first], ticks - offsets[last]
    return earlier.view("datetime64[us]"), later.view("datetime64[us]")


def in_zone(time: pd.Timestamp, zone: str) -> pd.Timestamp:
    """A zone-aware time. One without an offset is taken to be on the zone's clock."""
    if time.tzinfo is None:
        instant = from_wall_clock(np.array([time.to_datetime64()]), zone)[0][0]
        time = pd.Timestamp(instant).tz_localize(dt.UTC)
    return time.tz_convert(tzinfo_of(zone))
