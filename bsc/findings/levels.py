"""Cutting each series into levels.

A weight is modelled as its level times an *exposure*, with a variance in proportion to its mean.
The total's exposure is the rhythm. A node's also holds the total, so it is cut only where its
share changes.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d
from scipy.special import chdtr, chdtri, xlogy

from bsc.findings.claim import KIND_PRICE, LEAST_SAVING
from bsc.findings.series import LEAST_NOISE, TOTAL, Series
from bsc.words.amounts import factor_of

SHORTEST = 5
"""A level lasts at least this many windows."""

# The largest differences between neighbours are the changes themselves, so a share is left out:
# many before the levels are known, and few after.
_MANY, _FEW = 0.3, 0.1
_LEAST_EXPOSURE = 0.001
# A node this much less noisy beside the total follows it, even if their levels part.
_CLEARLY_QUIETER = 1.2
_SHORT_BLOCK, _LONG_BLOCK = 3, 15
# A level is longer than the long block, and a first cut has hidden some of the wandering.
_LONGER_STILL = 1.5
# A node's active windows come in runs, so this many count as one.
_IN_RUNS = 1.2
# The other series say as much about one's noise as this many of its own windows.
_FREEDOM_FROM_OTHERS = 12.0
_MOVED_ONE_BY_ONE = 5
_HOPE_IN_A_SCAN = 2

Positions = np.ndarray | int


@dataclass(frozen=True, eq=False)
class Cuttable:
    """One series, ready to be cut."""

    column: int
    weights: np.ndarray
    exposure: np.ndarray
    dispersion: float
    """The weights' variance over their mean."""
    freedom: float
    """How many windows that rests on."""
    cost: float
    """The nats that it takes to name this series and a date."""
    follows: bool
    """Whether it is measured as a share of the total."""

    @cached_property
    def _sums(self) -> np.ndarray:
        """Running sums of the weights, the exposure, and the windows that have any weight."""
        return _running(np.column_stack([self.weights, self.exposure, self.weights > 0])).T

    def rate(self, first: int, stop: int) -> float:
        weight, exposure, _ = self._sums[:, stop] - self._sums[:, first]
        return float(weight / exposure)

    def evidence(self, first: Positions, cut: Positions, stop: Positions) -> np.ndarray:
        """For cutting the range from `first` to `stop` in two."""
        at_first, at_cut, at_stop = (self._sums[:, np.atleast_1d(at)] for at in (first, cut, stop))
        (one, its, active), (other, others, also) = at_cut - at_first, at_stop - at_cut
        # However much the weights vary, a start or a stop shows in which windows have any.
        each_active = (one + other) / np.maximum(active + also, 1)
        starts_or_stops = (active == 0) != (also == 0)
        dispersion = np.minimum(
            self.dispersion, np.where(starts_or_stops, _IN_RUNS * each_active, np.inf)
        )
        return _tempered(_gain(one, its, other, others) / dispersion, self.freedom)

    def best_cut(self, first: int, stop: int) -> tuple[int, float]:
        """With its evidence. The range must have room for two levels."""
        evidence = self.evidence(first, np.arange(first + SHORTEST, stop - SHORTEST + 1), stop)
        return first + SHORTEST + int(evidence.argmax()), float(evidence.max())

    def settled(self, cuts: list[int], least_factor: float = 1) -> list[int]:
        """The bounds of its levels: the cuts that pay, each moved to its best place."""
        bounds = self._without_the_hopeless([0, *cuts, len(self.weights)])
        worth = [self._placed(bounds, place, least_factor) for place in range(1, len(bounds) - 1)]
        while worth and min(worth) <= self.cost + KIND_PRICE + LEAST_SAVING:
            weakest = int(np.argmin(worth))
            del worth[weakest], bounds[weakest + 1]
            for place in range(max(weakest, 1), min(weakest + 2, len(bounds) - 1)):
                worth[place - 1] = self._placed(bounds, place, least_factor)
        return bounds

    def _without_the_hopeless(self, bounds: list[int]) -> list[int]:
        """Drop weak cuts many at a time, which is far quicker than moving each one first."""
        left = np.array(bounds)
        while len(left) > _MOVED_ONE_BY_ONE:
            worth = np.pad(
                self.evidence(left[:-2], left[1:-1], left[2:]), 1, constant_values=np.inf
            )
            weakest = (worth == minimum_filter1d(worth, 3)) & (worth < self.cost / 2)
            if not weakest.any():
                break
            left = left[~weakest]
        return left.tolist()

    def cuts_within(self, bounds: list[int]) -> list[int]:
        """The best cut of each level, if it pays. A scan misses a step beside a larger one."""
        best = (
            self.best_cut(*each) for each in pairwise(bounds) if each[1] - each[0] >= 2 * SHORTEST
        )
        return [cut for cut, evidence in best if evidence > self.cost + KIND_PRICE]

    def _placed(self, bounds: list[int], place: int, least_factor: float) -> float:
        """Move a cut to its best position, and give its evidence. A slight step has little."""
        first, stop = bounds[place - 1], bounds[place + 1]
        cut, evidence = self.best_cut(first, stop)
        bounds[place] = cut
        factor = factor_of(self.rate(first, cut), self.rate(cut, stop))
        return evidence if factor >= least_factor else math.log(factor)


