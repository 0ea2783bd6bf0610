"""One thing is one finding: nodes that moved together are joined, and their partners left out."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from bsc.findings.claim import SLACK, AnyClaim, Claim
from bsc.findings.grid import Grid, mean_of
from bsc.usual.where import Where
from bsc.words.amounts import factor_of

# A change is explained by other nodes if this share of it lies on the pairs that touch them.
_EXPLAINED = 0.6
# Two nodes changed by the same weight if each has this share of the other's change.
_ALL = 0.9
# On a scale from −1 for a stop to 1 for a start, changes this close are told together.
_ALIKE = 0.25
# A node's change is part of the whole's, unless it is this many times as large, or its square.
_BEYOND_THE_WHOLE = 1.4
# A cause lasts for at least this share of the change that it explains.
_BRIEFER = 1 / 3


def joined(
    grid: Grid, claims: Sequence[AnyClaim], slack: Callable[[AnyClaim], int] = lambda _: SLACK
) -> list[AnyClaim]:
    """Claims of one kind, each about the whole or about one node, as the fewest that tell them."""
    told: list[list[AnyClaim]] = []
    starting = defaultdict[tuple[int, bool], list[list[AnyClaim]]](list)
    for claim in largest_first([each for each in claims if each.nodes]):
        start, end, reach = claim.during[0], claim.during[-1], slack(claim)
        starts = range(start - reach, start + reach + 1)
        near = [group for at in starts for group in starting[at, claim.rose]]
        # Both ends of a pair that changed are named, but not the many partners of a hub.
        twin = any(_ALL * group[0].moved <= claim.moved <= group[0].moved / _ALL for group in near)
        causes = [each for group in near for each in group if _spans(each, claim)]
        if not twin and is_explained(grid, claim, causes):
            continue
        for group in near:
            ends_alike = abs(group[0].during[-1] - end) <= reach
            if ends_alike and abs(group[0].change - claim.change) <= _ALIKE:
                group.append(claim)
                break
        else:
            told.append([claim])
            starting[start, claim.rose].append(told[-1])
    found = [as_one(grid, group) for group in told]
    for whole in (each for each in claims if not each.nodes):
        starts = range(whole.during[0] - slack(whole), whole.during[0] + 2 * slack(whole) + 1)
        of_nodes = (each for each in found if each.nodes and each.rose == whole.rose)
        beside = [each for each in of_nodes if each.during[0] in starts]
        apart = [each for each in beside if abs(each.change) > abs(whole.change) + _ALIKE / 2]
        if not is_explained(grid, whole, apart):
            within = [each for each in beside if _is_part_of(each, whole)]
            found = [*(each for each in found if each not in within), as_certain(whole, within)]
    return found


def largest_first(claims: Sequence[AnyClaim]) -> list[AnyClaim]:
    return sorted(claims, key=lambda each: -each.moved * abs(each.change))


def is_explained(grid: Grid, claim: Claim, causes: Sequence[Claim]) -> bool:
    """Whether most of a claim's change lies on the pairs that touch the nodes of these others."""
    if not (nodes := [node for each in causes for node in each.nodes]):
        return False
    pairs = grid.pairs_of(grid.places(claim.nodes or nodes))
    theirs = grid.weight_of(pairs[np.isin(grid.ends[pairs], grid.places(nodes)).any(axis=1)])
    moved = mean_of(theirs, claim.during) - mean_of(theirs, claim.before)
    return moved / (claim.observed - claim.usual) >= _EXPLAINED


def _spans(cause: Claim, claim: Claim) -> bool:
    """A brief change does not explain one that goes on long after it."""
    return cause.windows >= _BRIEFER * claim.windows


def _is_part_of(claim: Claim, whole: Claim) -> bool:
    factor = factor_of(whole.observed, whole.usual)
    within = factor_of(claim.observed, claim.usual) < max(_BEYOND_THE_WHOLE * factor, factor**2)
    return within and _spans(whole, claim)


def as_one(grid: Grid, group: list[AnyClaim]) -> AnyClaim:
    """Claims about one node each, with the first one's dates and the most certain's evidence."""
    if len(group) == 1:
        return group[0]
    return as_certain(group[0], group).about(Where(tuple(each.nodes[0] for each in group)), grid)


def as_certain(claim: AnyClaim, replaced: Sequence[Claim]) -> AnyClaim:
    """A claim that stands for others takes their evidence, or δ could drop them all with it."""
    best = max(list[Claim]([claim, *replaced]), key=lambda each: each.saving)
    return replace(claim, evidence=best.evidence, cost=best.cost)


def without(grid: Grid, claim: AnyClaim, nodes: Sequence[str]) -> AnyClaim | None:
    """A claim less those of its nodes that another finding tells of; `None` if none is left."""
    left = tuple(each for each in claim.nodes if each not in nodes)
    if left == claim.nodes:
        return claim
    return claim.about(Where(left), grid) if left else None
