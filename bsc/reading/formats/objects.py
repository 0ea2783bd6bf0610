"""Python objects as tables: frames, networkx graphs, matrices and lists of edges."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from bsc.errors import InputError
from bsc.reading.formats import read_files
from bsc.reading.formats.frames import arrow_table, cell_text, frame_table
from bsc.reading.formats.joining import concatenate, with_steps
from bsc.reading.formats.matrices import array_table, edges_if_matrix
from bsc.reading.formats.records import table_of_records
from bsc.reading.options import LITERAL_NAMES, ReadOptions, Upload
from bsc.reading.table import Table


def table_of(data: Any, options: ReadOptions) -> Table:
    """A whole stream."""
    if _is_file(data):
        return read_files([_as_file(data)], options)
    if _is_whole(data):
        return snapshot_table(data)
    if isinstance(data, Mapping):
        return _mapping_table(data)
    items = _listed(data)
    if not items:
        raise InputError("The list is empty. Give files, graphs, matrices or edges.")
    if all(map(_is_file, items)):
        return read_files(map(_as_file, items), options)
    if not all(map(_is_snapshot, items)):
        return table_of_records(enumerate(items, 1), "edge list")
    table = concatenate([(str(step), snapshot_table(item)) for step, item in enumerate(items)])
    # Frames may bring times of their own.
    return replace(table, stepwise=True) if table.format == "DataFrame" else with_steps(table)


def snapshot_table(edges: Any) -> Table:
    """One graph, matrix, frame or list of edges."""
    if isinstance(edges, pd.DataFrame):
        labelled = len(edges) > 0 and list(edges.index) == list(edges.columns)
        if labelled and not isinstance(edges.index, pd.RangeIndex):
            return edges_if_matrix(frame_table(edges.rename_axis(None).reset_index()))
        return frame_table(edges)
    if isinstance(edges, pa.Table):
        return arrow_table(edges)
    if _is_graph(edges):
        return _graph_table(edges)
    if _is_whole(edges) and edges.shape[0]:
        return array_table(edges)
    table = edges_if_matrix(table_of_records(enumerate(_listed(edges), 1), "edge list"))
    if "column 2" not in table.names:
        return table
    return replace(table, stated=replace(LITERAL_NAMES, source="column 1", target="column 2"))


def _graph_table(graph: Any) -> Table:
    directed = graph.is_directed()

    def records() -> Iterable[dict[object, object]]:
        for source, target, values in graph.edges(data=True):
            yield {**values, "source": cell_text(source), "target": cell_text(target)}
            if not directed and source != target:
                yield {**values, "source": cell_text(target), "target": cell_text(source)}

    table = table_of_records(enumerate(records(), 1), "networkx graph", ("source", "target"))
    return replace(table, stated=LITERAL_NAMES, directed=directed, symmetric=not directed)


def _mapping_table(data: Mapping[Any, Any]) -> Table:
    """Snapshots by time, or columns by name."""
    if data and all(map(_is_snapshot, data.values())):
        table = concatenate([(cell_text(key), snapshot_table(item)) for key, item in data.items()])
        return with_steps(table, table.files)
    try:
        return frame_table(pd.DataFrame(dict(data)))
    except (ValueError, TypeError) as error:
        raise _unusable(data) from error


def _is_file(data: object) -> bool:
    return isinstance(data, str | bytes | os.PathLike | Upload) or hasattr(data, "read")


def _as_file(data: Any) -> str | os.PathLike | Upload:
    if isinstance(data, str | os.PathLike | Upload):
        return data
    content = data if isinstance(data, bytes) else data.read()
    name = str(getattr(data, "name", "data"))
    return Upload(name, content.encode() if isinstance(content, str) else content)


def _is_graph(data: object) -> bool:
    return hasattr(data, "is_directed") and hasattr(data, "adj")


def _is_whole(data: object) -> bool:
    if isinstance(data, np.ndarray):
        return data.dtype != object or data.ndim != 1
    return isinstance(data, pd.DataFrame | pa.Table) or _is_graph(data) or hasattr(data, "tocoo")


def _is_snapshot(item: object) -> bool:
    if isinstance(item, np.ndarray):
        return item.ndim == 2
    listed = isinstance(item, list | set) and all(isinstance(edge, list | tuple) for edge in item)
    return listed or _is_whole(item)


def _listed(data: Any) -> list[Any]:
    if not isinstance(data, Iterable) or isinstance(data, str | bytes):
        raise _unusable(data)
    return list(data)


def _unusable(data: object) -> InputError:
    return InputError(
        f"Cannot read edges from this {type(data).__name__}. Give a file, a DataFrame, networkx "
        "graphs, adjacency matrices or a list of edges."
    )
