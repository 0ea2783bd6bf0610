"""The greedy search for parts. Each takes its pairs away, so that no pair is counted twice.

Two questions are asked of a candidate. Its **evidence** says whether its own total departs from
the usual, and so whether it pays for being named. Its **gain** says how well its ratio accounts
for all the pairs and nodes that it touches, and so which of two rivals tells the story: a dead
spine, and not the leaves that each lost a quarter.
"""

import math
from typing import NamedTuple

import numpy as np

from bsc.changes.candidates import CELLS, NODES, PAIRS, Contrast
from bsc.changes.evidence import expected_of
from bsc.usual.where import RECEIVED, SENT

MOST_PARTS = 8
MOST_MEMBERS = 200
"""These two bound the time that a summary takes."""

_PRICES = {NODES: 0.1, SENT: 2.0, RECEIVED: 2.0, PAIRS: 3.0, CELLS: 1.5}
"""Nats for a part of each kind, besides naming its members. A plainer kind is cheaper. They are
about as low as leaves 19 in 20 windows of a steady stream without any part."""
_RATIO_PRICE, _AS_GOOD_AS_STOPPED = 1.2, -0.9
"""Nats more for a ratio, unless it is plainly that of a stop."""
_LEAST_EVIDENCE = 2.0
"""A total with less is within its ordinary range, and is not tried as a member."""
LEAST_CHANGE = 0.1
"""A smaller rise or fall is not worth a reader's time, however steady the stream."""
_ALIKE = 0.75
"""Members share a ratio if the change of each is at least this share of the other's."""
_NEWCOMER_PRICE = 1.0
"""Nats to say that a member is a newcomer."""
_MAIN_PARTNERS = 3
"""A member must still depart without its pairs to this many earlier ones. So a scanner's victims
are no members, while a score of clubs that join a league and play each other all are."""
_ACCOUNTS_FOR = 0.8
"""A pair or a node that has this share of a part's change is told in the part's place."""
_FEW_OF_A_GROUP = 0.25
"""So is a set of nodes, if they are at most this share of the groups' nodes."""
_ATTEMPTS = 3 * MOST_PARTS
"""How many seeds are tried, since some do not pay."""
_ROUNDING = 1e-9
"""A smaller share of a total is only what rounding has left of it."""


class Found(NamedTuple):
    kind: str
    members: list[int]
    """Places among the candidates of that kind, strongest first."""
    pairs: np.ndarray
    gain: float


class _Standing(NamedTuple):
    """The candidates of one kind, less the pairs that parts have taken."""

    change: np.ndarray
    """From −1 for a silence to 1 for a newcomer."""
    evidence: np.ndarray
    gain: np.ndarray


def find_parts(contrast: Contrast) -> list[Found]:
    """The parts that pay, in the order found."""
    return _Search(contrast).run()


