"""Sorting and hashing for kernels, since numba's own are slow to compile and to run."""

import numpy as np

from bsc.jit import kernel

_MIXER = 0x1E3779B97F4A7C15
"""A large odd multiplier, which spreads neighbouring keys over a table."""


@kernel
def order_by(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The order of ascending `first`, with ties broken by `second`. A merge sort."""
    count = len(first)
    order, merged, width = np.arange(count), np.zeros(count, np.int64), 1
    while width < count:
        for start in range(0, count, 2 * width):
            middle, end = min(start + width, count), min(start + 2 * width, count)
            left, right = start, middle
            for place in range(start, end):
                a, b = order[min(left, middle - 1)], order[min(right, end - 1)]
                earlier = (first[a] < first[b]) | ((first[a] == first[b]) & (second[a] < second[b]))
                from_left = (right == end) | ((left < middle) & earlier)
                merged[place] = a if from_left else b
                left, right = left + from_left, right + 1 - from_left
        order, merged, width = merged, order, 2 * width
    return order


@kernel
def slot_of(table: np.ndarray, key: int) -> int:
    """The row that holds a key, or should. Rows are (key, value), and free while the value is 0.

    Their number is a power of two, and some must be free.
    """
    slot = (key * _MIXER >> 32) & (len(table) - 1)
    while table[slot, 1] != 0 and table[slot, 0] != key:
        slot = (slot + 1) & (len(table) - 1)
    return slot
