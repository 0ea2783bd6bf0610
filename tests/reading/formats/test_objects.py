import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from bsc.errors import InputError
from bsc.reading import read_edges, read_events
from bsc.stream.build import read_stream
from bsc.stream.cutting import cut
from bsc.times.windows import NumberWindow
from tests.reading.helpers import (
    STEPS,
    csv,
    edges_by_snapshot,
    expected_edges,
    frame,
    graph,
    rows_for,
    stack,
    triples,
)

ROWS = rows_for("npy", 0)
PAIRS = [[(int(u), int(v)) for u, v, t in ROWS if t == step] for step in range(STEPS)]
SNAPSHOTS = {
    "pairs": PAIRS,
    "graphs": [nx.DiGraph(pairs) for pairs in PAIRS],
    "nested lists": stack(ROWS).tolist(),
    "dense": list(stack(ROWS)),
    "sparse": [sparse.csr_matrix(matrix) for matrix in stack(ROWS)],
    "arrays of pairs": [np.array(pairs) for pairs in PAIRS],
    "frames": [pd.DataFrame(pairs, columns=["from", "to"], dtype=float) for pairs in PAIRS],
}
STREAMS = {
    **SNAPSHOTS,
    "frame": frame(ROWS),
    "time as index": frame(ROWS).set_index("time"),
    "categories": frame(ROWS).astype("category"),
    "columns": frame(ROWS).to_dict("list"),
    "triples": ROWS,
    "records": frame(ROWS).to_dict("records"),
    "graph with times": graph(ROWS),
    "graphs by time": dict(enumerate(SNAPSHOTS["graphs"])),
    "stack": stack(ROWS),
    "open file": io.BytesIO(csv(ROWS)),
}


@pytest.mark.parametrize("kind", STREAMS)
def test_python_objects_give_the_same_stream(kind):
    stream = read_stream(STREAMS[kind])
    assert edges_by_snapshot(stream) == expected_edges(ROWS)
    assert [shot.time for shot in stream.snapshots] == list(range(STEPS))


@pytest.mark.parametrize("kind", SNAPSHOTS)
def test_one_snapshot_at_a_time_matches_the_batch(kind):
    for edges, batch in zip(SNAPSHOTS[kind], read_stream(ROWS).snapshots, strict=True):
        [single], _ = cut(read_edges(edges), NumberWindow(1), directed=True)
        assert single.names.tolist() == batch.names.tolist()
        assert single.edges.tolist() == batch.edges.tolist()


@pytest.mark.parametrize(
    "edges", [[], nx.Graph(), np.zeros((3, 3)), pd.DataFrame(), np.empty((0, 2))]
)
def test_a_snapshot_may_be_empty(edges):
    assert len(read_edges(edges)) == 0


def test_an_empty_graph_is_a_gap_and_graphs_state_their_direction():
    stream = read_stream(iter([nx.path_graph(3), nx.Graph(), nx.path_graph(2)]))
    assert [shot.index for shot in stream.snapshots] == [0, 2]
    assert (stream.directed, stream.counts.total) == (False, 3)
    assert read_stream([nx.DiGraph([(1, 2)])]).directed


def test_typed_columns():
    times = pd.to_datetime(["2020-06-01 12:00", "2020-06-02 12:00", None]).tz_localize(
        "Europe/Rome"
    )
    data = pd.DataFrame({"u": [1, "007", 3], "v": [2.0, 7.0, 1.0], "at": times})
    events = read_events(data)
    assert triples(events) == [
        ("1", "2", "2020-06-01T10:00:00"),
        ("007", "7", "2020-06-02T10:00:00"),
    ]
    assert events.skipped[0].line == 3


@pytest.mark.parametrize("data", [None, 5, [], [1, 2], np.zeros((2, 3, 4)), np.zeros(3), {"a": 1}])
def test_other_objects_are_refused(data):
    with pytest.raises(InputError):
        read_stream(data)


def test_index_levels_that_are_named_by_numbers_keep_their_order():
    rows = pd.DataFrame([("a", "b", 5), ("b", "c", 6)], columns=[1, 2, 3])
    assert triples(read_events(rows.set_index([1, 2, 3]))) == [("a", "b", 5), ("b", "c", 6)]


def test_graphs_whose_edges_have_an_attribute_called_source_keep_their_ends():
    graphs = [nx.DiGraph([(*pair, {"Source": "survey"})]) for pair in ("ab", "bc")]
    assert triples(read_events(graphs)) == [("a", "b", 0), ("b", "c", 1)]
