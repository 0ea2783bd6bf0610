"""`replaced`: one node stopped as another started, with mostly the same contacts."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bsc.findings.claim import SLACK, Claim, Narrator, paying
from bsc.findings.grid import mean_of
from bsc.findings.joining import without
from bsc.findings.lasting import is_lasting
from bsc.findings.levels import SHORTEST
from bsc.findings.shift import LevelShift
from bsc.findings.ties import SIDE, Ties, symmetric
from bsc.wording import counted
from bsc.words.amounts import factor_of

# A node that keeps at most this share of its weight has handed over.
_LEFT_OVER = 0.4
# The new node's weight is within this factor of the old one's.
_AS_MUCH = 5
# The least cosine between the two nodes' contacts. And 1 − cosine is at most this share of that of
# the next most alike node.
_ALIKE, _CLEARLY = 0.5, 0.7
_FEWEST_SHARED = 3
# Bounds the time, in a stream whose nodes come and go by the hundred.
_SHIFTS_TRIED = 100
# Contacts are gathered from no more windows than hold about this many links.
_ENOUGH_LINKS = 50_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Replaced(Claim):
    """`usual` is the old node's weight before, and `observed` the new node's since."""

    kind = "replaced"
    adds_up = False
    shared: tuple[str, ...]
    """The contacts that both had, the most frequent first."""

    @property
    def new(self) -> str:
        return self.where.nodes[0]

    @property
    def old(self) -> str:
        return self.where.nodes[1]

    def account(self, voice: Narrator) -> str:
        return f"{self.headline(voice)}: they share {counted(len(self.shared), 'contact')}"

    def period(self, voice: Narrator) -> str:
        return voice.dates.at(voice.grid.time(self.during[0]))

    def headline(self, voice: Narrator) -> str:
        return f"{voice.members([self.new])} took over from {voice.members([self.old])}"


def find(ties: Ties, earlier: list[Claim]) -> list[Claim]:
    """A node that stops or starts gives the date. The other is found by its contacts."""
    found: list[Replaced] = []
    shifts = (each for each in earlier if isinstance(each, LevelShift) and each.nodes)
    for shift in sorted(shifts, key=lambda each: -each.saving)[:_SHIFTS_TRIED]:
        if min(shift.observed, shift.usual) <= _LEFT_OVER * max(shift.observed, shift.usual):
            untold = [node for node in shift.nodes if not any(node in each.nodes for each in found)]
            found += paying(_replacements(ties, shift, untold))
    told, reach = [], max(ties.step, SLACK)
    for claim in earlier:
        near = (each for each in found if abs(each.during[0] - claim.during[0]) <= reach)
        told.append(without(ties.grid, claim, [node for each in near for node in each.nodes]))
    return [*filter(None, told), *found]


def _replacements(ties: Ties, shift: LevelShift, nodes: list[str]) -> Iterator[Replaced]:
    grid, enough = ties.grid, _ENOUGH_LINKS * len(ties.grid) // ties.linked.nnz
    reach = min(2 * SIDE * ties.step, max(enough, SHORTEST))
    before, after = shift.before[-reach:], shift.during[:reach]
    # For every two nodes, the root of the number of windows that link them.
    links = (ties.by_position[each[0] : each[-1] + 1] for each in (before, after))
    was, now = (symmetric(ties.ends[e.indices], e.data, len(grid.names)).sqrt() for e in links)
    # The node itself is seen on one side of the date, and the one that is sought on the other.
    own, others = (now, was) if shift.rose else (was, now)
    sizes = np.sqrt(others.power(2).sum(axis=1))
    for node in grid.places(nodes).tolist():
        contacts = own[[node]].toarray()[0]
        likeness = others @ contacts / np.maximum(sizes * np.linalg.norm(contacts), 1e-9)
        likeness[node] = 0
        second, other = np.argsort(likeness, kind="stable")[-2:].tolist()
        # In a league or a small team everyone has the same contacts, so likeness proves nothing.
        stands_out = 1 - likeness[other] < _CLEARLY * (1 - likeness[second]) - 1e-9
        if likeness[other] < _ALIKE or not stands_out:
            continue
        shared = np.minimum(contacts, others[[other]].toarray()[0])
        shared = np.argsort(-shared, kind="stable")[: np.count_nonzero(shared)]
        new, old = (node, other) if shift.rose else (other, node)
        of_old, of_new = (grid.series(grid.where([each])) for each in (old, new))
        if len(shared) < _FEWEST_SHARED or not _hands_over(of_old, of_new, before, after):
            continue
        # Each shared contact is evidence by how few nodes have it.
        by_chance = np.log(others.sign().sum(axis=0)[shared] / np.count_nonzero(sizes)).sum()
        yield Replaced(
            during=shift.during,
            before=before,
            where=grid.where([new, old]),
            usual=mean_of(of_old, before),
            observed=mean_of(of_new, shift.during),
            evidence=shift.evidence - float(by_chance),
            cost=shift.cost + math.log(len(grid.names)),
            shared=tuple(grid.names[shared].tolist()),
        )


def _hands_over(
    old: np.ndarray, new: np.ndarray, before: Sequence[int], after: Sequence[int]
) -> bool:
    """Whether one series ends for good as the other takes up about as much."""
    had, has = mean_of(old, before), mean_of(new, after)
    return (
        mean_of(old, after) <= _LEFT_OVER * had
        and mean_of(new, before) <= _LEFT_OVER * has
        and factor_of(had, has) <= _AS_MUCH
        and all(is_lasting(each, after, before, math.log(len(old))) for each in (-old, new))
    )
