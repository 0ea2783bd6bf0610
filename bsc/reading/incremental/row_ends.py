"""Where the bytes written so far can be cut without splitting a line or a row."""

import re

import numpy as np

from bsc.reading.containers.decoding import codec_name, marked_encoding
from bsc.reading.formats.dialect import Dialect
from bsc.reading.formats.quotes import cells_of, row_starts

# How many lines are awaited before an open quote is taken for a stray one.
_LONGEST_FIELD_LINES = 1000
_UNITS = {"utf-16": "u2", "utf-32": "u4"}
_SAMPLE = 2**16


def has_lone_cr(head: bytes, encoding: str) -> bool:
    """Whether most lines end in a carriage return alone. A quoted field may still hold others."""
    ends = re.findall(rb"\r*\n|\r(?=[^\r\n])", _narrowed(head[:_SAMPLE], encoding)[0])
    return 2 * ends.count(b"\r") > len(ends)


def whole_lines(data: bytes, encoding: str, lone_cr: bool) -> int:
    """The number of bytes in whole lines. A final CR awaits its LF, unless `lone_cr` is set."""
    units, width = _narrowed(data, encoding)
    if not lone_cr:
        units = units.rstrip(b"\r")
    return (max(units.rfind(b"\n"), units.rfind(b"\r")) + 1) * width


def whole_rows(lines: bytes, encoding: str, dialect: Dialect) -> int:
    """The number of bytes before the first row that later lines could continue."""
    if b'"' not in lines:
        return len(lines)

    def is_row(row: bytes) -> list[str]:
        text = dialect.normalised(row.decode("latin-1").encode()).decode()
        return cells_of(text, dialect.delimiter)

    units, width = _narrowed(lines, encoding)
    # One more line, of only a quote, closes a row that is still open and makes it the last.
    start = row_starts(units.replace(b"\r", b"\n") + b'"\n', dialect.comments, is_row)[0][-2]
    is_awaited = len(re.findall(rb"\r{0,2}\n|\r", units[start:])) < _LONGEST_FIELD_LINES
    return int(start) * width if is_awaited else len(lines)


def _narrowed(data: bytes, encoding: str) -> tuple[bytes, int]:
    """A byte for each code unit, exact for ASCII, and the unit's width."""
    name = codec_name(encoding)
    if name == "utf-16":
        name = marked_encoding(data) or name
    if name[:6] not in _UNITS:
        return data, 1
    unit = np.dtype((">" if name.endswith("be") else "<") + _UNITS[name[:6]])
    units = np.frombuffer(data, unit, len(data) // unit.itemsize)
    return np.minimum(units, 255).astype(np.uint8).tobytes(), unit.itemsize
