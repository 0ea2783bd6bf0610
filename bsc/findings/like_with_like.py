"""A measure as series that the finders of the weight can search.

Each row gets a *score* that is never negative, and what is *due*: the usual score on its pair. A
series is its rows' scores against what was due, so a change in the mix of pairs does not move it.
Both are scaled so that chance alone varies a sum of scores as much as it does a count of rows.
"""

import copy
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from bsc.findings.grid import Grid
from bsc.findings.measures import QUANTILES, Measure
from bsc.findings.readings import Readings
from bsc.findings.series import SeriesTable, main_nodes
from bsc.reading.columns import spread

FEW = 0.5
"""Added to scores and to what is due, so that a handful of rows sets no level."""

# Values below this quantile, if it is negative, score 0. Those above the opposite one are capped.
_OUTLYING = 0.01
# No value is cut down to less than this many times its pair's usual.
_LEAST_CAP = 4
# A pair's own noise counts as much as that of all pairs once it has this many rows.
_ROWS_OF_NOISE = 20
# A column with no noise at all would make any change infinitely certain.
_LEAST_DISPERSION = 1e-3
# Added to a window's scores and to what is due, so that a window with no rows is an ordinary one.
_TRACE = 1e-3
# The same, larger, so that a window with few rows suggests no rhythm.
_THIN = 5
# The standard deviation of the root of a small count.
_COUNTING_NOISE = 0.6
_SAMPLE = 20_000


class ScoreGrid(Grid):
    """Its `by_pair` holds the scores less what was due, and `by_node` what was due."""

    def __init__(self, readings: Readings) -> None:
        placed, lines = readings.placed, readings.lines
        vars(self).update(vars(placed.grid))
        pairs, groups = placed.pairs[lines], [*self.ends.T, np.arange(len(self.ends))]
        if readings.column.pair_decides(readings.values if readings.measure.is_share else None):
            # Such a measure only shows the mix of pairs, so all pairs get the same usual.
            groups = [np.zeros(len(self.ends), int)]
        scores, self.inverted = _scores(readings.values[lines], readings.measure, pairs, groups)
        due = _due(scores, pairs, groups)
        dispersion = _dispersion(scores, due, pairs)
        self.scores = placed.table(lines, scores / dispersion[pairs])
        self.due = placed.table(lines, (due / dispersion)[pairs])
        self.of_the_rows = np.bincount(pairs, minlength=len(self.ends)) / len(lines)
        """Each pair's share of the rows."""
        self.rows_per_score = len(lines) / (self.due.sum() or 1)
        self.by_pair, self._mean_due = self.scores - self.due, self.due.mean(axis=0)
        self.by_node = (self.due @ self.matrix.incidence).tocsc()
        self.total, self.unit = self.weight_of(np.arange(len(self.ends))), 1.0
        ratios = (self.scores.sum(axis=1) + _THIN) / (self.due.sum(axis=1) + _THIN)
        self.phases = self.phases_of(ratios)

    def levels(self, pairs: np.ndarray, *periods: Sequence[int]) -> list[float]:
        """Their scores over what was due, for each list of positions. The usual level is 1."""
        found, due = self.sums(pairs)
        return [(found[each].sum() + FEW) / (due[each].sum() + FEW) for each in periods]

    def sums(self, pairs: np.ndarray) -> np.ndarray:
        """Two rows, with an entry for each position: their scores, and what was due."""
        chosen = np.bincount(pairs, minlength=len(self.ends)).astype(float)
        return np.array([self.scores @ chosen, self.due @ chosen])

    def weight_of(self, pairs: np.ndarray) -> np.ndarray:
        """About what their scores would add up to, if every window had the same rows."""
        due = self._mean_due[pairs].sum()
        return np.maximum(due + super().weight_of(pairs), _OUTLYING * due)


class ScoreTable(SeriesTable):
    """The scores of the total and the main nodes. What was due is part of the `profile`."""

    grows_with_the_total = False

    def __init__(self, grid: ScoreGrid, price: float) -> None:
        self.grid, self.price, self.nodes = grid, price, main_nodes(grid)
        self._unit = self.least_dispersion = 1.0
        self.weights = self._added_up(grid.scores) + _TRACE
        self._common_rhythm = (self._added_up(grid.due) + _TRACE) * grid.phases.profile[:, None]

    @cached_property
    def noise(self) -> np.ndarray:
        return np.maximum(super().noise, _COUNTING_NOISE)


