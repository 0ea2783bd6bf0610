"""Where the nodes are: latitudes and longitudes from a node table or from the edge list."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from bsc.reading import NodeTable, vocabulary
from bsc.reading.cells.names import node_names
from bsc.reading.cells.numbers import parse_numbers
from bsc.reading.columns import trimmed
from bsc.reading.containers.files import File
from bsc.reading.side_tables import cells_of, nodes_in, open_node_table
from bsc.reading.sizes import within_memory
from bsc.reading.source_rows import NoRows
from bsc.stream.origin import Origin

Coordinates: TypeAlias = dict[str, tuple[float, float]]
"""By node id, the latitude and the longitude in degrees."""

_LATITUDE, _LONGITUDE = ("latitude", "lat"), ("longitude", "long", "lon", "lng")
# So many of a node's rows at each end say where it is.
_ROWS_PER_NODE = 51
# Columns locate an end if each node's rows scatter at most this share of what all rows do.
_MOST_SCATTER = 0.5
# Scatter is the distance within which this share of the rows lie, so that a few may be wrong.
_BULK = 0.8


@within_memory()
def read_nodes(data: File | pd.DataFrame, **columns: Any) -> NodeTable:
    """The nodes' names, groups and coordinates. `columns` may give `id`, `name` and `group`."""
    table = open_node_table(data)
    pair = next(iter(coordinate_columns(table.names)), ())
    nodes = nodes_in(table, pair, **columns)
    if not pair:
        return nodes
    ids = node_names(pa.array(cells_of(table, str(nodes.chosen["id"])), pa.string()))
    points = _points(*table.columns(pair)).set_axis(ids.to_pylist())
    return replace(nodes, coordinates=_by_node(points.drop("", errors="ignore")))


def coordinates_in(origin: Origin | None) -> Coordinates:
    """What the edge list says, as in `start_lat` and `start_lng`. A node lies at its rows' median.

    The values tell which end a pair of columns belongs to, since their names vary too much.
    """
    pairs = coordinate_columns(origin.columns) if origin else []
    if not (origin and pairs):
        return {}
    events = origin.events
    ends = events.sources, events.targets
    edges = np.union1d(*map(_some_of_each, ends))
    rows, row_of_edge = np.unique(events.edge_rows[edges], return_inverse=True)
    try:
        cells = origin.read([name for pair in pairs for name in pair], rows)
    except NoRows:
        return {}
    points = [_points(*cells[n : n + 2]).iloc[row_of_edge] for n in range(0, len(cells), 2)]
    # For each end, each pair of columns by that end's nodes. The last choice is none of them.
    choices = [[each.set_axis(events.names[end[edges]]) for each in points] for end in ends]
    scatters = [[*map(_scatter, each), _MOST_SCATTER] for each in choices]
    source, target = min(
        permutations(range(len(pairs) + 1), 2),
        key=lambda chosen: scatters[0][chosen[0]] + scatters[1][chosen[1]],
    )
    located = [
        choices[end][pair]
        for end, pair in enumerate((source, target))
        if scatters[end][pair] < _MOST_SCATTER
    ]
    return _by_node(pd.concat(located)) if located else {}


def coordinate_columns(names: Sequence[str]) -> list[tuple[str, str]]:
    """The latitudes and longitudes whose names are otherwise alike."""

    def by_the_rest(titles: Sequence[str]) -> dict[str, str]:
        found: dict[str, str] = {}
        for name in names:
            words = vocabulary.words(name)
            for place, word in enumerate(words):
                if title := next(filter(word.endswith, titles), None):
                    rest = *words[:place], word.removesuffix(title), *words[place + 1 :]
                    found.setdefault("".join(rest), name)
        return found

    latitudes, longitudes = by_the_rest(_LATITUDE), by_the_rest(_LONGITUDE)
    return [(name, longitudes[rest]) for rest, name in latitudes.items() if rest in longitudes]


def wrapped(degrees: Any) -> Any:
    """The same longitude, or difference of longitudes, between −180 and 180."""
    return (degrees + 180) % 360 - 180


def _some_of_each(nodes: np.ndarray) -> np.ndarray:
    """The positions of each node's latest rows."""
    return pd.Series(nodes).groupby(nodes).tail(_ROWS_PER_NODE).index.to_numpy()


def _points(latitudes: pa.ChunkedArray, longitudes: pa.ChunkedArray) -> pd.DataFrame:
    """NaN where they are no place on Earth, or are the 0, 0 that stands for an unknown one."""
    north, east = (
        np.where(readable, values, np.nan)
        for values, readable in (
            parse_numbers(trimmed(cells.combine_chunks()), decimal_comma=True)
            for cells in (latitudes, longitudes)
        )
    )
    real = (np.abs(north) <= 90) & (east >= -180) & (east <= 360) & ((north != 0) | (east != 0))
    points = pd.DataFrame({"north": north, "east": east})
    points[~real] = np.nan
    return points.assign(east=wrapped(points["east"]))


def _middles(points: pd.DataFrame) -> pd.DataFrame:
    """Never a mean of two values, which for 179.9 and −179.9 would be on the far side."""
    return points.dropna().groupby(level=0).quantile(0.5, interpolation="lower")


def _scatter(points: pd.DataFrame) -> float:
    """How far rows lie from their node's middle, as a share of how far from the middle of all."""

    def distance(points: pd.DataFrame) -> float:
        apart = wrapped(points.to_numpy() - _middles(points).loc[points.index].to_numpy())
        return float(np.quantile(np.hypot(*apart.T), _BULK))

    if (points := points.dropna()).empty:
        return np.inf
    return distance(points) / (distance(points.set_axis([0] * len(points))) or 1)


def _by_node(points: pd.DataFrame) -> Coordinates:
    middles = _middles(points).round(6)
    return {str(node): (north, east) for node, north, east in middles.itertuples()}
