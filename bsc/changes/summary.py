"""A window's change summary: the whole's ratio to the usual, and the parts that depart from it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from bsc.changes.candidates import CELLS, NODES, PAIRS, Candidates, Grouping
from bsc.changes.ledger import Ledger, node_table
from bsc.changes.search import LEAST_CHANGE, Chosen, PartSearch
from bsc.times.values import Time
from bsc.usual.totals import Compared, by_pair
from bsc.usual.where import BOTH, RECEIVED, SENT, Where
from bsc.wording import counted

ALL_PARTS, LEADING_PART = 0.1, 1e6
"""The λ up to which every part is kept, and that from which only the leading one is."""
_FAR = 0.2
"""Anyone would notice a change of this share of the usual total."""
TRIFLE = 0.1
"""A part with a smaller share of the weight by which the whole moved does not account for it."""


@dataclass(frozen=True)
class Part:
    """Pairs that rose or fell together. Its figures are those of all the pairs that it names."""

    nodes: tuple[str, ...]
    partners: tuple[str, ...]
    way: str
    """`nodes`, `partners` and `way` mean the same as in `Where`."""
    observed: float
    usual: float
    evidence: float
    """The nats that the part saves."""
    pairs: np.ndarray = field(repr=False, compare=False)
    """Its rows in `Changes.pairs`."""

    @property
    def where(self) -> Where:
        return Where(self.nodes, self.partners, self.way)


class ValueShift(NamedTuple):
    """Rows of one kind whose share of the weight is far from its usual."""

    value: str
    """What they have, as in "status = failure"; empty for negative amounts."""
    share: float
    usual: float
    nodes: tuple[str, ...] = ()
    """The nodes that most of the shift lies at, if that is known."""


@dataclass(frozen=True, eq=False)
class Changes:
    """How one window departs from the usual. It explains, and raises no flag."""

    time: Time
    directed: bool
    observed: float
    """The total weight."""
    usual: float
    ratio: float
    """A typical node's weight over its usual. The parts hardly move it."""
    parts: tuple[Part, ...]
    """Strongest first."""
    all_parts: tuple[Part, ...] = field(repr=False)
    window: Compared = field(repr=False)
    past: Sequence[Compared] = field(repr=False)
    shift: ValueShift | None = None

    def at_lambda(self, lam: float) -> Self:
        """Keeps the parts that save enough for λ, as a share of what the leading one saves."""
        share = math.log(lam / ALL_PARTS) / math.log(LEADING_PART / ALL_PARTS)
        leading, others = self.all_parts[:1], self.all_parts[1:]
        kept = (each for each in others if each.evidence > share * leading[0].evidence)
        return replace(self, parts=(*leading, *kept))

    @property
    def widely_spread(self) -> bool:
        """Whether there is no part, or the total moved so far that every part is a trifle."""
        whole = abs(self.observed - self.usual)
        trifles = (abs(part.observed - part.usual) < TRIFLE * whole for part in self.parts)
        return not self.parts or (whole >= LEAST_CHANGE * self.usual and all(trifles))

    @property
    def has_culprits(self) -> bool:
        """Whether a few nodes say more of a change of groups than the groups themselves do."""
        if not self.parts or (part := self.parts[0]).where.between_groups:
            return False
        beyond_the_whole = abs(part.observed - part.usual * self.ratio)
        return not part.partners or beyond_the_whole >= _FAR * self.usual

    @property
    def rest(self) -> tuple[float, float]:
        """The observed and the usual weight of the pairs that lie in no part."""
        rest = self.pairs[self.pairs["part"] < 0]
        return float(rest["observed"].sum()), float(rest["usual"].sum())

    @property
    def members(self) -> list[str]:
        """The nodes of the parts, strongest part first."""
        return list(dict.fromkeys(node for p in self.parts for node in (*p.nodes, *p.partners)))

    @property
    def culprits(self) -> list[str]:
        """The `shift`'s nodes and the `members`, unless those are trifles beside the whole."""
        members = [] if self.widely_spread else self.members
        return list(dict.fromkeys([*(self.shift.nodes if self.shift else ()), *members]))

    @cached_property
    def nodes(self) -> pd.DataFrame:
        """`node`, `observed`, `usual`, `expected` and `evidence`, most evidence first."""
        return node_table(*Ledger().top_nodes(self.window, self.past))

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """`source`, `target`, `observed`, `usual`, and the place of its first `part`, or −1."""
        ledger = Ledger()
        totals = ledger.totals(self.window, by_pair)
        names, ends = ledger.names_and_ends(self.window)
        table = pd.DataFrame(names[ends], columns=["source", "target"], dtype=object)
        places = np.full(len(table), -1)
        for place, part in reversed(list(enumerate(self.parts))):
            places[part.pairs] = place
        return table.assign(observed=totals.observed, usual=totals.usual, part=places)

    def __repr__(self) -> str:
        parts = counted(len(self.parts), "part")
        return f"<Changes at {self.time}: the whole ×{self.ratio:.2f}, {parts}>"


