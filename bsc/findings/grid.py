"""A whole stream as series over its windows: what every kind of finding is looked for in."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.ndimage import binary_opening

from bsc.stream.stream import Stream
from bsc.times.calendar import Calendar
from bsc.times.values import Time
from bsc.usual.matrix import PairMatrix
from bsc.usual.peers import RECENT
from bsc.usual.phases import Phases, phases_of
from bsc.usual.rhythm import CYCLES, periods_to_try
from bsc.usual.silence import Pauses, Silence, Size
from bsc.usual.totals import usual_of
from bsc.usual.where import Where

# Where empty windows outnumber the others this many times, they are left out.
_MOST_EMPTY = 5
# A first window with less than this share of what is due has probably begun late.
_WHOLE_FIRST = 0.75
# A long pause is so many empty windows in a row, each usually with this share of the mean or more.
_LONG_PAUSE, _DUE = 5, 0.3


class Grid:
    """The windows of a stream, numbered by their *position*. Empty ones have a position too.

    Left out are long pauses, outlying times, and a first or last window that is only partly filled.
    """

    def __init__(self, stream: Stream, rhythm: str | int) -> None:
        self.stream, self.window, self.rhythm = stream, stream.window, rhythm
        first, end = stream.usual_range
        inside = [each.whole for each in stream.snapshots if first <= each.time < end]
        inside = [each for each in inside if each.covered == 1] or [stream.snapshots[0].whole]
        self.matrix = PairMatrix(inside)
        self.names, self.ends = self.matrix.names, self.matrix.ends
        filled = np.array([each.index for each in inside])
        totals = pd.Series([each.total for each in inside], filled)
        is_sparse = filled[-1] - filled[0] >= (_MOST_EMPTY + 1) * len(filled)
        indices = filled if is_sparse else np.arange(filled[0], filled[-1] + 1)
        total = totals.reindex(indices, fill_value=0).to_numpy()
        phases = phases_of(total, indices, self.window, rhythm)
        self.silences = self._silences(phases.period)
        # A pause outside the rhythm, such as the only night, must not count as a level.
        unexplained = ~np.isin(indices, filled) & (phases.profile > _DUE)
        kept = ~binary_opening(unexplained, np.ones(_LONG_PAUSE, bool))
        for silence in self.silences:
            kept &= (indices < silence.first) | (indices > silence.last)
        start = total[:RECENT] / phases.profile[:RECENT]
        kept[0] = start[0] >= _WHOLE_FIRST * np.median(start)
        self.indices: np.ndarray = indices[kept]
        """The number of the window at each position."""
        self.total: np.ndarray = total[kept]
        self.phases = phases if kept.all() else self.phases_of(self.total)
        rows = pd.Index(filled).get_indexer(self.indices)
        positions = np.flatnonzero(rows >= 0)
        entries = np.ones(len(positions)), (positions, rows[positions])
        self.rows_at = sparse.csr_array(entries, (len(rows), len(filled)))
        """Multiply by this to turn a row for each snapshot into a row for each position."""
        self.by_pair = (self.rows_at @ self.matrix.weights).tocsc()
        self._pairs_of = self.matrix.incidence.tocsc()

    def __len__(self) -> int:
        return len(self.indices)

    def time(self, position: int) -> Time:
        return self.window.start(self.indices[position])

    def phases_of(self, series: np.ndarray) -> Phases:
        return phases_of(series, self.indices, self.window, self.rhythm)

    @property
    def is_weighted(self) -> bool:
        return bool((self.by_pair.data != 1).any())

    @cached_property
    def by_node(self) -> sparse.csc_array:
        """The weight of each node's pairs, with a row for each position."""
        return (self.by_pair @ self.matrix.incidence).tocsc()

    @cached_property
    def typical(self) -> float:
        """The total weight of a typical window that has any."""
        return float(np.median(self.total[self.total > 0])) if self.total.any() else 1.0

    @cached_property
    def unit(self) -> float:
        """About the weight of one row, which says how much a small total varies by chance."""
        weights = self.by_pair.data[self.by_pair.data > 0]
        return float(weights.min()) if len(weights) else 1.0

    def where(self, nodes: Sequence[int] | np.ndarray) -> Where:
        """All the pairs of the nodes at these positions of `names`."""
        return Where(tuple(self.names[list(nodes)].tolist()))

    def places(self, nodes: Sequence[str]) -> np.ndarray:
        """The positions of these nodes in `names`."""
        return np.searchsorted(self.names, np.array(nodes, object))

    def pairs_of(self, nodes: Sequence[int] | np.ndarray) -> np.ndarray:
        """The pairs that touch any of these nodes."""
        starts, pairs = self._pairs_of.indptr, self._pairs_of.indices
        touching = [pairs[starts[node] : starts[node + 1]] for node in nodes]
        joined = np.concatenate([pairs[:0], *touching])
        return np.sort(pd.unique(joined) if len(nodes) > 1 else joined)

    def weight_of(self, pairs: np.ndarray) -> np.ndarray:
        """Their weight together, at each position."""
        return self.by_pair[:, pairs] @ np.ones(len(pairs))

    def pairs_in(self, where: Where) -> np.ndarray:
        if not where.nodes:
            return np.arange(len(self.ends))
        pairs = self.pairs_of(self.places(where.nodes))
        if where == Where(where.nodes):
            return pairs
        nodes, ends = np.unique(self.ends[pairs], return_inverse=True)
        return pairs[where.holds(self.names[nodes], ends.reshape(-1, 2))]

    def series(self, where: Where) -> np.ndarray:
        """The weight of these pairs at each position."""
        return self.weight_of(self.pairs_in(where)) if where.nodes else self.total

    def peers(self, position: int, ordinary: np.ndarray) -> np.ndarray:
        """The nearest `ordinary` positions at the same phase, on both sides of this one."""
        labels = self.phases.labels
        alike = np.flatnonzero((labels == labels[position]) & ordinary)
        if not len(alike):
            alike = np.flatnonzero(ordinary)
        place = np.searchsorted(alike, position)
        reach = CYCLES if self.phases.period else RECENT // 2
        return alike[max(place - reach, 0) : place + reach]

    def _silences(self, period: int) -> list[Silence]:
        periods = periods_to_try(self.rhythm, self.window)
        pauses, first = Pauses(Calendar(self.window), periods), self.matrix.snapshots[0].index
        found = []
        for each in self.matrix.snapshots:
            # A pause is judged by its own past, which must first hold the rhythm twice.
            known = [p for p in periods if p <= period and 2 * p <= each.index - first]
            found.append(pauses.add(each.index, Size(len(each.edges), each.total), known))
        return list(filter(None, found))


def mean_of(series: np.ndarray, positions: Sequence[int] | np.ndarray) -> float:
    """A series' figure for one window: its mean over these positions."""
    return usual_of(float(series[positions].sum()), len(positions))
