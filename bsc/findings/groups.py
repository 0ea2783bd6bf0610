"""`groups`: the paper's Φ between the lasting ties before a date and those after it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from bsc.findings.claim import KIND_PRICE, LEAST_SAVING, Claim, onset, paying
from bsc.findings.grid import Grid, mean_of
from bsc.findings.joining import without
from bsc.findings.lasting import is_lasting
from bsc.findings.levels import SHORTEST
from bsc.findings.material import Material
from bsc.findings.shift import Shift
from bsc.findings.tie_change import FEWEST_IN_A_GROUP, TieChange, tie_change
from bsc.findings.ties import RECURS, SIDE, Ties, among, peaks
from bsc.stream.snapshot import Snapshot, make_snapshot
from bsc.summary.naming import plain_name
from bsc.usual.where import Where
from bsc.wording import counted, set_off
from bsc.words.amounts import factor_of
from bsc.words.clauses import Voice
from bsc.words.dates import Dates
from bsc.words.places import members_words, names_of_sides

# Where groups change all the time, a change must pass this many times the ordinary Φ. That is a
# low quantile, since each change raises Φ at several dates.
_TIMES_THE_ORDINARY, _ORDINARY = 3, 0.25
# Bounds the time that one date takes.
_MOST_NODES = 1500
# Fewer changed ties than this cannot reach ε, since each adds at most ln 2 to Φ.
_FEWEST_FLIPS = 15
_LEAST_FACTOR = 1.25
# With this share of its members, a set goes by a named group's name.
_MOST_OF_A_GROUP = 2 / 3


@dataclass(frozen=True, kw_only=True, eq=False)
class Groups(Claim):
    """`where` holds the two sets of nodes whose ties changed most. `evidence` is Φ."""

    kind = "groups"
    adds_up = False
    ties: tuple[Snapshot, Snapshot]
    """The lasting ties before and after, without direction."""
    counts: tuple[int, int]
    """How many of those lie between the two sets."""

    @property
    def moved(self) -> float:
        # A regrouping concerns all that its nodes do, and not only what passes between the sets.
        return self.concerned

    concerned: float

    def sentence(self, grid: Grid, voice: Voice, dates: Dates) -> str:
        (was, now), within = self.counts, self.where.nodes == self.where.partners
        words = f"{self.period(grid, dates)}, {self.headline(voice)}"
        one, other = (members_words(each, voice.names) for each in self.where[:2])
        if within:
            words += f": {one}"
        elif not voice.names.groups:
            words += f": one has {one}, and the other {other}"
        ties = f"the pairs in regular contact {'among them' if within else 'between the two'}"
        went = f"{'rose' if now > was else 'fell'} from {was:,} to {now:,}"
        return voice.say(words, f"{ties} {went}")

    def headline(self, voice: Voice) -> str:
        (one, other), closer = self.where[:2], self.counts[1] > self.counts[0]
        if one == other:
            return f"a group of {counted(len(one), 'node')} {'formed' if closer else 'broke up'}"
        went = "came together" if closer else "drew apart"
        if not voice.names.groups:
            return f"two groups, of {len(one):,} and {counted(len(other), 'node')}, {went}"
        names = list(map(plain_name, names_of_sides(self.where, voice.names)))
        if names[0] == names[1]:
            return f"two parts of {names[0]} {went}"
        first, second = (
            _whole_or_part(*each, voice.names.groups)
            for each in zip(names, (one, other), strict=True)
        )
        return f"{first} and {second} {went}"


def _whole_or_part(name: str, nodes: Sequence[str], groups: Mapping[str, str]) -> str:
    members = {node for node, group in groups.items() if group == name}
    some = len(members.intersection(nodes))
    return (
        f"{counted(some, 'member')} of {name}"
        if some < _MOST_OF_A_GROUP * len(members)
        else set_off(name)
    )


def find(material: Material, earlier: list[Claim]) -> list[Claim]:
    ties = material.ties
    graphs = {date: pair for date in ties.dates if (pair := _lasting_ties(ties, date))}
    changes = {date: tie_change(*pair) for date, pair in graphs.items()}
    scores = np.zeros(ties.counts.shape[0])
    for date, change in changes.items():
        scores[date] = change.phi
    if not changes:
        return earlier
    # Dates that share no step with the strongest show how much the groups ordinarily change.
    distant = [scores[date] for date in ties.dates if abs(date - scores.argmax()) >= SIDE]
    ordinary = max(float(np.quantile(distant or [0], _ORDINARY)), 0)
    cost = math.log(len(ties.dates)) + _TIMES_THE_ORDINARY * ordinary
    # Φ is high for several dates around a change, and the middle of those is the change.
    middles = peaks(uniform_filter1d(scores.clip(0), 3), LEAST_SAVING)
    dates = [
        date
        for date in (at - 1 + int(scores[at - 1 : at + 2].argmax()) for at in middles)
        if date in changes
        and scores[date] > max(changes[date].epsilon, cost + KIND_PRICE + LEAST_SAVING)
        and min(len(changes[date].one), len(changes[date].other)) >= FEWEST_IN_A_GROUP
    ]
    for date in dates:
        claim = _claim(ties, date, graphs[date], changes[date], cost)
        if claim and claim.windows > 2 * ties.step and _shows_in_the_weight(ties.grid, claim):
            others = (_besides(ties.grid, claim, each) for each in earlier)
            earlier = [*filter(None, others), claim]
    return earlier


def _shows_in_the_weight(grid: Grid, claim: Groups) -> bool:
    """Ties also flip after a lull, or as pairs pass the bar for strong ones. That is no news."""
    whole_past = mean_of(grid.series(claim.where), range(claim.during[0]))
    return all(
        (claim.observed > each) == (claim.counts[1] > claim.counts[0])
        and factor_of(claim.observed, each) >= _LEAST_FACTOR
        for each in (claim.usual, whole_past)
    )


def _besides(grid: Grid, groups: Groups, other: Claim) -> Claim | None:
    """Another claim, less the nodes whose weight only moved with the ties that they lost or won."""
    if not isinstance(other, Shift) or other.returns:
        return other
    if set(other.nodes).isdisjoint(groups.nodes):
        return other
    # Noise can misdate a node's shift. It is news of its own only if it still pays when both of
    # its levels are measured on the same side of the regrouping.
    start, regrouped = groups.during[0], other.during[0] >= groups.during[0]
    sides = [
        [at for at in each if (at >= start) == regrouped] for each in (other.before, other.during)
    ]
    if min(map(len, sides)) >= SHORTEST:
        series = grid.series(other.where)
        left = _contrast(series, *sides) / _contrast(series, other.before, other.during)
        if paying([replace(other, evidence=other.evidence * left)]):
            return other
    return without(grid, other, groups.nodes)


def _contrast(series: np.ndarray, one: Sequence[int], other: Sequence[int]) -> float:
    """The evidence that two stretches differ is in proportion to this."""
    return (mean_of(series, one) - mean_of(series, other)) ** 2 / (1 / len(one) + 1 / len(other))


def _lasting_ties(ties: Ties, date: int) -> tuple[Snapshot, Snapshot] | None:
    """Before a date and after it, among the nodes that have ties on both sides."""
    _, ends, *steps = ties.recurring(date)
    sides = [each >= RECURS for each in steps]
    degrees = np.minimum(*(ties.by_node(ends[each]) for each in sides))
    kept = degrees > np.sort(np.append(degrees, np.zeros(_MOST_NODES + 1)))[-_MOST_NODES - 1]
    before, after = (each & among(kept, ends) for each in sides)
    if np.count_nonzero(before != after) < _FEWEST_FLIPS or not (before.any() and after.any()):
        return None
    grid, starts = ties.grid, [each.start for each in ties.sides(date)]
    was, now = (
        make_snapshot(grid.time(at), grid.indices[at], grid.names, own[:, 0], own[:, 1], False)
        for at, own in zip(starts, (ends[before], ends[after]), strict=True)
    )
    return was, now


def _claim(
    ties: Ties, date: int, graphs: tuple[Snapshot, Snapshot], change: TieChange, cost: float
) -> Groups | None:
    grid, where = ties.grid, Where(change.one, change.other)
    was, now = (int(where.holds(each.names, each.edges).sum()) for each in graphs)
    before, after = ties.sides(date)
    held = where.holds(grid.names, ties.ends)
    between, others = (ties.linked @ each.astype(float) for each in (held, ~held))
    shares = [between[each].sum() / (others[each].sum() or 1) for each in (before, after)]
    leaning = (between - others * sum(shares) / 2) * np.sign(now - was)
    start = onset(leaning, ties.near(date))
    # It ends only when most of it is undone.
    left = (between - others * np.average(shares, weights=(3, 1))) * np.sign(now - was)
    stop = start + 1 + int(left[start:].cumsum().argmax())
    during = range(start, stop if stop <= len(grid) - RECURS * ties.step else len(grid))
    series = grid.series(where)
    before = range(max(start - len(before), 0), start)
    if not is_lasting(leaning, during, before):
        return None
    return Groups(
        during=during,
        before=before,
        where=where,
        usual=mean_of(series, before),
        observed=mean_of(series, during),
        evidence=change.phi,
        cost=cost,
        ties=graphs,
        counts=(was, now),
        concerned=mean_of(grid.series(Where((*change.one, *change.other))), during),
    )
