"""Which format a column of times is in, and its values in that format."""

import datetime as dt
import math
import re
from numbers import Integral, Real

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bsc.errors import InputError
from bsc.reading.cells import dates
from bsc.reading.cells.dates import DAY_FIRST, ISO, MONTH_FIRST, YEAR_FIRST
from bsc.reading.cells.numbers import parse_numbers
from bsc.reading.columns import matches, spread
from bsc.reading.errors import AmbiguousTimeFormat
from bsc.reading.vocabulary import DATES, counts_days, has_word, hints_at_a_date
from bsc.times.values import Time
from bsc.times.windows import DAY, SECOND, as_element, as_time, parse_window
from bsc.times.zones import in_zone, known_zone
from bsc.wording import quoted

NUMBER, EXCEL, CLOCK, DAY_CLOCK, LABEL = "number", "excel", "clock", "day-clock", "label"
TIME_FORMATS = {
    NUMBER: "plain numbers: steps, years, seconds from any origin",
    ISO: "dates with the year first or the month by name",
    DAY_FIRST: "dates such as 31/12/2020",
    MONTH_FIRST: "dates such as 12/31/2020",
    YEAR_FIRST: "dates such as 20/12/31",
    "epoch-s": "seconds since 1970",
    "epoch-ms": "milliseconds since 1970",
    "epoch-us": "microseconds since 1970",
    "epoch-ns": "nanoseconds since 1970",
    EXCEL: "Excel's day numbers",
    CLOCK: "times of day, as seconds after midnight",
    DAY_CLOCK: "a day's number and an hour or time of day, as seconds",
    LABEL: "numbered labels such as 'week 3'",
}
_PER_SECOND = {"epoch-s": 1, "epoch-ms": 10**3, "epoch-us": 10**6, "epoch-ns": 10**9}
NUMERIC_FORMATS = (NUMBER, EXCEL, *_PER_SECOND)
_ALIASES = {
    **{unit: f"epoch-{unit}" for unit in ("s", "ms", "us", "ns")},
    **{"epoch": "epoch-s", "unix": "epoch-s", "%s": "epoch-s", "iso8601": ISO},
    **{"dayfirst": DAY_FIRST, "dmy": DAY_FIRST, "monthfirst": MONTH_FIRST, "mdy": MONTH_FIRST},
}
_LABEL = r"^(?P<word>[A-Za-zÀ-ÿЀ-ӿ]+)[ _.-]?(?P<number>\d{1,9})$"
# A pattern may also spell out the mark of UTC, as `%H:%M:%SZ` does.
_WITH_OFFSET = r"%:?z|(Z|UTC|GMT|\+00:?00)$|%Z"
_CLOCKS = {CLOCK: dates.CLOCK_ONLY, DAY_CLOCK: dates.DAY_AND_CLOCK}
_EXCEL_1970 = 25_569
# The years 1954 to 2064 as Excel counts days. A stream seldom spans over 27 of them.
_EXCEL_LIKELY, _EXCEL_LONGEST_SPAN = (20_000, 60_000), 10_000
# Excel's times of day are whole seconds, to within rounding. With 4 decimals or fewer that may be
# chance, so those must be quarters of an hour.
_FEW_DECIMALS, _QUARTER_HOUR, _ROUNDING_SECONDS = 4, 900, 0.05
# The years 1973 to 2128 as seconds since 1970.
_EPOCH_LIKELY = (1e8, 5e9)
# Seconds from the start of a recording can be as large as an epoch, but they reach down towards
# zero: their lowest tenth is under this share of their median.
_LOW_QUANTILE, _NEAR_ZERO = 0.1, 0.25
# Beyond these, a count of days or of seconds is outside the calendar and would overflow.
_MOST_DAYS, _MOST_SECONDS = 1e9, 1e12
# 20200131 is a date from the year 1700 on. Shorter and longer numbers are often ids, so they must
# be more recent.
_FIRST_YEAR_OF_DAYS, _FIRST_YEAR, _LAST_YEAR = 1700, 1900, 2099
_PLAUSIBLE_SHARE = 0.9
# One order wins only if dates that fit it alone outnumber the other's this many times.
_CLEAR_MAJORITY = 10
# Most dd/mm/yy dates also fit yy/mm/dd, which counts only if their span is this many times shorter.
_SHORTER_SPAN = 4


