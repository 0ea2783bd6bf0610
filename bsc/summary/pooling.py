"""Many snapshots as one undirected graph."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from bsc.stream.snapshot import Snapshot
from bsc.stream.ties import with_ties
from bsc.usual.matrix import PairMatrix

# Keeps a pair whose weight is zero in the sparse matrix.
_LIGHTEST = 1e-12


class Pooled(NamedTuple):
    nodes: np.ndarray
    """In code-point order."""
    presence: sparse.csr_matrix
    """In how many windows each pair is linked."""
    weight: sparse.csr_matrix
    """In units of the heaviest edge."""

    @property
    def activity(self) -> np.ndarray:
        """Each node's edges, in all windows together."""
        return np.asarray(self.presence.sum(axis=1)).ravel()


def pool(snapshots: Sequence[Snapshot]) -> Pooled:
    matrix = PairMatrix(snapshots)
    weights, shape = matrix.weights, (len(matrix.names), len(matrix.names))
    summed = np.bincount(
        weights.indices, np.maximum(weights.data / (weights.max() or 1), _LIGHTEST)
    )
    halves = (
        sparse.csr_matrix((values, tuple(matrix.ends.T)), shape, float)
        for values in (matrix.presence, summed)
    )
    return Pooled(matrix.names, *(half + half.T for half in halves))


def tie_rates(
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
