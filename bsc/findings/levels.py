"""Cutting each series into levels.

A weight is modelled as its level times an *exposure*, with a variance in proportion to its mean.
The total's exposure is the rhythm. A node's also holds the total, so it is cut only where its
share changes.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.ndimage import minimum_filter1d
from scipy.special import chdtr, chdtri, xlogy

from bsc.findings.claim import KIND_PRICE, MARGIN, Claim
from bsc.findings.series import LEAST_NOISE, TOTAL, SeriesTable, peaks
from bsc.usual.where import Where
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
# Raises the noise, since a level is longer than the long block, and a first cut hides some of it.
_LONGER_STILL = 1.5
# A node's active windows come in runs, so this many count as one.
_IN_RUNS = 1.2
# The other series say as much about one's noise as this many of its own windows.
_FREEDOM_FROM_OTHERS = 12.0
_MOVED_ONE_BY_ONE = 5
_HOPE_IN_A_SCAN = 2

Positions = np.ndarray | int


@dataclass(eq=False)
class Cuttable:
    """One column of a `SeriesTable`, and the levels that it has been cut into."""

    column: int
    where: Where
    weights: np.ndarray
    exposure: np.ndarray
    dispersion: float
    freedom: float
    """The weights' variance over their mean, and how many windows that estimate rests on."""
    cost: float
    """The nats that it takes to name this series and a date."""
    follows: bool
    """Whether it is measured as a share of the total."""
    bounds: list[int] = field(default_factory=list)
    """The position at which each level starts, and then the end of the last."""

    @cached_property
    def _sums(self) -> np.ndarray:
        """Running sums of the weights, the exposure, and the windows that have any weight."""
        return _running(np.column_stack([self.weights, self.exposure, self.weights > 0])).T

    def is_told_by(self, claim: Claim) -> bool:
        """Whether the claim names this node or, for the total, is about the whole graph."""
        return self.where.nodes[0] in claim.nodes if self.where.nodes else not claim.nodes

    def rates(self, bounds: list[int]) -> np.ndarray:
        """The weight over the exposure, from each of these bounds to the next."""
        weights, exposures, _ = np.diff(self._sums[:, bounds])
        return weights / exposures

    def evidence(self, first: Positions, cut: Positions, stop: Positions) -> np.ndarray:
        """The nats saved by cutting the range from `first` to `stop` in two."""
        at_first, at_cut, at_stop = (self._sums[:, np.atleast_1d(at)] for at in (first, cut, stop))
        (one, its, active), (other, others, also) = at_cut - at_first, at_stop - at_cut
        # However much the weights vary, a start or a stop shows in which windows have any.
        each_active = (one + other) / np.maximum(active + also, 1)
        most = np.where((active == 0) != (also == 0), _IN_RUNS * each_active, np.inf)
        nats = _gain(one, its, other, others) / np.minimum(self.dispersion, most)
        return _tempered(nats, self.freedom)

    def best_cut(self, first: int, stop: int) -> tuple[int, float]:
        """A position and its evidence. The range must have room for two levels."""
        evidence = self.evidence(first, np.arange(first + SHORTEST, stop - SHORTEST + 1), stop)
        return first + SHORTEST + int(evidence.argmax()), float(evidence.max())

    def cut(self, gains: np.ndarray) -> None:
        """Set the `bounds`, starting from the gain of a cut at each position."""
        scan = _tempered(gains / self.dispersion, self.freedom)
        self.bounds = self.settled(peaks(scan, self.cost / 2, SHORTEST))
        # The scan misses a step beside a larger one, so each level is searched again.
        for _ in range(2):
            roomy = (each for each in pairwise(self.bounds) if each[1] - each[0] >= 2 * SHORTEST)
            best = (self.best_cut(*each) for each in roomy)
            if not (hidden := [cut for cut, nats in best if nats > self.cost + KIND_PRICE]):
                break
            self.bounds = self.settled(sorted([*self.bounds[1:-1], *hidden]))

    def settled(self, cuts: list[int], least_factor: float = 1) -> list[int]:
        """The bounds that are left of these cuts: those that pay, each moved to its best place."""
        bounds = self._without_the_hopeless(np.array([0, *cuts, len(self.weights)]))
        worth = [self._placed(bounds, place, least_factor) for place in range(1, len(bounds) - 1)]
        while worth and min(worth) <= self.cost + MARGIN:
            weakest = int(np.argmin(worth))
            del worth[weakest], bounds[weakest + 1]
            for place in range(max(weakest, 1), min(weakest + 2, len(bounds) - 1)):
                worth[place - 1] = self._placed(bounds, place, least_factor)
        return bounds

    def _without_the_hopeless(self, bounds: np.ndarray) -> list[int]:
        """Drop weak cuts many at a time, which is far quicker than moving each one first."""
        while len(bounds) > _MOVED_ONE_BY_ONE:
            worth = self.evidence(bounds[:-2], bounds[1:-1], bounds[2:])
            weakest = (worth == minimum_filter1d(worth, 3)) & (worth < self.cost / 2)
            if not weakest.any():
                break
            bounds = np.delete(bounds, np.flatnonzero(weakest) + 1)
        return bounds.tolist()

    def _placed(self, bounds: list[int], place: int, least_factor: float) -> float:
        """Move a cut to its best position, and give its evidence. A slight step has little."""
        bounds[place], evidence = self.best_cut(bounds[place - 1], bounds[place + 1])
        factor = factor_of(*self.rates(bounds[place - 1 : place + 2]).tolist())
        return evidence if factor >= least_factor else math.log(factor)


