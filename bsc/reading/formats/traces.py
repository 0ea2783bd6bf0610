"""The spans of an OpenTelemetry trace export, each as a row."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from bsc.reading.formats.records import table_of_records
from bsc.reading.options import NONE, ReadOptions
from bsc.reading.table import Table

START = rb'\s*\[?\s*\{\s*"resourceSpans"'
_ROLES = ReadOptions("parent's service.name", "service.name", "startTimeUnixNano", until=NONE)
_COLUMNS = ("startTimeUnixNano", "service.name", "spanId", "parentSpanId")


def table_of_spans(exports: Iterable[tuple[int, Any]]) -> Table:
    """From numbered JSON documents. One that is `None` was damaged, and gives a broken row."""
    spans = (
        (number, span)
        for number, export in exports
        for span in ([None] if export is None else _spans_in(export, {}))
    )
    return replace(table_of_records(spans, "OpenTelemetry JSON", _COLUMNS), stated=_ROLES)


def _spans_in(holder: Any, inherited: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Each span with its attributes, and with those of the resource that it is listed under."""
    for item in holder if isinstance(holder, list) else [holder]:
        if isinstance(item, dict):
            own = inherited | _attributes(item.get("resource")) | _attributes(item)
            if "spanId" in item:
                yield own | {key: cell for key, cell in item.items() if not isinstance(cell, list)}
            for key in filter(lambda key: key.lower().endswith("spans"), item):
                yield from _spans_in(item[key], own)


def _attributes(holder: Any) -> dict[str, Any]:
    """They are written as `{"key": "service.name", "value": {"stringValue": "shop"}}`."""
    listed = holder.get("attributes") if isinstance(holder, dict) else None
    return {
        str(each.get("key")): next(iter(each["value"].values()), "")
        for each in (listed if isinstance(listed, list) else ())
        if isinstance(each, dict) and isinstance(each.get("value"), dict)
    }
