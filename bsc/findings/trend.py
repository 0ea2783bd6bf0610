"""`trend`: a series that rose or fell steadily, and so is no staircase of shifts."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from bsc.findings.claim import Claim, Narrator, means
from bsc.findings.grid import Grid, mean_of
from bsc.findings.joining import joined
from bsc.findings.levels import Cuttable
from bsc.wording import rounded
from bsc.words.amounts import factor_of

# In windows. A shorter slope is told as a shift, unless it is a third of a short stream.
_SHORTEST_SLOPE, _SHORTEST_IN_ANY_STREAM = 20, 12
# A slope may leave this share of what several steps describe.
_NEARLY = 0.03
_LEAST_FACTOR = 1.4
# A slope's ends are tried at this many places.
_PLACES_TRIED = 13
# In nats: the price of one more step, against which a slope is held.
_STEP_PRICE = 3.0
# The figure at each end is the mean of this share of the slope.
_END_SHARE = 1 / 8
# A series that is zero more often than this shows no slope.
_OFTEN_ZERO = 0.3


@dataclass(frozen=True, kw_only=True, eq=False)
class Trend(Claim):
    """`before` is the start of the slope, and `observed` the mean along all of it."""

    kind = "trend"

    def account(self, voice: Narrator) -> str:
        reached = mean_of(voice.grid.series(self.where), self.reached)
        figures = f"from {rounded(self.usual)} to {rounded(reached)} {voice.dates.each}"
        return f"{self.headline(voice)}, {figures}"

    def headline(self, voice: Narrator) -> str:
        return f"{voice.weight_at(self.where)} {'rose' if self.rose else 'fell'} steadily"


def find(grid: Grid, levels: list[Cuttable]) -> list[Trend]:
    """Each run of steps in one direction is tried as a slope."""
    trends = []
    for own in levels:
        rises = np.diff(own.rates(own.bounds)) > 0
        for steps in np.split(np.arange(len(rises)), np.flatnonzero(np.diff(rises)) + 1):
            if trend := _as_trend(grid, own, own.bounds[steps[0] : steps[-1] + 3]):
                trends.append(trend)
    return joined(grid, trends, lambda each: each.windows // 4)


def _as_trend(grid: Grid, own: Cuttable, bounds: list[int]) -> Trend | None:
    """The slope over these levels, if it describes them better than their steps do."""
    first, stop, rates = bounds[0], bounds[-1], own.rates(bounds)
    weights, exposure = own.weights[first:stop], own.exposure[first:stop]
    shortest = np.clip(len(grid) // 3, _SHORTEST_IN_ANY_STREAM, _SHORTEST_SLOPE)
    if stop - first < shortest or exposure[weights == 0].sum() > _OFTEN_ZERO * exposure.sum():
        return None
    roots, precision = np.sqrt(weights / exposure), 2 * exposure / own.dispersion
    roots -= np.average(roots, weights=precision)
    flat = precision @ roots**2

    def misfit(shapes: np.ndarray) -> np.ndarray:
        """The nats that the best fit of each shape leaves unexplained. A constant leaves `flat`."""
        centred = shapes - np.average(shapes, -1, precision, keepdims=True)
        return flat - (centred @ (precision * roots)) ** 2 / (centred**2 @ precision)

    places = np.unique(np.linspace(first, stop - 1, _PLACES_TRIED).astype(int))
    starts, ends = np.array(list(combinations(places, 2))).T[:, :, None]
    ramps = np.clip((np.arange(first, stop) - starts) / (ends - starts), 0, 1)
    # A slope may be straight in the weights themselves, or bend upwards as growth does.
    slopes = np.minimum(misfit(ramps), misfit(np.sqrt(rates[0] + (rates[-1] - rates[0]) * ramps)))
    steps = misfit(np.repeat(np.sqrt(rates), np.diff(bounds)))
    during = range(int(starts[slopes.argmin(), 0]), int(ends[slopes.argmin(), 0]) + 1)
    # With little noise, no slope fits as well as many steps do, so it need only come near.
    allowed = _STEP_PRICE * (len(bounds) - 5) + _NEARLY * (flat - steps) * (len(bounds) > 3)
    if len(during) < shortest or slopes.min() > steps + allowed:
        return None
    # Whole periods, so that the rhythm does not tilt the figures.
    period = grid.phases.period if 0 < 3 * grid.phases.period <= len(during) else 1
    beginning = during[: period * max(round(_END_SHARE * len(during) / period), 1)]
    series, evidence = grid.series(own.where), own.best_cut(first, stop)[1]
    figures, ending = means(series, beginning, during), during[-len(beginning) :]
    trend = Trend(where=own.where, evidence=evidence, cost=own.cost, ending=ending, **figures)
    usual, reached, rose = trend.usual, mean_of(series, ending), rates[-1] > rates[0]
    if factor_of(usual, reached) < _LEAST_FACTOR or not rose == (reached > usual) == trend.rose:
        return None
    # A node that only drifted with everything else is no news.
    whole = grid.total / grid.phases.profile
    due = usual * mean_of(whole, ending) / (mean_of(whole, beginning) or 1)
    drifted = factor_of(usual, due) ** 2 > factor_of(usual, reached) and rose == (due > usual)
    return None if trend.nodes and drifted else trend