def grid_of_sums(readings: Readings, sign: int) -> Grid:
    """The values of one sign as weights. A sum grows with the rows, so nothing is due."""
    placed, lines = readings.placed, readings.lines[sign * readings.values[readings.lines] > 0]
    grid, amounts = copy.copy(placed.grid), np.abs(readings.values[lines])
    grid.by_pair = placed.table(lines, amounts)
    grid.by_node, grid.total = (grid.by_pair @ grid.matrix.incidence).tocsc(), grid.by_pair.sum(1)
    grid.phases = grid.phases_of(grid.total)
    grid.unit = float(amounts.min()) if len(amounts) else 1.0
    return grid


def _scores(
    values: np.ndarray, measure: Measure, pairs: np.ndarray, groups: list[np.ndarray]
) -> tuple[np.ndarray, bool]:
    """Each row's score, and whether the scores fall as the measure rises."""
    if measure.is_share:
        # From 98% to 80% is a slight fall, but the other side of it is a tenfold rise.
        inverted = bool(values.mean() > 0.5)
        return (values != inverted).astype(float), inverted
    if inverted := bool(_quantile(values, 1 - _OUTLYING) <= 0 > values.min()):
        values = -values
    values = np.maximum(values - min(_quantile(values, _OUTLYING), 0), 0)
    if not values.any():
        return values, inverted
    # One overflowed row must not decide its pair's usual.
    values = np.minimum(values, _LEAST_CAP**2 * _quantile(values[values > 0], 1 - _OUTLYING))
    ratios = values / _due(values, pairs, groups)[pairs]
    if quantile := QUANTILES.get(measure.statistic):
        # This power of the rank gives most weight to the rows around the quantile and beyond it.
        power = (1 - quantile) / quantile if inverted else quantile / (1 - quantile)
        return pd.Series(ratios).rank(pct=True).to_numpy() ** power, inverted
    cap = max(_quantile(ratios[ratios > 0], 1 - _OUTLYING), _LEAST_CAP)
    return np.minimum(ratios, cap), inverted


def _quantile(values: np.ndarray, share: float) -> float:
    """It is taken from a sample, to save time."""
    return float(np.quantile(values[spread(len(values), _SAMPLE)], share))


def _due(scores: np.ndarray, pairs: np.ndarray, groups: list[np.ndarray]) -> np.ndarray:
    """The usual score on each pair: the mean, times a factor for each of its `groups`.

    A factor is drawn towards 1 by as much as chance explains the differences among its fellows. So
    a pair with few rows takes after its nodes, unless pairs are known to differ widely.
    """
    rows, sums = (np.bincount(pairs, each, len(groups[0])) for each in (None, scores))
    due, squares = np.full(len(rows), scores.mean() or 1.0), scores @ scores
    for group in groups:
        found, expected = np.bincount(group, sums), np.bincount(group, rows * due)
        present, total = expected > 0, expected.sum()
        ratios = np.divide(found, expected, out=np.ones_like(found), where=present)
        if (freedom := len(scores) - present.sum()) < _ROWS_OF_NOISE:
            continue
        fitted = due * ratios[group]
        within = (squares - fitted @ (2 * sums - rows * fitted)) / total * len(scores) / freedom
        between = (expected @ np.square(ratios - 1) - within * present.sum()) / total
        if between > 0:
            prior = max(within / between, _TRACE * total / len(scores))
            due *= ((found + prior) / (expected + prior))[group]
    return due


def _dispersion(scores: np.ndarray, due: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """For each pair, the variance of its scores over their mean; at least that of all the rows."""
    squares = np.bincount(pairs, np.square(scores - due[pairs]), len(due))
    expected = np.bincount(pairs, minlength=len(due)) * due
    common = max(squares.sum() / expected.sum(), _LEAST_DISPERSION)
    prior = _ROWS_OF_NOISE * max(scores.mean(), common)
    return np.maximum((squares + prior * common) / (expected + prior), common)
