"""JSON Lines, and the edges in a JSON document, however it nests them."""

import io
import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from bsc import limits
from bsc.errors import InputError
from bsc.reading.formats import records, traces
from bsc.reading.options import LITERAL_NAMES, ReadOptions
from bsc.reading.sizes import check_line
from bsc.reading.table import Table
from bsc.reading.vocabulary import names_a_pair

_START = re.compile(
    rb"""\s*(?://[^\n]*\s*)?(\{\s*["}]|\[\s*[\[{"\]]|\[[^\n\]]*,[^\n]*\]\s*(\n|$))"""
)
_EDGE_KEYS = ("links", "edges", "data", "events", "records", "rows")
_NODE_KEYS = ("nodes", "vertices")
# Exports keep their edges near the top, as Cytoscape does in `elements.edges`.
_DEEPEST = 3
# How much is looked at to tell a document's shape.
_SAMPLE, _SNIFFED_BYTES, _SNIFFED_LINES, _DECODED_LINES = 200, 10_000, 10, 20
# In an adjacency document, over this share of the inner keys are outer keys too.
_SHARED_KEYS = 0.25


def recognises(text: bytes) -> bool:
    """Whether the text starts as JSON does, or most of its first lines do."""
    lines = text[:_SNIFFED_BYTES].split(b"\n")[:_SNIFFED_LINES]
    objects = sum(line[:2] == b'{"' for line in lines)
    return bool(_START.match(text[:_SNIFFED_BYTES])) or 2 * objects > len(lines)


def read(text: bytes, options: ReadOptions) -> Table:
    is_trace = re.match(traces.START, text)
    if _is_in_lines(text):
        lines = records.numbered_lines(text)
        exports = ((number, records.decoded(line)) for number, line in lines)
        return traces.table_of_spans(exports) if is_trace else records.read_json_lines(text)
    document = records.decoded(text)
    if document is None:
        raise InputError(
            f"The JSON is damaged or cut short ({_fault_in(text)}).",
            "Export it again, an edge on each line.",
        )
    if is_trace:
        return traces.table_of_spans([(1, document)])
    if isinstance(document, dict) and _is_adjacency(document):
        table = records.table_of_records(enumerate(_adjacency_edges(document), 1), "JSON")
        until = "end" if "end" in table.names else None
        time = "start" if until else None
        return replace(table, stated=ReadOptions("source", "target", time, until=until))
    edges = _edges_in(document)
    if edges is None:
        check_line(len(text.strip()))
        return records.table_of_records([(1, document)], records.FORMAT)
    table = records.table_of_records(enumerate(edges, 1), "JSON")
    if not isinstance(document, dict):
        return table
    if "nodes" in document:
        table = replace(table, stated=replace(LITERAL_NAMES, source=None, target=None))
    graph = document["graph"] if isinstance(document.get("graph"), dict) else {}
    directed = document.get("directed", graph.get("directed"))
    return replace(table, directed=directed if isinstance(directed, bool) else None)


def _fault_in(text: bytes) -> str:
    try:
        json.loads(text, parse_int=str)
    except json.JSONDecodeError as error:
        return f"line {error.lineno}, column {error.colno}: {error.msg}"
    except RecursionError:
        return "nested too deeply"
    return "it holds only null"


def _is_in_lines(text: bytes) -> bool:
    lines = [line for line in islice(io.BytesIO(text), _DECODED_LINES) if line.strip()]
    if len(lines) < 2 or lines[0].strip() == b"[":
        return False
    whole = sum(
        line.lstrip()[:1] == b"{"
        if len(line) > limits.MAX_LINE_BYTES
        else isinstance(records.decoded(line), dict | list)
        for line in lines
    )
    return 2 * whole >= len(lines)


def _are_all(values: Any, kind: Any) -> bool:
    return len(values) > 0 and all(isinstance(value, kind) for value in islice(values, _SAMPLE))


def _only(kind: Any, values: Iterable[Any]) -> list[Any]:
    return [value for value in values if isinstance(value, kind)]