def levels_of(table: SeriesTable) -> list[Cuttable]:
    """Each series that has more than one level. The grid must have room for two."""
    weights, rhythm, count = table.clipped, table.profile, len(table.grid)
    whole = weights[:, TOTAL] / rhythm[:, TOTAL]
    following = rhythm * np.maximum(whole / (whole.mean() or 1), _LEAST_EXPOSURE)[:, None]
    following[:, TOTAL] = rhythm[:, TOTAL]
    present = np.maximum((weights > 0).sum(axis=0), 1)
    typical, freedom = weights.sum(axis=0) / present, present + _FREEDOM_FROM_OTHERS
    least = np.maximum(table.least_dispersion, LEAST_NOISE**2 * typical)
    # Some nodes move with the total and some keep their own pace. Each is taken as fits it best.
    with_total = np.maximum(least, _dispersion(weights, following, _MANY))
    alone = np.maximum(least, _dispersion(weights, rhythm, _MANY))
    follows = _fit_of(weights, following) > _fit_of(weights, rhythm)
    follows |= _CLEARLY_QUIETER * with_total < alone
    exposure = np.where(follows, following, rhythm)
    dispersion = np.where(follows, with_total, alone)
    costs, gains = table.costs(count, count / SHORTEST), _scan(weights, exposure)

    hopeful = np.minimum(dispersion, np.maximum(typical, least))
    if table.price:
        # A scan of many measures saves time by skipping the cuts that wandering would outweigh.
        hopeful = np.maximum(dispersion, _long_run(weights, exposure, least)) * _HOPE_IN_A_SCAN
    columns = np.flatnonzero(_tempered(gains.max(axis=0) / hopeful, freedom) > costs / 2)
    # Steps would count as noise, so the noise is measured again about the levels of a first cut.
    found, levelled = [], exposure.copy()
    for at in columns.tolist():
        figures = dispersion[at], freedom[at], float(costs[at]), follows[at]
        own = Cuttable(at, table.where(at), weights[:, at], exposure[:, at], *figures)
        found.append(own)
        own.cut(gains[:, at])
        rates = np.maximum(own.rates(own.bounds) / own.rates([0, count]), _LEAST_EXPOSURE)
        levelled[:, at] *= np.repeat(rates, np.diff(own.bounds))
    again = np.maximum(least, _long_run(weights, levelled, least))[columns]
    again = np.maximum(again, _dispersion(weights[:, columns], levelled[:, columns], _FEW))
    for own, noise in zip(found, again, strict=True):
        own.dispersion = noise
        own.cut(gains[:, own.column])
    return [own for own in found if len(own.bounds) > 2]


