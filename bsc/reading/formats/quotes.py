"""Quoted cells of delimited text, which may hold line ends and quotes."""

import csv
import re
from collections.abc import Callable

import numpy as np

from bsc import limits

# The separator may not be known yet, but it is never a letter or a digit.
_QUOTED = rb'(?<![A-Za-z0-9\x80-\xff])"((?:[^"]++|"")*+)"(?![A-Za-z0-9\x80-\xff])'
_ROW = re.compile(rb'(?:[^"\n]+|%s|")*' % _QUOTED)
# Enough for a column's name, and to tell a value from words.
_SAMPLED_CELL_CHARS = 200
# Spark and MySQL write a quote inside quotes as \", where other programs double it.
_FIELD = rb'(?<![^\n,;\t|])"(?:%s)*+"(?![^\n,;\t|])'
_ESCAPED, _DOUBLED = _FIELD % rb'(?s:[^"\\]++|\\.)', _FIELD % rb'[^"]++|""'
_JUDGED_BYTES = 1 << 16

# The module's own limit of 128 KiB would make a row with a long cell unreadable.
csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_LINE_BYTES))


def row_starts(
    data: bytes, comments: str, is_row: Callable[[bytes], object] = bool
) -> tuple[np.ndarray, np.ndarray]:
    """The byte and the line, from 0, at which each row of whole lines starts, and their end.

    Lines make one row if a quoted cell runs over them and `is_row` accepts them together. So a
    quote left open costs one line, not those after it, and one as in `5" disk` joins none.
    """
    units, marks = np.frombuffer(data, np.uint8), [mark.encode() for mark in comments]
    starts = np.append(0, np.flatnonzero(units == ord("\n")) + 1)
    opens_row = np.ones(len(starts), bool)
    for line in with_odd_quotes(data, starts[:-1]):
        row = found[0] if opens_row[line] and (found := _ROW.match(data, starts[line])) else b""
        if b"\n" in row and not row.lstrip().startswith((*marks,)) and is_row(row):
            opens_row[line + 1 : line + 1 + row.count(b"\n")] = False
    return starts[opens_row], np.flatnonzero(opens_row)


def with_odd_quotes(data: bytes, starts: np.ndarray) -> list[int]:
    """Which of the lines or rows that start at these bytes hold an odd number of quotes."""
    if b'"' not in data:
        return []
    # Adding bytes is five times as quick as adding flags, and an overflow keeps odd counts odd.
    is_quote = (np.frombuffer(data, np.uint8) == ord('"')).view(np.uint8)
    return np.flatnonzero(np.add.reduceat(is_quote, starts, dtype=np.uint8) % 2).tolist()


def cells_of(row: str, delimiter: str) -> list[str]:
    """A row's cells, or none if it leaves a quote open."""
    if '"' not in row:
        return row.split(delimiter)
    strict = "\n" in row or row.count('"') % 2 == 1
    try:
        return next(csv.reader([row], delimiter=delimiter, skipinitialspace=True, strict=strict))
    except csv.Error:
        return []


def one_line_rows(lines: list[str], comments: str) -> dict[int, str]:
    """A sample's rows by the number of their first line, with long quoted cells cut short."""
    rows, after = dict(enumerate(lines, 1)), 0
    starts = row_starts("\n".join([*lines, ""]).encode(), comments)[1]
    for place in np.flatnonzero(np.diff(starts) > 1):
        first, after = starts[place : place + 2].tolist()
        row = "\n".join([lines[first], *map(rows.pop, range(first + 2, after + 1))])
        rows[first + 1] = re.sub(_QUOTED, _cut_short, row.encode()).decode()
    if not after:
        return rows
    # As cells run over lines, the sample may end inside one.
    end = next((n for n in range(after, len(lines)) if lines[n].count('"') % 2), len(lines))
    return {number: row for number, row in rows.items() if number <= end}


def _cut_short(cell: re.Match[bytes]) -> bytes:
    text = cell[1].decode()[:_SAMPLED_CELL_CHARS].replace('"', "").replace("\n", " ")
    return f'"{text}"'.encode()


def with_quotes_doubled(text: bytes) -> bytes:
    """The text in the usual style, if backslashes explain more of its quotes than doubling does."""
    first = text.find(b'\\"') if b"\\" in text else -1
    if first < 0:
        return text
    sample = text[max(first - _JUDGED_BYTES, 0) : first + _JUDGED_BYTES]
    if _lines_with_stray_quotes(sample, _ESCAPED) >= _lines_with_stray_quotes(sample, _DOUBLED):
        return text
    # Two backslashes stand for one only inside quotes, so they need the slower pass over fields.
    return re.sub(_ESCAPED, _doubled, text) if b"\\\\" in text else text.replace(b'\\"', b'""')


def _lines_with_stray_quotes(text: bytes, field: bytes) -> int:
    return sum(b'"' in line for line in re.sub(field, b"", text).split(b"\n"))


def _doubled(field: re.Match[bytes]) -> bytes:
    return b"\\".join(piece.replace(b'\\"', b'""') for piece in field[0].split(b"\\\\"))
