"""Supernodes that keep their number from one snapshot to the next."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from bsc.codes.cells import block_count

# A block takes over a number only if its Jaccard index with that supernode is above this, so that a
# stray member or two do not pass a number on.
_LEAST_LIKENESS = 0.2
# Bounds the time that matching takes on a long stream.
_REMEMBERED_BESIDES_CURRENT = 60
# Breaks a tie in favour of a supernode of the snapshot before. Otherwise a block that matches two
# supernodes alike would take their numbers in turn, though it does not change.
_BONUS_FOR_CURRENT = 1e-9


def overlaps(first: np.ndarray, second: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """How many nodes carry each pair of labels."""
    keys = first.astype(np.int64) * shape[1] + second
    return np.bincount(keys, minlength=shape[0] * shape[1]).reshape(shape)


def best_matches(likeness: np.ndarray) -> dict[int, int]:
    """The one-to-one pairing of rows with columns that is most alike, without pairs at 0."""
    rows, columns = linear_sum_assignment(likeness, maximize=True)
    return {int(r): int(c) for r, c in zip(rows, columns, strict=True) if likeness[r, c] > 0}


class Identities:
    """Gives supernodes numbers that they keep over time. `numbers` has those of each snapshot.

    It follows the partitions chosen at the reference λ, so moving λ does not renumber them. A
    supernode that dissolves is remembered for a while, and gets its number back if it re-forms.
    Only the past decides a number.
    """

    def __init__(self, names: Sequence[np.ndarray], labels: Sequence[np.ndarray]) -> None:
        self._labels = labels
        self._issued = 0
        self._current: list[int] = []
        self._members: dict[int, np.ndarray] = {}
        codes, distinct = pd.factorize(np.concatenate(names))
        self._block_of = np.full(len(distinct), -1)
        by_snapshot = np.split(codes, np.cumsum([len(each) for each in names[:-1]], dtype=int))
        self.numbers = [self._follow(*each) for each in zip(by_snapshot, labels, strict=True)]

    def of(self, position: int, labels: np.ndarray) -> np.ndarray:
        """The number of each block of any partition of the snapshot at `position`."""
        known = self.numbers[position]
        shape = (block_count(labels), len(known))
        match = best_matches(overlaps(labels, self._labels[position], shape))
        spare = iter(range(self._issued, self._issued + shape[0]))
        return np.array([known[match[b]] if b in match else next(spare) for b in range(shape[0])])

    def _follow(self, nodes: np.ndarray, labels: np.ndarray) -> np.ndarray:
        known = list(self._members)
        match = self._matches(nodes, labels) if known else {}
        numbers = []
        for block in range(block_count(labels)):
            if block in match:
                number = known[match[block]]
            else:
                number, self._issued = self._issued, self._issued + 1
            # Re-inserting keeps the dictionary in order of last appearance.
            self._members.pop(number, None)
            self._members[number] = nodes[labels == block]
            numbers.append(number)
        for stale in list(self._members)[: -len(numbers) - _REMEMBERED_BESIDES_CURRENT]:
            del self._members[stale]
        self._current = numbers
        return np.array(numbers)

    def _matches(self, nodes: np.ndarray, labels: np.ndarray) -> dict[int, int]:
        """For each block that continues a known supernode, that one's position in `_members`."""
        members = list(self._members.values())
        owners = np.repeat(np.arange(len(members)), [len(each) for each in members])
        self._block_of[nodes] = labels
        blocks = self._block_of[np.concatenate(members)]
        self._block_of[nodes] = -1
        active = blocks >= 0
        shared = overlaps(blocks[active], owners[active], (block_count(labels), len(members)))
        # The Jaccard index, counting only the members that are active now.
        likeness = shared / (np.bincount(labels)[:, None] + shared.sum(axis=0) - shared)
        bonus = np.where(np.isin(list(self._members), self._current), _BONUS_FOR_CURRENT, 0)
        return best_matches(np.where(likeness > _LEAST_LIKENESS, likeness + bonus, 0))
