"""Whether 02/04/2011, in a date that goes with a stream, is in April or in February."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from bsc.reading import AmbiguousTimeFormat
from bsc.reading.cells.dates import (
    DAY_FIRST,
    ISO,
    MONTH_FIRST,
    NEEDS_ORDER,
    YEAR_FIRST,
    parse_dates,
    read_dates,
)
from bsc.reading.cells.times import infer_format, known_format
from bsc.reading.columns import matches
from bsc.times.values import Time

ORDERS = (DAY_FIRST, MONTH_FIRST, YEAR_FIRST)


class DateClues(NamedTuple):
    """What a stream shows about the dates that go with it."""

    time_format: str | None = None
    span: tuple[Time, Time] | None = None
    """Its first and last time."""

    @property
    def order(self) -> str | None:
        """The order in which the stream's own dates are written, if it matters to them."""
        name = known_format(self.time_format or ISO)
        by_pattern = {"%d": DAY_FIRST, "%m": MONTH_FIRST, "%y": YEAR_FIRST}
        return name if name in ORDERS else by_pattern.get(name[:2])


NO_CLUES = DateClues()


def date_order(texts: Sequence[str], clues: DateClues, in_pairs: bool = False) -> str:
    """The time format in which to read these dates. Raises `AmbiguousTimeFormat` if it is open.

    `in_pairs` says that starts and ends alternate.
    """
    cells = pa.array(texts, pa.string())
    unordered = matches(cells, NEEDS_ORDER)
    if not unordered.any():
        return ISO
    if clues.order and not np.isnat(parse_dates(cells, clues.order)[unordered]).any():
        return clues.order
    try:
        return infer_format(cells.filter(unordered)) or ISO
    except AmbiguousTimeFormat as question:
        days = {o: parse_dates(cells, o).astype("datetime64[D]") for o in question.candidates}
        tests = [{o: not (d[::2] > d[1::2]).any() for o, d in days.items()}] if in_pairs else []
        if clues.span:
            first, last = (np.datetime64(pd.Timestamp(time).date()) for time in clues.span)
            inside = {o: ((first <= d) & (d <= last))[unordered] for o, d in days.items()}
            tests += [{o: test(each) for o, each in inside.items()} for test in (all, any)]
        for passed in tests:
            if sum(passed.values()) == 1:
                return max(passed, key=passed.__getitem__)
        remedy = f"{question.message.remedy} Or write the year first, as in 2020-01-31."
        raise AmbiguousTimeFormat(question.message.cause, question.candidates, remedy) from None


def year_first(time: object, order: str) -> object:
    """A date like 02/04/2011 as 2011-04-02, with any time of day. Other values stay as they are."""
    if order == ISO or not matches(cell := pa.array([str(time).strip()]), NEEDS_ORDER)[0]:
        return time
    [instant], [without_offset] = read_dates(cell, order)
    if np.isnat(instant):
        return time
    moment = pd.Timestamp(instant)
    if moment == moment.normalize() and ":" not in str(time):
        return moment.date().isoformat()
    return moment.isoformat() + ("" if without_offset else "Z")
