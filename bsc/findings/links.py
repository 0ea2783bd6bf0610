"""`links`: nodes that had never dealt with each other began to, and kept it up."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from bsc.findings.claim import Claim, paying
from bsc.findings.grid import Grid, mean_of
from bsc.findings.joining import as_certain, without
from bsc.findings.lasting import is_lasting
from bsc.findings.material import Material
from bsc.findings.shift import Shift
from bsc.findings.ties import RECURS, SIDE, Ties, among
from bsc.wording import counted, rounded
from bsc.words.clauses import Voice
from bsc.words.dates import Dates
from bsc.words.places import members_words

_FEWEST_LINKS = 2
# A set's links begin once they have this share of their later weight.
_UNDER_WAY = 0.25
# In nats. A claim that saves less may be dropped by a strict δ.
_IN_DOUBT = 7.0
# So many links as strong are supposed besides those that were seen.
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

    @property
    def is_ring(self) -> bool:
        ends = [node for pair in self.pairs for node in pair]
        return all(ends.count(node) == 2 for node in self.nodes)

    @property
    def moved(self) -> float:
        # Links that close a circle are more unusual than a chain or a hub's new contacts.
        closed = len(self.pairs) >= len(self.nodes)
        return self.concerned if closed else math.sqrt(self.concerned * self.observed)

    concerned: float
    """Its nodes' weight in one window, going by the median one. A ring matters by who is in it."""

    def sentence(self, grid: Grid, voice: Voice, dates: Dates) -> str:
        pairs = counted(len(self.pairs), "pair")
        words = f"{self.period(grid, dates)}, {self.headline(voice)}"
        figures = f"their {voice.quantity} came to {rounded(self.observed)} {dates.each}"
        return voice.say(f"{words}: {pairs} that had never been linked", figures)

    def headline(self, voice: Voice) -> str:
        nodes = members_words(self.nodes, voice.names)
        return f"{nodes} formed {'a ring' if self.is_ring else 'new links'}"


