"""Who deals with whom, in *steps* of several windows, since one window shows too little.

A *date* is the number of a step at which a change might begin.
"""

import math

import numpy as np
from scipy import sparse

from bsc.findings.grid import Grid
from bsc.stream.snapshot import Snapshot, make_snapshot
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
    """The grid's pairs without direction. Where nearly all are linked, only strong ones count."""

    def __init__(self, grid: Grid) -> None:
        self.grid, stream, matrix = grid, grid.stream, grid.matrix
        if stream.crowded or stream.ties == "strong":
            matrix = PairMatrix([with_ties(e, stream.directed, "strong") for e in matrix.snapshots])
        ends = np.sort(grid.places(matrix.names.tolist())[matrix.ends], axis=1)
        keys, columns = np.unique(ends @ [len(grid.names), 1], return_inverse=True)
        self.ends = np.column_stack(np.divmod(keys, len(grid.names)))
        """For each pair, the positions of its nodes in `grid.names`."""
        entries = (
            np.ones(matrix.weights.nnz),
            columns[matrix.weights.indices],
            matrix.weights.indptr,
        )
        linked = grid.rows_at @ sparse.csr_array(entries, (len(matrix.snapshots), len(keys)))
        self.linked = linked.sign().tocsc()
        """1 where a pair is linked, with a row for each position. So a burst counts once."""
        self.by_position = self.linked.tocsr()
        """The same matrix, stored so that its rows are quick to take."""
        self.step = _step_of(grid)
        """The number of positions in a step."""
        # A pair counts at most once a day, unless a step is shorter than that.
        day = max(min(round(windows_a_day(grid.window) or 1), self.step // SIDE), 1)
        by_day = (_pooling(len(grid), 1, day) @ self.by_position).sign()
        self.counts = (_pooling(len(grid), day, self.step) @ by_day).tocsr()
        """How often each pair is linked, with a row for each step."""
        self.dates = range(SIDE, self.counts.shape[0] - RECURS + 1)
        """The steps that have enough others on both sides."""

    def before(self, start: int) -> range:
        """The positions of the `SIDE` steps that lead up to this position."""
        return range(max(start - SIDE * self.step, 0), start)

    def near(self, date: int) -> range:
        """The positions at which a change that was found at this date may really have begun."""
        return range(max((date - 2) * self.step, 1), min((date + 3) * self.step, len(self.grid)))

    def onset(self, scores: np.ndarray, date: int) -> int:
        """The position `near` a date from which on these scores add up to most."""
        return self.near(date)[int(np.cumsum(scores[self.near(date)][::-1])[::-1].argmax())]

    def around(self, date: int, counts: sparse.csr_array) -> tuple[np.ndarray, ...]:
        """The pairs that have any `counts` around a date, and their sums before it and after."""
        sides = counts[date - SIDE : date], counts[date : date + SIDE]
        before, after = (np.bincount(each.indices, each.data, len(self.ends)) for each in sides)
        pairs = np.flatnonzero(before + after > 0)
        return pairs, before[pairs], after[pairs]

    def graph(self, pairs: np.ndarray, time: int) -> Snapshot:
        ones, others = self.ends[pairs].T
        return make_snapshot(time, time, self.grid.names, ones, others, False)

    def by_node(self, pairs: np.ndarray, values: np.ndarray | None = None) -> np.ndarray:
        """A value for each of these pairs, by default 1, added up at both its nodes."""
        ends = self.ends.take(pairs, axis=0).T
        return np.add(*(np.bincount(each, values, len(self.grid.names)) for each in ends))

    def among(self, nodes: np.ndarray, pairs: np.ndarray) -> np.ndarray:
        """Which of these pairs have both ends among the nodes that are marked True."""
        return np.logical_and(*nodes[self.ends.take(pairs, axis=0).T])


def symmetric(ends: np.ndarray, values: np.ndarray, nodes: int) -> sparse.csr_array:
    """The matrix that has a value for each pair, in both directions."""
    half = sparse.csr_array((values, tuple(ends.T)), (nodes, nodes), float)
    return half + half.T


def _step_of(grid: Grid) -> int:
    periods = [p for p in periods_to_try("auto", grid.window) if len(grid) >= _FEWEST_STEPS * p]
    # Parts of a cycle would differ by the rhythm alone.
    if len(grid) >= (SIDE + RECURS) * grid.phases.period > 0:
        periods.append(grid.phases.period)
    if not periods or not (grid.stream.dated or grid.phases.period):
        return max(len(grid) // _STEPS_WITHOUT_A_PERIOD, 1)
    return max(periods) * math.ceil(len(grid) / max(periods) / _MOST_STEPS)


def _pooling(positions: int, fine: int, coarse: int) -> sparse.csr_array:
    """Times this, a table with a row for every `fine` positions has one for every `coarse`."""
    starts = np.arange(0, positions, fine)
    return sparse.csr_array((np.ones(len(starts)), (starts // coarse, np.arange(len(starts)))))
