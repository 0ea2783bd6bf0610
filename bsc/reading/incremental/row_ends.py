"""Where the bytes written so far can be cut without splitting a line or a row."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator

import numpy as np

from bsc.reading.containers.decoding import codec_name, marked_encoding
from bsc.reading.formats.delimited import LONGEST_FIELD_LINES
from bsc.reading.formats.dialect import Dialect
from bsc.reading.options import BLANKS

_LINE = re.compile(r"([^\r\n]*)(?:\r{0,2}\n|\r)")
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
    units, width = _narrowed(lines, encoding)
    text = units.decode("latin-1")
    start = 0
    while line := _LINE.match(text, start):
        end = line.end()
        if line[1].count('"') % 2 and not line[1].lstrip(" \t").startswith((*dialect.comments,)):
            end = _end_of_row(_LINE.finditer(text, start), dialect)
        if end < 0:
            return start * width
        start = end
    return len(lines)


def _end_of_row(lines: Iterable[re.Match[str]], dialect: Dialect) -> int:
    """Where the row that starts these lines ends, or −1 if they run out inside its quotes."""
    ends: list[int] = []
    separator = None if dialect.separator == BLANKS else dialect.separator

    def texts() -> Iterator[str]:
        for _, line in zip(range(LONGEST_FIELD_LINES), lines, strict=False):
            ends.append(line.end())
            yield "\x1f".join(line[1].split(separator)) + "\n"
        if len(ends) < LONGEST_FIELD_LINES:
            raise EOFError

    try:
        cells = next(csv.reader(texts(), delimiter="\x1f", skipinitialspace=True, strict=True))
    except EOFError:
        return -1
    except csv.Error:
        cells = []
    return ends[-1 if len(cells) == len(dialect.names) else 0]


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
