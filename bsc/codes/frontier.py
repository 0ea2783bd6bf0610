"""Frontiers: what a fit keeps so that any λ can be scored without touching an edge.

λ enters a code only through L_LNML(j of M cells marked). So a code is kept as a short list of
options, each with its j, its M and the rest of its length, and scoring picks the cheapest. Only
those on the Pareto frontier of marks against length can be.
"""

from collections.abc import Sequence

import numpy as np

from bsc.codes.luckiness import log_luckiness, luckiness_complexity, luckiness_length
from bsc.jit import kernel

OPTION = np.dtype(
    [("k", np.int32), ("marked", np.int64), ("cells", np.int64), ("model", float), ("data", float)]
)
"""`k` tells the partitions of one table apart: their number of blocks, or a candidate's place.
`model` is the length of the partition's description and `data` that of the data given it."""

K, MARKED, CELLS, MODEL, DATA = COLUMNS = range(5)
"""A frontier is a table of floats with a row for each option."""


def room_for(options: int) -> np.ndarray:
    """An unfilled frontier with room for so many options."""
    return np.empty((options, len(COLUMNS)))


@kernel
def add_option(
    table: np.ndarray, filled: int, k: int, marked: int, cells: int, model: float, data: float
) -> int:
    """Add a row, less those that no λ would choose, and return how many are now `filled`.

    For one `k`, `marked` must rise.
    """
    # Up to M/2 another mark always costs more, so a longer data code there cannot win.
    if filled and table[filled - 1, K] == k and 2 * marked <= cells:  # noqa: SIM102
        if data > table[filled - 1, DATA]:
            return filled
    # Between its clamped ends L_LNML is concave in j, so only the convex minorant's corners can.
    while marked < cells and filled > 1 and table[filled - 2, K] == k:
        first, last = table[filled - 2, MARKED], table[filled - 1, MARKED]
        earlier = (table[filled - 1, DATA] - table[filled - 2, DATA]) / (last - first)
        if first == 0 or earlier < (data - table[filled - 1, DATA]) / (marked - last):
            break
        filled -= 1
    table[filled, K], table[filled, MARKED], table[filled, CELLS] = k, marked, cells
    table[filled, MODEL], table[filled, DATA] = model, data
    return filled + 1


class Frontiers:
    """Many frontiers laid end to end, so that one pass scores them all.

    Each table is one frontier, or with `by_k` one for each of its partitions.
    """

    def __init__(
        self, tables: Sequence[np.ndarray], summary_copies: int = 1, by_k: bool = False
    ) -> None:
        self._table = table = np.concatenate([room_for(0), *tables])
        sizes = np.array([len(each) for each in tables], dtype=np.intp)
        self._starts = table_starts = np.cumsum(sizes) - sizes
        if by_k:
            self._starts = np.union1d(table_starts, np.flatnonzero(np.diff(table[:, K])) + 1)
        self.first_of_table = np.searchsorted(self._starts, table_starts)
        self._sizes = np.diff(self._starts, append=len(table))
        self._copies = summary_copies
        self._fixed = table[:, MODEL] + table[:, DATA]
        # Few (M, j) pairs recur many times; each is evaluated once per λ.
        self._cells, cell_slot = np.unique(table[:, CELLS], return_inverse=True)
        width = max(len(self._cells), 1)
        pairs, self._pair_slot = np.unique(
            table[:, MARKED].astype(np.int64) * width + cell_slot, return_inverse=True
        )
        self._pair_marked, self._pair_cell = np.divmod(pairs, width)

    def choose(self, lam: float) -> tuple[np.ndarray, np.ndarray]:
        """Each frontier's cheapest `OPTION` (the first, on a tie), and its L_LNML terms in nats."""
        by_pair = luckiness_complexity(self._cells, lam)[self._pair_cell] - log_luckiness(
            self._pair_marked, self._cells[self._pair_cell], lam
        )
        marks = self._copies * by_pair[self._pair_slot]
        totals = self._fixed + marks
        least = np.repeat(np.minimum.reduceat(totals, self._starts), self._sizes)
        winners = np.flatnonzero(totals == least)
        chosen = winners[np.searchsorted(winners, self._starts)]
        options = np.empty(len(chosen), OPTION)
        for name, column in zip(OPTION.names or (), self._table[chosen].T, strict=True):
            options[name] = column
        return options, marks[chosen]


def best_k(table: np.ndarray, lam: float, summary_copies: int = 1) -> int:
    """The k of one frontier's cheapest option."""
    _, marked, cells, model, data = table.T
    marks = summary_copies * luckiness_length(marked, cells, lam)
    return int(table[np.argmin(model + data + marks), K])