def levels_of(series: Series) -> Iterator[tuple[Cuttable, list[int]]]:
    """Each series that has more than one level, with the bounds of its levels."""
    weights, count = series.clipped, len(series.grid)
    if count < 2 * SHORTEST:
        return
    whole = weights[:, TOTAL] / series.profile[:, TOTAL]
    following = series.profile * np.maximum(whole / (whole.mean() or 1), _LEAST_EXPOSURE)[:, None]
    following[:, TOTAL] = series.profile[:, TOTAL]
    present = np.maximum((weights > 0).sum(axis=0), 1)
    least = np.maximum(series.least_dispersion, LEAST_NOISE**2 * weights.sum(axis=0) / present)
    # Some nodes move with the total and some keep their own pace. Each is taken as fits it best.
    with_total, alone = (
        np.maximum(least, _dispersion(weights, each, _MANY)) for each in (following, series.profile)
    )
    follows = _fit_of(weights, following) > _fit_of(weights, series.profile)
    follows |= _CLEARLY_QUIETER * with_total < alone
    exposure, dispersion = (
        np.where(follows, following, series.profile),
        np.where(follows, with_total, alone),
    )
    freedom = present + _FREEDOM_FROM_OTHERS
    costs = np.full(len(present), math.log(count / SHORTEST * max(len(series.nodes), 1)))
    costs[TOTAL] = math.log(count)
    costs += series.price
    gains = _scan(_running(weights), _running(exposure))

    def cut(column: int, dispersion: float) -> tuple[Cuttable, list[int]]:
        figures = float(dispersion), float(freedom[column]), float(costs[column])
        own = Cuttable(
            column, weights[:, column], exposure[:, column], *figures, bool(follows[column])
        )
        scan = _tempered(gains[:, column] / own.dispersion, own.freedom)
        bounds = own.settled(_peaks(scan, own.cost / 2))
        for _ in range(2):
            if not (hidden := own.cuts_within(bounds)):
                break
            bounds = own.settled(sorted([*bounds[1:-1], *hidden]))
        return own, bounds

    # Steps would count as noise, so the noise is measured again about the levels of a first cut.
    levelled = exposure.copy()
    hopeful = np.minimum(dispersion, np.maximum(weights.sum(axis=0) / present, least))
    if series.price:
        # A scan of many measures has no time for the cuts that their wandering will outweigh.
        hopeful = np.maximum(dispersion, _long_run(weights, exposure, least)) * _HOPE_IN_A_SCAN
    columns = np.flatnonzero(_tempered(gains.max(axis=0) / hopeful, freedom) > costs / 2)
    for column in columns.tolist():
        own, bounds = cut(column, dispersion[column])
        for first, stop in pairwise(bounds):
            rate = own.rate(first, stop) / own.rate(0, count)
            levelled[first:stop, column] *= max(rate, _LEAST_EXPOSURE)
    again = np.maximum(least, _long_run(weights, levelled, least))[columns]
    again = np.maximum(again, _dispersion(weights[:, columns], levelled[:, columns], _FEW))
    yield from (each for each in map(cut, columns.tolist(), again) if len(each[1]) > 2)


