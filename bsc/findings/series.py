"""The total and the main nodes as dense series, with the rhythm and the whole's moves taken out."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.ndimage import maximum_filter1d, median_filter
from scipy.special import stdtr

from bsc.findings.grid import Grid
from bsc.usual.phases import medians_by
from bsc.usual.where import Where

TOTAL = 0
"""The column of the total. Each other column is a node's."""

# Bounds time and memory. Rarer nodes are still named where they move the total.
_MOST_NODES, _FEWEST_ACTIVE = 600, 4
# A spike is cut down against the median of this many windows, which a longer change outlasts.
_MEDIAN_OF = 9
_CLIPPED_AT = 3
# A node has a rhythm of its own only where every phase has come this many times.
_FEWEST_CYCLES = 4
# For a normal gap, this quantile of its size is this many standard deviations.
_QUANTILE, _SIGMAS_AT_QUANTILE = 0.85, 1.44
# A series that is zero more often than this varies at least as much as its rows do.
_OFTEN_ZERO = 0.2
# With no noise at all, any change would be infinitely certain. These are shares of a series' level
# and of one row's weight.
LEAST_NOISE, _LEAST_DISPERSION = 0.02, 0.1


class SeriesTable:
    """Each of its arrays has a row for each position of the grid, and a column for each series."""

    grows_with_the_total = True
    """Whether a node's figure says little once the total is at another level."""

    def __init__(self, grid: Grid, damped: bool = False, price: float = 0) -> None:
        """If `damped`, each pair counts with the root of its weight.

        `price` is the nats that it takes to name what they measure, if several things are tried.
        """
        self.grid, self.price, self.nodes = grid, price, main_nodes(grid)
        self.least_dispersion = _LEAST_DISPERSION * grid.unit
        self._unit = grid.unit**0.5 if damped else grid.unit
        self.weights = self._added_up(grid.by_pair.sqrt() if damped else grid.by_pair)
        rhythm = grid.phases.profile
        if damped and np.ptp(rhythm) >= LEAST_NOISE:
            # Roots swing less than weights do: half as much, if every pair is always there.
            slope = np.polyfit(np.log(rhythm), np.log(self.weights[:, TOTAL] + self._unit), 1)[0]
            rhythm = rhythm ** np.clip(slope, 0.5, 1)
        self._common_rhythm = np.repeat(rhythm[:, None], self.weights.shape[1], axis=1)

    def _added_up(self, by_pair: sparse.csc_array) -> np.ndarray:
        by_node = by_pair @ self.grid.matrix.incidence[:, self.nodes]
        return np.column_stack([by_pair.sum(axis=1), by_node.toarray()])

    def where(self, column: int) -> Where:
        return self.grid.where([] if column == TOTAL else [self.nodes[column - 1]])

    def costs(self, dates: float, dates_of_a_node: float) -> np.ndarray:
        """For each series, the nats that it takes to name it and one of so many dates."""
        choices = [dates, *[dates_of_a_node * len(self.nodes)] * len(self.nodes)]
        return np.log(choices) + self.price

    @cached_property
    def profile(self) -> np.ndarray:
        """The rhythm: what each series usually has at each position, as a share of its mean."""
        phases, common = self.grid.phases, self._common_rhythm
        cycles = np.unique(phases.labels, return_counts=True)[1].min()
        if not phases.period or cycles < _FEWEST_CYCLES:
            return common
        expected = _running_median(self.weights / common) * common
        # With this added to both sides, a series with few rows keeps the common rhythm.
        prior = self._unit + expected.mean(axis=0) / 10
        gaps = np.log((self.weights + prior) / (expected + prior))
        own = medians_by(phases.labels, gaps)
        # The medians of mere noise would also explain some of it, and more with fewer cycles.
        left, before = (np.abs(each).sum(axis=0) for each in (gaps - own, gaps))
        has_own = left < (1 - _FEWEST_CYCLES / 2 / cycles) * before
        has_own[TOTAL] = False
        return common * np.exp(own * has_own)

    @cached_property
    def level(self) -> np.ndarray:
        """The median around each position, without the rhythm."""
        return _running_median(self.weights / self.profile)

    @cached_property
    def beside(self) -> tuple[np.ndarray, np.ndarray]:
        """What the levels just before and just after each position would give it."""
        positions, reach, last = np.arange(len(self.grid)), _MEDIAN_OF // 2 + 1, len(self.grid) - 1
        before = (positions - reach).clip(0)
        after = np.where(positions + reach > last, before, positions + reach)
        return self.level[before] * self.profile, self.level[after] * self.profile

    @cached_property
    def noise(self) -> np.ndarray:
        """The standard deviation of the root of each series' weight about its level."""
        # Each window is held against the level beside it, of which it is no part itself.
        before, after = (np.abs(np.sqrt(self.weights) - np.sqrt(each)) for each in self.beside)
        active, due = self.weights > 0, self.level > 0
        measured = quantiles(np.minimum(before, after * 1.5), active | due, _QUANTILE)
        present = np.sqrt(quantiles(self.weights, active, 0.5))
        often_zero = (active != due).sum(axis=0) > _OFTEN_ZERO * (active | due).sum(axis=0)
        least = np.where(often_zero, present, np.sqrt(self._unit) / 2) / 2
        return np.max([measured / _SIGMAS_AT_QUANTILE, least, LEAST_NOISE / 2 * present], axis=0)

    @cached_property
    def clipped(self) -> np.ndarray:
        """The weights, with every brief spike or dip cut down to the edge of what is ordinary."""
        centre, reach = np.sqrt(self.level * self.profile), _CLIPPED_AT * self.noise
        return np.clip(self.weights, np.maximum(centre - reach, 0) ** 2, (centre + reach) ** 2)


def main_nodes(grid: Grid) -> np.ndarray:
    """The positions in `grid.names` of the nodes that get a series."""
    active, weight = np.diff(grid.by_node.indptr), grid.by_node.sqrt().sum(axis=0)
    ranked = np.argsort(-weight, kind="stable")
    return np.sort(ranked[active[ranked] >= _FEWEST_ACTIVE][:_MOST_NODES])


def _running_median(table: np.ndarray) -> np.ndarray:
    # SciPy has a much faster method for a single series.
    return np.column_stack([median_filter(each, _MEDIAN_OF, mode="reflect") for each in table.T])


def quantiles(table: np.ndarray, counted: np.ndarray, share: float) -> np.ndarray:
    """A quantile of each column's `counted` entries; 0 where there is none."""
    ordered, counts = np.sort(np.where(counted, table, np.inf), axis=0), counted.sum(axis=0)
    found = ordered[(share * np.maximum(counts - 1, 0)).round().astype(int), np.arange(len(counts))]
    return np.where(counts > 0, found, 0)


def peaks(scores: np.ndarray, least: float, apart: int) -> list[int]:
    """The places that pass `least`, and have no higher score less than `apart` places away."""
    found = np.flatnonzero((scores == maximum_filter1d(scores, 2 * apart - 1)) & (scores > least))
    return found[np.diff(found, prepend=-apart) >= apart].tolist()


def student_nats(gaps: np.ndarray, freedom: np.ndarray, least: float, tails: int) -> np.ndarray:
    """−ln of the chance of each gap, in standard deviations; 0 for one of at most `least`."""
    nats, far = np.zeros_like(gaps), gaps > least
    chances = tails * stdtr(np.broadcast_to(freedom, gaps.shape)[far], -gaps[far])
    nats[far] = -np.log(np.maximum(chances, np.finfo(float).tiny))
    return nats
