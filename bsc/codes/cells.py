"""Cells: the pairs of blocks of a partition, and what falls in each."""

import numpy as np

from bsc.codes.tables import factorise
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
def cell_key(row: int, column: int, k: int, directed: bool) -> int:
    """A number for the cell between two of k blocks."""
    return row * k + column if directed else min(row, column) * k + max(row, column)


def cell_keys(edges: np.ndarray, labels: np.ndarray, directed: bool) -> np.ndarray:
    """Each edge's `cell_key`."""
    ends = labels.astype(np.int64)[edges]
    rows, columns = (ends if directed else np.sort(ends, axis=1)).T
    return rows * block_count(labels) + columns


@kernel
def tally(keys: np.ndarray, weights: np.ndarray, cells: int) -> tuple[np.ndarray, ...]:
    """The occupied cells' keys, and the total weight and number of their items.

    A fine partition has far more `cells` than edges, so only the occupied ones get a place.
    """
    numbers, count = factorise(keys, cells)
    occupied = np.zeros(count, np.int64)
    totals, counts = np.zeros(count), np.zeros(count)
    for item in range(len(keys)):
        occupied[numbers[item]] = keys[item]
        totals[numbers[item]] += weights[item]
        counts[numbers[item]] += 1
    return occupied, totals, counts
