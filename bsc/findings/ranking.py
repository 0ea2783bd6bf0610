"""Which claims λ and δ keep, which of them tell of one event, and their order."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import TypeAlias

from bsc.findings.claim import OF_A_LEVEL, SLACK, Claim
from bsc.findings.grid import Grid
from bsc.findings.measured import Measured
from bsc.findings.measures import Measure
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
_ABOUT_EQUAL = 0.8
# λ spans many powers of ten. With this power, each of them shortens a story a little.
_PRICE_POWER = 0.42
# Two claims about one event may differ in length by this factor, and in start by this share of it.
_LONGER, _LATER = 3, 0.15
# What happens at nodes with this share of the weight also shows in the whole graph.
_HUBS = 0.2

Event: TypeAlias = list[Claim]
"""The claims that make one finding."""


def kept(search: Search, lambdas: Sequence[float], delta: float) -> list[list[Event]]:
    """For each λ, the story's events, the most important first.

    δ decides which claims are certain enough, and λ where the list ends.
    """
    certain = [each for each in search.claims if each.saving > -math.log(delta)]
    worths = {each: _worth(each, search.grid.typical) for each in certain}
    events = _by_event(search, sorted(certain, key=lambda each: -worths[each]))
    lowered = _less_for_each_kind(events, worths) | _less_for_each_measure(events, worths)
    ranked = [(max(map(lowered.__getitem__, each)), _led(each, worths, search)) for each in events]
    ranked.sort(key=lambda each: -each[0])
    first = max(lowered.values(), default=0)
    of_weight = max((lowered[each] for each in certain if not each.measure), default=first)
    prices = (_price(lam, first, of_weight) for lam in lambdas)
    return [[event for worth, event in ranked if worth >= price] for price in prices]


def _price(lam: float, first: float, of_weight: float) -> float:
    """The worth that a finding needs, given that of the first, and of the weight's first."""
    part = min(lam / ONLY_THE_FIRST, 1)
    # At a low λ, a large finding in a column must not push the weight's small ones off the list.
    return part**_PRICE_POWER * min(of_weight * (1 - part) + first * part, first)


def _by_event(search: Search, claims: list[Claim]) -> list[Event]:
    """One event is one finding, though it may show in the weight and in several columns."""
    events = [[each] for each in claims if not each.measure]
    for claim in (each for each in claims if each.measure):
        # A measure that was asked for by name keeps findings of its own.
        fellows = (None, *search.scanned) if claim.measure in search.scanned else (claim.measure,)
        for event in (each for each in events if each[0].measure in fellows):
            if any(_is_one_event(search.grid, claim, each) for each in event):
                event.append(claim)
                break
        else:
            events.append([claim])
    return events


def _is_one_event(grid: Grid, claim: Claim, other: Claim) -> bool:
    shorter, longer = sorted((claim.windows, other.windows))
    begin_alike = abs(claim.during[0] - other.during[0]) <= SLACK + _LATER * longer
    if not begin_alike or other.kind not in OF_A_LEVEL or longer > _LONGER * shorter + SLACK:
        return False
    if 2 * len(set(claim.during).intersection(other.during)) < shorter:
        return False
    if claim.nodes and other.nodes:
        return claim.nodes[0] in other.nodes or other.nodes[0] in claim.nodes
    nodes = claim.nodes or other.nodes
    return not nodes or grid.by_node[:, grid.places(nodes)].sum() > _HUBS * grid.total.sum()


def _less_for_each_kind(events: list[Event], worths: dict[Claim, float]) -> dict[Claim, float]:
    """The worths of the weight's claims, each lowered by how many of its kind come before it."""
    told, lowered = Counter[str](), {}
    for claim in (event[0] for event in events if not event[0].measure):
        told[claim.kind] += 1
        lowered[claim] = worths[claim] / told[claim.kind] ** _REPETITION_POWER
    return lowered


def _less_for_each_measure(events: list[Event], worths: dict[Claim, float]) -> dict[Claim, float]:
    """The worths of the other claims. The n-th event that shows in a measure is worth an n-th.

    So a column with a storm every month leaves room for the one fault of a quiet column.
    """
    told, lowered = Counter[Measure | None](), dict[Claim, float]()
    in_columns = [[each for each in event if each.measure] for event in events]
    for claims in sorted(filter(None, in_columns), key=lambda claims: -worths[claims[0]]):
        measures = {each.measure for each in claims}
        told.update(measures)
        times = max(told[measure] for measure in measures)
        lowered |= {each: worths[each] / times for each in claims}
    return lowered


def _led(event: Event, worths: dict[Claim, float], search: Search) -> Event:
    """The weight's claim first. Then the earliest of the columns that show it about as well."""
    best = max((worths[each] for each in event if each.measure), default=0)
    faint = [each for each in event if each.measure and worths[each] < _ABOUT_EQUAL * best]
    order = {measure: place for place, measure in enumerate((None, *search.scanned))}
    return sorted(event, key=lambda each: (each in faint, order.get(each.measure, 1)))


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
