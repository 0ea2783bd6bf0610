"""`trend`: a series that rose or fell steadily, and so is no staircase of shifts."""

from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from bsc.findings.claim import Claim
from bsc.findings.grid import Grid, mean_of
from bsc.findings.joining import joined
from bsc.findings.levels import Cuttable
from bsc.findings.material import Material
from bsc.findings.series import TOTAL
from bsc.usual.where import Where
from bsc.wording import rounded
from bsc.words.amounts import factor_of
from bsc.words.clauses import Voice
from bsc.words.dates import Dates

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
    """`usual` is the level at its start, and `observed` the mean along it."""

    kind = "trend"
    ending: range
    """The last positions of the slope, which give the level that it reached."""

    @property
    def reached(self) -> range:
        return self.ending

    def sentence(self, grid: Grid, voice: Voice, dates: Dates) -> str:
        reached = mean_of(grid.series(self.where), self.ending)
        figures = f"from {rounded(self.usual)} to {rounded(reached)} {dates.each}"
        return voice.say(f"{self.period(grid, dates)}, {self.headline(voice)}, {figures}")

    def headline(self, voice: Voice) -> str:
        return f"{voice.weight_at(self.where)} {'rose' if self.rose else 'fell'} steadily"


def find(material: Material, earlier: list[Claim]) -> list[Claim]:
    trends = []
    for own, bounds in material.levels:
        rises = np.diff([own.rate(*each) for each in pairwise(bounds)]) > 0
        for cuts in np.split(np.arange(len(rises)) + 1, np.flatnonzero(np.diff(rises)) + 1):
            if trend := _as_trend(material, own, bounds[cuts[0] - 1 : cuts[-1] + 2]):
                trends.append(trend)
    return [*earlier, *joined(material.grid, trends, lambda each: each.windows // 4)]


def _as_trend(material: Material, own: Cuttable, bounds: list[int]) -> Trend | None:
    """The slope over these levels, if it describes them better than their steps do."""
    first, stop, grid = bounds[0], bounds[-1], material.grid
    weights, exposure = own.weights[first:stop], own.exposure[first:stop]
    shortest = np.clip(len(grid) // 3, _SHORTEST_IN_ANY_STREAM, _SHORTEST_SLOPE)
    if stop - first < shortest or exposure[weights == 0].sum() > _OFTEN_ZERO * exposure.sum():
        return None
    roots, precision = np.sqrt(weights / exposure), 2 * exposure / own.dispersion

    def misfit(shapes: np.ndarray) -> np.ndarray:
        """In nats, of the best line through each shape."""
        centred, values = (
            each - np.average(each, -1, precision, keepdims=True) for each in (shapes, roots)
        )
        return precision @ values**2 - (centred @ (precision * values)) ** 2 / (
            centred**2 @ precision
        )

    places = np.unique(np.linspace(first, stop - 1, _PLACES_TRIED).astype(int))
    starts, ends = np.array(list(combinations(places, 2))).T[:, :, None]
    ramps = np.clip((np.arange(first, stop) - starts) / (ends - starts), 0, 1)
    # A slope may be straight in the weights themselves, or bend upwards as growth does.
    low, high = own.rate(*bounds[:2]), own.rate(*bounds[-2:])
    slopes = np.minimum(misfit(ramps), misfit(np.sqrt(low + (high - low) * ramps)))
    rates = np.sqrt([own.rate(*each) for each in pairwise(bounds)])
    steps = misfit(np.repeat(rates, np.diff(bounds)))
    during = range(int(starts[slopes.argmin(), 0]), int(ends[slopes.argmin(), 0]) + 1)
    # With little noise, no slope fits as well as many steps do, so it need only come near.
    change = precision @ (roots - np.average(roots, weights=precision)) ** 2 - steps
    allowed = _STEP_PRICE * (len(bounds) - 5) + _NEARLY * change * (len(bounds) > 3)
    if len(during) < shortest or slopes.min() > steps + allowed:
        return None
    where = Where() if own.column == TOTAL else grid.where([material.series.node(own.column)])
    whole = grid.total / grid.phases.profile
    # Whole periods, so that the rhythm does not tilt the figures.
    period = grid.phases.period if 0 < 3 * grid.phases.period <= len(during) else 1
    reach = period * max(round(_END_SHARE * len(during) / period), 1)
    series, beginning, ending = grid.series(where), during[:reach], during[-reach:]
    usual, observed, reached = (mean_of(series, each) for each in (beginning, during, ending))
    rose = high > low
    if factor_of(usual, reached) < _LEAST_FACTOR or not rose == (reached > usual) == (
        observed > usual
    ):
        return None
    # A node that only drifted with everything else is no news.
    with_the_whole = usual * mean_of(whole, ending) / (mean_of(whole, beginning) or 1)
    if (
        where.nodes
        and factor_of(usual, with_the_whole) ** 2 > factor_of(usual, reached)
        and rose == (with_the_whole > usual)
    ):
        return None
    evidence = own.best_cut(first, stop)[1]
    figures = {"usual": usual, "observed": observed, "evidence": evidence, "cost": own.cost}
    return Trend(during=during, before=beginning, ending=ending, where=where, **figures)
