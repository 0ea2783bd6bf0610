"""Reads delimited text as a table that remembers each row's line."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate, islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from bsc.errors import InputError
from bsc.reading.columns import PADDING, flags, matches, stacked, stored, take, text_column
from bsc.reading.doubts import Doubt, Reading
from bsc.reading.formats.conventions import apply_conventions
from bsc.reading.formats.dialect import SPREADSHEET_ERROR, Dialect, head_lines, sniff
from bsc.reading.formats.header import is_value
from bsc.reading.formats.quotes import cells_of, row_starts, with_odd_quotes
from bsc.reading.formats.separators import split_line
from bsc.reading.options import BLANKS, NONE, ReadOptions
from bsc.reading.sizes import check_line, check_memory, check_size
from bsc.reading.table import Table, are_real_names
from bsc.wording import counted, quoted, shortened

FORMAT = "delimited text"
# Arrow parses a regular block; only a block with an odd row falls to Python's csv module.
_BLOCK_BYTES = 1 << 20
# Up to this many columns, or blocks, all cells are kept. A larger file is parsed again for the few
# columns that are used.
_NARROW, _SHORT = 8, 48

_Cells = tuple[list[pa.ChunkedArray], np.ndarray]
"""Some columns, and whether each row is broken."""


class _Block(NamedTuple):
    columns: list[pa.ChunkedArray]
    lines: np.ndarray
    """Each row's line in the block, from 0."""
    is_broken: np.ndarray
    comments: list[str]


def read(text: bytes, options: ReadOptions) -> Table:
    """`text` is UTF-8 with `\\n` line ends."""
    lines = head_lines(text)
    dialect = sniff(lines, options)
    table = split_rows(text, dialect)
    if dialect.rival:
        doubt = _which_separator(dialect, lines[dialect.first_line - 1 :][:3])
        table = replace(table, warnings=(doubt, *table.warnings))
    return apply_conventions(table, lines[: dialect.first_line - 1])


def split_rows(text: bytes, dialect: Dialect, first_line: int = 1) -> Table:
    """The rows of a text that starts at line number `first_line` of its file."""
    above = max(dialect.first_line - first_line, 0)
    start, width = sum(map(len, islice(io.BytesIO(text), above))), len(dialect.names)
    spans, units = list(_blocks(text, start)) if width else [], np.frombuffer(text, np.uint8)
    counts = [int(np.count_nonzero(units[span] == ord("\n"))) for span in spans]
    try:
        check_size(sum(counts) + 1, width)
    except InputError:
        # Not every line is a row, but counting the rows is slower.
        check_size(sum(len(_data_rows(text[span], dialect)[0]) for span in spans), width)
    # Rows that stop short are filled up, so a small file may still hold too many cells to keep.
    short = len(spans) <= _SHORT and sum(counts) * width <= len(text)
    kept = range(width) if width <= _NARROW or short or len(spans) == 1 else ()
    check_memory(len(text) if kept else 0)
    parts, lines, is_broken, commented = [], [np.empty(0, np.int64)], [np.empty(0, bool)], 0
    for span, line in zip(spans, accumulate(counts, initial=first_line + above), strict=False):
        block = _parse(text[span], dialect, kept)
        parts.append(stored(block.columns) if kept else partial(_parse_again, text, span, dialect))
        lines.append(block.lines + line)
        is_broken.append(block.is_broken)
        commented += sum(_looks_like_row(comment, dialect) for comment in block.comments)
    separator, comments = _spelled(dialect.separator), dialect.comments or NONE
    table = Table(
        dialect.names,
        stacked(parts, list(map(len, lines[1:]))),
        np.concatenate(lines),
        FORMAT,
        named=are_real_names(dialect.names),
        broken=np.flatnonzero(np.concatenate(is_broken)),
        stated=ReadOptions(separator=separator, header=dialect.header, comments=comments),
    )
    cause = f"Skipped {counted(commented, 'comment line')} shaped like data."
    remedy = "If they are rows, set {comments:none}."
    return table.warned(cause, remedy, kind="commented_rows") if commented else table


def _spelled(separator: str) -> str:
    return "tab" if separator == "\t" else separator


def _which_separator(dialect: Dialect, lines: list[str]) -> Doubt:
    readings = [
        Reading(
            quoted(_spelled(mark)),
            {"separator": _spelled(mark)},
            tuple(shortened("  ·  ".join(split_line(line, mark)), 80) for line in lines),
        )
        for mark in (dialect.separator, str(dialect.rival))
    ]
    cause = f"The separator was taken to be {readings[0].label}, but {readings[1].label} also fits."
    return Doubt(cause, "Set {separator} if it is wrong.", kind="separator").asking(
        "What separates the fields?", readings
    )


def _blocks(text: bytes, start: int) -> Iterator[slice]:
    """Whole lines, cut outside quotes where a closing one is near."""
    while start < len(text):
        end = _line_end(text, start + _BLOCK_BYTES)
        # Finding is many times quicker than counting.
        first = text.find(b'"', start, end)
        quotes, longer = text.count(b'"', first, end) if first >= 0 else 0, end
        while quotes % 2 and (quote := text.find(b'"', longer, end + _BLOCK_BYTES)) >= 0:
            longer = _line_end(text, quote)
            quotes += text.count(b'"', quote, longer)
        end = end if quotes % 2 else longer
        yield slice(start, end)
        start = end


