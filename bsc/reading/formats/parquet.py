"""Parquet, a column at a time and only when it is needed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bsc.reading.columns import take
from bsc.reading.errors import reporting
from bsc.reading.formats.frames import arrow_table, field_text, flattened
from bsc.reading.options import ReadOptions
from bsc.reading.sizes import PARSING_COPIES, TEXT_COPIES, check_memory, check_size, check_unpacked
from bsc.reading.table import Table

_DAMAGE = (pa.ArrowException, OSError, ValueError)
_reported = reporting(_DAMAGE, "The Parquet file is damaged or cut short", "Export it again.")
_BATCH_ROWS = 65_536
# For texts stored as differences, whose size is known only once they are read.
_CAREFUL_BATCH_ROWS = 256
_DELTA_ENCODINGS = {"DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"}


def recognises(data: bytes) -> bool:
    return data.startswith(b"PAR1")


@_reported
def read(data: bytes, options: ReadOptions) -> Table:
    file, size = _File(data), 0
    for name in file.schema.names:
        if any(f"{text}.".startswith(f"{name}.") for text in file.texts):
            for values in file.batches(name):
                check_unpacked(size := size + sum(map(_expanded_bytes, values.chunks)))
    table = arrow_table(pa.Table.from_batches([], file.schema))
    return replace(table, fetch=file.fetch, lines=np.arange(1, file.rows + 1), format="Parquet")


class _File:
    """An open Parquet file. Dictionary columns are expanded only when used, as they may be huge."""

    def __init__(self, data: bytes) -> None:
        from pyarrow import parquet

        metadata = parquet.read_metadata(pa.BufferReader(data))
        check_size(metadata.num_rows, metadata.num_columns)
        leaves = [metadata.schema.column(place) for place in range(metadata.num_columns)]
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        chunks = [group.column(place) for group in groups for place in range(group.num_columns)]
        sizes = [chunk.total_uncompressed_size for chunk in chunks]
        check_unpacked(sum(sizes))
        check_memory(PARSING_COPIES * max(sizes, default=0))
        widths = {leaf.path: leaf.length for leaf in leaves}
        check_unpacked(sum(c.num_values * widths.get(c.path_in_schema, 0) for c in chunks))
        check_size(max((chunk.num_values for chunk in chunks), default=0), 1)
        deltas = {c.path_in_schema for c in chunks if not _DELTA_ENCODINGS.isdisjoint(c.encodings)}
        self.texts = {leaf.path for leaf in leaves if leaf.physical_type == "BYTE_ARRAY"}
        # Spark's INT96 times are in UTC, but do not say so.
        self.in_utc = {leaf.path for leaf in leaves if leaf.physical_type == "INT96"}
        self.file = parquet.ParquetFile(
            pa.BufferReader(data),
            metadata=metadata,
            read_dictionary=sorted(self.texts - deltas),
            coerce_int96_timestamp_unit="us",
        )
        self.rows = metadata.num_rows
        self.batch_rows = _CAREFUL_BATCH_ROWS if deltas else _BATCH_ROWS
        self.schema = flattened(pa.Table.from_batches([], self.file.schema_arrow)).schema

    @_reported
    def fetch(self, places: Sequence[int], rows: np.ndarray | None) -> list[pa.ChunkedArray]:
        return [self.column(self.schema.field(place), rows) for place in places]

    def column(self, field: pa.Field, rows: np.ndarray | None) -> pa.ChunkedArray:
        chunks, stop = [], 0
        for values in self.batches(field.name):
            start, stop = stop, stop + len(values)
            part = take(
                values, None if rows is None else rows[(rows >= start) & (rows < stop)] - start
            )
            if field.name in self.in_utc:
                part = part.cast(pa.timestamp("us", "UTC"))
            check_memory(TEXT_COPIES * sum(map(_expanded_bytes, part.chunks)))
            chunks += field_text(part, field).chunks
            if rows is not None and not (rows >= stop).any():
                break
        else:
            if stop != self.rows:
                raise OSError("the rows do not add up")
        return pa.chunked_array(chunks, pa.string())

    def batches(self, name: str) -> Iterator[pa.ChunkedArray]:
        # A batch that spans row groups would have two dictionaries, which lists cannot.
        for group in range(self.file.num_row_groups):
            for batch in self.file.iter_batches(
                self.batch_rows, [group], [name], use_threads=False
            ):
                batch.validate(full=True)
                table = flattened(pa.Table.from_batches([batch]))
                yield table.column(table.column_names.index(name))


def _expanded_bytes(values: Any) -> int:
    kind = values.type
    if pa.types.is_dictionary(kind) and not pa.types.is_primitive(kind.value_type):
        return pc.sum(pc.binary_length(values.dictionary).take(values.indices)).as_py() or 0
    if pa.types.is_struct(kind):
        return sum(map(_expanded_bytes, values.flatten()))
    return _expanded_bytes(values.values) if pa.types.is_nested(kind) else values.nbytes
