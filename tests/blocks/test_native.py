"""The native search finds each kind of structure, and its compiled code is kept safely."""

import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from bsc.blocks import Graph, engine_problem, engine_version, kernels, search
from bsc.jit import source_digest
from bsc.stream.build import read_stream
from bsc.summary.code import graph_of
from tests.blocks.helpers import communities, planted, total_length

STRUCTURES = {
    "disassortative": ([60] * 3, communities(3, 0.03, 0.2), False),
    "bipartite communities": (
        [40] * 6,
        np.kron([[0, 1], [1, 0]], communities(3, 0.25, 0.03)),
        False,
    ),
    "core and periphery": ([20, 180], [[0.5, 0.1], [0.1, 0.03]], False),
    "direction only": ([60] * 3, [[0.1, 0.18, 0.02], [0.02, 0.1, 0.18], [0.18, 0.02, 0.1]], True),
    "small clique": ([100, 100, 8], [[0.1, 0.02, 0.06], [0.02, 0.1, 0.06], [0.06, 0.06, 1]], False),
    "weak split": ([100, 100], communities(2, 0.19, 0.1), False),
    "many small": ([15] * 12, communities(12, 0.5, 0.02), False),
    "sparse": ([200] * 3, communities(3, 0.04, 0.002), False),
    "dense": ([40, 60, 100], [[0.9, 0.9, 0.5], [0.9, 0.9, 0.65], [0.3, 0.3, 0.99]], True),
}


@pytest.mark.parametrize("structure", STRUCTURES)
def test_codes_as_briefly_as_the_planted_blocks(structure):
    for seed in range(5):
        graph, truth = planted(*STRUCTURES[structure], seed=seed)
        found = search(graph, range(1, 13), seed)[truth.max()]
        assert total_length(graph, found) <= total_length(graph, truth) + 1


@pytest.mark.graph_tool
@pytest.mark.parametrize(
    ("file", "window"), [("primaryschool.csv.gz", "30min"), ("out.soc-sign-bitcoinalpha", "1mo")]
)
def test_codes_real_snapshots_as_briefly_as_graph_tool(data_dir, file, window):
    if problem := engine_problem("graph-tool"):
        pytest.skip(problem)
    stream = read_stream(data_dir / file, window=window)
    for snapshot in stream.snapshots[5:35:6]:
        graph = graph_of(snapshot, stream.directed)
        ours, theirs = (
            sum(total_length(graph, labels) for labels in search(graph, [4, 8, 12], 0, engine))
            for engine in ("native", "graph-tool")
        )
        assert ours <= 1.001 * theirs


def test_two_hundred_blocks():
    graph, _ = planted([25] * 10, communities(10, 0.4, 0.02))
    assert [labels.max() + 1 for labels in search(graph, [10, 200], 0)] == [10, 200]


def test_memory_follows_edges_not_pairs():
    edges = np.arange(20_000, dtype=np.int32).reshape(-1, 2)
    graph = Graph(20_000, edges, np.ones(len(edges), np.int32), 1, False)
    search(planted([5], [[0.5]])[0], [2], 0)
    tracemalloc.start()
    search(graph, [3], 0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 500 * graph.nodes


def test_any_array_layout_gives_the_same_labels():
    graph, _ = planted([10, 10], communities(2, 0.8, 0.1))
    counts = graph.counts.copy()
    counts.flags.writeable = False
    other = Graph(np.int32(20), np.asfortranarray(graph.edges), counts, 1, np.False_)
    assert np.array_equal(search(other, np.array([2]), 0), search(graph, [2], 0))


def test_a_change_to_any_kernel_file_outdates_cached_partitions():
    files = sorted(Path(kernels.__file__).parent.glob("[a-z]*.py"))
    assert engine_version("native") == f"native-{source_digest(files)}"