def _fit_of(weights: np.ndarray, exposure: np.ndarray) -> np.ndarray:
    """For each series, the log-likelihood of one rate over this exposure, but for a constant."""
    return xlogy(weights, exposure / exposure.sum(axis=0)).sum(axis=0)


def _gain(one: np.ndarray, its: np.ndarray, other: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The log-likelihood that two rates have over one, given two weights and their exposures."""
    one, other = np.maximum(one, 0), np.maximum(other, 0)
    common = (one + other) / (its + others)
    ratios = (
        np.divide(y, e * common, out=np.ones_like(y), where=e * common > 0)
        for y, e in ((one, its), (other, others))
    )
    return np.maximum(xlogy(one, next(ratios)) + xlogy(other, next(ratios)), 0)


def _tempered(nats: np.ndarray, freedom: np.ndarray | float) -> np.ndarray:
    """Student's tail in place of the normal one, since the dispersion is only an estimate."""
    return freedom / 2 * np.log1p(2 * nats / freedom)


def _neighbours(
    weights: np.ndarray, exposure: np.ndarray, cuts: np.ndarray, reach: int
) -> np.ndarray:
    """The `_gain` of each cut, with `reach` windows on either side. The tables are running sums."""
    first, stop = np.maximum(cuts - reach, 0), np.minimum(cuts + reach, len(weights) - 1)
    sides = (
        each[b] - each[a] for a, b in ((first, cuts), (cuts, stop)) for each in (weights, exposure)
    )
    return _gain(*sides)


def _running(table: np.ndarray) -> np.ndarray:
    """The sums of its first 0, 1, 2 and so on rows."""
    return np.vstack([np.zeros(table.shape[1]), table.cumsum(axis=0)])


def _dispersion(weights: np.ndarray, exposure: np.ndarray, trimmed: float) -> np.ndarray:
    """Real series wander, which only the differences between longer blocks show."""
    sums = _running(weights), _running(exposure)
    return np.maximum(*(_between_blocks(*sums, each, trimmed) for each in (1, _SHORT_BLOCK)))


def _long_run(weights: np.ndarray, exposure: np.ndarray, least: np.ndarray) -> np.ndarray:
    """The dispersion over long blocks. One series has few of those, so the typical one is asked."""
    sums, block = (_running(weights), _running(exposure)), min(len(weights) // 6, _LONG_BLOCK)
    near, far = (np.maximum(_between_blocks(*sums, each, _FEW), least) for each in (1, block))
    return _LONGER_STILL * np.minimum(near * np.median(far / near), np.median(far))


def _between_blocks(
    weights: np.ndarray, exposure: np.ndarray, block: int, trimmed: float
) -> np.ndarray:
    """From the differences between neighbouring blocks of windows that have any weight."""
    cuts = np.arange(block, len(weights) - block)
    live = weights[cuts + block] > weights[cuts - block]
    squares = np.sort(
        np.where(live, 2 * _neighbours(weights, exposure, cuts, block), np.inf), axis=0
    )
    kept = np.arange(len(cuts))[:, None] < (1 - trimmed) * live.sum(axis=0)
    # What the same trimming leaves of a normal difference's square.
    due = chdtr(3, chdtri(1, trimmed)) / (1 - trimmed)
    return np.where(kept, squares, 0).sum(axis=0) / np.maximum(kept.sum(axis=0), 1) / due


def _scan(weights: np.ndarray, exposure: np.ndarray) -> np.ndarray:
    """The most that a cut at each position gains, over reaches that grow threefold."""
    scan, reach = np.zeros_like(weights), SHORTEST
    cuts = np.arange(SHORTEST, len(weights) - SHORTEST)
    while reach < 3 * len(weights) / 2:
        scan[cuts] = np.maximum(scan[cuts], _neighbours(weights, exposure, cuts, reach))
        reach *= 3
    return scan


def _peaks(scan: np.ndarray, least: float) -> list[int]:
    """The positions that pass `least` and are the highest within the shortest level of them."""
    highest = maximum_filter1d(scan, 2 * SHORTEST - 1)
    peaks: list[int] = []
    for position in np.flatnonzero((scan == highest) & (scan > least)).tolist():
        if not peaks or position - peaks[-1] >= SHORTEST:
            peaks.append(position)
    return peaks
