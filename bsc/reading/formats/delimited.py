"""Reads delimited text as a table that remembers each row's line."""

from __future__ import annotations

import csv
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from bsc import limits
from bsc.errors import Message
from bsc.reading.columns import PADDING, Fetch, flags, stacked, stored, take
from bsc.reading.doubts import Doubt, Reading
from bsc.reading.formats.conventions import apply_conventions
from bsc.reading.formats.dialect import SPREADSHEET_ERROR, Dialect, head_lines, sniff
from bsc.reading.formats.header import extent, is_value
from bsc.reading.formats.multiline import multiline_rows
from bsc.reading.formats.separators import quote_brackets, split_line
from bsc.reading.options import BLANKS, NONE, ReadOptions
from bsc.reading.sizes import check_line, check_size
from bsc.reading.table import Table, are_real_names
from bsc.wording import counted, quoted, shortened

FORMAT = "delimited text"
# Arrow parses a regular block; only a block with an odd row falls to Python's csv module.
_BLOCK_BYTES = 1 << 20
# Asking the system for its free memory takes a fifth as long as parsing a block.
_BLOCKS_PER_CHECK = 8
LONGEST_FIELD_LINES = 1000
"""How many lines of a growing file are awaited before an open quote is taken for a stray one."""
# Up to this many columns, or blocks, all cells are kept. A larger file is parsed again for the few
# columns that are used.
_NARROW, _SHORT = 8, 48

# The module's own limit of 128 KiB would make a row with a long cell unreadable.
csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_LINE_BYTES))


class _Block(NamedTuple):
    columns: list[pa.Array]
    lines: np.ndarray
    broken: np.ndarray


def read(text: bytes, options: ReadOptions) -> Table:
    """`text` is UTF-8 with `\\n` line ends."""
    lines = head_lines(text)
    dialect = sniff(lines, options)
    start = sum(len(line.encode()) + 1 for line in lines[: dialect.first_line - 1])
    table = split_rows(text, dialect, dialect.first_line, start)
    if dialect.rival:
        doubt = _which_separator(dialect, lines[dialect.first_line - 1 :][:3])
        table = replace(table, warnings=(doubt, *table.warnings))
    return apply_conventions(table, lines[: dialect.first_line - 1])


def split_rows(text: bytes, dialect: Dialect, line: int, start: int = 0) -> Table:
    """The rows from the byte `start`, which begins line number `line`."""
    width, spans = len(dialect.names), list(_blocks(text, start)) if dialect.names else []
    _check_lines(text, spans, dialect)
    # Rows that stop short are filled up, so a small file may still hold too many cells to keep.
    short = len(spans) <= _SHORT and text.count(b"\n") * width <= len(text)
    kept = range(width) if width <= _NARROW or short or len(spans) == 1 else ()
    parts: list[Fetch] = []
    lines, broken, rows, commented_rows = [np.empty(0, np.int64)], [np.empty(0, np.int64)], 0, 0
    for span in spans:
        data = _whole_lines(text[span])
        body, numbers, comments = _data_lines(data, dialect)
        commented_rows += sum(_looks_like_row(comment, dialect) for comment in comments)
        if len(numbers):
            block = _parse(body, numbers + line, dialect, kept)
            columns = [pa.chunked_array([column]) for column in block.columns]
            parts.append(stored(columns) if kept else partial(_parse_again, text, span, dialect))
            lines.append(block.lines)
            broken.append(block.broken + rows)
            rows += len(block.lines)
            if span == spans[-1] or len(lines) % _BLOCKS_PER_CHECK == 0:
                check_size(rows, width)
        line += int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))
    warning = Message(
        f"Skipped {counted(commented_rows, 'comment line')} shaped like data.",
        "If they are rows, set {comments:none}.",
        kind="commented_rows",
    )
    return Table(
        dialect.names,
        stacked(parts, list(map(len, lines[1:]))),
        np.concatenate(lines),
        FORMAT,
        named=are_real_names(dialect.names),
        broken=np.concatenate(broken),
        stated=ReadOptions(
            separator=_spelled(dialect.separator),
            header=dialect.header,
            comments=dialect.comments or NONE,
        ),
        warnings=(warning,) if commented_rows else (),
    )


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