def find(material: Material, earlier: list[Claim]) -> list[Claim]:
    ties = material.ties
    if not ties.dates:
        return earlier
    births = _births(ties)
    found = [claim for date in ties.dates for claim in _beginning_at(ties, births, date)]
    told = list(earlier)
    for claim in sorted(paying(found), key=lambda each: -each.saving):
        near = ties.near(claim.during[0] // ties.step)
        rivals = [each for each in told if each.during[0] in near and _covers(each, claim)]
        if all(_tells_better(claim, each) for each in rivals):
            others = (
                without(ties.grid, each, claim.nodes) if each in rivals else each for each in told
            )
            told = [*filter(None, others), as_certain(claim, rivals)]
    return told


class _Births(NamedTuple):
    """The pairs that were first linked at one date, between nodes that were already known."""

    pairs: np.ndarray
    strength: np.ndarray
    """How often each was linked from then on; 0 unless it became a lasting tie."""
    meetings: np.ndarray
    """How many of them each node has."""
    known: int
    """How many nodes were known."""
    strangers: int
    """How many pairs of them had never been linked."""


def _births(ties: Ties) -> dict[int, _Births]:
    births, counts = {}, ties.counts
    seen, degrees = np.zeros(len(ties.ends), bool), np.zeros(len(ties.grid.names))
    for date in range(ties.dates.stop):
        linked = counts.indices[counts.indptr[date] : counts.indptr[date + 1]]
        if date in ties.dates:
            # A newcomer's links are all new, which is a shift and no change of who deals with whom.
            known = degrees >= RECURS
            new = linked[~seen[linked] & among(known, ties.ends[linked])]
            ahead = counts[date : date + SIDE][:, new]
            strength = ahead.sum(axis=0) * (ahead.sign().sum(axis=0) >= RECURS)
            met = np.count_nonzero(among(known, ties.ends.compress(seen, axis=0)))
            strangers = math.comb(int(known.sum()), 2) - int(met)
            births[date] = _Births(
                new,
                strength,
                ties.by_node(ties.ends[new]),
                int(known.sum()),
                max(strangers, 1),
            )
        seen[linked] = True
        degrees += ties.by_node(ties.ends[linked])
    return births


def _beginning_at(ties: Ties, births: dict[int, _Births], date: int) -> list[Claim]:
    # Links that begin together may be first seen a step apart.
    together = [births[each] for each in (date, date + 1) if each in births]
    apart = [births[at] for at in births if abs(at - date) <= _AROUND and at - date not in (0, 1)]
    pairs = np.concatenate([each.pairs for each in together + apart])
    strength = np.concatenate([each.strength for each in together + apart])
    count, known = sum(len(each.pairs) for each in together), max(births[date].known, 2)
    fresh = (np.arange(len(pairs)) < count) & (strength > 0)
    # The chance that two strangers meet, by how readily each meets others...
    meetings = sum(each.meetings for each in together + apart) - ties.by_node(
        ties.ends[pairs[fresh]]
    )
    readiness = (meetings + 1) / (1 + meetings.sum() / known)
    # The links in question must not be what makes meetings seem common.
    elsewhere = len(together) * (len(pairs) - count) / max(len(apart), 1)
    rate = min(max(count - fresh.sum(), elsewhere, 1), max(count, 1)) / births[date].strangers
    meet = rate * readiness[ties.ends[pairs[fresh]]].prod(axis=1)
    # ... and that they then keep it up as often as this.
    others = strength[~fresh]
    lasting = others[others > 0]
    as_strong = _at_least(strength[fresh], lasting)
    rarity = -np.log(meet.clip(max=1) * (as_strong + _UNSEEN) / (len(others) + _UNSEEN))
    due = count * len(lasting) / (len(others) + 1)
    return _sets(ties, pairs[fresh], strength[fresh], rarity, births[date], due)


def _at_least(values: np.ndarray, others: np.ndarray) -> np.ndarray:
    """For each value, how many of the others are as large or larger."""
    return len(others) - np.searchsorted(np.sort(others), values)


def _tells_better(claim: Claim, other: Claim) -> bool:
    """New links say more than a rise that is mostly theirs, or that is in doubt."""
    theirs = other.rose and 2 * claim.observed > other.moved
    return isinstance(other, Shift) and (theirs or other.saving < min(claim.saving, _IN_DOUBT))


def _covers(other: Claim, claim: Claim) -> bool:
    """Whether another finding tells of nodes that most of the new links touch."""
    assert isinstance(claim, Links)
    return 2 * sum(not set(pair).isdisjoint(other.nodes) for pair in claim.pairs) > len(claim.pairs)


def _naming_a_set(nodes: int, naming: float) -> float:
    """The nats for its nodes in any order, and for one of the trees that could connect them."""
    return nodes * naming - math.lgamma(nodes + 1) + (nodes - 2) * math.log(nodes)


def _sets(
    ties: Ties,
    pairs: np.ndarray,
    strength: np.ndarray,
    rarity: np.ndarray,
    births: _Births,
    due: float,
) -> list[Claim]:
    """A claim for each connected set of rare ties, among those that are new at one date.

    `due` is how many new ties chance alone would give.
    """
    grid, size, naming = ties.grid, len(ties.grid.names), math.log(max(births.known, 2))
    rare = rarity > naming + _LEAST_RARITY
    graph = sparse.csr_array((np.ones(rare.sum()), tuple(ties.ends[pairs[rare]].T)), (size, size))
    labels = connected_components(graph, directed=False)[1][ties.ends[pairs, 0]]
    claims: list[Claim] = []
    for label in np.flatnonzero(np.bincount(labels[rare]) >= _FEWEST_LINKS):
        inside = rare & (labels == label)
        own, elsewhere = pairs[inside], strength[~inside]
        # Each says less where new links abound elsewhere at that date, or others are as strong.
        glut = max(math.log((len(elsewhere) + 1) / (due + 1)), 0)
        as_strong = _at_least(strength[inside], elsewhere)
        evidence = -np.log(np.maximum(np.exp(glut - rarity[inside]), as_strong / births.strangers))
        nodes, degrees = np.unique(ties.ends[own], return_counts=True)
        nodes = nodes[np.argsort(-degrees, kind="stable")]
        touched = grid.pairs_of(nodes)
        new = np.isin(np.sort(grid.ends[touched], axis=1) @ [size, 1], ties.ends[own] @ [size, 1])
        series = grid.weight_of(touched[new])
        active = np.flatnonzero(ties.linked[:, own].sum(axis=1))
        if series[: active[0]].any():
            # They had been linked, but too weakly to count as ties.
            continue
        over = active[-1] < len(grid) - 2 * ties.step
        during = range(active[0], active[-1] + 1 if over else len(grid))
        during = during[int((series[during] >= _UNDER_WAY * series[during].mean()).argmax()) :]
        before = range(max(during.start - SIDE * ties.step, 0), during.start)
        if not is_lasting(series, during, range(active[0])):
            continue
        claims.append(
            Links(
                during=during,
                before=before,
                where=grid.where(nodes),
                usual=mean_of(series, before),
                observed=mean_of(series, during),
                evidence=float(evidence.sum()),
                cost=_naming_a_set(len(nodes), naming) + math.log(len(ties.dates)),
                pairs=tuple(map(tuple, grid.names[ties.ends[own]].tolist())),
                concerned=len(nodes)
                * float(np.median(grid.by_node[:, nodes].toarray()[during].mean(axis=0))),
            )
        )
    return claims
