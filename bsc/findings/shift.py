"""`shift`: the whole, or some nodes, moved to another level and stayed there."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from bsc.findings.claim import Claim, paying
from bsc.findings.grid import Grid, mean_of
from bsc.findings.joining import joined
from bsc.findings.levels import SHORTEST, Cuttable, P
from bsc.findings.material import Material
from bsc.findings.series import TOTAL
from bsc.findings.trend import Trend
from bsc.usual.where import Where
from bsc.wording import rounded
from bsc.words.amounts import ALMOST_NONE, factor_of, went_words
from bsc.words.clauses import Voice
from bsc.words.dates import Dates

# A smaller step is not worth a reader's time. The total matters more than one node does.
_LEAST_FACTOR, _LEAST_OF_THE_TOTAL = P("LF", 1.4), 1.25
# A level that lasts no longer than this, between two steps the same way, is part of one move.
_ON_THE_WAY = 3 * SHORTEST


@dataclass(frozen=True, kw_only=True, eq=False)
class Shift(Claim):
    kind = "shift"
    returns: bool = False
    """Whether the earlier level holds again after it."""
    former: range | None = None
    """If it goes part of the way back, the positions of the level that it goes back towards."""

    def sentence(self, grid: Grid, voice: Voice, dates: Dates) -> str:
        was = rounded(self.usual) if self.usual else "none"
        figures = f"{rounded(self.observed)} {dates.each}, before {was}"
        words = f"{self.period(grid, dates)}, {self.headline(voice)}: {figures}"
        if self.former:
            words += f" and originally {rounded(mean_of(grid.series(self.where), self.former))}"
        back = ["then it was back at the earlier level"] if self.returns else []
        return voice.say(words, *back)

    def headline(self, voice: Voice) -> str:
        went = went_words(self.observed, self.usual)
        if self.former:
            went = f"{'came' if self.rose else 'fell'} partly back"
        return f"{voice.weight_at(self.where)} {went}"


def find(material: Material, earlier: list[Claim]) -> list[Claim]:
    shifts: list[Shift] = []
    whole = [0]
    trends = [each for each in earlier if isinstance(each, Trend)]
    for own, fine in material.levels:
        is_total = own.column == TOTAL
        bounds = own.settled(fine[1:-1], _LEAST_OF_THE_TOTAL if is_total else _LEAST_FACTOR)
        if is_total:
            whole = bounds = _without_stages(own, bounds)
        where = Where() if is_total else material.grid.where([material.series.node(own.column)])
        slopes = [
            each
            for each in trends
            if set(where.nodes) <= set(each.nodes) and is_total != bool(each.nodes)
        ]
        shifts += [
            shift
            for shift in _shifts(material.grid, own, bounds, where, whole)
            if not any(
                shift.during[0] in each.during and shift.rose == each.rose for each in slopes
            )
        ]
    return [*earlier, *joined(material.grid, paying(shifts))]


def _without_stages(own: Cuttable, bounds: list[int]) -> list[int]:
    """A fall that takes two weeks is one fall, which starts with its first step."""
    rates = [own.rate(*each) for each in pairwise(bounds)]
    stages = {
        bounds[level + 1]
        for level in range(1, len(rates) - 1)
        if bounds[level + 1] - bounds[level] <= _ON_THE_WAY
        and (rates[level] > rates[level - 1]) == (rates[level + 1] > rates[level])
    }
    return [each for each in bounds if each not in stages]


def _shifts(
    grid: Grid, own: Cuttable, bounds: list[int], where: Where, whole: list[int]
) -> Iterator[Shift]:
    """One for each step, except those that end a shift. `whole` holds the bounds of the total's levels."""
    series, levels = grid.series(where), [range(*each) for each in pairwise(bounds)]
    rates = [own.rate(each.start, each.stop) for each in levels]
    returned, previous = False, None
    for place, during in enumerate(levels[1:], 1):
        if returned:
            returned, previous = False, None
            continue
        was, now = rates[place - 1], rates[place]
        # What a node had before the whole last changed says little about it.
        since = max(each for each in (0, *whole) if each <= during.start - SHORTEST)
        before = range(max(levels[place - 1].start, since), during.start)
        usual, observed = mean_of(series, before), mean_of(series, during)
        # A share may change while the weight stays as it was, and that is no news.
        if (observed > usual) != (now > was) or factor_of(observed, usual) < _LEAST_OF_THE_TOTAL:
            previous = None
            continue
        returned = place + 1 < len(rates) and _is_back(was, now, rates[place + 1])
        partly = (
            previous
            and not returned
            and previous.rose != (now > was)
            and (observed > previous.usual) == previous.rose
        )
        previous = Shift(
            during=during,
            before=before,
            where=where,
            usual=usual,
            observed=observed,
            evidence=own.evidence_at(levels[place - 1].start, during.start, during.stop),
            cost=own.cost,
            returns=returned,
            former=previous.before if partly and observed > ALMOST_NONE * usual else None,
        )
        yield previous


def _is_back(was: float, during: float, after: float) -> bool:
    return factor_of(was, after) < P("BK", 1.3) or max(was, after) <= ALMOST_NONE * during