def _fit_of(weights: np.ndarray, exposure: np.ndarray) -> np.ndarray:
    """For each series, the log-likelihood of one rate over this exposure, but for a constant."""
    return xlogy(weights, exposure / exposure.sum(axis=0)).sum(axis=0)


def _gain(one: np.ndarray, its: np.ndarray, other: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The log-likelihood that two rates have over one, given two weights and their exposures."""
    common = (one + other) / (its + others)
    first, second = (
        xlogy(found, np.divide(found, due, out=np.ones_like(found), where=due > 0))
        for found, due in ((one, its * common), (other, others * common))
    )
    return np.maximum(first + second, 0)


def _tempered(nats: np.ndarray, freedom: np.ndarray | float) -> np.ndarray:
    """Student's tail in place of the normal one, since the dispersion is only an estimate."""
    return freedom / 2 * np.log1p(2 * nats / freedom)


def _running(table: np.ndarray) -> np.ndarray:
    """The sums of its first 0, 1, 2 and so on rows."""
    return np.vstack([np.zeros(table.shape[1]), table.cumsum(axis=0)])


def _neighbours(sums: list[np.ndarray], cuts: np.ndarray, reach: int) -> np.ndarray:
    """The `_gain` of each cut, with `reach` windows on either side, from two `_running` sums."""
    first, stop = np.maximum(cuts - reach, 0), np.minimum(cuts + reach, len(sums[0]) - 1)
    return _gain(*(each[b] - each[a] for a, b in ((first, cuts), (cuts, stop)) for each in sums))


def _dispersion(weights: np.ndarray, exposure: np.ndarray, trimmed: float) -> np.ndarray:
    """Real series wander, which only the differences between longer blocks show."""
    sums = [_running(weights), _running(exposure)]
    return np.maximum(*(_between_blocks(sums, each, trimmed) for each in (1, _SHORT_BLOCK)))


def _long_run(weights: np.ndarray, exposure: np.ndarray, least: np.ndarray) -> np.ndarray:
    """The dispersion over long blocks. One series has few of those, so the median one's is used."""
    sums, block = [_running(weights), _running(exposure)], min(len(weights) // 6, _LONG_BLOCK)
    near, far = (np.maximum(_between_blocks(sums, each, _FEW), least) for each in (1, block))
    return _LONGER_STILL * np.minimum(near * np.median(far / near), np.median(far))


def _between_blocks(sums: list[np.ndarray], block: int, trimmed: float) -> np.ndarray:
    """The dispersion, from the differences between neighbouring blocks that have any weight."""
    cuts = np.arange(block, len(sums[0]) - block)
    live = sums[0][cuts + block] > sums[0][cuts - block]
    squares = np.sort(np.where(live, 2 * _neighbours(sums, cuts, block), np.inf), axis=0)
    kept = np.arange(len(cuts))[:, None] < (1 - trimmed) * live.sum(axis=0)
    # What the same trimming leaves of a normal difference's square.
    due = chdtr(3, chdtri(1, trimmed)) / (1 - trimmed)
    return np.where(kept, squares, 0).sum(axis=0) / np.maximum(kept.sum(axis=0), 1) / due


def _scan(weights: np.ndarray, exposure: np.ndarray) -> np.ndarray:
    """The most that a cut at each position gains, over reaches that grow threefold."""
    sums = [_running(weights), _running(exposure)]
    scan, reach = np.zeros_like(sums[0]), SHORTEST
    cuts = np.arange(SHORTEST, len(scan) - SHORTEST)
    while reach < 3 * len(scan) / 2:
        scan[cuts] = np.maximum(scan[cuts], _neighbours(sums, cuts, reach))
        reach *= 3
    return scan