def known_format(time_format: str) -> str:
    """A time format's usual name, or the strftime pattern itself. Others raise `InputError`."""
    if "%" in time_format and time_format not in _ALIASES:
        return time_format
    name = _ALIASES.get(time_format.lower(), time_format.lower())
    if name not in TIME_FORMATS:
        raise InputError(
            f"Unknown time format {quoted(time_format)}. Give a pattern such as %d/%m/%Y, "
            f"or one of: {', '.join(TIME_FORMATS)}."
        )
    return name


def read_times(cells: pa.Array, time_format: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The times, which cells held one, and which are local: with no offset, and no epoch."""
    if time_format in (DAY_FIRST, MONTH_FIRST) and (kind := _numeric_kind(cells, "date")):
        # The order was then given for other dates, such as those of known events.
        time_format = time_format if kind == NUMBER else kind
    absolute = time_format in _PER_SECOND or re.search(_WITH_OFFSET, time_format)
    local = np.full(len(cells), not absolute)
    if time_format == NUMBER:
        return *parse_numbers(cells), local
    if time_format == LABEL:
        return *parse_numbers(pc.replace_substring_regex(cells, _LABEL, r"\2")), local
    if time_format in _CLOCKS:
        return *dates.parse_clocks(cells, _CLOCKS[time_format]), local
    if time_format in dates.WRITTEN_FORMATS:
        instants, local = dates.read_dates(cells, time_format)
    elif time_format in NUMERIC_FORMATS:
        instants = _counted_instants(*parse_numbers(cells), time_format)
    else:
        instants = dates.parse_with_pattern(cells, time_format)
    return instants, ~np.isnat(instants), local


def _counted_instants(values: np.ndarray, readable: np.ndarray, time_format: str) -> np.ndarray:
    if time_format == EXCEL:
        # Day numbers are often saved with too few digits to be exact below the second.
        days = values.clip(-_MOST_DAYS, _MOST_DAYS) - _EXCEL_1970
        values, per_second = np.round(days * (DAY // SECOND)), 1
    else:
        per_second = _PER_SECOND[time_format]
    readable = readable & (np.abs(values / per_second) < _MOST_SECONDS)
    seconds, rest = np.divmod(np.where(readable, values, 0), per_second)
    fraction = rest * SECOND // per_second if rest.dtype.kind == "i" else rest * SECOND / per_second
    ticks = seconds.astype(np.int64) * SECOND + np.round(fraction).astype(np.int64)
    return dates.within_calendar(np.where(readable, ticks.view(dates.INSTANT), dates.NO_DATE))


def time_kind(cells: pa.Array, name: str = "") -> str | None:
    """The format most cells are in, or `None`. Written dates are `ISO` whatever their order."""
    cells = cells.filter(pc.not_equal(cells, ""))
    cells = cells.take(spread(len(cells), dates.SAMPLE))
    if kind := _numeric_kind(cells, name):
        return kind
    if _most(matches(cells, dates.CLOCK_ONLY)):
        return CLOCK
    fits = (read_times(cells, order)[1] for order in (MONTH_FIRST, DAY_FIRST, YEAR_FIRST))
    if _most(matches(cells, r"\d\d")) and any(map(_most, fits)):
        return ISO
    return LABEL if _most(matches(cells, _LABEL)) else None


def _most(found: np.ndarray) -> bool:
    return bool(found.any()) and 2 * int(found.sum()) >= len(found)


def _numeric_kind(cells: pa.Array, name: str) -> str | None:
    """What the numbers count, or `None` unless most cells hold one."""
    values, readable = parse_numbers(cells.take(spread(len(cells), dates.SAMPLE)))
    if not _most(readable):
        return None
    values = values[readable]
    if _are_run_together_dates(values):
        return ISO
    sizes = np.abs(values[values != 0].astype(float))
    if not len(sizes):
        return NUMBER
    low, middle = np.quantile(sizes, [_LOW_QUANTILE, 1 / 2], method="higher")
    if low > _NEAR_ZERO * middle or (values < 0).mean() > _LOW_QUANTILE:
        for time_format, per_second in _PER_SECOND.items():
            if _EPOCH_LIKELY[0] <= middle / per_second < _EPOCH_LIKELY[1]:
                return time_format
    if _in_excel_range(values) and (has_word(name, DATES) or _are_day_fractions(values)):
        return EXCEL
    # Excel writes 0 for a date that is missing.
    days = values[values != 0]
    # A mere hint is not enough, as `created_at` may also count the seconds after midnight.
    plausible = may_be_excel(days) or (_in_excel_range(days) and not np.ptp(days))
    return EXCEL if plausible and hints_at_a_date(name) else NUMBER


def may_be_excel(values: np.ndarray) -> bool:
    """Whether plain numbers would also make sense as days; a sensor's 20-second ticks do not."""
    if not len(values) or not _in_excel_range(values) or np.ptp(values) > _EXCEL_LONGEST_SPAN:
        return False
    return values.dtype.kind == "f" or np.gcd.reduce(values - values.min()) in (1, 7)


def _in_excel_range(values: np.ndarray) -> bool:
    return bool(_EXCEL_LIKELY[0] <= values.min() and values.max() <= _EXCEL_LIKELY[1])


def _are_day_fractions(values: np.ndarray) -> bool:
    """Whether the fractions could be times of day."""
    seconds = values * (DAY // SECOND)
    long = np.abs(values - np.round(values, _FEW_DECIMALS)) > 1e-9
    unit = 1 if long.any() else _QUARTER_HOUR
    exact = np.abs(seconds - unit * np.round(seconds / unit)) < _ROUNDING_SECONDS
    return bool(values.dtype.kind == "f" and exact.all())


def _are_run_together_dates(values: np.ndarray) -> bool:
    """Whether numbers are dates without separators, from 202001 to 20200131235959."""
    digits = len(str(int(np.median(values))))
    if values.dtype.kind != "i" or digits not in (6, 8, 10, 12, 14):
        return False
    years = values // 10 ** (digits - 4)
    first_year = _FIRST_YEAR_OF_DAYS if digits == 8 else _FIRST_YEAR
    plausible = (years >= first_year) & (years <= _LAST_YEAR)
    if plausible.mean() < _PLAUSIBLE_SHARE:
        return False
    real = plausible & read_times(pa.array(values).cast(pa.string()), ISO)[1]
    return bool(real.mean() >= (_PLAUSIBLE_SHARE if digits in (8, 14) else 1))


def infer_format(cells: pa.Array, name: str = "") -> str | None:
    """The format of a column's distinct values; the order of day and month is from them all."""
    if counts_days(name) and _most(matches(cells, dates.DAY_AND_CLOCK)):
        return DAY_CLOCK
    kind = time_kind(cells, name)
    if kind == LABEL:
        labels = pc.extract_regex(pc.utf8_lower(cells), _LABEL).drop_null()
        return LABEL if len(labels.field("word").unique()) == 1 else None
    if kind != ISO:
        return kind
    unordered = cells.filter(matches(cells, dates.NEEDS_ORDER))
    return _date_order(unordered) if len(unordered) else ISO


def _date_order(cells: pa.Array) -> str:
    # The date decides, and it repeats far more than date and clock together.
    days = pc.replace_substring_regex(cells, r"^(\D*\d+\D+\d+\D+\d+).*", r"\1").unique()
    orders = (DAY_FIRST, MONTH_FIRST, YEAR_FIRST)
    readings = {order: dates.parse_dates(days, order) for order in orders}
    fits = {order: ~np.isnat(instants) for order, instants in readings.items()}
    best = max(orders, key=lambda order: fits[order].sum())
    rivals = [
        order
        for order in orders
        if (fits[order] & (readings[order] != readings[best])).any()
        and (fits[best] & ~fits[order]).sum() <= _CLEAR_MAJORITY * (fits[order] & ~fits[best]).sum()
        and (order != YEAR_FIRST or _SHORTER_SPAN * _span(readings[order]) < _span(readings[best]))
    ]
    if not rivals:
        return best
    place = int(np.argmax(fits[rivals[0]] & (readings[rivals[0]] != readings[best])))
    example = days[place].as_py()
    candidates = {
        order: f"{example} is {_in_words(readings[order][place])}" for order in (best, *rivals)
    }
    either = " or ".join(f"{text} ({order})" for order, text in candidates.items())
    raise AmbiguousTimeFormat(
        f"The dates do not show the order of day and month: {either}.",
        candidates,
        f"Set {' or '.join(f'{{time_format:{order}}}' for order in candidates)}.",
    )


def _span(instants: np.ndarray) -> int:
    return int(np.ptp(instants[~np.isnat(instants)].view(np.int64)))


def _in_words(instant: np.datetime64) -> str:
    moment = pd.Timestamp(instant)
    return "no date" if np.isnat(instant) else f"{moment.day} {moment.month_name()} {moment.year}"


def parse_time(value: object, dated: bool | None = None, zone: str | None = None) -> Time:
    """One time, as a date or a plain number; `dated=None` lets the value decide.

    With a `zone` a date is zone-aware, and on that zone's clock unless it has an offset.
    """
    zone = known_zone(zone, dated is not False)
    if isinstance(value, dt.date | np.datetime64) and not pd.isna(value):
        if dated is not False:
            moment = pd.Timestamp(value)
            return time_in_zone(as_element(moment), moment.tzinfo is None, zone)
    elif isinstance(value, Real) and math.isfinite(value) and not dated:
        return int(value) if isinstance(value, Integral) else float(value)
    elif time_format := format_for(cells := pa.array([str(value).strip()]), dated):
        [time], [readable], [without_offset] = read_times(cells, time_format)
        if readable:
            return time_in_zone(time, without_offset, zone)
    wanted = "plain numbers, so give a number" if dated is False else "dates, so give a date"
    hint = "Give a number or a date" if dated is None else f"The stream's times are {wanted}"
    example = "" if dated is False else " such as 2020-01-31 or 2020-01-31T14:30"
    raise InputError(f"Cannot use {quoted(value)} as a time. {hint}{example}.")


def last_instant(end: object, dated: bool, zone: str | None) -> Time:
    """The last moment of `end`. A year, a month or a day includes the whole of it."""
    time = parse_time(end, dated, zone)
    day = r"\d{4}-\d\d?-\d\d?|\d{8}|[^:]*[/ ][^:]*"
    for period, pattern in {"1y": r"\d{4}", "1mo": r"\d{4}-\d\d?", "1d": day}.items():
        if dated and re.fullmatch(pattern, str(end).strip()):
            window = parse_window(period, dated, zone)
            return window.end(window.index(time)) - dt.timedelta(microseconds=1)  # type: ignore[operator]
    return time


def time_in_zone(element: np.generic, without_offset: bool, zone: str | None) -> Time:
    """One of the times that `read_times` gives, as a `Time`."""
    if zone and without_offset and isinstance(element, np.datetime64):
        return in_zone(pd.Timestamp(element), zone)
    return as_time(element, zone)


def format_for(cells: pa.Array, dated: bool | None) -> str | None:
    """The format of times that must lie on a stream's axis, or `None` if they cannot."""
    if dated is False:
        kind = time_kind(cells)
        return kind if kind in (CLOCK, LABEL) else NUMBER
    time_format = infer_format(cells, "date" if dated else "")
    if dated and time_format in (NUMBER, CLOCK, LABEL):
        return "%Y" if _most(matches(cells, r"^\d{4}$")) else None
    return time_format
