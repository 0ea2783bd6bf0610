"""The greedy search for parts. Each takes its pairs away, so that no pair is counted twice.

Two questions are asked of a candidate. Its **evidence** says whether its own total departs from
the usual, and so whether it pays for being named. Its **gain** says how well its ratio accounts
for all the pairs and nodes that it touches, and so which of two rivals tells the story: a dead
spine, and not the leaves that each lost a quarter.
"""

import math
from typing import NamedTuple

import numpy as np

from bsc.changes.candidates import CELLS, NODES, PAIRS, Candidates
from bsc.changes.evidence import expected_of
from bsc.usual.where import RECEIVED, SENT

MOST_PARTS, MOST_MEMBERS = 8, 200
"""These two bound the time that a summary takes."""

_PRICES = {NODES: 0.1, SENT: 2.0, RECEIVED: 2.0, PAIRS: 3.0, CELLS: 1.5}
"""Nats for a part of each kind, besides naming its members. A plainer kind is cheaper. They are
just high enough that 19 in 20 windows of a steady stream have no part."""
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


class Chosen(NamedTuple):
    """The candidates of one kind that make a part, and the pairs that they take."""

    kind: str
    members: list[int]
    """Places in that kind's `Family`, strongest first."""
    pairs: np.ndarray
    gain: float


class _Standing(NamedTuple):
    """The candidates of one kind, less the pairs that parts have taken."""

    change: np.ndarray
    """From −1 for a silence to 1 for a newcomer."""
    evidence: np.ndarray
    gain: np.ndarray


