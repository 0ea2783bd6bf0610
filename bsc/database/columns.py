"""A driver's Python values as Arrow columns, with no value changed on the way."""

import contextlib
import datetime as dt
import json
from collections.abc import Sequence
from decimal import Decimal
from types import NoneType
from typing import Any

import pyarrow as pa

from bsc.reading.columns import text_column
from bsc.reading.formats.frames import arrow_text, cell_text

_ARROW_TYPES = {str: pa.string(), int: pa.int64(), float: pa.float64(), bool: pa.bool_()}
_ARROW_TYPES |= {dt.date: pa.date32(), NoneType: pa.null()}


def typed_column(values: Sequence[Any], zone: str | None) -> pa.ChunkedArray:
    """One batch of a column. `zone` is that of times with an offset, if the database names one.

    Values of several types, as SQLite allows, or of a type that Arrow would round, become text.
    """
    kind, *others = (set(map(type, values)) - {NoneType}) or {NoneType}
    is_time = kind is dt.datetime and not others
    arrow_type = _time_type(values, zone) if is_time else _ARROW_TYPES.get(kind)
    if arrow_type is not None and not others:
        with contextlib.suppress(OverflowError, pa.ArrowInvalid, UnicodeEncodeError):
            return pa.chunked_array([pa.array(values, arrow_type)])
    return text_column(list(map(_as_text, values)))


def joined_column(batches: Sequence[pa.ChunkedArray]) -> pa.ChunkedArray:
    """The whole column. It is text if its batches differ in type."""
    kinds = {batch.type for batch in batches} - {pa.null()}
    if len(kinds) == 1:
        kind = kinds.pop()
        alike = [batch.cast(kind) for batch in batches]
    else:
        kind, alike = pa.string(), list(map(arrow_text, batches))
    return pa.chunked_array([chunk for batch in alike for chunk in batch.chunks], kind)


def _time_type(times: Sequence[dt.datetime | None], zone: str | None) -> pa.DataType | None:
    """`None` for times that each bring their own offset, which only text can keep."""
    clocks = {time.tzinfo for time in times if time is not None}
    if clocks == {None}:
        return pa.timestamp("us")
    if None in clocks:
        return None
    if zone is None and len(clocks) == 1:
        zone = getattr(clocks.pop(), "key", None)
    return pa.timestamp("us", zone) if zone else None


def _as_text(value: object) -> str:
    if isinstance(value, Decimal):
        if value.is_nan():
            return ""
        # 7.00 is the same node as 7.
        return format(value.to_integral() if value == value.to_integral() else value, "f")
    if isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False, default=str)
    return cell_text(bytes(value) if isinstance(value, memoryview | bytearray) else value)
