"""Steady groups: one partition for many windows, with the number of groups chosen by evidence."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from graspologic_native import leiden_csr
from scipy import sparse
from scipy.special import xlogy

from bsc.stream.snapshot import Snapshot
from bsc.stream.ties import with_ties
from bsc.summary.sides import far_side, hubs
from bsc.usual.matrix import PairMatrix

# Modularity's resolutions: 1 is the standard, and a higher one gives smaller groups. Those above
# `_ALWAYS_TRIED_UP_TO` are tried only while the evidence still grows.
_RESOLUTIONS = (1.0, 0.5, 1.25, 1.5, 2.0, 3.0, 5.0, 8.0)
_ALWAYS_TRIED_UP_TO = 1.5
# To bound the time, a consensus takes at most this many runs, and this many pairs in all its runs.
_MOST_RUNS, _PAIRS_FOR_RUNS = 12, 100_000
# A link that every run cut keeps this share of its weight, so that no node is left without links.
_ALWAYS_CUT_SHARE = 0.01
# Bounds a run's time, should rounding make a node swing between two equally good groups.
_MOST_SWEEPS = 100
# A smaller group is not searched for parts, which would have only a handful of nodes each.
_FEWEST_TO_DIVIDE = 8
# Groups that are this far apart are worth showing, even if chance could have made them.
_PLAIN_MODULARITY = 0.5
# Weights that the nodes' totals predict exactly would otherwise make all evidence infinite.
_LEAST_DISPERSION = 0.05
# Tie rates need a dense matrix, which takes 32 MB at this size.
_MOST_NODES_FOR_RATES = 2000
# Weights that differ by less than this are equal but for rounding.
_ROUNDING = 1e-9
# Stands in for a weight of zero, which a sparse matrix would drop.
_LIGHTEST = 1e-12


class _Found(NamedTuple):
    evidence: float
    modularity: float
    labels: np.ndarray


class SteadyPartition(NamedTuple):
    nodes: np.ndarray
    """In code-point order."""
    labels: np.ndarray
    presence: sparse.csr_matrix
    """In how many windows each pair is linked."""
    activity: np.ndarray
    """Each node's edges, in all windows together."""
    belonging: np.ndarray
    """How strongly each node is tied to its own group."""


def steady_partition(
    snapshots: Sequence[Snapshot], directed: bool, crowded: bool, seed: int
) -> SteadyPartition:
    """Communities, with the two sides of each apart where links run only between them."""
    nodes, presence, weight = pool([each.whole for each in snapshots])
    graphs = [presence.sqrt()]
    if crowded and len(nodes) <= _MOST_NODES_FOR_RATES:
        graphs = [_tie_rates(snapshots, nodes, directed)]
    elif np.ptp(weight.data / presence.data) > _ROUNDING:
        graphs.append(weight.sqrt())
    found = [_search(graph, seed) for graph in graphs]
    best = max((each for tried in found for each in tried), key=lambda each: each.evidence)
    labels = best.labels
    if best.evidence <= 0:
        # A spoke with one partner proves nothing, yet it plainly belongs with its hub.
        plain, one = max(found, key=lambda tried: tried[0].modularity)[0], np.zeros_like(labels)
        apart = plain.modularity > _PLAIN_MODULARITY or hubs(presence, one).any()
        labels = plain.labels if apart else one
    labels = pd.factorize(2 * labels + far_side(presence, labels))[0]
    links = graphs[0].tocoo()
    belonging = np.bincount(links.row, links.data * (labels[links.row] == labels[links.col]))
    return SteadyPartition(nodes, labels, presence, presence @ np.ones(len(nodes)), belonging)


def pool(snapshots: Sequence[Snapshot]) -> tuple[np.ndarray, sparse.csr_matrix, sparse.csr_matrix]:
    """As one undirected graph: the nodes, each pair's number of windows, and its weight."""
    matrix = PairMatrix(snapshots)
    weights, shape = matrix.weights, (len(matrix.names), len(matrix.names))
    scaled = np.maximum(weights.data / (weights.max() or 1), _LIGHTEST)
    presence, weight = (
        sparse.csr_matrix((values, tuple(matrix.ends.T)), shape, float)
        for values in (matrix.presence, np.bincount(weights.indices, scaled))
    )
    return matrix.names, presence + presence.T, weight + weight.T


def _tie_rates(
    snapshots: Sequence[Snapshot], nodes: np.ndarray, directed: bool
) -> sparse.csr_matrix:
    """The share of the windows with both nodes present in which their tie is strong.

    Nodes that never meet get the overall share. Counts would sort a parliament by its years.
    """
    ties, chances = np.zeros((2, len(nodes), len(nodes)))
    for snapshot in snapshots:
        strong = with_ties(snapshot.whole, directed, "strong")
        ties[tuple(np.searchsorted(nodes, strong.names)[strong.edges].T)] += 1
        present = np.searchsorted(nodes, snapshot.whole.names)
        chances[np.ix_(present, present)] += 1 + directed
    ties += ties.T
    rates = (ties + ties.sum() / chances.sum()) / (chances + 1)
    np.fill_diagonal(rates, 0)
    return sparse.csr_matrix(rates)


