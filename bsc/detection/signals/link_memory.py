"""Which nodes and pairs have been seen of late."""

import numpy as np

from bsc.codes.tables import slot_of
from bsc.jit import Integers, IntegerTable, compiled
from bsc.usual.peers import FEWEST_KEPT
from bsc.usual.totals import Keyed

LINK_MEMORY = FEWEST_KEPT
"""A node or pair is known for this many snapshots after it was last seen."""
_FULLEST = 0.75
"""A hash table that is fuller than this is slow to search."""


class LinkMemory:
    """A hash table of nodes and pairs, each with the number of the last snapshot that held it."""

    def __init__(self) -> None:
        self._table = np.zeros((0, 2), np.int64)
        self._used = 0
        # A key never seen has 0, which must be long ago.
        self._clock = LINK_MEMORY

    def add(self, now: Keyed) -> tuple[np.ndarray, int]:
        """Which edges are new between known nodes, and how many edges known nodes have in all."""
        self._clock += 1
        keys, oldest = np.concatenate([now.nodes, now.pairs]), self._clock - LINK_MEMORY
        if self._used + len(keys) > _FULLEST * len(self._table):
            self._make_room(len(keys), oldest)
        last_seen = stamp_keys(self._table, keys, np.full(len(keys), self._clock))
        self._used += len(keys) - int(np.count_nonzero(last_seen))
        known, edges = last_seen >= oldest, now.snapshot.edges
        among_known = known.take(edges[:, 0]) & known.take(edges[:, 1])
        return among_known & ~known[len(now.nodes) :], int(np.count_nonzero(among_known))

    def _make_room(self, keys: int, oldest: int) -> None:
        kept = self._table.compress(self._table[:, 1] >= oldest, axis=0)
        self._table = np.zeros((1 << (2 * (len(kept) + keys)).bit_length(), 2), np.int64)
        self._used = len(stamp_keys(self._table, kept[:, 0], kept[:, 1]))


@compiled
def stamp_keys(table: IntegerTable, keys: Integers, times: Integers) -> np.ndarray:
    """Give each key its time, and return the time that it had, or 0."""
    earlier = np.zeros(len(keys), np.int64)
    for place in range(len(keys)):
        slot = slot_of(table, keys[place])
        earlier[place] = table[slot, 1]
        table[slot, 0], table[slot, 1] = keys[place], times[place]
    return earlier
