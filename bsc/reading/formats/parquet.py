"""Parquet, a column at a time and only when it is needed."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from json import JSONDecodeError
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bsc.errors import InputError
from bsc.reading.columns import take
from bsc.reading.formats.frames import arrow_text, column_zones, period_frequency
from bsc.reading.options import ReadOptions
from bsc.reading.sizes import PARSING_COPIES, TEXT_COPIES, check_memory, check_size, check_unpacked
from bsc.reading.table import Table, are_real_names, column_names
from bsc.wording import quoted

_BATCH_ROWS = 65_536
# For texts stored as differences, whose size is known only once they are read.
_CAREFUL_BATCH_ROWS = 256


def recognises(data: bytes) -> bool:
    return data.startswith(b"PAR1")


def read(data: bytes, options: ReadOptions) -> Table:
    with _damage_reported():
        file = _File(data)
        names = column_names(".".join(path) for path in file.paths)
        check_unpacked(sum(file.text_bytes(place) for place in range(len(names))))
    lines, zones = np.arange(1, file.rows + 1), column_zones(names, file.types)
    return Table(names, file.fetch, lines, "Parquet", named=are_real_names(names), zones=zones)


@contextlib.contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except (pa.ArrowException, OSError, UnicodeDecodeError, JSONDecodeError) as error:
        raise InputError(
            f"The Parquet file is damaged or cut short ({quoted(error, 100)}). Export it again."
        ) from error


class _File:
    """An open Parquet file. Dictionary columns are expanded only when used, as they may be huge."""

    def __init__(self, data: bytes) -> None:
        import pyarrow.parquet

        metadata = pyarrow.parquet.read_metadata(pa.BufferReader(data))
        check_size(metadata.num_rows, metadata.num_columns)
        groups = list(map(metadata.row_group, range(metadata.num_row_groups)))
        chunks = [group.column(place) for group in groups for place in range(group.num_columns)]
        check_unpacked(sum(chunk.total_uncompressed_size for chunk in chunks))
        largest = max((chunk.total_uncompressed_size for chunk in chunks), default=0)
        check_memory(PARSING_COPIES * largest)
        leaves = [metadata.schema.column(place) for place in range(metadata.num_columns)]
        widths = {leaf.path: leaf.length for leaf in leaves}
        check_unpacked(sum(c.num_values * widths.get(c.path_in_schema, 0) for c in chunks))
        check_size(max((chunk.num_values for chunk in chunks), default=0), 1)
        deltas = {
            c.path_in_schema
            for c in chunks
            if any("DELTA" in e and "ARRAY" in e for e in c.encodings)
        }
        self.texts = {leaf.path for leaf in leaves if leaf.physical_type == "BYTE_ARRAY"}
        self.file = pyarrow.parquet.ParquetFile(
            pa.BufferReader(data),
            metadata=metadata,
            read_dictionary=sorted(self.texts - deltas),
            coerce_int96_timestamp_unit="us",
        )
        self.rows, self.batch_rows = (
            metadata.num_rows,
            _CAREFUL_BATCH_ROWS if deltas else _BATCH_ROWS,
        )
        fields = [leaf for field in self.file.schema_arrow for leaf in _leaves(field)]
        self.paths = [path for path, _ in fields]
        self.types = [field.type for _, field in fields]
        # Spark's INT96 times are in UTC, but do not say so.
        self.in_utc = {leaf.path for leaf in leaves if leaf.physical_type == "INT96"}
        self.periods = [period_frequency(field) for _, field in fields]

    def text_bytes(self, place: int) -> int:
        name, size = ".".join(self.paths[place]), 0
        if any(text == name or text.startswith(f"{name}.") for text in self.texts):
            for values in self.batches(place):
                check_unpacked(size := size + _expanded_bytes(values))
        return size

    def fetch(self, places: Sequence[int], rows: np.ndarray | None) -> list[pa.ChunkedArray]:
        with _damage_reported():
            return [self.column(place, rows) for place in places]

    def column(self, place: int, rows: np.ndarray | None) -> pa.ChunkedArray:
        chunks, start = [], 0
        for values in self.batches(place):
            stop, part = start + len(values), pa.chunked_array([values])
            if rows is not None:
                part = take(part, rows[(rows >= start) & (rows < stop)] - start)
            if ".".join(self.paths[place]) in self.in_utc:
                part = part.cast(pa.timestamp("us", "UTC"))
            check_memory(TEXT_COPIES * sum(map(_expanded_bytes, part.chunks)))
            chunks += arrow_text(part, self.periods[place]).chunks
            start = stop
            if rows is not None and not (rows >= stop).any():
                break
        else:
            if start != self.rows:
                raise OSError("the rows do not add up")
        return pa.chunked_array(chunks, pa.string())

    def batches(self, place: int) -> Iterator[pa.Array]:
        top, *inner = self.paths[place]
        # A batch that spans row groups would have two dictionaries, which lists cannot.
        for group in range(self.file.num_row_groups):
            for batch in self.file.iter_batches(self.batch_rows, [group], [top], use_threads=False):
                batch.validate(full=True)
                values = batch.column(batch.schema.names.index(top))
                yield pc.struct_field(values, inner) if inner else values


def _leaves(field: pa.Field) -> list[tuple[tuple[str, ...], pa.Field]]:
    """A struct's fields are columns, named like `from.id`."""
    if not pa.types.is_struct(field.type):
        return [((field.name,), field)]
    return [((field.name, *path), leaf) for child in field.type for path, leaf in _leaves(child)]


def _expanded_bytes(values: Any) -> int:
    kind = values.type
    if pa.types.is_dictionary(kind) and not pa.types.is_primitive(kind.value_type):
        return pc.sum(pc.binary_length(values.dictionary).take(values.indices)).as_py() or 0
    if pa.types.is_struct(kind):
        return sum(map(_expanded_bytes, values.flatten()))
    return _expanded_bytes(values.values) if pa.types.is_nested(kind) else values.nbytes
