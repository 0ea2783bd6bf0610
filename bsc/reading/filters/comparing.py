"""Which of a column's values meet a condition.

The condition's own value decides whether numbers, dates, times of day or text are compared, so the
pieces of a growing file are judged like the whole.
"""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bsc.errors import InputError
from bsc.reading.cells.dates import DAY_FIRST, ISO, MONTH_FIRST, NO_DATE, YEAR_FIRST
from bsc.reading.cells.names import are_among
from bsc.reading.cells.numbers import PLAIN_NUMBER, parse_numbers
from bsc.reading.cells.times import (
    CLOCK,
    infer_format,
    last_instant,
    parse_time,
    read_times,
    time_kind,
)
from bsc.reading.columns import flags, matches
from bsc.reading.errors import AmbiguousTimeFormat
from bsc.reading.events import Events
from bsc.reading.filters.conditions import ISO_DATE, Condition
from bsc.reading.options import ReadOptions
from bsc.times.windows import as_element
from bsc.times.zones import from_wall_clock
from bsc.wording import quoted

_ORDERS = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d)?")
# Only zeros after the point are dropped: 007 and 7 are different ids, and long ids fit no float.
_TRAILING_ZEROS = r"^(-?\d+)(?:\.0+|(\.\d*[1-9])0+)$"


def meeting(condition: Condition, cells: pa.Array, events: Events) -> np.ndarray:
    """Which distinct, trimmed `cells` of the condition's column meet it."""
    read_as = replace(events.guesses, timezone=events.guesses.timezone or events.own_zone)
    dated = events.dated and condition.column in (read_as.time, read_as.until)
    periods = [
        _period(value, read_as.timezone)
        for value in condition.values
        if not condition.as_text
        and (ISO_DATE.fullmatch(value) or (dated and re.fullmatch(r"\d{4}", value)))
    ]
    if periods:
        times = _as_dates(cells, condition.column, read_as, dated)
    if not condition.orders:
        found = _equal(cells, condition)
        for first, last in periods:
            found |= (times >= first) & (times <= last)
        return found if condition.comparison == "=" else ~found
    compare, [value] = _ORDERS[condition.comparison], condition.values
    if periods:
        [(first, last)] = periods
        return compare(times, first if condition.comparison in ("<", ">=") else last)
    if not condition.as_text and _TIME_OF_DAY.fullmatch(value):
        seconds, readable, _ = read_times(cells, CLOCK)
        return readable & compare(seconds, read_times(pa.array([value]), CLOCK)[0])
    if not condition.as_text and re.match(PLAIN_NUMBER, value):
        numbers, readable = parse_numbers(cells, read_as.separator == ";")
        return readable & compare(numbers, parse_numbers(pa.array([value]))[0])
    texts = cells.to_numpy(zero_copy_only=False)
    return compare(texts, np.array(value, object)) & (texts != "")


def check_comparable(condition: Condition, cells: pa.Array) -> None:
    """Refuse to compare numbers or dates with text, which would silently give wrong rows."""
    value = condition.values[0]
    forms = ISO_DATE, _TIME_OF_DAY, PLAIN_NUMBER
    if not condition.orders or any(re.fullmatch(form, value) for form in forms):
        return
    if 2 * parse_numbers(cells)[1].sum() > matches(cells, ".").sum():
        held, example = "numbers", "1000 or 2.5"
    elif time_kind(cells) == ISO:
        held, example = "dates", "2024-01-31 or 2024-01-31T14:30"
    else:
        return
    raise InputError(
        f"{quoted(condition.column)} holds {held}, and cannot be compared with {quoted(value)}.",
        f"In {{where}}, write the value as in {example}.",
    )


def _equal(cells: pa.Array, condition: Condition) -> np.ndarray:
    if condition.as_text:
        return are_among(cells, condition.values)
    cells, wanted = (
        pc.replace_substring_regex(each, _TRAILING_ZEROS, r"\1\2")
        for each in (cells, pa.array(condition.values))
    )
    return flags(pc.is_in(cells, wanted))


def _period(value: str, zone: str | None) -> tuple[np.generic, np.generic]:
    """The first and last instant of a year, a month, a day or a moment."""
    try:
        first, last = parse_time(value, True, zone), last_instant(value, True, zone)
    except InputError:
        remedy = "In {where}, put it in quotes if it is text."
        raise InputError(f"There is no date {quoted(value)}.", remedy) from None
    return as_element(first), as_element(last)


def _as_dates(cells: pa.Array, column: str, read_as: ReadOptions, dated: bool) -> np.ndarray:
    """A cell with no date gives `NaT`, which meets nothing. `dated` if these are the times."""
    try:
        time_format = read_as.time_format if dated else infer_format(cells, column)
    except AmbiguousTimeFormat:
        if (time_format := read_as.time_format) not in (DAY_FIRST, MONTH_FIRST, YEAR_FIRST):
            raise InputError(
                f"The dates in {quoted(column)} could have the day or the month first, so they "
                "cannot be compared.",
                "List them in {where} as they are written, or export them as in 2024-01-31.",
            ) from None
    times, readable, without_offset = read_times(cells, time_format or ISO)
    if times.dtype.kind != "M":
        return np.full(len(cells), NO_DATE)
    if read_as.timezone and (local := readable & without_offset).any():
        times[local] = from_wall_clock(times[local], read_as.timezone)[0]
    return times
