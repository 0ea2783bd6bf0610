"""Tables with a column for each period, such as `Source, Target, 2010, 2011`."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from bsc.reading.cells.dates import ISO
from bsc.reading.cells.numbers import parse_numbers
from bsc.reading.cells.times import time_kind
from bsc.reading.columns import distinct, text_column
from bsc.reading.options import NONE, ReadOptions
from bsc.reading.sizes import check_size
from bsc.reading.table import Table
from bsc.reading.vocabulary import PERIOD_NAME, time_score
from bsc.wording import quoted

PERIOD, VALUE = "period", "value in period"
# R writes X2010, and the World Bank 2010 [YR2010].
_YEAR = re.compile(r"(?:[^\W\d_]+[ _.]?)?((?:1[5-9]|20)\d\d)(?:\.0| \[YR\d{4}\])?")
_STEP = re.compile(r"([^\W\d_]+)[ _.]?(\d{1,4})")
# Two columns such as `t1` and `t2` are more likely a start and an end.
_FEWEST_STEPS = 3
# Columns that are converted at a time, to bound the memory.
_BATCH = 50


def with_periods_as_rows(table: Table, options: ReadOptions) -> Table:
    """A row for each cell that is not zero or empty, if nothing else gives the time."""
    if options.time not in (None, PERIOD) or table.stated.time or not (table.named and len(table)):
        return table
    periods = periods_named(table.names)
    others = [name for name in table.names if name not in periods]
    if not periods or len(others) < 2 or any(time_score(name) >= PERIOD_NAME for name in others):
        return table
    rows, steps, values = [], [], []
    for first in range(0, len(periods), _BATCH):
        for step, column in enumerate(table.columns(list(periods)[first : first + _BATCH]), first):
            codes, cells = distinct(column)
            numbers, readable = parse_numbers(cells, table.stated.separator == ";")
            rows.append(np.flatnonzero((readable & (numbers != 0))[codes]))
            steps.append(np.full(len(rows[-1]), step))
            values.append(cells.take(codes[rows[-1]]))
            check_size(sum(map(len, rows)), len(others))
    order = np.argsort(np.concatenate(rows), kind="stable")
    if not len(order):
        return table
    long = table.without(periods).take(np.concatenate(rows)[order])
    times = text_column(list(periods.values()))
    long = long.with_column(PERIOD, times.take(np.concatenate(steps)[order]))
    long = long.with_column(VALUE, pa.chunked_array([pa.concat_arrays(values).take(order)]))
    stated = replace(table.stated, time=PERIOD, until=NONE, weight=VALUE)
    return replace(long, stated=stated, stepwise=True).warned(
        f"The columns from {quoted(next(iter(periods)))} on are periods. Each cell that is not "
        "zero or empty is an edge, with that weight.",
        kind="period_columns",
    )


def periods_named(names: Sequence[str]) -> dict[str, str]:
    """The names that are years, dates or numbered steps, each with its time."""
    years = {name: found[1] for name in names if (found := _YEAR.fullmatch(name))}
    dated = [name for name in names if re.search(r"\d\d", name) and name not in years]
    if len(dated) > 1 and time_kind(pa.array(dated)) == ISO:
        return {name: name for name in dated if time_kind(pa.array([name])) == ISO}
    if len(years) > 1 and len(set(years.values())) == len(years):
        return years
    steps = [step for step in map(_STEP.fullmatch, names) if step and time_score(step[1]) > 0]
    alike = len(steps) >= _FEWEST_STEPS and len({step[1] for step in steps}) == 1
    return {step[0]: step[2] for step in steps} if alike else {}