class PartSearch:
    def __init__(self, candidates: Candidates) -> None:
        self._all, self._kinds, self._ends = candidates, candidates.kinds, candidates.ends
        self._observed, self._usual = candidates.pairs.observed, candidates.pairs.usual
        self._ratio, self._free = candidates.ratio, np.ones(len(self._ends), bool)

    def run(self) -> list[Chosen]:
        """The parts that pay, in the order found."""
        found: list[Chosen] = []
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

    def _narrowest(self, part: Chosen, as_nodes: Chosen) -> Chosen:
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
            narrower.append(Chosen(PAIRS, [int(pair)], np.array([pair]), part.gain))
        if part.kind == CELLS:
            node = int(np.bincount(ends.ravel(), gaps.repeat(2)).argmax())
            own = np.flatnonzero((self._ends == node).any(axis=1) & self._free)
            narrower.append(Chosen(NODES, [node], own, part.gain))
            few = len(as_nodes.members) <= _FEW_OF_A_GROUP * len(np.unique(ends))
            if few and as_nodes.kind == NODES:
                narrower.append(as_nodes._replace(gain=part.gain))
        enough = _ACCOUNTS_FOR * gaps.sum()
        return next(
            (e for e in narrower if gaps[np.isin(part.pairs, e.pairs)].sum() >= enough), part
        )

    def _best(self, name: str, standing: _Standing) -> Chosen | None:
        """The part around the candidate of most gain. If none pays, those tried are struck off."""
        seed = int(standing.gain.argmax())
        if standing.gain[seed] == -np.inf:
            return None
        rivals = self._alike(name, standing, seed)
        if not (part := self._part_of(name, standing, rivals)):
            standing.gain[rivals] = -np.inf
        return part

    def _free_pairs(self, name: str, marked: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The pairs of the marked candidates that no part has taken, each beside its owner."""
        _, owners, pairs = self._kinds[name]
        rows = np.flatnonzero(marked[owners] & self._free[pairs])
        return owners[rows], pairs[rows]

    def _remaining(self, name: str) -> list[np.ndarray]:
        """Each candidate's observed and usual weight on the pairs that are still free."""
        judged, owners, pairs = self._kinds[name]
        free = (weights * self._free for weights in (self._observed, self._usual))
        return [np.bincount(owners, each[pairs], len(judged.evidence)) for each in free]

    def _evidence(
        self, name: str, observed: np.ndarray, expected: np.ndarray, at: np.ndarray
    ) -> np.ndarray:
        """The evidence for each candidate, ignoring pairs that an earlier part explains."""
        judged = self._kinds[name].judged
        whole = judged.totals.observed[at]
        taken = np.where(whole - observed > _ROUNDING * whole, whole - observed, 0)
        return judged.yardstick.evidence(observed + taken, np.maximum(expected + taken, 0), at)

    def _standings(self) -> dict[str, _Standing]:
        self._free_nodes = self._remaining(NODES)
        return {name: self._standing(name) for name in self._kinds}

    def _standing(self, name: str) -> _Standing:
        observed, usual = self._free_nodes if name == NODES else self._remaining(name)
        expected = expected_of(observed, usual, self._ratio)
        change = _change(observed, expected)
        tried = np.flatnonzero(np.abs(change) >= LEAST_CHANGE)
        evidence = np.zeros(len(change))
        evidence[tried] = self._evidence(name, observed[tried], expected[tried], tried)
        # An earlier part may explain evidence away, but must not create any.
        evidence = np.minimum(evidence, self._kinds[name].judged.evidence)
        live = evidence >= _LEAST_EVIDENCE
        scale = np.divide(expected, usual, out=np.ones(len(usual)), where=usual > 0)
        gain = self._gains(name, live, change, scale)
        if name == CELLS:
            # Groups of the moment, as of those who just turned up, would only describe chance.
            live &= self._all.lasting_cells
            # A thin change between groups shows in their total, and in no one node or pair.
            gain += evidence
        return _Standing(change, evidence, np.where(live & (gain > 0), gain, -np.inf))

    def _gains(
        self, name: str, live: np.ndarray, change: np.ndarray, scale: np.ndarray
    ) -> np.ndarray:
        """The evidence that each live candidate's ratio removes: the mean of pairs' and nodes'."""
        owners, pairs = self._free_pairs(name, live)
        observed, before = self._observed[pairs], self._usual[pairs] * scale[owners]
        # A fall is shared out by the usual weights. A rise goes by the new ones, as it may be on
        # pairs that are usually not there.
        shift = change[owners] * np.where(change[owners] > 0, observed, before)
        _, yardstick, evidence = self._kinds[PAIRS].judged
        on_pairs = evidence[pairs] - yardstick.evidence(observed, before + shift, pairs)
        # The same for each node that a candidate touches.
        keys = owners.repeat(2) * len(self._all.names) + self._ends[pairs].ravel()
        touched, places = np.unique(keys, return_inverse=True)
        touchers, at = np.divmod(touched, len(self._all.names))
        shifts = np.bincount(places, shift.repeat(2), len(at))
        on_nodes = self._node_evidence(at, 0) - self._node_evidence(at, shifts)
        removed = np.bincount(owners, on_pairs, len(live))
        return (removed + np.bincount(touchers, on_nodes, len(live))) / 2

    def _node_evidence(self, at: np.ndarray, shift: np.ndarray | float) -> np.ndarray:
        """The evidence for these nodes, if `shift` more were expected of each."""
        observed, usual = (each[at] for each in self._free_nodes)
        expected = expected_of(observed - shift, usual, self._ratio) + shift
        return self._evidence(NODES, observed, expected * (expected > _ROUNDING * usual), at)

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

    def _part_of(self, name: str, standing: _Standing, rivals: np.ndarray) -> Chosen | None:
        """As many of the rivals as save most, if they pay for the part."""
        owners, owned = self._free_pairs(name, np.bincount(rivals, None, len(standing.gain)) > 0)
        members: list[int] = []
        # For each pair, the first member that has it, counting from 1.
        takers = np.zeros(len(self._free), int)
        stopped = standing.change[rivals[0]] <= _AS_GOOD_AS_STOPPED
        own_price = _PRICES[name] + (0 if stopped else _RATIO_PRICE)
        savings, gains = [-own_price], []
        for rival, naming in zip(rivals, self._naming(name, standing, rivals), strict=True):
            pairs, evidence = owned[owners == rival], standing.evidence[rival]
            if (taken := takers[pairs]).any():
                main = np.argsort(-np.bincount(taken)[1:], kind="stable")[:_MAIN_PARTNERS] + 1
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
        return Chosen(name, members[:size], np.flatnonzero((takers > 0) & (takers <= size)), gain)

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
