"""Expected periods, from a `start,end,label` file or from triples."""

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from bsc.errors import InputError
from bsc.reading import ReadOptions, Upload
from bsc.reading.containers.decoding import decode
from bsc.reading.formats import read_table
from bsc.reading.formats.separators import split_line
from bsc.reading.options import BLANKS, SEPARATOR_NAMES
from bsc.stream.date_order import NO_CLUES, DateClues, date_order, year_first
from bsc.times.periods import EXAMPLE, MAX_PERIODS, Period, checked_period
from bsc.wording import quoted

_MAX_BYTES = 2**20


def expected_periods(given: object, clues: DateClues = NO_CLUES) -> tuple[Period, ...]:
    """From a file, a DataFrame, or (start, end, label) triples. `none` gives no period."""
    if given is None or (isinstance(given, str) and given == "none"):
        return ()
    if isinstance(given, str | os.PathLike):
        try:
            with Path(given).open("rb") as file:
                given = Upload(os.fspath(given), file.read(_MAX_BYTES + 1))
        except OSError as error:
            raise InputError(
                f"Cannot open the expected periods {quoted(given)}: {error.strerror}."
            ) from None
    if isinstance(given, Upload):
        return _periods(_rows_in(given), clues)
    if isinstance(given, pd.DataFrame):
        given = given.fillna("").to_numpy(object).tolist()
    if not isinstance(given, Iterable):
        raise InputError(f"The expected periods must be a file or a list, not {quoted(given)}.")
    return _periods([(f"Expected period {n}", row) for n, row in enumerate(given, 1)], clues)


def _rows_in(upload: Upload) -> list[tuple[str, list[str]]]:
    """A file's rows, each after the words that locate it. Its line of titles may be left out."""
    file = f"the expected periods {quoted(upload.name)}"
    if len(upload.data) > _MAX_BYTES:
        raise InputError(f"The file of {file} is over 1 MB. Is it the right one? {EXAMPLE}")
    try:
        rows = [(f"Line {line} of {file}", row) for line, row in _numbered_rows(upload.data)]
    except InputError as error:
        raise InputError(error.message.after(f"Cannot read {file}.")) from None
    if not rows:
        raise InputError(f"The file of {file} is empty. {EXAMPLE}")
    titles = [cell.strip().lower() for cell in rows[0][1]]
    if re.search("[0-9]", "".join(titles[:2])):
        return rows
    if set(Period._fields) <= set(titles):
        places = list(map(titles.index, Period._fields))
        return [(at, [row[p] for p in places if p < len(row)]) for at, row in rows[1:]]
    if len(rows) == 1 and titles != ["start", "end"]:
        raise InputError(f"The file of {file} holds no period. {EXAMPLE}")
    return rows[1:]


def _numbered_rows(data: bytes) -> list[tuple[int, list[str]]]:
    table = read_table(data, ReadOptions(header=0))
    if table.stated.separator == BLANKS and (mark := re.search(rb"[,;\t]", data)):
        # Here a blank lies between a date and its time of day.
        table = read_table(data, ReadOptions(header=0, separator=mark[0].decode()))
    rows = [list(row) for row in zip(*(c.to_pylist() for c in table.columns()), strict=True)]
    if separator := table.stated.separator:
        # The label may be left out of some lines only, so a line need not match the others.
        lines = decode(data, table.stated.encoding)[0].decode().split("\n")
        for place in table.broken:
            line = lines[table.lines[place] - 1]
            if line.count('"') % 2:
                raise InputError(f"Line {table.lines[place]} has a quote that is not closed.")
            rows[place] = split_line(line, SEPARATOR_NAMES.get(separator, separator))
    numbered = list(zip(table.lines.tolist(), rows, strict=True))
    return [(0, list(table.names)), *numbered] if table.named else numbered


def _periods(rows: Sequence[tuple[str, Any]], clues: DateClues) -> tuple[Period, ...]:
    if len(rows) > MAX_PERIODS:
        raise InputError(f"There are more than {MAX_PERIODS:,} expected periods. Give fewer.")
    # `checked_period` words what is wrong with any other row.
    pairs = [row for _, row in rows if _is_unchecked(row)]
    order = date_order([str(cell).strip() for row in pairs for cell in row[:2]], clues, True)
    periods: list[Period] = []
    for where, row in rows:
        if _is_unchecked(row):
            row = [*(year_first(cell, order) for cell in row[:2]), *row[2:]]
        periods.append(row if isinstance(row, Period) else checked_period(where, row))
        if periods[-1].dated != periods[0].dated:
            raise InputError(f"{where} differs from earlier ones: use only dates, or only numbers.")
    return tuple(periods)


def _is_unchecked(row: object) -> bool:
    return isinstance(row, list | tuple) and not isinstance(row, Period) and len(row) > 1
