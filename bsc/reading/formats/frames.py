"""Typed tables (DataFrames and Arrow) as text."""

import datetime as dt
import json
import math
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bsc.reading.columns import take, text_column
from bsc.reading.errors import reporting
from bsc.reading.sizes import check_size
from bsc.reading.table import Table, are_real_names, column_names
from bsc.wording import quoted

# What pandas called its periods before 2.2, as files from then still do.
_OLD_PERIOD = re.compile(r"(?<![A-Z])[AHTSLUN]\b")
_RENAMED = {"A": "Y", "H": "h", "T": "min", "S": "s", "L": "ms", "U": "us", "N": "ns"}


def cell_text(value: object) -> str:
    """One value as the text a CSV would hold, so that 7, 7.0 and "7" are the same node."""
    if isinstance(value, str):
        return value
    if isinstance(value, float | np.floating):
        return str(int(value)) if value.is_integer() else "" if math.isnan(value) else str(value)
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, dt.date | dt.time):
        return value.isoformat()
    if isinstance(value, dt.timedelta):
        return cell_text(value.total_seconds())
    if isinstance(value, pd.Period):
        return value.start_time.isoformat()
    if isinstance(value, bytes):
        return _bytes_text(value)
    if isinstance(value, list | set | np.ndarray):
        items = [item if isinstance(item, dict) else cell_text(item) for item in value]
        return json.dumps(items, ensure_ascii=False, default=cell_text, skipkeys=True)
    if isinstance(value, tuple):
        return str(tuple(item.item() if isinstance(item, np.generic) else item for item in value))
    return str(value)


def _bytes_text(value: bytes) -> str:
    """Packed addresses and hashes become hexadecimal, so that different bytes stay different."""
    text = value.decode(errors="surrogateescape")
    return text if text.isprintable() and not text.startswith(" ") else f"0x{value.hex()}"


def frame_table(frame: pd.DataFrame) -> Table:
    index, columns = frame.index, list(frame.items())
    is_data = isinstance(index, pd.DatetimeIndex | pd.PeriodIndex | pd.MultiIndex)
    if is_data or index.name is not None:
        levels = ["index" if name is None else name for name in index.names]
        columns += index.to_frame(index=False).set_axis(levels, axis="columns").items()
    check_size(len(frame), len(columns))
    labels, series = [label for label, _ in columns], [column for _, column in columns]
    named = not all(isinstance(label, int | np.integer) for label in labels)

    def fetch(places: Sequence[int], rows: np.ndarray | None) -> list[pa.ChunkedArray]:
        return [_series_text(series[p] if rows is None else series[p].iloc[rows]) for p in places]

    names = column_names(labels if named else [""] * len(labels))
    lines, zones = np.arange(1, len(frame) + 1), column_zones(names, [s.dtype for s in series])
    return Table(names, fetch, lines, "DataFrame", named=named, zones=zones)


def column_zones(names: Sequence[str], types: Sequence[object]) -> dict[str, str]:
    """The time zone of each column whose pandas or Arrow type has one."""
    zones = (getattr(getattr(kind, "pyarrow_dtype", kind), "tz", None) for kind in types)
    return {name: str(zone) for name, zone in zip(names, zones, strict=True) if zone}


def _series_text(series: pd.Series) -> pa.ChunkedArray:
    if isinstance(series.dtype, pd.PeriodDtype):
        series = series.dt.start_time
    with suppress(pa.ArrowException, OverflowError, TypeError, ValueError):
        array = pa.array(series, from_pandas=True)
        # Arrow would give Python objects of several types one type, which may change them.
        is_exact = series.dtype != object or pa.types.is_string(array.type)
        if is_exact and not pa.types.is_nested(array.type):
            return arrow_text(pa.table({"cells": array})["cells"])
    return text_column([cell_text(value) for value in series])


def field_text(column: pa.ChunkedArray, field: pa.Field) -> pa.ChunkedArray:
    """Like `arrow_text`, but knows a pandas Period, whether or not Arrow knows that type yet."""
    notes = field.metadata or {}
    if getattr(field.type, "extension_name", None) == "pandas.period":
        settings = field.type.__arrow_ext_serialize__()
    elif notes.get(b"ARROW:extension:name") == b"pandas.period":
        settings = notes.get(b"ARROW:extension:metadata", b"")
    else:
        return arrow_text(column)
    # Arrow holds the number of periods since 1970.
    counts = column.cast(pa.int64()).fill_null(pd.NaT.value).to_numpy()
    cause = f"Cannot read the periods in {quoted(field.name)} as dates"
    with reporting((ValueError, OverflowError, KeyError), cause, "Save them as timestamps."):
        frequency = _OLD_PERIOD.sub(lambda old: _RENAMED[old[0]], json.loads(settings)["freq"])
        starts = pd.PeriodIndex.from_ordinals(counts, freq=frequency).start_time
    return arrow_text(pa.chunked_array([pa.array(starts)]))


def arrow_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """An Arrow column as `cell_text` would write it."""
    kind = column.type
    if pa.types.is_dictionary(kind):
        return arrow_text(column.cast(kind.value_type))
    if "binary" in str(kind) or isinstance(kind, pa.BaseExtensionType):
        return _each_as_text(column)
    if pa.types.is_timestamp(kind):
        column = column.cast(pa.timestamp("us"), safe=False)
        if kind.tz:
            # These are in UTC now, and the mark keeps them from being taken for wall-clock times.
            return pc.binary_join_element_wise(column.cast(pa.string()), "Z", "").fill_null("")
    elif pa.types.is_duration(kind):
        column = pc.divide(column.cast(pa.duration("us"), safe=False).cast(pa.int64()), 1e6)
    try:
        if pa.types.is_floating(column.type):
            whole = pc.and_(pc.equal(pc.floor(column), column), pc.less(pc.abs(column), 2.0**63))
            digits = pc.if_else(whole, column, 0).cast(pa.int64(), safe=False).cast(pa.string())
            text = pc.if_else(whole, digits, column.cast(pa.string()))
            return pc.if_else(pc.is_nan(column), "", text).fill_null("")
        return column.cast(pa.string()).fill_null("")
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return _each_as_text(column)


def _each_as_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return text_column([cell_text(value) for value in column.to_pylist()])


def flattened(table: pa.Table) -> pa.Table:
    """A struct's fields are columns, named like `from.id`."""
    while any(pa.types.is_struct(field.type) for field in table.schema):
        table = table.flatten()
    return table


def arrow_table(table: pa.Table) -> Table:
    table = flattened(table)
    check_size(table.num_rows, table.num_columns)
    names = column_names(table.column_names)

    def fetch(places: Sequence[int], rows: np.ndarray | None) -> list[pa.ChunkedArray]:
        return [field_text(take(table.column(place), rows), table.field(place)) for place in places]

    lines, zones = np.arange(1, len(table) + 1), column_zones(names, table.schema.types)
    return Table(names, fetch, lines, "DataFrame", named=are_real_names(names), zones=zones)