def _edges_in(document: Any) -> list[Any] | None:
    """The records of a document; `None` if it is itself one record."""
    if isinstance(document, list):
        is_one = document and not any(isinstance(item, dict | list) for item in document)
        return None if is_one else document
    if _list(document, "columns") and _are_all(rows := _list(document, "data"), list):
        # pandas' orient="split".
        names = list(map(str, document["columns"]))
        return [dict(zip(names, row, strict=False)) for row in _only(list, rows)]
    if _are_all(_list(document, "adjacency"), list) and _are_all(_list(document, "nodes"), dict):
        return list(_networkx_adjacency(document))
    lists = list(_lists_in(document))
    if keyed := [found for key in _EDGE_KEYS for name, found in lists if name == key]:
        return keyed[0]
    if any(document.get(key) == [] for key in _EDGE_KEYS[:2]):
        return []
    values = document.values()
    if _are_all(values, list) and all(key[:1].isdigit() for key in document):
        # A list of edges for each time.
        return [_keyed(key, edge) for key in document for edge in _list(document, key)]
    if _are_all(values, dict) and all(map(str.isdigit, document)):
        # pandas' orient="index".
        return list(values)
    if names_a_pair(list(document)):
        return _by_columns(document) if _are_all(values, dict) or _are_all(values, list) else None
    others = [found for name, found in lists if name not in _NODE_KEYS]
    return max(others, key=len, default=None)


def _list(holder: dict[str, Any], key: str) -> list[Any]:
    return holder[key] if isinstance(holder.get(key), list) else []


def _lists_in(holder: dict[str, Any], depth: int = 1) -> Iterator[tuple[str, list[Any]]]:
    """Lists of records with their keys, the outer ones first."""
    yield from (
        (key, holder[key]) for key in holder if _are_all(_list(holder, key)[:1], dict | list)
    )
    for inner in _only(dict, holder.values()) if depth < _DEEPEST else ():
        yield from _lists_in(inner, depth + 1)


def _keyed(time: str, edge: Any) -> Any:
    if isinstance(edge, list):
        edge = dict(zip(("source", "target", "weight"), edge, strict=False))
    return {"time": time, **edge} if isinstance(edge, dict) else None


def _by_columns(document: dict[str, Any]) -> list[Any]:
    """A list for each column, or as pandas writes by default, a dict by row label."""
    columns = {
        name: column if isinstance(column, dict) else dict(enumerate(_list(document, name)))
        for name, column in document.items()
    }
    labels = dict.fromkeys(label for column in columns.values() for label in column)
    return [{name: column.get(label) for name, column in columns.items()} for label in labels]


def _networkx_adjacency(document: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """An undirected graph lists each edge under both its nodes."""
    for node, neighbours in zip(document["nodes"], document["adjacency"], strict=False):
        for edge in neighbours if isinstance(node, dict) and isinstance(neighbours, list) else ():
            if isinstance(edge, dict):
                source, target = node.get("id"), edge.pop("id", None)
                if document.get("directed") or str(source) <= str(target):
                    yield {"source": source, "target": target, **edge}


def _is_adjacency(document: dict[str, Any]) -> bool:
    """Whether it is `{i: {j: ...}}`. Unlike a table, that has the same keys on both levels."""
    if not _are_all(document.values(), dict) or not set(document).isdisjoint(_EDGE_KEYS):
        return False
    inner = [key for row in islice(document.values(), _SAMPLE) for key in row]
    return sum(key in document for key in inner) > _SHARED_KEYS * len(inner)


def _adjacency_edges(document: dict[str, Any]) -> Iterator[dict[str, Any]]:
    for source, neighbours in document.items():
        for target, value in neighbours.items() if isinstance(neighbours, dict) else ():
            for values in _edges_of_pair(value):
                yield {**values, "source": source, "target": target}


def _edges_of_pair(value: Any) -> Iterator[dict[str, Any]]:
    """The edges in a pair's value: attributes, a weight, parallel edges, times or intervals."""
    if isinstance(value, dict):
        parallel = _are_all(value.values(), dict) and all(map(str.isdigit, value))
        yield from _only(dict, value.values()) if parallel else [value]
    elif not isinstance(value, list):
        yield {"weight": value}
    else:
        for item in value:
            if isinstance(item, list):
                yield dict(zip(("start", "end", "weight"), item, strict=False))
            else:
                yield item if isinstance(item, dict) else {"time": item}
