"""`links`: nodes that had never dealt with each other began to, and kept it up."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from bsc.findings.claim import Claim, Narrator, means, paying
from bsc.findings.joining import as_certain, without
from bsc.findings.lasting import is_lasting
from bsc.findings.shift import LevelShift
from bsc.findings.ties import RECURS, SIDE, Ties, symmetric
from bsc.wording import counted, rounded

_FEWEST_LINKS = 2
# A set's links begin once they have this share of their later weight.
_UNDER_WAY = 0.25
# In nats. A claim that saves less may be dropped by a strict δ.
_IN_DOUBT = 7.0
# Added to the count of other links that are as strong, so that its chance is never zero.
_UNSEEN = 2
# In nats: a link is tried only if it is this much rarer than one among all the nodes.
_LEAST_RARITY = 2.0
# A link is rare by how few others like it appear within this many steps.
_AROUND = 2 * SIDE


@dataclass(frozen=True, kw_only=True, eq=False)
class Links(Claim):
    """Its figures are those of the new pairs alone."""

    kind = "links"
    pairs: tuple[tuple[str, str], ...]
    on_the_grid: np.ndarray
    """The same pairs by their numbers, in both directions."""

    def account(self, voice: Narrator) -> str:
        pairs = f"{counted(len(self.pairs), 'pair')} that had never been linked"
        figures = f"Their {voice.quantity} came to {rounded(self.observed)} {voice.dates.each}"
        return f"{self.headline(voice)}: {pairs}. {figures}"

    def headline(self, voice: Narrator) -> str:
        is_ring = set(Counter(node for pair in self.pairs for node in pair).values()) == {2}
        return f"{voice.members(self.nodes)} formed {'a ring' if is_ring else 'new links'}"


def find(ties: Ties, told: list[Claim]) -> list[Claim]:
    births = dict(_births(ties))
    found = paying(claim for date in ties.dates for claim in _beginning_at(ties, births, date))
    for claim in sorted(found, key=lambda each: -each.saving):
        near = ties.near(claim.during[0] // ties.step)
        rivals = [each for each in told if each.during[0] in near and _covers(each, claim)]
        if all(_tells_better(claim, each) for each in rivals):
            others = (without(ties.grid, e, claim.nodes) if e in rivals else e for e in told)
            told = [*filter(None, others), as_certain(claim, rivals)]
    return told


def _covers(other: Claim, claim: Links) -> bool:
    """Whether another finding tells of nodes that most of the new links touch."""
    return 2 * sum(not set(pair).isdisjoint(other.nodes) for pair in claim.pairs) > len(claim.pairs)


def _tells_better(claim: Links, other: Claim) -> bool:
    """New links say more than a rise that is mostly theirs, or that is in doubt."""
    theirs = other.rose and 2 * claim.observed > other.moved
    return isinstance(other, LevelShift) and (theirs or other.saving < min(claim.saving, _IN_DOUBT))


class _Births(NamedTuple):
    """The pairs that were first linked at one date, between nodes that were already known."""

    pairs: np.ndarray
    strength: np.ndarray
    """How often each was linked from then on; 0 unless it became a lasting tie."""
    known: int
    strangers: int
    """How many nodes were known, and how many pairs of those had never been linked."""


def _births(ties: Ties) -> Iterator[tuple[int, _Births]]:
    seen, degrees = np.zeros(len(ties.ends), bool), np.zeros(len(ties.grid.names))
    for date, linked in enumerate(np.split(ties.counts.indices, ties.counts.indptr[1:-1])):
        if date in ties.dates:
            # A newcomer's links are all new, which is a shift and no change of who deals with whom.
            known = degrees >= RECURS
            new = linked[~seen[linked] & ties.among(known, linked)]
            ahead = ties.counts[date : date + SIDE][:, new]
            strength = ahead.sum(axis=0) * (ahead.sign().sum(axis=0) >= RECURS)
            count, met = int(known.sum()), int(ties.among(known, np.flatnonzero(seen)).sum())
            yield date, _Births(new, strength, max(count, 2), max(math.comb(count, 2) - met, 1))
        seen[linked] = True
        degrees += ties.by_node(linked)


def _beginning_at(ties: Ties, births: dict[int, _Births], date: int) -> Iterator[Links | None]:
    """A claim for each connected set of rare ties, among those that are new at one date."""
    # Links that begin together may be first seen a step apart.
    together = [births[each] for each in (date, date + 1) if each in births]
    apart = [births[at] for at in births if abs(at - date) <= _AROUND and at - date not in (0, 1)]
    pairs = np.concatenate([each.pairs for each in together + apart])
    strength = np.concatenate([each.strength for each in together + apart])
    count, (_, _, known, strangers) = sum(len(each.pairs) for each in together), births[date]
    fresh = (np.arange(len(pairs)) < count) & (strength > 0)
    # The chance that two strangers meet, by how readily each meets others...
    meetings = ties.by_node(pairs[~fresh])
    readiness = (meetings + 1) / (1 + meetings.sum() / known)
    # The links in question must not be what makes meetings seem common.
    elsewhere = len(together) * (len(pairs) - count) / max(len(apart), 1)
    rate = min(max(count - fresh.sum(), elsewhere, 1), max(count, 1)) / strangers
    pairs, strength, others = pairs[fresh], strength[fresh], strength[~fresh]
    meet = rate * readiness[ties.ends[pairs]].prod(axis=1)
    # ... and that they then keep it up as often as this.
    as_strong = _at_least(strength, others[others > 0])
    rarity = -np.log(meet.clip(max=1) * (as_strong + _UNSEEN) / (len(others) + _UNSEEN))
    by_chance = count * np.count_nonzero(others) / (len(others) + 1)

    rare = rarity > math.log(known) + _LEAST_RARITY
    graph = symmetric(ties.ends[pairs[rare]], np.ones(rare.sum()), len(ties.grid.names))
    labels = connected_components(graph, directed=False)[1][ties.ends[pairs, 0]]
    for label in np.flatnonzero(np.bincount(labels[rare]) >= _FEWEST_LINKS):
        inside = rare & (labels == label)
        # Each says less where new links abound elsewhere at that date, or others are as strong.
        glut = max(math.log((np.count_nonzero(~inside) + 1) / (by_chance + 1)), 0)
        as_strong = _at_least(strength[inside], strength[~inside])
        evidence = -np.log(np.maximum(np.exp(glut - rarity[inside]), as_strong / strangers))
        yield _claim(ties, pairs[inside], float(evidence.sum()), known)


def _at_least(values: np.ndarray, others: np.ndarray) -> np.ndarray:
    """For each value, how many of the others are as large or larger."""
    return len(others) - np.searchsorted(np.sort(others), values)


def _claim(ties: Ties, pairs: np.ndarray, evidence: float, known: int) -> Links | None:
    grid, ends, size = ties.grid, ties.ends[pairs], len(ties.grid.names)
    nodes, degrees = np.unique(ends, return_counts=True)
    touched = grid.pairs_of(nodes := nodes[np.argsort(-degrees, kind="stable")])
    new = touched[np.isin(np.sort(grid.ends[touched], axis=1) @ [size, 1], ends @ [size, 1])]
    series = grid.weight_of(new)
    active = np.flatnonzero(ties.linked[:, pairs].sum(axis=1))
    over = active[-1] < len(grid) - 2 * ties.step
    during = range(active[0], active[-1] + 1 if over else len(grid))
    during = during[int((series[during] >= _UNDER_WAY * series[during].mean()).argmax()) :]
    # With any weight before, they had been linked, though too weakly to count as ties.
    if series[: active[0]].any() or not is_lasting(series, during, range(active[0])):
        return None
    figures, count = means(series, ties.before(during.start), during), len(nodes)
    # A ring matters by who is in it. A chain or a hub's new contacts are less unusual.
    members = count * float(np.median(grid.by_node[:, nodes].toarray()[during].mean(axis=0)))
    # The nats for its nodes in any order, and for one of the trees that could connect them.
    naming = count * math.log(known) - math.lgamma(count + 1) + (count - 2) * math.log(count)
    return Links(
        where=grid.where(nodes),
        evidence=evidence,
        cost=naming + math.log(len(ties.dates)),
        pairs=tuple(map(tuple, grid.names[ends].tolist())),
        on_the_grid=new,
        concerned=members if len(pairs) >= count else math.sqrt(members * figures["observed"]),
        **figures,
    )
