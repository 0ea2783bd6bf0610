"""Dicts and sequences as the rows of a table, and JSON Lines as such records."""

import io
import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa

from bsc import limits
from bsc.reading.columns import rearranged, stacked, stored, text_column
from bsc.reading.formats.frames import cell_text
from bsc.reading.sizes import CELL_BYTES, check_line, check_memory, check_size
from bsc.reading.table import Table, column_names

FORMAT = "JSON Lines"
_BATCH = 10_000
# Numbers stay as written, so long ids and nanosecond counts lose no digit.
_DECODER = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=lambda _: "")
# What Python's objects take for each value in a JSON text.
_VALUE_BYTES = 100
# A shorter text needs too little memory to be worth counting its values.
_LARGE_TEXT_BYTES = 1 << 20
# Objects that are nested deeper stay whole, as the text of one cell.
_DEEPEST = 3


def read_json_lines(text: bytes, first_line: int = 1, names: Sequence[str] = ()) -> Table:
    """`names` are columns that the table has even if no record does."""
    records = ((number, decoded(line)) for number, line in numbered_lines(text, first_line))
    return table_of_records(records, FORMAT, names)


def numbered_lines(text: bytes, first_line: int = 1) -> Iterator[tuple[int, bytes]]:
    """The lines that are not empty."""
    check_size(text.count(b"\n"), 1)
    for number, line in enumerate(io.BytesIO(text), first_line):
        check_line(len(line) - 1)
        if line.strip():
            yield number, line


def decoded(text: bytes) -> Any:
    """`None` for what is not JSON."""
    if len(text) > _LARGE_TEXT_BYTES:
        check_memory(2 * len(text) + _VALUE_BYTES * sum(map(text.count, (b",", b"{", b"["))))
    try:
        return _DECODER.decode(text.decode())
    except (ValueError, RecursionError):
        return None


def table_of_records(
    records: Iterable[tuple[int, object]], format: str, names: Sequence[str] = ()
) -> Table:
    """From numbered dicts or sequences; anything else is a broken row."""
    found = dict.fromkeys(names)
    batches: list[tuple[int, dict[str, pa.ChunkedArray]]] = []
    lines: list[int] = []
    broken: list[int] = []
    named, cells, records = False, 0, iter(records)
    while batch := [(n, isinstance(r, dict), dict(_fields(r))) for n, r in islice(records, _BATCH)]:
        numbers, keyed, rows = zip(*batch, strict=True)
        broken += [len(lines) + place for place, row in enumerate(rows) if not row]
        named, own = named or any(keyed), dict.fromkeys(name for row in rows for name in row)
        found |= own
        lines += numbers
        check_size(len(lines), len(found))
        check_memory(CELL_BYTES * (cells := cells + len(rows) * len(own)))
        columns = {name: text_column([row.get(name, "") for row in rows]) for name in own}
        batches.append((len(rows), columns))
    parts = [
        rearranged(stored(()), size, [columns.get(name, "") for name in found])
        for size, columns in batches
    ]
    return Table(
        column_names(found),
        stacked(parts, [size for size, _ in batches]),
        np.array(lines, np.int64),
        format,
        named=named,
        broken=np.array(broken, np.int64),
        sparse=named,
    )


def _fields(record: object, prefix: str = "") -> Iterator[tuple[str, str]]:
    """A nested value is named by its path, as in `from.id`."""
    if isinstance(record, dict):
        for key, value in record.items():
            if isinstance(value, dict) and prefix.count(".") < _DEEPEST:
                yield from _fields(value, f"{prefix}{key}.")
            else:
                yield f"{prefix}{key}".strip(), cell_text(value)
    elif isinstance(record, list | tuple | np.ndarray):
        for position, value in enumerate(record[: limits.MAX_COLUMNS + 1], 1):
            if isinstance(value, dict):
                yield from _fields(value)
            else:
                yield f"column {position}", cell_text(value)
