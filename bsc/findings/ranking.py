"""Which claims λ and δ keep, and in what order a person would want them."""

import math
from collections import Counter

from bsc.findings.claim import Claim
from bsc.findings.search import Search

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
# λ spans many powers of ten. With this power, each of them shortens a story a little.
_PRICE_POWER = 0.42


def kept(search: Search, lam: float, delta: float) -> list[Claim]:
    """The most important first. δ decides which are certain enough, and λ where the list ends."""
    certain = [each for each in search.claims if each.saving > -math.log(delta)]
    seen, ranked = Counter[str](), []
    for claim in sorted(certain, key=lambda each: -_worth(each, search.grid.typical)):
        seen[claim.kind] += 1
        ranked.append(
            (_worth(claim, search.grid.typical) / seen[claim.kind] ** _REPETITION_POWER, claim)
        )
    ranked.sort(key=lambda each: -each[0])
    price = min(lam / ONLY_THE_FIRST, 1) ** _PRICE_POWER * ranked[0][0] if ranked else 0
    return [claim for worth, claim in ranked if worth >= price]


def _worth(claim: Claim, typical: float) -> float:
    """Size and evidence together. Evidence alone would put a route that has no noise first."""
    # Five more flights a day matter more on a new route than on a busy one.
    clarity = abs(claim.change) if claim.adds_up else 1
    share = (claim.moved / typical + _OF_ANY_NODE * clarity) * clarity
    # A flood of a hundred times the usual does not matter a hundred times more than a full stop.
    size = math.sqrt(math.log1p(share))
    # A year that differs from its first five days is no year-long event.
    length = min(claim.windows, 3 * len(claim.before)) or 1
    return size * length**_LENGTH_POWER * claim.saving / (claim.saving + _HALF_CONVINCING)
