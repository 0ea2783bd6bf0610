"""A window's change summary: the whole's ratio to the usual, and the parts that depart from it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from bsc.changes.candidates import CELLS, NODES, PAIRS, Contrast, Partition
from bsc.changes.ledger import Ledger
from bsc.changes.search import LEAST_CHANGE, Found, find_parts
from bsc.times.values import Time
from bsc.usual.totals import Compared, by_pair
from bsc.usual.where import BOTH, RECEIVED, SENT, Where
from bsc.wording import counted

ALL_PARTS, LEADING_PART = 0.1, 1e6
"""The λ up to which every part is kept, and that from which only the leading one is."""
_FAR = 0.2
"""Of the usual total: a change that anyone would notice."""
TRIFLE = 0.1
"""A part with a smaller share of the weight by which the whole moved does not account for it."""


@dataclass(frozen=True)
class Part:
    """Pairs that rose or fell together. Its figures are those of all the pairs that it names."""

    where: Where
    observed: float
    usual: float
    expected: float
    """The usual, times the whole's ratio."""
    evidence: float
    """The nats that the part saves."""
    pairs: np.ndarray = field(repr=False, compare=False, default_factory=lambda: np.empty(0, int))
    """Its rows in `Changes.pairs`."""

    @property
    def moved(self) -> float:
        """The weight by which it departs from the whole."""
        return abs(self.observed - self.expected)

    @property
    def nodes(self) -> tuple[str, ...]:
        return self.where.nodes

    @property
    def partners(self) -> tuple[str, ...]:
        return self.where.partners

    @property
    def way(self) -> str:
        return self.where.way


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
    """Of a typical node to its usual, which the parts hardly move."""
    parts: tuple[Part, ...]
    """Strongest first."""
    all_parts: tuple[Part, ...] = field(repr=False)
    window: Compared = field(repr=False)
    past: Sequence[Compared] = field(repr=False)
    shift: ValueShift | None = None

    def at_lambda(self, lam: float) -> Changes:
        """With the parts that save more than λ asks: a share of what the leading one saves."""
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
        return any(
            not part.where.between_groups and (not part.partners or part.moved >= _FAR * self.usual)
            for part in self.parts[:1]
        )

    @property
    def rest(self) -> tuple[float, float]:
        """The observed and the usual weight of the pairs that lie in no part."""
        rest = self.pairs[self.pairs["part"] < 0]
        return float(rest["observed"].sum()), float(rest["usual"].sum())

    @property
    def members(self) -> list[str]:
        """The nodes of the parts, strongest part first."""
        nodes = (node for part in self.parts for node in (*part.nodes, *part.partners))
        return list(dict.fromkeys(nodes))

    @property
    def culprits(self) -> list[str]:
        """The `shift`'s nodes and the `members`, unless those are trifles beside the whole."""
        members = [] if self.widely_spread else self.members
        return list(dict.fromkeys([*(self.shift.nodes if self.shift else ()), *members]))

    @cached_property
    def nodes(self) -> pd.DataFrame:
        """`node`, `observed`, `usual`, `expected` and `evidence`, most evidence first."""
        judged = self._contrast.nodes
        columns = {
            "node": pd.Series(self._contrast.names, dtype=object),
            "observed": judged.totals.observed,
            "usual": judged.totals.usual,
            "expected": judged.totals.usual * self.ratio,
            "evidence": judged.evidence,
        }
        table = pd.DataFrame(columns)
        return table.sort_values("evidence", ascending=False, kind="stable", ignore_index=True)

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """`source`, `target`, `observed`, `usual`, and the place of its first `part`, or −1."""
        contrast = self._contrast
        totals = contrast.ledger.totals(self.window, by_pair)
        table = pd.DataFrame(
            contrast.names[contrast.ends], columns=["source", "target"], dtype=object
        )
        places = np.full(len(table), -1)
        for place, part in reversed(list(enumerate(self.parts))):
            places[part.pairs] = place
        return table.assign(observed=totals.observed, usual=totals.usual, part=places)

    @property
    def _contrast(self) -> Contrast:
        return Contrast(self.window, self.past, self.directed, None, Ledger())

    def __repr__(self) -> str:
        parts = counted(len(self.parts), "part")
        return f"<Changes at {self.time}: the whole ×{self.ratio:.2f}, {parts}>"


def summarise_changes(
    window: Compared, past: Sequence[Compared], directed: bool, partition: Partition | None = None
) -> Changes:
    """Every part that pays. `past` holds the `MEMORY` windows before this one, in time order."""
    contrast = Contrast(window, past, directed, partition, Ledger())
    found = sorted(find_parts(contrast), key=lambda each: -each.gain)
    parts = tuple(filter(None, (_described(contrast, each) for each in found)))
    totals, ratio = contrast.ledger.totals(window, by_pair), contrast.ledger.ratio(window)
    whole = float(totals.observed.sum()), float(totals.usual.sum()), ratio
    return Changes(window.now.time, directed, *whole, parts, parts, window, tuple(past))


def _described(contrast: Contrast, found: Found) -> Part | None:
    """`None` if a stronger part, on pairs that they share, cancels its change."""
    way = BOTH if found.kind == NODES else found.kind
    nodes, partners = np.array(found.members), np.empty(0, int)
    if found.kind == PAIRS:
        nodes, partners, way = _star(contrast, contrast.ends[found.members])
    elif found.kind == CELLS:
        nodes, partners, way = *_two_groups(contrast, found), BOTH
    names, totals = contrast.names, contrast.kinds[PAIRS].judged.totals
    where = Where(tuple(names[nodes].tolist()), tuple(names[partners].tolist()), way)
    pairs = np.flatnonzero(where.holds(names, contrast.ends))
    observed, usual = (float(each[pairs].sum()) for each in (totals.observed, totals.usual))
    own_change = (totals.observed - totals.usual)[found.pairs].sum()
    if (observed - usual) * np.sign(own_change) < LEAST_CHANGE * max(observed, usual):
        return None
    expected = usual * contrast.ledger.ratio(contrast.window)
    return Part(where, observed, usual, expected, float(found.gain), pairs)


def _star(contrast: Contrast, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray, str]:
    """The node that these pairs share, the others, and which way they run from it."""
    shared = [node for node in ends[0] if (ends == node).any(axis=1).all()]
    centre = max(shared, key=lambda node: contrast.nodes.evidence[node])
    sent = ends[:, 0] == centre
    way = SENT if sent.all() else BOTH if sent.any() else RECEIVED
    return np.array([centre]), pd.unique(ends[ends != centre]), way if contrast.directed else BOTH


def _two_groups(contrast: Contrast, found: Found) -> tuple[np.ndarray, np.ndarray]:
    """The nodes on the pairs of a cell, those whose weight there moved most first."""
    totals, ends = contrast.kinds[PAIRS].judged.totals, contrast.ends[found.pairs].ravel()
    gaps = (totals.observed - totals.usual)[found.pairs]
    moved = np.bincount(ends, gaps.repeat(2) * np.sign(gaps.sum()))
    nodes = np.unique(ends)
    nodes = nodes[np.argsort(-moved[nodes], kind="stable")]
    groups = contrast.groups[nodes]
    first = groups == groups[0]
    if first.all():
        return nodes, nodes
    # A side of one node comes first, so that it is not told as a group.
    return (nodes[~first], nodes[first]) if (~first).sum() == 1 else (nodes[first], nodes[~first])