def _line_end(text: bytes, start: int) -> int:
    end = text.find(b"\n", start) + 1 or len(text)
    check_line(end - 2 - text.rfind(b"\n", 0, start))
    return end


def _looks_like_row(comment: str, dialect: Dialect) -> bool:
    cells = split_line(comment.strip(), dialect.separator)
    return (
        len(cells) == len(dialect.names) and cells[0][1:2].isalpha() and any(map(is_value, cells))
    )


def _parse_again(
    text: bytes, span: slice, dialect: Dialect, places: Sequence[int], rows: np.ndarray | None
) -> list[pa.ChunkedArray]:
    return stored(_parse(text[span], dialect, places).columns)(range(len(places)), rows)


def _parse(data: bytes, dialect: Dialect, places: Sequence[int]) -> _Block:
    """The columns at `places`."""
    rows, lines, comments = _data_rows(data, dialect)
    last = range(len(dialect.names))[-2:]
    needed = sorted({*places, *last})
    columns, is_broken = _by_arrow(rows, dialect, needed) or _by_python(rows, dialect, needed)
    found = dict(zip(needed, columns, strict=True))
    # Files joined end to end repeat their header.
    is_header = np.full(len(rows), bool(dialect.header))
    for place in last if dialect.header else ():
        is_header &= pc.equal(found[place], dialect.names[place]).to_numpy()
    keep = np.flatnonzero(~is_header)
    columns = [take(found[place], keep if is_header.any() else None) for place in places]
    return _Block(columns, lines[keep], is_broken[keep], comments)


def _data_rows(data: bytes, dialect: Dialect) -> tuple[pa.Array, np.ndarray, list[str]]:
    """A block's rows that are neither empty nor comments, their lines, and the comments."""
    data = dialect.normalised(data if data.endswith(b"\n") else data + b"\n")
    delimiter, width = dialect.delimiter, len(dialect.names)
    starts, lines = row_starts(
        data, dialect.comments, lambda row: len(cells_of(row.decode(), delimiter)) == width
    )
    offsets = pa.py_buffer(starts.astype(np.int32))
    rows = pa.StringArray.from_buffers(len(starts) - 1, offsets, pa.py_buffer(data))
    filler = f'{PADDING}{delimiter}"'
    # In most blocks, the rows' first bytes already show that all are data.
    marks = np.frombuffer(f"{filler}{dialect.comments}".encode(), np.uint8)
    if not np.isin(np.frombuffer(data, np.uint8)[starts[:-1]], marks).any():
        return rows, lines[:-1], []
    opening, is_comment = pc.utf8_ltrim(rows, " \t"), np.zeros(len(rows), bool)
    for mark in dialect.comments:
        is_comment |= flags(pc.starts_with(opening, mark))
    if is_comment.any():
        is_comment &= ~matches(opening, SPREADSHEET_ERROR)
    keep = flags(pc.not_equal(pc.utf8_ltrim(rows, filler), "")) & ~is_comment
    comments = rows.filter(is_comment).to_pylist()
    return rows if keep.all() else rows.filter(keep), lines[:-1][keep], comments


def _by_arrow(rows: pa.Array, dialect: Dialect, places: list[int]) -> _Cells | None:
    """`None` unless all the rows are regular."""
    body = rows.buffers()[2].to_pybytes()
    # Arrow would take a quote after a blank for part of the value.
    padded = f'{dialect.delimiter} "'.encode()
    if b'"' in body and (padded in body or flags(pc.starts_with(rows, ' "')).any()):
        return None
    # It would also accept a quote that is left open, as in a file that was cut short.
    odd = with_odd_quotes(body, np.frombuffer(rows.buffers()[1], np.int32, len(rows)))
    if not all(cells_of(rows[place].as_py(), dialect.delimiter) for place in odd):
        return None
    names = [str(place) for place in range(len(dialect.names))]
    types = {names[place]: pa.string() for place in places}
    try:
        table = csv.read_csv(
            pa.BufferReader(body),
            csv.ReadOptions(column_names=names, use_threads=False, block_size=len(body) + 1),
            csv.ParseOptions(delimiter=dialect.delimiter, newlines_in_values=True),
            csv.ConvertOptions(column_types=types, include_columns=list(types)),
        )
    except pa.ArrowInvalid:
        return None
    return (table.columns, np.zeros(len(rows), bool)) if len(table) == len(rows) else None


def _by_python(rows: pa.Array, dialect: Dialect, places: list[int]) -> _Cells:
    width, delimiter = len(dialect.names), dialect.delimiter
    # With blanks or without a header, nothing tells which field of a short row is missing.
    fewest = width if dialect.separator == BLANKS or not dialect.header else 1
    # Tab-separated files often quote nothing, so there an open quote is only a character.
    records = [
        cells_of(row[:-1], delimiter) or (row[:-1].split("\t") if delimiter == "\t" else [])
        for row in rows.to_pylist()
    ]
    is_broken = [len(row) < fewest or any(map(str.strip, row[width:])) for row in records]
    columns = [text_column([row[p] if p < len(row) else "" for row in records]) for p in places]
    return columns, np.array(is_broken, bool)