def _check_lines(text: bytes, spans: list[slice], dialect: Dialect) -> None:
    """Refuses too many rows or cells before any is parsed, where that is quick to tell."""
    width = len(dialect.names)
    most = min(limits.MAX_ROWS, limits.MAX_CELLS // max(width, 1))
    # Lines are quick to count, but blank ones, comments and quoted line ends are not rows.
    likely = text.count(b"\n", 0, _BLOCK_BYTES) * len(spans)
    if likely > most / 2 and text.count(b"\n") > most and b'"' not in text:
        lines = (_data_lines(_whole_lines(text[span]), dialect)[1] for span in spans)
        check_size(sum(map(len, lines)), width)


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


def _whole_lines(block: bytes) -> bytes:
    return block if block.endswith(b"\n") else block + b"\n"


def _line_end(text: bytes, start: int) -> int:
    end = text.find(b"\n", start) + 1 or len(text)
    check_line(end - 2 - text.rfind(b"\n", 0, start))
    return end


def _data_lines(data: bytes, dialect: Dialect) -> tuple[bytes, np.ndarray, list[str]]:
    """A block without its empty lines and comments, the places of the rest, and the comments."""
    if dialect.brackets:
        data = quote_brackets(data.decode(), dialect.separator).encode()
    if dialect.separator == BLANKS:
        data = data.replace(b"\t", b" ")
        while b"  " in data:
            data = data.replace(b"  ", b" ")
        data = data.replace(b" \n", b"\n").replace(b"\n ", b"\n").lstrip(b" ")
    elif len(dialect.separator) > 1:
        data = data.replace(dialect.separator.encode(), _delimiter(dialect).encode())
    ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n")) + 1
    starts = np.concatenate([[0], ends]).astype(np.int32)
    marks = np.frombuffer(f'{PADDING}{_delimiter(dialect)}"{dialect.comments}'.encode(), np.uint8)
    if not np.isin(np.frombuffer(data, np.uint8)[starts[:-1]], marks).any():
        return data, np.arange(len(ends)), []
    offsets = pa.py_buffer(starts)
    lines = pa.StringArray.from_buffers(len(ends), offsets, pa.py_buffer(data))
    opening = pc.utf8_ltrim(lines, " \t")
    comment = np.zeros(len(lines), bool)
    for mark in dialect.comments:
        comment |= flags(pc.starts_with(opening, mark))
    if comment.any():
        comment &= ~flags(pc.match_substring_regex(opening, SPREADSHEET_ERROR))
    content = pc.utf8_ltrim(lines, PADDING + _delimiter(dialect) + '"')
    keep = flags(pc.not_equal(content, "")) & ~comment
    if not keep.all() and b'"' in data:
        # The lines of a quoted cell stay, however much they look like comments.
        for first, last, _ in multiline_rows(lines, dialect.comments):
            keep[first : last + 1] = True
    if not keep.all():
        data = "".join(lines.filter(keep).to_pylist()).encode()
    return data, np.flatnonzero(keep), lines.filter(comment & ~keep).to_pylist()


def _looks_like_row(comment: str, dialect: Dialect) -> bool:
    cells = split_line(comment.strip(), dialect.separator)
    return (
        len(cells) == len(dialect.names) and cells[0][1:2].isalpha() and any(map(is_value, cells))
    )


def _delimiter(dialect: Dialect) -> str:
    if dialect.separator == BLANKS:
        return " "
    return dialect.separator if len(dialect.separator) == 1 else "\x1f"


def _parse_again(
    text: bytes, span: slice, dialect: Dialect, places: Sequence[int], rows: np.ndarray | None
) -> list[pa.ChunkedArray]:
    body, numbers, _ = _data_lines(_whole_lines(text[span]), dialect)
    columns = _parse(body, numbers, dialect, places).columns
    return [take(pa.chunked_array([column]), rows) for column in columns]


def _parse(body: bytes, lines: np.ndarray, dialect: Dialect, places: Sequence[int]) -> _Block:
    """The columns at `places`."""
    last = range(len(dialect.names))[-2:]
    needed = sorted({*places, *last})
    block = _parse_regular(body, lines, dialect, needed)
    block = block or _parse_irregular(body, lines, dialect, needed)
    columns = dict(zip(needed, block.columns, strict=True))
    # Files joined end to end repeat their header.
    again = np.full(len(block.lines), bool(dialect.header))
    for place in last if dialect.header else ():
        again &= flags(pc.equal(columns[place], dialect.names[place]))
    if not again.any():
        return block._replace(columns=[columns[place] for place in places])
    broken = np.flatnonzero(np.isin(np.flatnonzero(~again), block.broken))
    return _Block([columns[place].filter(~again) for place in places], block.lines[~again], broken)


def _parse_regular(
    body: bytes, lines: np.ndarray, dialect: Dialect, places: list[int]
) -> _Block | None:
    delimiter = _delimiter(dialect)
    if b'"' in body and f'{delimiter} "'.encode() in body:
        return None
    names = [str(place) for place in range(len(dialect.names))]
    types = {names[place]: pa.string() for place in places}
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(body),
            pyarrow.csv.ReadOptions(
                column_names=names, use_threads=False, block_size=len(body) + 1
            ),
            pyarrow.csv.ParseOptions(delimiter=delimiter),
            pyarrow.csv.ConvertOptions(column_types=types, include_columns=list(types)),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != len(lines):
        return None
    return _Block([column.chunk(0) for column in table.combine_chunks().columns], lines, lines[:0])


def _parse_irregular(body: bytes, lines: np.ndarray, dialect: Dialect, wanted: list[int]) -> _Block:
    rows: list[list[str]] = []
    width, places, broken = len(dialect.names), [], []
    for place, cells in _records(body.decode().split("\n")[:-1], _delimiter(dialect), width):
        # With blanks or without a header, nothing tells which field of a short row is missing.
        short = len(cells) < width and (dialect.separator == BLANKS or not dialect.header)
        if (
            short
            or not cells
            or (len(cells) > width and extent([c.strip() for c in cells]) > width)
        ):
            broken.append(len(rows))
        rows.append(cells)
        places.append(place)
    columns = [
        pa.array([row[place] if place < len(row) else "" for row in rows], pa.string())
        for place in wanted
    ]
    return _Block(columns, lines[places], np.array(broken, np.int64))


def _records(texts: list[str], delimiter: str, width: int) -> Iterator[tuple[int, list[str]]]:
    """Each record with its first line. A quote left open costs one line, not those after it."""
    place = 0
    while place < len(texts):
        text, used = texts[place], 1
        if '"' not in text:
            cells = text.split(delimiter)
        else:
            cells, used = _quoted_record(texts, place, delimiter, width)
        if text:
            yield place, cells
        place += used


def _quoted_record(
    texts: list[str], place: int, delimiter: str, width: int
) -> tuple[list[str], int]:
    text = texts[place]
    balanced = text.count('"') % 2 == 0
    stop = place + 1 if balanced else len(texts)
    following = (texts[number] + "\n" for number in range(place, stop))
    reader = csv.reader(following, delimiter=delimiter, skipinitialspace=True, strict=not balanced)
    try:
        cells = next(reader)
    except csv.Error:
        cells = []
    if cells and (reader.line_num == 1 or len(cells) == width):
        return cells, reader.line_num
    # Tab-separated files often quote nothing, so there a quote is only a character.
    return text.split(delimiter) if delimiter == "\t" else [], 1