def _search(graph: sparse.csr_matrix, seed: int) -> list[_Found]:
    """A partition for each resolution, going finer for as long as the evidence grows."""
    dispersion, found = _dispersion(graph), list[_Found]()
    for resolution in _RESOLUTIONS:
        if resolution > _ALWAYS_TRIED_UP_TO and all(
            each.evidence < max(earlier.evidence for earlier in found) for each in found[-2:]
        ):
            break
        found.append(_with_evidence(graph, _consensus(graph, resolution, seed), dispersion))
    return [*found, _divided(graph, max(found, key=lambda each: each.evidence), dispersion, seed)]


def _divided(graph: sparse.csr_matrix, best: _Found, dispersion: float, seed: int) -> _Found:
    """Each group searched alone, since no one resolution suits both large and small groups."""
    for group in range(best.labels.max() + 1 if graph.nnz <= _PAIRS_FOR_RUNS else 0):
        members = np.flatnonzero(best.labels == group)
        if len(members) >= _FEWEST_TO_DIVIDE and (inner := graph[members][:, members]).nnz:
            parts, labels = _consensus(inner, 1.0, seed, runs=0), best.labels.copy()
            labels[members] = np.where(parts, parts + labels.max(), group)
            best = max(
                best, _with_evidence(graph, labels, dispersion), key=lambda each: each.evidence
            )
    return best


def _consensus(
    graph: sparse.csr_matrix, resolution: float, seed: int, runs: int = _MOST_RUNS
) -> np.ndarray:
    """Leiden's partition, with each link weighted by how many earlier runs kept it inside a group.

    Single runs end in any of many partitions of nearly equal merit; this is their common part.
    """
    count = min(_PAIRS_FOR_RUNS // graph.nnz, runs)
    last, *seeds = np.random.SeedSequence(seed).generate_state(count + 1).tolist()
    links = graph.tocoo(copy=True)
    if count > 1:
        found = np.array([leiden(graph, resolution, each) for each in seeds])
        kept_inside = (found[:, links.row] == found[:, links.col]).mean(axis=0)
        links.data *= kept_inside + _ALWAYS_CUT_SHARE
    return leiden(links.tocsr(), resolution, last)


def leiden(graph: sparse.csr_matrix, resolution: float, seed: int) -> np.ndarray:
    """Each node's group after one run of the Leiden algorithm, which maximises modularity."""
    nodes = graph.shape[0]
    _, group_of = leiden_csr(
        graph.indptr.astype(np.int64),
        graph.indices.astype(np.int32),
        graph.data,
        nodes,
        resolution=resolution,
        seed=seed,
        max_local_moving_iterations=_MOST_SWEEPS,
    )
    return np.array([group_of[node] for node in range(nodes)])


def _dispersion(graph: sparse.csr_matrix) -> float:
    """The weights' variance about what the nodes' totals predict, over their mean.

    It is 1 for independent counts. Dividing by it makes evidence free of the weights' unit.
    """
    totals = np.asarray(graph.sum(axis=1)).ravel()
    whole, squares = totals.sum(), (graph.data**2).sum()
    predicted = ((totals**2).sum() ** 2 - (totals**4).sum()) / whole**2
    residual = squares - 2 * totals @ (graph @ totals) / whole + predicted
    return max(residual, _LEAST_DISPERSION * squares) / whole


def _with_evidence(graph: sparse.csr_matrix, labels: np.ndarray, dispersion: float) -> _Found:
    """Evidence is the nats that a degree-corrected block model saves, less its own length."""
    sizes = np.bincount(labels)
    member = sparse.csr_matrix((np.ones(len(labels)), labels, np.arange(len(labels) + 1)))
    blocks = (member.T @ graph @ member).tocoo()
    totals, whole = np.bincount(blocks.row, blocks.data), blocks.data.sum()
    excess = blocks.data * whole / (totals[blocks.row] * totals[blocks.col])
    saving = xlogy(blocks.data, excess).sum() / 2 / dispersion
    # Cells that stay empty, as between separate parts of a graph, cost next to nothing.
    cells = (blocks.row <= blocks.col).sum()
    length = cells * np.log1p(whole / 2 / dispersion / cells)
    length -= xlogy(sizes, sizes / len(labels)).sum()
    modularity = blocks.diagonal().sum() / whole - ((totals / whole) ** 2).sum()
    return _Found(float(saving - length), float(modularity), labels)
