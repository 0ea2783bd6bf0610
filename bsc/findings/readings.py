"""What a measure reads from each row, placed on the grid of the weight's story."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from bsc.errors import InputError
from bsc.explanation.other_columns import Column, RowTable
from bsc.explanation.placed_rows import pair_keys
from bsc.findings.grid import Grid
from bsc.findings.measures import EMPTY, OF_NUMBERS, SHARE, SUM, Measure
from bsc.usual.where import WHOLE, Where
from bsc.wording import listing, quoted


class GridRows:
    """Rows with their positions and pairs on a grid."""

    def __init__(self, rows: RowTable, grid: Grid) -> None:
        self.rows, self.grid = rows, grid
        self.positions = pd.Index(grid.indices).get_indexer(rows.windows)
        names, directed = rows.placed.names, grid.stream.directed
        keys = pd.Index(pair_keys(names.get_indexer(grid.names)[grid.ends], names, directed))
        self.pairs = keys.get_indexer(pair_keys(rows.placed.ends, names, directed))
        """Like `positions`, it is −1 for a line in a window that the grid leaves out."""
        self.inside = np.flatnonzero((self.positions >= 0) & (self.pairs >= 0))
        self._by_pair = _Lookup(self.inside, self.pairs, len(grid.ends))
        self._by_position = _Lookup(self.inside, self.positions, len(grid))
        self._cells, self._filled = pd.factorize(self.pairs * len(grid) + self.positions)

    def table(self, lines: np.ndarray, amounts: np.ndarray) -> sparse.csc_array:
        """Their sums by position and pair, like the grid's `by_pair`."""
        sums = np.bincount(self._cells[lines], amounts)
        pairs, positions = np.divmod(self._filled[cells := np.flatnonzero(sums)], len(self.grid))
        return sparse.csc_array((sums[cells], (positions, pairs)), self.grid.by_pair.shape)

    def lines(self, where: Where, positions: Sequence[int]) -> np.ndarray:
        """The lines on these pairs at these positions. A row counts once in a window."""
        pairs, windows = self.grid.pairs_in(where), np.asarray(positions, int)
        if self._by_pair.sizes[pairs].sum() < self._by_position.sizes[windows].sum():
            found = self._by_position.among(self._by_pair.lines(pairs), windows)
        else:
            found = self._by_pair.among(self._by_position.lines(windows), pairs)
        if self.rows.repeats:
            return found[~self.rows.placed.table.iloc[found].duplicated(["row", "window"])]
        return found


class _Lookup:
    """Finds the lines that have some keys, about three times as fast as a sparse matrix."""

    def __init__(self, lines: np.ndarray, keys: np.ndarray, count: int) -> None:
        self._keys, self._lines = keys, lines[np.argsort(keys[lines])]
        self.sizes = np.bincount(keys[lines], minlength=count)
        self._starts = self.sizes.cumsum() - self.sizes

    def lines(self, keys: np.ndarray) -> np.ndarray:
        sizes = self.sizes[keys]
        offsets = np.repeat(self._starts[keys] - (sizes.cumsum() - sizes), sizes)
        return self._lines[offsets + np.arange(len(offsets))]

    def among(self, lines: np.ndarray, keys: np.ndarray) -> np.ndarray:
        """Those of these lines that have one of the keys."""
        return lines[(np.bincount(keys, minlength=len(self.sizes)) > 0)[self._keys[lines]]]


class Readings:
    """A measure's value in each row: a number or NaN, or for a share, true or false."""

    def __init__(self, measure: Measure, placed: GridRows) -> None:
        """Raises `InputError` if the column does not suit the measure."""
        self.measure, self.placed = measure, placed
        self.column = placed.rows.columns[measure.column]
        self.values = _of_each_value(measure, self.column, placed.rows)[self.column.codes]

    @property
    def lines(self) -> np.ndarray:
        """Those on the grid that have a value."""
        return self.placed.inside[np.isfinite(self.values[self.placed.inside])]

    def figure(self, where: Where, positions: Sequence[int]) -> tuple[float, int]:
        """The measure for one of these windows, and the number of rows behind it."""
        values = pd.Series(self.values[self.placed.lines(where, positions)]).dropna()
        return float(self.measure.of(values, len(positions))), len(values)

    @cached_property
    def overall(self) -> np.ndarray:
        """The whole graph's `series`."""
        return self.series(WHOLE)

    def series(self, where: Where) -> np.ndarray:
        """The measure on these pairs, at each position."""
        lines = self.placed.lines(where, range(len(self.placed.grid)))
        return self.by_group(self.placed.positions[lines], lines, len(self.placed.grid), 1)[0]

    def by_group(
        self, groups: np.ndarray, lines: np.ndarray, count: int, windows: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Given each line's group: each group's figure, and how many rows share in that."""
        values, is_sum = pd.Series(self.values[lines]), self.measure.statistic == SUM
        figures = self.measure.of(values.groupby(groups), windows)
        figures = figures.reindex(range(count), fill_value=0 if is_sum else np.nan).to_numpy(float)
        return figures, np.ones(count) if is_sum else np.bincount(groups, values.notna(), count)


def _of_each_value(measure: Measure, column: Column, rows: RowTable) -> np.ndarray:
    if measure.statistic == EMPTY:
        return ~column.filled
    if measure.statistic == SHARE:
        has_it = column.holds(measure.value)
        if not has_it.any():
            raise InputError(
                f"No row has {quoted(measure.value)} as its {quoted(column.name)}. "
                f"The commonest values are {listing(column.examples) or 'all empty'}."
            )
        return has_it
    if column.numbers is not None:
        return column.numbers
    others = [Measure(SHARE, column.name, each) for each in column.examples[:1]]
    numeric = [name for name, each in rows.columns.items() if each.numbers is not None]
    state = "holds text" if others else "is empty"
    if others and column.is_time:
        # The share of one moment would be no use.
        state, others = "holds times", []
    hint = f" Columns of numbers: {listing(numeric)}." if numeric else ""
    raise InputError(
        f"{quoted(column.name)} {state}, so it has no {OF_NUMBERS[measure.statistic]}. "
        f"These would work: {listing([*others, Measure(EMPTY, column.name)])}.{hint}"
    )
