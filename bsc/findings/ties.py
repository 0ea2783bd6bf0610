"""Who deals with whom, in *steps* of several windows, since one window shows too little."""

import math
from collections.abc import Sequence
from functools import cached_property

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

    def pooled(self, date: int, steps: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """Each pair's count before a date and from it on. With `steps`, a step counts once."""
        table = self._present if steps else self.counts
        return table[date - SIDE : date].sum(axis=0), table[date : date + SIDE].sum(axis=0)

    def contacts(self, positions: Sequence[int]) -> sparse.csr_array:
        """For every two nodes, the root of how many of these positions link them."""
        counts = self._by_position[positions[0] : positions[-1] + 1].sum(axis=0)
        pairs, size = np.flatnonzero(counts), len(self.grid.names)
        half = sparse.csr_array((np.sqrt(counts[pairs]), tuple(self.ends[pairs].T)), (size, size))
        return half + half.T

    @cached_property
    def _by_position(self) -> sparse.csr_array:
        return self.linked.tocsr()

    def by_node(self, values: np.ndarray) -> np.ndarray:
        """A value for each pair, added up at both its nodes."""
        return np.bincount(self.ends.ravel(), np.repeat(values, 2), len(self.grid.names))

    @cached_property
    def _present(self) -> sparse.csr_array:
        return self.counts.sign()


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
