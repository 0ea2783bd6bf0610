"""Cells: the pairs of blocks of a partition, and what falls in each."""

import numpy as np

from bsc.codes.tables import slot_of
from bsc.jit import kernel


def block_count(labels: np.ndarray) -> int:
    """k, for labels that count from 0."""
    return int(labels.max()) + 1


@kernel
def cell_count(k: int, directed: bool) -> int:
    """M: k² if directed, k(k + 1)/2 if not."""
    return k * k if directed else k * (k + 1) // 2


@kernel
def pair_count(nodes: int, directed: bool) -> int:
    """How many edges so many nodes could have, without self-loops."""
    return nodes * (nodes - 1) // (1 if directed else 2)


@kernel
def cell_keys(edges: np.ndarray, labels: np.ndarray, directed: bool) -> np.ndarray:
    """A number for each edge's cell: row × k + column, with the lesser first if undirected."""
    blocks = labels.astype(np.int64)
    rows, columns = blocks[edges[:, 0]], blocks[edges[:, 1]]
    if not directed:
        rows, columns = np.minimum(rows, columns), np.maximum(rows, columns)
    return rows * (blocks.max() + 1) + columns


@kernel
def tally(keys: np.ndarray, weights: np.ndarray, cells: int) -> tuple[np.ndarray, ...]:
    """The occupied cells' keys, and the total weight and number of their items.

    A fine partition has far more `cells` than edges, so only the occupied ones get a place.
    """
    rows = 2
    while rows < 2 * min(cells, len(keys)):
        rows *= 2
    table, totals = np.zeros((rows, 2), np.int64), np.zeros(rows)
    for item in range(len(keys)):
        slot = slot_of(table, keys[item])
        table[slot, 0], table[slot, 1] = keys[item], table[slot, 1] + 1
        totals[slot] += weights[item]
    occupied = np.flatnonzero(table[:, 1])
    return table[:, 0][occupied], totals[occupied], table[:, 1][occupied].astype(np.float64)