class _Search:
    def __init__(self, contrast: Contrast) -> None:
        self._kinds, self._ends = contrast.kinds, contrast.ends
        self._ratio = contrast.ledger.ratio(contrast.window)
        pairs = self._kinds[PAIRS].judged.totals
        self._observed, self._usual = pairs.observed, pairs.usual
        self._lasting_cells = contrast.lasting_cells
        self._free = np.ones(len(pairs.keys), bool)

    def run(self) -> list[Found]:
        found: list[Found] = []
        standings = self._standings()
        for _ in range(_ATTEMPTS):
            name = max(standings, key=lambda each: standings[each].gain.max() - _PRICES[each])
            if standings[name].gain.max() == -np.inf or len(found) == MOST_PARTS:
                break
            # One cell outweighs one node, but a set of nodes may tell the same story better.
            names = (NODES, CELLS) if name == CELLS else (name,)
            parts = [part for each in names if (part := self._best(each, standings[each]))]
            if parts:
                found.append(self._narrowest(max(parts, key=lambda each: each.gain), parts[0]))
                self._free[found[-1].pairs] = False
                standings = self._standings()
        return found

    def _narrowest(self, part: Found, as_nodes: Found) -> Found:
        """The fewest nodes that account for a part: one pair, one node, or the few of `as_nodes`.

        Evidence grows only slowly with the size of a change, so by evidence alone one flooded pair
        would pass for its whole group.
        """
        observed, usual = self._observed[part.pairs], self._usual[part.pairs]
        rose = observed.sum() > usual.sum()
        gaps = (observed - usual) * (1 if rose else -1)
        ends = self._ends[part.pairs]
        narrower = []
        # A node that lost its only partner is still best told as that node.
        if rose or part.kind == CELLS:
            pair = part.pairs[gaps.argmax()]
            narrower.append(Found(PAIRS, [int(pair)], np.array([pair]), part.gain))
        if part.kind == CELLS:
            node = int(np.bincount(ends.ravel(), gaps.repeat(2)).argmax())
            own = np.flatnonzero((self._ends == node).any(axis=1) & self._free)
            narrower.append(Found(NODES, [node], own, part.gain))
            if as_nodes.kind == NODES and len(as_nodes.members) <= _FEW_OF_A_GROUP * len(
                np.unique(ends)
            ):
                narrower.append(as_nodes._replace(gain=part.gain))
        for each in narrower:
            held = np.isin(part.pairs, each.pairs)
            if gaps[held].sum() >= _ACCOUNTS_FOR * gaps.sum():
                return each
        return part

    def _best(self, name: str, standing: _Standing) -> Found | None:
        """The part around the candidate of most gain. If none pays, those tried are struck off."""
        seed = int(standing.gain.argmax())
        if standing.gain[seed] == -np.inf:
            return None
        rivals = self._alike(name, standing, seed)
        if not (part := self._part_of(name, standing, rivals)):
            standing.gain[rivals] = -np.inf
        return part

    def _remaining(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        """Each candidate's observed and usual weight on the pairs that are still free."""
        kind = self._kinds[name]
        count = len(kind.judged.evidence)
        observed, usual = (
            np.bincount(kind.owners, (weights * self._free)[kind.pairs], count)
            for weights in (self._observed, self._usual)
        )
        return observed, usual

    def _evidence(
        self, name: str, observed: np.ndarray, expected: np.ndarray, at: np.ndarray
    ) -> np.ndarray:
        """Of free weights. A candidate's taken pairs count as having done what was expected."""
        judged = self._kinds[name].judged
        whole = judged.totals.observed[at]
        taken = np.where(whole - observed > _ROUNDING * whole, whole - observed, 0)
        return judged.yardstick.evidence(observed + taken, np.maximum(expected + taken, 0), at)

    def _standings(self) -> dict[str, _Standing]:
        remaining = {name: self._remaining(name) for name in self._kinds}
        return {name: self._standing(name, remaining) for name in self._kinds}

    def _standing(
        self, name: str, remaining: dict[str, tuple[np.ndarray, np.ndarray]]
    ) -> _Standing:
        observed, usual = remaining[name]
        expected = expected_of(observed, usual, self._ratio)
        change = _change(observed, expected)
        tried = np.flatnonzero(np.abs(change) >= LEAST_CHANGE)
        evidence = np.zeros(len(change))
        evidence[tried] = self._evidence(name, observed[tried], expected[tried], tried)
        # An earlier part may explain evidence away, but must not create any.
        evidence = np.minimum(evidence, self._kinds[name].judged.evidence)
        live = evidence >= _LEAST_EVIDENCE
        scale = np.divide(expected, usual, out=np.ones(len(usual)), where=usual > 0)
        gain = self._gains(name, live, change, scale, remaining[NODES])
        if name == CELLS:
            # Groups of the moment, as of those who just turned up, would only describe chance.
            live &= self._lasting_cells
            # A thin change between groups shows in their total, and in no one node or pair.
            gain += evidence
        return _Standing(change, evidence, np.where(live & (gain > 0), gain, -np.inf))

    def _gains(
        self,
        name: str,
        live: np.ndarray,
        change: np.ndarray,
        scale: np.ndarray,
        nodes: tuple[np.ndarray, np.ndarray],
    ) -> np.ndarray:
        """The evidence that each live candidate's ratio removes: the mean of pairs' and nodes'."""
        kind = self._kinds[name]
        rows = np.flatnonzero(live[kind.owners] & self._free[kind.pairs])
        owners, pairs = kind.owners[rows], kind.pairs[rows]
        observed, before = self._observed[pairs], self._usual[pairs] * scale[owners]
        # A fall is shared out by the usual weights. A rise goes by the new ones, as it may be on
        # pairs that are usually not there.
        shift = change[owners] * np.where(change[owners] > 0, observed, before)
        judged = self._kinds[PAIRS].judged
        on_pairs = judged.evidence[pairs] - judged.yardstick.evidence(
            observed, before + shift, pairs
        )
        count = len(nodes[0])
        touched, places = np.unique(
            owners.repeat(2) * count + self._ends[pairs].ravel(), return_inverse=True
        )
        touchers, at = np.divmod(touched, count)
        now, usual = nodes[0][at], nodes[1][at]
        shifts = np.bincount(places, shift.repeat(2), len(at))
        was, then = (
            self._evidence(NODES, now, self._expected(now, usual, by), at) for by in (0, shifts)
        )
        removed = np.bincount(owners, on_pairs, len(live))
        return (removed + np.bincount(touchers, was - then, len(live))) / 2

    def _expected(
        self, observed: np.ndarray, usual: np.ndarray, shift: np.ndarray | float
    ) -> np.ndarray:
        expected = expected_of(observed - shift, usual, self._ratio) + shift
        return np.where(expected > _ROUNDING * usual, expected, 0)

    def _alike(self, name: str, standing: _Standing, seed: int) -> np.ndarray:
        """The seed, and then the candidates that could share its ratio, by their evidence."""
        if name == CELLS:
            return np.array([seed])
        share = standing.change / standing.change[seed]
        alike = (standing.gain > 0) & (share >= _ALIKE) & (share <= 1 / _ALIKE)
        if name == PAIRS:
            # A set of pairs is one node's, all in one direction, so that a sentence can say it.
            stars = [alike & (self._ends == node).any(axis=1) for node in self._ends[seed]]
            alike = max(stars, key=np.count_nonzero)
        alike[seed] = False
        others = np.flatnonzero(alike)
        others = others[np.argsort(-standing.evidence[others], kind="stable")]
        return np.append(seed, others[: MOST_MEMBERS - 1])

    def _part_of(self, name: str, standing: _Standing, rivals: np.ndarray) -> Found | None:
        """As many of the rivals as save most, if they pay for the part."""
        kind = self._kinds[name]
        rows = np.flatnonzero(np.isin(kind.owners, rivals) & self._free[kind.pairs])
        owners, owned = kind.owners[rows], kind.pairs[rows]
        members: list[int] = []
        # For each pair, the first member that has it, counting from 1.
        takers = np.zeros(len(self._free), int)
        stopped = standing.change[rivals[0]] <= _AS_GOOD_AS_STOPPED
        own_price = _PRICES[name] + (0 if stopped else _RATIO_PRICE)
        savings, gains = [-own_price], []
        for rival, naming in zip(rivals, self._naming(name, standing, rivals), strict=True):
            pairs, evidence = owned[owners == rival], standing.evidence[rival]
            if (taken := takers[pairs]).any():
                counts = np.bincount(taken)[1:]
                main = np.argsort(-counts, kind="stable")[:_MAIN_PARTNERS] + 1
                own = pairs[~np.isin(taken, main)]
                evidence = min(evidence, self._evidence_on(name, rival, own, standing))
            if evidence < _LEAST_EVIDENCE:
                continue
            members.append(int(rival))
            takers[pairs[taken == 0]] = len(members)
            # Their order does not matter, which saves ln m on the m-th.
            price = max(naming - math.log(len(members)), 0)
            savings.append(savings[-1] + evidence - price)
            gains.append(standing.gain[rival] * np.mean(taken == 0) - price)
        size = int(np.argmax(savings))
        if savings[size] <= 0:
            return None
        gain = max(sum(gains[:size]) - own_price, savings[size])
        return Found(name, members[:size], np.flatnonzero((takers > 0) & (takers <= size)), gain)

    def _naming(self, name: str, standing: _Standing, rivals: np.ndarray) -> np.ndarray:
        """The nats that it takes to say which candidate each of these is.

        Heavier ones have shorter names, as they matter more to a reader. One that fell silent
        need only be told from those whose silence would be about as surprising, and one of
        unusually many newcomers only from the others.
        """
        judged = self._kinds[name].judged
        shares = np.sqrt(judged.totals.observed + judged.totals.usual)
        lengths = np.log(shares.sum() / shares[rivals])
        if (silent := standing.change[rivals] == -1).any():
            usual = judged.totals.usual * min(self._ratio, 1)
            if_silent = judged.yardstick.evidence(np.zeros(len(usual)), usual)[usual > 0]
            for count, place in enumerate(np.flatnonzero(silent)):
                evidence = standing.evidence[rivals[place]]
                equals = max(np.exp(2 * np.minimum(if_silent - evidence, 0)).sum(), 1)
                # The first also pays for as many such silences as any window has by chance.
                lengths[place] = math.log(equals) + (0 if count else equals * math.exp(-evidence))
        if judged.yardstick.arrival:
            newcomers = judged.yardstick.new & (judged.totals.observed > 0)
            among_them = math.log(np.count_nonzero(newcomers) + 1) + _NEWCOMER_PRICE
            lengths = np.where(newcomers[rivals], np.minimum(lengths, among_them), lengths)
        return lengths

    def _evidence_on(self, name: str, rival: int, pairs: np.ndarray, standing: _Standing) -> float:
        """A rival's evidence on these of its pairs, if they change as the rival does."""
        observed, usual = (each[pairs].sum(keepdims=True) for each in (self._observed, self._usual))
        expected = expected_of(observed, usual, self._ratio)
        if _change(observed, expected)[0] / standing.change[rival] < _ALIKE:
            return 0.0
        return float(self._evidence(name, observed, expected, np.array([rival]))[0])


def _change(observed: np.ndarray, expected: np.ndarray) -> np.ndarray:
    larger = np.maximum(observed, expected)
    return np.divide(observed - expected, larger, out=np.zeros(len(larger)), where=larger > 0)
