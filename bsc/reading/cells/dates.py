"""Parses written dates as UTC instants, a whole column at a time.

pandas takes one layout per column and, depending on version and precision, no year before 1677.
Real columns mix layouts (Excel drops midnight), so fields are cut out by pattern instead.
"""

import contextlib
import re
from datetime import datetime

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bsc.errors import InputError
from bsc.reading.columns import flags, spread
from bsc.times.windows import DAY, SECOND
from bsc.wording import quoted

ISO, DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "iso", "day-first", "month-first", "year-first"
WRITTEN_FORMATS = (ISO, DAY_FIRST, MONTH_FIRST, YEAR_FIRST)
SAMPLE = 2000
"""So many cells show how a column of times is written."""
INSTANT = "datetime64[us]"
NO_DATE = np.datetime64("NaT", "us")

# English, then German, French, Spanish, Italian, Portuguese and Dutch where they differ.
_MONTH_NAMES = (
    "january januar janvier enero gennaio janeiro januari jänner",
    "february februar février febrero febbraio fevereiro februari",
    "march märz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
)
_MONTH_NUMBERS = {
    word[:length]: number
    for number, words in enumerate(_MONTH_NAMES, 1)
    for word in words.split()
    for length in (3, 4, None)
    if word[:length] != "jui"
}
_ZONE_HOURS = {
    **{"": 0, "z": 0, "ut": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1},
    **{"cest": 2, "eet": 2, "eest": 3, "msk": 3, "jst": 9, "kst": 9, "aest": 10, "aedt": 11},
    **{"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
}

_CLOCK = (
    r"(?P<hour>\d\d?)(?:[:.h-]?(?P<minute>\d\d)(?:[:.-]?(?P<second>\d\d)"
    r"(?:[.,:](?P<fraction>\d{1,6})\d*)?)?)?\s*(?:(?P<half>[ap])\.?m\.?)?"
)
_ZONE = (
    rf"\s*(?P<zone>{'|'.join(_ZONE_HOURS)})\s*"
    r"(?:(?P<sign>[-+])(?P<zone_hour>\d\d?):?(?P<zone_minute>\d\d)?)?(?:\s*[(\[].*[)\]])?"
)
_TAIL = rf"(?:(?P<gap>t|\.?[\s,:_@-]+(?:at\s+)?){_CLOCK}{_ZONE}|z|\s*utc|\.)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
_GAP, _LOOSE = r"(?:[-/:_ ]|\. ?)", r"[-/., ]*"
_DAY, _MONTH, _NAME = r"(?P<day>\d\d?)", r"(?P<month>\d\d?)", r"(?P<name>[a-zà-ÿ]{3,10})"
_NTH = rf"{_DAY}(?:st|nd|rd|th)?"
_YEAR, _ANY_YEAR = r"(?P<year>\d{4})", r"(?P<year>\d{4}|\d\d)"
_UNMISTAKABLE = (
    rf"{_YEAR}{_GAP}{_MONTH}{_GAP}{_DAY}{_TAIL}",
    rf"{_NTH}(?: of | de )?{_LOOSE}{_NAME}(?: de)?{_LOOSE}{_ANY_YEAR}{_TAIL}",
    rf"{_NAME}{_LOOSE}{_NTH}[-/., ]+{_ANY_YEAR}{_TAIL}",
    rf"{_NAME}\s+{_DAY}\s+{_CLOCK}{_ZONE}\s+{_YEAR}",
    rf"{_YEAR}{_LOOSE}{_NAME}(?:{_LOOSE}{_DAY}{_TAIL})?",
    rf"{_YEAR}(?P<month>\d\d)(?:(?P<day>\d\d)(?:[t _-]?{_CLOCK}{_ZONE})?)?",
    rf"{_YEAR}年{_MONTH}月{_DAY}日(?:\s*{_CLOCK})?",
    rf"{_YEAR}[-/m ]{_MONTH}",
    rf"{_MONTH}[-/]{_YEAR}",
    rf"{_NAME}{_LOOSE}{_YEAR}",
    rf"{_YEAR}[- ]?q(?P<quarter>[1-4])",
    rf"q(?P<quarter>[1-4])[-/ ]{_YEAR}",
    rf"{_YEAR}-?w(?P<week>\d\d?)",
)
_BY_ORDER = {
    ISO: (),
    DAY_FIRST: (rf"{_DAY}{_GAP}{_MONTH}{_GAP}{_ANY_YEAR}{_TAIL}",),
    MONTH_FIRST: (rf"{_MONTH}{_GAP}{_DAY}{_GAP}{_ANY_YEAR}{_TAIL}",),
    YEAR_FIRST: (rf"(?P<year>\d\d){_GAP}{_MONTH}{_GAP}{_DAY}{_TAIL}",),
}
NEEDS_ORDER = (
    r"^(?:[A-Za-z]+\.?,?\s+)?\d\d?(?:[-/_ ]|\. ?)\d\d?(?:[-/_ ]|\. ?)\d\d|^\d\d?:\d\d?:\d{4}"
)
CLOCK_ONLY = (
    r"(?i)^(?P<hour>\d{1,3}):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,6})\d*)?)?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?$"
)
DAY_AND_CLOCK = (
    r"^(?P<day>\d{1,6}) (?P<hour>\d\d?)(?:[ :](?P<minute>\d\d?))?(?:[ :](?P<second>\d\d?))?$"
)
_WESTERN_OFFSET = r"([t ]\d\d?:\d\d)(-\d\d(?::\d\d)?)$"
# Two-digit years from here on are 19xx, as in POSIX.
_CENTURY_PIVOT = 69
_YEAR_DIRECTIVES = {"%Y", "%y", "%G", "%c", "%x"}
# Python parses one value at a time, so a column that fits no pattern is given up on after these.
_RETRIED_VALUES = 200_000
_TRIAL_CELLS = 20


def parse_dates(cells: pa.Array, order: str) -> np.ndarray:
    """Instants, NaT where unreadable. `order` says how to take 01/02/2016; `ISO` refuses it."""
    return read_dates(cells, order)[0]


def read_dates(cells: pa.Array, order: str) -> tuple[np.ndarray, np.ndarray]:
    """Like `parse_dates`, and also tells which cells were written without an offset."""
    for kind in (pa.timestamp("us"), pa.timestamp("us", "UTC")):
        # A few cells first, as a cast that fails still visits them all.
        with contextlib.suppress(pa.ArrowInvalid):
            cells[:_TRIAL_CELLS].cast(kind)
            instants = within_calendar(cells.cast(kind).to_numpy(zero_copy_only=False))
            return instants, np.full(len(cells), kind.tz is None)
    instants, offsets = _by_patterns(cells, order)
    return instants, np.isnan(offsets)


def sampled_offsets(cells: pa.Array, time_format: str) -> dict[int, int]:
    """For some of the dates that have an offset: seconds since 1970, and the offset in minutes."""
    if time_format not in WRITTEN_FORMATS and "%z" not in time_format:
        return {}
    read = _by_patterns if time_format in WRITTEN_FORMATS else _by_strptime
    instants, offsets = read(cells.take(spread(len(cells), SAMPLE)), time_format)
    known = ~np.isnan(offsets) & ~np.isnat(instants)
    seconds = instants[known].view(np.int64) // SECOND
    return dict(zip(seconds.tolist(), offsets[known].astype(int).tolist(), strict=True))


def _by_patterns(cells: pa.Array, order: str) -> tuple[np.ndarray, np.ndarray]:
    """The instants in UTC, and the offsets in minutes that they were written with, or NaN."""
    instants, offsets = np.full(len(cells), NO_DATE), np.full(len(cells), np.nan)
    # In `10:00-08:00` the 08 belongs to an offset, though in `10-00-08` it counts seconds.
    cells = pc.replace_substring_regex(_plain_lower(cells), _WESTERN_OFFSET, r"\1 \2")
    waiting = np.arange(len(cells))
    for pattern in (*_BY_ORDER[order], *_UNMISTAKABLE):
        groups = pc.extract_regex(cells, f"^{_WEEKDAY}{pattern}$")
        if (found := flags(groups.is_valid())).any():
            places = waiting[found]
            instants[places], offsets[places] = _Fields(groups.drop_null()).instants()
            waiting, cells = waiting[~found], cells.filter(~found)
        if not len(waiting):
            break
    return within_calendar(instants), offsets


def parse_clocks(cells: pa.Array, pattern: str) -> tuple[np.ndarray, np.ndarray]:
    """Seconds after midnight, or after the start of day 0, and which cells fit the pattern."""
    fields = _Fields(groups := pc.extract_regex(_plain_lower(cells), pattern))
    ticks, valid = fields.clock()
    ticks = ticks + DAY * fields.number("day")
    seconds = ticks / SECOND if (ticks % SECOND).any() else ticks // SECOND
    return seconds, valid & flags(groups.is_valid())


def parse_with_pattern(cells: pa.Array, pattern: str) -> np.ndarray:
    """Instants by a strftime pattern, NaT where it does not fit."""
    texts, full_pattern = _with_year(cells, pattern)
    try:
        parsed = pd.to_datetime(texts, format=full_pattern, errors="coerce", utc=True)
    except (ValueError, re.error) as error:
        raise InputError(f"Cannot use the time format {quoted(pattern)}: {error}.") from error
    instants = parsed.tz_localize(None).to_numpy().astype(INSTANT)
    # Years outside pandas' nanosecond range.
    retried = np.flatnonzero(np.isnat(instants))[:_RETRIED_VALUES]
    instants[retried] = _by_strptime(cells.take(retried), pattern)[0]
    return instants


def _by_strptime(cells: pa.Array, pattern: str) -> tuple[np.ndarray, np.ndarray]:
    """Like `_by_patterns`, for a strftime pattern."""
    instants, offsets = np.full(len(cells), NO_DATE), np.full(len(cells), np.nan)
    texts, pattern = _with_year(cells, pattern)
    for place, text in enumerate(texts):
        with contextlib.suppress(ValueError, OverflowError):
            moment = datetime.strptime(text, pattern)
            if (offset := moment.utcoffset()) is not None:
                moment, offsets[place] = moment - offset, offset.total_seconds() // 60
            instants[place] = moment.replace(tzinfo=None)
    return instants, offsets


def _with_year(cells: pa.Array, pattern: str) -> tuple[np.ndarray, str]:
    """Put dates without a year in 1900. That is strptime's default, but Python deprecates it."""
    texts, directives = cells.to_numpy(zero_copy_only=False), set(re.findall("%.", pattern))
    if directives.isdisjoint({"%d", "%e"}) or directives & _YEAR_DIRECTIVES:
        return texts, pattern
    return "1900|" + texts, f"%Y|{pattern}"


def within_calendar(instants: np.ndarray) -> np.ndarray:
    """Blank out what lies beyond the years 1 to 9998, which Python cannot put in windows."""
    inside = (instants >= np.datetime64("0001-01-01")) & (instants < np.datetime64("9999-01-01"))
    return np.where(inside, instants, NO_DATE)


def _plain_lower(cells: pa.Array) -> pa.Array:
    return pc.replace_substring_regex(pc.utf8_lower(cells), r"[\x{a0}\x{202f}]", " ")


class _Fields:
    """The named groups of one pattern over many cells."""

    def __init__(self, groups: pa.StructArray) -> None:
        self.size = len(groups)
        self.groups = {part.name: groups.field(part.name).fill_null("") for part in groups.type}

    def text(self, name: str) -> pa.Array:
        return self.groups[name] if name in self.groups else pa.repeat("", self.size)

    def number(self, name: str, default: int = 0) -> np.ndarray:
        text = self.text(name)
        return pc.if_else(pc.equal(text, ""), str(default), text).cast(pa.int64()).to_numpy()

    def lookup(self, name: str, values: dict[str, int]) -> np.ndarray:
        places = pc.index_in(self.text(name), pa.array(values.keys())).fill_null(-1)
        return np.array([*values.values(), 0])[places.to_numpy()]

    def instants(self) -> tuple[np.ndarray, np.ndarray]:
        days, real_day = self.days()
        ticks, real_clock = self.clock()
        zone_hour, zone_minute = self.number("zone_hour"), self.number("zone_minute")
        sign = self.lookup("sign", {"+": 1, "-": -1})
        named = 60 * self.lookup("zone", _ZONE_HOURS)
        offset = np.where(sign, sign * (60 * zone_hour + zone_minute), named)
        valid = real_day & real_clock & (ticks <= DAY) & (zone_hour < 24) & (zone_minute < 60)
        instants = (days * DAY + ticks - offset * 60 * SECOND).view(INSTANT)
        written = (sign != 0) | flags(pc.not_equal(self.text("zone"), ""))
        return np.where(valid, instants, NO_DATE), np.where(written, offset, np.nan)

    def days(self) -> tuple[np.ndarray, np.ndarray]:
        year, day = self.number("year"), self.number("day", 1)
        short = pc.binary_length(self.text("year")).to_numpy() == 2
        year = year + short * np.where(year < _CENTURY_PIVOT, 2000, 1900)
        if "name" in self.groups:
            month = self.lookup("name", _MONTH_NUMBERS)
        else:
            month = self.number("month", 1) + 3 * (self.number("quarter", 1) - 1)
        months = (year - 1970) * 12 + month - 1 + np.array([[0], [1]])
        first, following = months.view("datetime64[M]").astype("datetime64[D]").view(np.int64)
        if "week" in self.groups:
            week, january_4 = self.number("week"), first + 3
            return january_4 - (january_4 + 3) % 7 + 7 * (week - 1), (week >= 1) & (week <= 53)
        valid = (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
        # In `Jan 5 10:00:00` the 10 is an hour, and there is no year.
        return first + day - 1, valid & ~(short & flags(pc.equal(self.text("gap"), ":")))

    def clock(self) -> tuple[np.ndarray, np.ndarray]:
        hour, minute, second = (self.number(name) for name in ("hour", "minute", "second"))
        half = self.lookup("half", {"a": 1, "p": 2})
        valid = (minute < 60) & (second <= 60) & ((half != 1) | (hour <= 12))
        hour = np.where((half > 0) & (hour <= 12), hour % 12 + 12 * (half - 1), hour)
        fraction = pc.utf8_rpad(self.text("fraction"), 6, "0").cast(pa.int64()).to_numpy()
        return ((hour * 60 + minute) * 60 + second) * SECOND + fraction, valid