def summarise_changes(
    window: Compared, past: Sequence[Compared], directed: bool, grouping: Grouping | None = None
) -> Changes:
    """Every part that pays. `past` is as in `Ledger.judge`."""
    candidates = Candidates(window, past, directed, grouping)
    found = sorted(PartSearch(candidates).run(), key=lambda each: -each.gain)
    parts = tuple(filter(None, (_described(candidates, each) for each in found)))
    totals = candidates.pairs
    whole = float(totals.observed.sum()), float(totals.usual.sum()), candidates.ratio
    return Changes(window.now.time, directed, *whole, parts, parts, window, tuple(past))


def _described(among: Candidates, found: Chosen) -> Part | None:
    """`None` if a stronger part, on pairs that they share, cancels its change."""
    way = BOTH if found.kind == NODES else found.kind
    nodes, partners = np.array(found.members), np.empty(0, int)
    if found.kind == PAIRS:
        nodes, partners, way = _star(among, among.ends[found.members])
    elif found.kind == CELLS:
        nodes, partners, way = *_two_groups(among, found), BOTH
    names, totals = among.names, among.pairs
    where = Where(tuple(names[nodes].tolist()), tuple(names[partners].tolist()), way)
    pairs = np.flatnonzero(where.holds(names, among.ends))
    observed, usual = (float(each[pairs].sum()) for each in (totals.observed, totals.usual))
    own_change = (totals.observed - totals.usual)[found.pairs].sum()
    if (observed - usual) * np.sign(own_change) < LEAST_CHANGE * max(observed, usual):
        return None
    return Part(*where, observed, usual, float(found.gain), pairs)


def _star(among: Candidates, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray, str]:
    """The node that these pairs share, the others, and which way they run from it."""
    shared = [node for node in ends[0] if (ends == node).any(axis=1).all()]
    centre = max(shared, key=lambda node: among.kinds[NODES].judged.evidence[node])
    sent = ends[:, 0] == centre
    way = SENT if sent.all() else BOTH if sent.any() else RECEIVED
    return np.array([centre]), pd.unique(ends[ends != centre]), way if among.directed else BOTH


def _two_groups(among: Candidates, found: Chosen) -> tuple[np.ndarray, np.ndarray]:
    """The nodes on the pairs of a cell, those whose weight there moved most first."""
    totals, ends = among.pairs, among.ends[found.pairs].ravel()
    gaps = (totals.observed - totals.usual)[found.pairs]
    moved = np.bincount(ends, gaps.repeat(2) * np.sign(gaps.sum()))
    nodes = np.unique(ends)
    nodes = nodes[np.argsort(-moved[nodes], kind="stable")]
    groups = among.groups[nodes]
    first = groups == groups[0]
    if first.all():
        return nodes, nodes
    # A side of one node comes first, so that it is not told as a group.
    return (nodes[~first], nodes[first]) if (~first).sum() == 1 else (nodes[first], nodes[~first])
