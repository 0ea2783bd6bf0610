"""The code for a graph given a partition, under each method's rule for superedges."""

from dataclasses import dataclass

import numpy as np

from bsc.blocks.graph import Graph
from bsc.codes.bernoulli import counting_length, nml_length
from bsc.codes.cells import cell_count, cell_keys, pair_count, tally
from bsc.codes.frontier import DATA, MARKED, add_option, room_for
from bsc.codes.integer import integer_length
from bsc.codes.partition import partition_length
from bsc.codes.tables import order_by
from bsc.jit import Edges, FloatTable, Integers, IntegerTable, compiled, kernel
from bsc.stream.snapshot import Snapshot

REFERENCE_LAMBDA = 1.0
"""The λ for every choice that is made at fit time."""

# Cells of zero or one node pair tie exactly; rounding must not make them superedges.
_TIE = 1e-9


@dataclass(frozen=True, eq=False)
class SnapshotFit:
    """A snapshot's partition for each k, and the summaries they offer."""

    snapshot: Snapshot
    partitions: dict[int, np.ndarray]
    frontier: np.ndarray
    reference_k: int
    """The k chosen at `REFERENCE_LAMBDA`."""

    @property
    def reference_labels(self) -> np.ndarray:
        return self.partitions[self.reference_k]


def graph_of(snapshot: Snapshot, directed: bool) -> Graph:
    """A snapshot as the search sees it, without names or weights."""
    ones = np.ones(len(snapshot.edges), np.int32)
    return Graph(len(snapshot.names), snapshot.edges, ones, 1, directed)


def unsummarised_length(snapshot: Snapshot, directed: bool) -> float:
    """The length of a snapshot as one counting code, with no structure assumed."""
    return counting_length(len(snapshot.edges), pair_count(len(snapshot.names), directed))


def summary_frontier(
    graph: Graph, partitions: np.ndarray, method: str, paid_for: np.ndarray | None = None
) -> np.ndarray:
    """The summaries on offer, given a row of labels for each k.

    The labels are paid for once, or once for each row of `paid_for`, which flags the nodes.
    """
    return _summarise(graph, partitions, method, paid_for)[0]


def marked_cells(
    graph: Graph, labels: np.ndarray, method: str, marked: int
) -> tuple[list[np.ndarray], float]:
    """The keys, edges and possible edges of so many superedges; and the graph's code length."""
    frontier, (*cells, order) = _summarise(graph, labels[None], method, None)
    data = frontier[frontier[:, MARKED] == marked][0, DATA]
    return [each[order[:marked]].astype(np.int64) for each in cells], float(data)


def _summarise(
    graph: Graph, partitions: np.ndarray, method: str, paid_for: np.ndarray | None
) -> tuple[np.ndarray, tuple[np.ndarray, ...]]:
    paid_for = np.ones((1, graph.nodes)) if paid_for is None else paid_for
    most_cells = min((int(partitions.max()) + 1) ** 2, len(graph.edges))
    table = room_for(len(partitions) * (most_cells + 1))
    given = graph.edges, graph.counts, graph.trials, graph.directed
    filled, cells = fill_summary_frontier(table, partitions, paid_for, *given, method == "paper")
    return table[:filled].copy(), cells


@compiled
def fill_summary_frontier(
    table: FloatTable,
    partitions: IntegerTable,
    paid_for: FloatTable,
    edges: Edges,
    counts: Integers,
    trials: int,
    directed: bool,
    as_printed: bool,
) -> tuple[int, tuple[np.ndarray, ...]]:
    """How many rows are filled, and the last partition's cells with their order."""
    filled, nodes = 0, partitions.shape[1]
    for row in range(len(partitions)):
        labels, sizes = partitions[row], np.bincount(partitions[row])
        k, cells = len(sizes), cell_count(len(sizes), directed)
        model = 0.0
        for paid in paid_for:
            # L_N(k) + L_NML(z): the number of blocks, then who is in which.
            model += integer_length(k) + partition_length(np.bincount(labels, paid))
        keys, present = _cells(cell_keys(edges, labels, directed), counts, k, directed, as_printed)
        possible, ranks = np.zeros(len(keys)), np.zeros(len(keys))
        # As printed, a cell, even an empty one, is a superedge where NML beats its counting code.
        marked, data, left = 0, 0.0, 0.0
        for cell in range(len(keys)):
            one, other = keys[cell] // k, keys[cell] % k
            pairs = pair_count(sizes[one], directed) if one == other else sizes[one] * sizes[other]
            m, n = present[cell], float(trials * pairs)
            possible[cell], ranks[cell], left = n, -m / max(n, 1.0), left + m
            if as_printed:
                own, counted = nml_length(m, n), counting_length(m, n)
                ranks[cell] = own >= counted - _TIE
                marked, data = marked + (ranks[cell] == 0), data + min(own, counted)
        order = order_by(ranks, keys)
        if as_printed:
            filled = add_option(table, filled, k, marked, cells, model, data)
            continue
        # Otherwise the j densest cells get an NML code each; all others share one counting code.
        room = float(trials * pair_count(nodes, directed))
        for j in range(len(order) + 1):
            rest = counting_length(left, room)
            filled = add_option(table, filled, k, j, cells, model, data + rest)
            if j < len(order):
                m, n = present[order[j]], possible[order[j]]
                data, left, room = data + nml_length(m, n), left - m, room - n
    return filled, (keys, present, possible, order)


@kernel
def _cells(
    keys: np.ndarray, counts: np.ndarray, k: int, directed: bool, empty_too: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The cells' keys and the edges in each, from each edge's key and count."""
    if not empty_too:
        occupied, present, _ = tally(keys, counts, k * k)
        return occupied, present
    every, present = np.arange(k * k), np.zeros(k * k)
    for edge in range(len(keys)):
        present[keys[edge]] += counts[edge]
    cells = np.flatnonzero(directed | (every // k <= every % k))
    return cells, present[cells]
