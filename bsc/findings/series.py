"""The total and the main nodes as dense series, with the rhythm and the whole's moves taken out."""

from functools import cached_property

import numpy as np
from scipy.ndimage import median_filter

from bsc.findings.grid import Grid
from bsc.usual.phases import medians_by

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
# No series is taken to be steadier than this share of its level.
LEAST_NOISE = 0.02
_LEAST_DISPERSION = 0.1


class Series:
    """Tables with a row for each position of the grid."""

    grows_with_the_total = True
    """Whether a node's figure says little once the total is at another level."""

    def __init__(self, grid: Grid, damped: bool = False, price: float = 0) -> None:
        """If `damped`, each pair counts with the root of its weight.

        `price` is the nats that it takes to name what they measure, if several things are tried.
        """
        self.grid, self._power, self.price = grid, 0.5 if damped else 1, price
        self._unit = grid.unit**self._power
        self.nodes = main_nodes(grid)
        """The position in `grid.names` of the node in each column after the first."""
        pairs = grid.by_pair.power(self._power)
        by_node = pairs @ grid.matrix.incidence if damped else grid.by_node
        self.weights = np.column_stack([pairs.sum(axis=1), by_node[:, self.nodes].toarray()])

    def node(self, column: int) -> int:
        return int(self.nodes[column - 1])

    @property
    def least_dispersion(self) -> float:
        """A series with no noise at all would make any change infinitely certain."""
        return _LEAST_DISPERSION * self.grid.unit

    @cached_property
    def profile(self) -> np.ndarray:
        """The rhythm: what each series usually has at each position, as a share of its mean."""
        phases, common = self.grid.phases, self._common()
        cycles = np.unique(phases.labels, return_counts=True)[1].min()
        if not phases.period or cycles < _FEWEST_CYCLES:
            return common
        expected = _running_median(self.weights / common, _MEDIAN_OF) * common
        # Leaves a thin series with the common rhythm.
        prior = self._unit + expected.mean(axis=0) / 10
        gaps = np.log((self.weights + prior) / (expected + prior))
        own = medians_by(phases.labels, gaps)
        # The medians of mere noise would also explain some of it, and more with fewer cycles.
        left, before = (np.abs(each).sum(axis=0) for each in (gaps - own, gaps))
        has_own = left < (1 - _FEWEST_CYCLES / 2 / cycles) * before
        has_own[TOTAL] = False
        return common * np.exp(own * has_own)

    def _common(self) -> np.ndarray:
        """The `profile` of series that have no rhythm but the total's."""
        profile = self.grid.phases.profile
        if self._power != 1 and np.ptp(profile) >= LEAST_NOISE:
            # Roots swing less than weights do: half as much, if every pair is always there.
            slope = np.polyfit(np.log(profile), np.log(self.weights[:, TOTAL] + self._unit), 1)[0]
            profile = profile ** np.clip(slope, self._power, 1)
        return np.repeat(profile[:, None], self.weights.shape[1], axis=1)

    @cached_property
    def level(self) -> np.ndarray:
        """The median around each position, without the rhythm."""
        return _running_median(self.weights / self.profile, _MEDIAN_OF)

    @cached_property
    def noise(self) -> np.ndarray:
        """The standard deviation of the root of each series' weight about its level."""
        # Each window is held against the level beside it, of which it is no part itself.
        gaps = np.abs(np.sqrt(self.weights) - np.sqrt(self.beside[0] * self.profile))
        gaps = np.minimum(
            gaps, np.abs(np.sqrt(self.weights) - np.sqrt(self.beside[1] * self.profile)) * 1.5
        )
        live = (self.weights > 0) | (self.level > 0)
        measured = quantiles(gaps, live, _QUANTILE) / _SIGMAS_AT_QUANTILE
        present = quantiles(self.weights, self.weights > 0, 0.5)
        often_zero = (live & (self.weights == 0)).sum(axis=0) + (live & (self.level == 0)).sum(
            axis=0
        ) > _OFTEN_ZERO * live.sum(axis=0)
        least = np.where(often_zero, np.sqrt(present), np.sqrt(self._unit) / 2) / 2
        return np.maximum(measured, np.maximum(least, LEAST_NOISE / 2 * np.sqrt(present)))

    @cached_property
    def beside(self) -> tuple[np.ndarray, np.ndarray]:
        """The level just before each position, and just after it. At the end, both are before."""
        positions, reach, last = np.arange(len(self.grid)), _MEDIAN_OF // 2 + 1, len(self.grid) - 1
        before, after = positions - reach, positions + reach
        after = np.where(after > last, before, after)
        return self.level[before.clip(0, last)], self.level[after.clip(0, last)]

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


def _running_median(table: np.ndarray, size: int) -> np.ndarray:
    # SciPy has a much faster method for a single series.
    return np.column_stack([median_filter(each, size, mode="reflect") for each in table.T])


def quantiles(table: np.ndarray, counted: np.ndarray, share: float) -> np.ndarray:
    """Of each column's `counted` entries; 0 where there is none."""
    ordered, counts = np.sort(np.where(counted, table, np.inf), axis=0), counted.sum(axis=0)
    found = ordered[(share * np.maximum(counts - 1, 0)).round().astype(int), np.arange(len(counts))]
    return np.where(counts > 0, found, 0)
