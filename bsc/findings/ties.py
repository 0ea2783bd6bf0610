"""Who deals with whom, in *steps* of several windows, since one window shows too little."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.ndimage import maximum_filter1d

from bsc.findings.grid import Grid
from bsc.stream.ties import with_ties
from bsc.usual.matrix import PairMatrix
from bsc.usual.rhythm import periods_to_try, windows_a_day

SIDE = 5
"""So many steps before a date are compared with as many after it."""
RECURS = 3
"""A pair is a lasting tie if it is linked in this many of them."""

# A step is a whole period of the clock if the stream has this many. The second caps their number.
_FEWEST_STEPS, _MOST_STEPS = 15, 60
_STEPS_WITHOUT_A_PERIOD = 30


class Pooled(NamedTuple):
    """The pairs that are linked around a date, with their counts on each side of it."""

    pairs: np.ndarray
    ends: np.ndarray
    before: np.ndarray
    after: np.ndarray


class Ties:
    """Its pairs have no direction, and only strong ones count where nearly all pairs are linked."""

    def __init__(self, grid: Grid) -> None:
        self.grid, stream = grid, grid.stream
        matrix = grid.matrix
        if stream.crowded or stream.ties == "strong":
            matrix = PairMatrix(
                [with_ties(each, stream.directed, "strong") for each in matrix.snapshots]
            )
        ends = np.sort(grid.places(matrix.names.tolist())[matrix.ends], axis=1)
        keys, columns = np.unique(ends @ [len(grid.names), 1], return_inverse=True)
        self.ends = np.column_stack(np.divmod(keys, len(grid.names)))
        """For each pair, the positions of its nodes in `grid.names`."""
        weights = matrix.weights
        entries = np.ones(weights.nnz), columns[weights.indices], weights.indptr
        linked = grid.rows_at @ sparse.csr_array(entries, (weights.shape[0], len(keys)))
        self.linked = linked.sign().tocsc()
        """1 where a pair is linked, with a row for each position. So a burst counts once."""
        self.step = _step_of(grid)
        """In positions."""
        # A pair counts at most once a day, unless a step is shorter than that.
        day = max(min(round(windows_a_day(grid.window) or 1), self.step // SIDE), 1)
        self.counts = (
            _pooling(len(grid), day, self.step) @ (_pooling(len(grid), 1, day) @ self.linked).sign()
        ).tocsr()
        """How often each pair is linked, with a row for each step."""

    @property
    def dates(self) -> range:
        """The steps that have enough others on both sides for a change to start there."""
        return range(SIDE, self.counts.shape[0] - RECURS + 1)

    def sides(self, date: int) -> tuple[range, range]:
        """The positions of the steps before a date, and of those from it on."""
        cut = date * self.step
        return range(cut - SIDE * self.step, cut), range(
            cut, min(cut + SIDE * self.step, len(self.grid))
        )

    def near(self, date: int) -> range:
        """The positions at which a change that was found at this date may really have begun."""
        return range(max((date - 2) * self.step, 1), min((date + 3) * self.step, len(self.grid)))

    def pooled(self, date: int) -> Pooled:
        """How often pairs are linked in the steps before a date, and in those from it on."""
        return _pooled(self.counts, self.ends, date)

    def recurring(self, date: int) -> Pooled:
        """The same, with a step counted once, and only for pairs that could be lasting ties."""
        return _pooled(self._recurring, self.ends, date)

    def contacts(self, positions: Sequence[int]) -> sparse.csr_array:
        """For every two nodes, the root of how many of these positions link them."""
        links, size = self._by_position[positions[0] : positions[-1] + 1], len(self.grid.names)
        half = sparse.csr_array((links.data, tuple(self.ends[links.indices].T)), (size, size))
        return (half + half.T).sqrt()

    def by_node(self, ends: np.ndarray, values: np.ndarray | None = None) -> np.ndarray:
        """A value for each of these pairs, by default 1, added up at both its nodes."""
        one, other = (np.bincount(each, values, len(self.grid.names)) for each in ends.T)
        return one + other

    @cached_property
    def _by_position(self) -> sparse.csr_array:
        return self.linked.tocsr()

    @cached_property
    def _recurring(self) -> sparse.csr_array:
        present = self.counts.sign()
        present.data *= present.sum(axis=0)[present.indices] >= RECURS
        present.eliminate_zeros()
        return present


def among(nodes: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Which pairs have both ends among the nodes that are marked True."""
    return nodes[ends[:, 0]] & nodes[ends[:, 1]]


def _pooled(table: sparse.csr_array, ends: np.ndarray, date: int) -> Pooled:
    sides = table[date - SIDE : date], table[date : date + SIDE]
    before, after = (np.bincount(each.indices, each.data, len(ends)) for each in sides)
    pairs = np.flatnonzero(before + after > 0)
    return Pooled(pairs, ends[pairs], before[pairs], after[pairs])


def peaks(scores: np.ndarray, least: float) -> list[int]:
    """The dates that pass `least`, and have no higher score so near that they share steps."""
    highest = maximum_filter1d(scores, 2 * SIDE - 1, mode="constant")
    found = np.flatnonzero((scores == highest) & (scores > least))
    return found[np.diff(found, prepend=-SIDE) >= SIDE].tolist()


def _step_of(grid: Grid) -> int:
    periods = [
        each for each in periods_to_try("auto", grid.window) if len(grid) >= _FEWEST_STEPS * each
    ]
    # Parts of a cycle would differ by the rhythm alone.
    if len(grid) >= (SIDE + RECURS) * grid.phases.period > 0:
        periods = sorted([*periods, grid.phases.period])
    if not periods or not (grid.stream.dated or grid.phases.period):
        return max(len(grid) // _STEPS_WITHOUT_A_PERIOD, 1)
    return periods[-1] * math.ceil(len(grid) / periods[-1] / _MOST_STEPS)


def _pooling(positions: int, fine: int, coarse: int) -> sparse.csr_array:
    """Times this, a table with a row for every `fine` positions has one for every `coarse`."""
    starts = np.arange(0, positions, fine)
    return sparse.csr_array((np.ones(len(starts)), (starts // coarse, np.arange(len(starts)))))
