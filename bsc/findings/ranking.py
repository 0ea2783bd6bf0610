"""Which claims λ and δ keep, and in what order a person would want them."""

import math
from collections import Counter

from bsc.findings.claim import Claim
from bsc.findings.measured import Measured
from bsc.findings.search import Search
from bsc.findings.together import together

ONLY_THE_FIRST = 1e6
"""From this λ on, only the most important finding is left."""

# A longer finding matters more, but only by this power of its length. Otherwise a small season
# would come before a blizzard.
_LENGTH_POWER = 0.125
# However light a node is, its start or stop counts as this share of the total.
_OF_ANY_NODE = 0.001
# A claim that saves this many nats is half as convincing as a certain one.
_HALF_CONVINCING = 4.0
# The n-th finding of a kind is worth n to this power less, so that no kind crowds out the others.
_REPETITION_POWER = 0.75
_ABOUT_EQUAL = 0.8
# λ spans many powers of ten. With this power, each of them shortens a story a little.
_PRICE_POWER = 0.42


def kept(search: Search, lam: float, delta: float) -> list[list[Claim]]:
    """The claims of each finding, the most important finding first.

    δ decides which are certain enough, and λ where the list ends.
    """
    certain = [each for each in search.claims if each.saving > -math.log(delta)]
    worths = {each: _worth(each, search.grid.typical) for each in certain}
    certain.sort(key=lambda each: -worths[each])
    groups = together(search.grid, certain, search.scanned)
    ranks = _with_repetition(groups, worths)
    ranked = [(max(map(ranks.__getitem__, each)), _led(each, worths, search)) for each in groups]
    ranked.sort(key=lambda each: -each[0])
    if not ranked:
        return []
    # At a low λ, a large finding in a column must not push the weight's small ones off the list.
    part, first = min(lam / ONLY_THE_FIRST, 1), ranked[0][0]
    own = max((ranks[each] for each in certain if not each.measure), default=first)
    price = part**_PRICE_POWER * min(own * (1 - part) + first * part, first)
    return [group for worth, group in ranked if worth >= price]


def _with_repetition(groups: list[list[Claim]], worths: dict[Claim, float]) -> dict[Claim, float]:
    """The worths, less for each further finding of a kind, or of measures that move together."""
    kinds, measures, ranks = Counter[str](), Counter[str](), {}
    for claim in (group[0] for group in groups if not group[0].measure):
        kinds[claim.kind] += 1
        ranks[claim] = worths[claim] / kinds[claim.kind] ** _REPETITION_POWER
    measured = filter(None, ([each for each in group if each.measure] for group in groups))
    # A column with a storm every month must leave room for the one fault of a quiet column.
    for group in sorted(measured, key=lambda group: -worths[group[0]]):
        measures.update({each.measure for each in group})
        ranks |= {each: worths[each] / max(measures[e.measure] for e in group) for each in group}
    return ranks


def _led(group: list[Claim], worths: dict[Claim, float], search: Search) -> list[Claim]:
    """The weight's claim first. Then the earliest of the columns that show it about as well."""
    best = max((worths[each] for each in group if each.measure), default=0)
    order = {"": -1} | {measure: place for place, measure in enumerate(search.scanned)}
    return sorted(
        group,
        key=lambda each: (
            bool(each.measure) and worths[each] < _ABOUT_EQUAL * best,
            order.get(each.measure, 0),
        ),
    )


def _worth(claim: Claim, typical: float) -> float:
    """Size and evidence together. Evidence alone would put a route that has no noise first."""
    if isinstance(claim, Measured):
        share = claim.prominence
    else:
        # Five more flights a day matter more on a new route than on a busy one.
        clarity = abs(claim.change) if claim.adds_up else 1
        share = (claim.moved / typical + _OF_ANY_NODE * clarity) * clarity
    # A flood of a hundred times the usual does not matter a hundred times more than a full stop.
    size = math.sqrt(math.log1p(share))
    # A year that differs from its first five days is no year-long event.
    length = min(claim.windows, 3 * len(claim.before)) or 1
    return size * length**_LENGTH_POWER * claim.saving / (claim.saving + _HALF_CONVINCING)
