"""`groups`: the paper's Φ between the lasting ties before a date and those after it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from bsc.findings.claim import KIND_PRICE, MARGIN, Claim, Narrator, means
from bsc.findings.grid import Grid, mean_of
from bsc.findings.joining import without
from bsc.findings.lasting import is_lasting
from bsc.findings.levels import SHORTEST
from bsc.findings.series import peaks
from bsc.findings.shift import LevelShift
from bsc.findings.tie_change import FEWEST_IN_A_GROUP, TieChange, tie_change
from bsc.findings.ties import RECURS, SIDE, Ties
from bsc.stream.snapshot import Snapshot
from bsc.summary.naming import plain_name
from bsc.usual.where import Where
from bsc.wording import counted, set_off
from bsc.words.amounts import factor_of, from_to_words
from bsc.words.places import names_of_sides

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
class Regrouping(Claim):
    """`where` holds the two sets of nodes whose ties changed most. `evidence` is Φ."""

    kind = "groups"
    adds_up = False
    ties: tuple[Snapshot, Snapshot]
    """The lasting ties before and after, at the times 0 and 1, without direction."""
    counts: tuple[int, int]
    """How many of those lie between the two sets."""

    def account(self, voice: Narrator) -> str:
        words, within = self.headline(voice), self.where.nodes == self.where.partners
        one, other = map(voice.members, self.where[:2])
        if within:
            words += f": {one}"
        elif not voice.names.groups:
            words += f": one has {one}, and the other {other}"
        ties = f"The pairs in regular contact {'among them' if within else 'between the two'}"
        return f"{words}. {ties} {from_to_words(*self.counts)}"

    def headline(self, voice: Narrator) -> str:
        (one, other), closer = self.where[:2], self.counts[1] > self.counts[0]
        if one == other:
            return f"a group of {counted(len(one), 'node')} {'formed' if closer else 'broke up'}"
        went = "came together" if closer else "drew apart"
        if not (groups := voice.names.groups):
            return f"two groups, of {len(one):,} and {counted(len(other), 'node')}, {went}"
        first, second = map(plain_name, names_of_sides(self.where, voice.names))
        if first == second:
            return f"two parts of {first} {went}"
        return f"{_share_of(first, one, groups)} and {_share_of(second, other, groups)} {went}"


def _share_of(name: str, nodes: Sequence[str], groups: Mapping[str, str]) -> str:
    """These nodes, as in "Sales" or "3 members of Sales"."""
    members = {node for node, group in groups.items() if group == name}
    if (some := len(members.intersection(nodes))) < _MOST_OF_A_GROUP * len(members):
        return f"{counted(some, 'member')} of {name}"
    return set_off(name)


def find(ties: Ties, earlier: list[Claim]) -> list[Claim]:
    if not (changes := dict(_changes(ties))):
        return earlier
    scores = np.zeros(ties.counts.shape[0])
    scores[list(changes)] = [each.phi for each in changes.values()]
    # Dates that share no step with the strongest show how much the groups ordinarily change.
    distant = [scores[date] for date in ties.dates if abs(date - scores.argmax()) >= SIDE]
    ordinary = max(float(np.quantile(distant or [0], _ORDINARY)), 0)
    cost = math.log(len(ties.dates)) + _TIMES_THE_ORDINARY * ordinary
    # Φ is high for several dates around a change, and the middle of those is the change.
    for middle in peaks(uniform_filter1d(scores.clip(0), 3), MARGIN - KIND_PRICE, SIDE):
        date = middle - 1 + int(scores[middle - 1 : middle + 2].argmax())
        is_alarm = date in changes and scores[date] > max(changes[date].epsilon, cost + MARGIN)
        if is_alarm and (claim := _claim(ties, date, changes[date], cost)):
            others = (_besides(ties.grid, claim, each) for each in earlier)
            earlier = [*filter(None, others), claim]
    return earlier


def _changes(ties: Ties) -> Iterator[tuple[int, TieChange]]:
    """How the lasting ties change at each date, among nodes that have some on both sides of it."""
    present = ties.counts.sign()
    # Pairs that can never be lasting ties are dropped first, to save time.
    present.data *= present.sum(axis=0)[present.indices] >= RECURS
    present.eliminate_zeros()
    for date in ties.dates:
        pairs, *steps = ties.around(date, present)
        sides = [pairs[each >= RECURS] for each in steps]
        degrees = np.minimum(*map(ties.by_node, sides))
        kept = degrees > np.sort(np.append(degrees, np.zeros(_MOST_NODES + 1)))[-_MOST_NODES - 1]
        before, after = (each[ties.among(kept, each)] for each in sides)
        if len(before) and len(after) and len(np.setxor1d(before, after, True)) >= _FEWEST_FLIPS:
            yield date, tie_change(ties.graph(before, 0), ties.graph(after, 1))


def _claim(ties: Ties, date: int, change: TieChange, cost: float) -> Regrouping | None:
    grid, where, cut, reach = ties.grid, change.where, date * ties.step, SIDE * ties.step
    if min(len(where.nodes), len(where.partners)) < FEWEST_IN_A_GROUP:
        return None
    was, now = (int(where.holds(each.names, each.edges).sum()) for each in change.ties)
    held = where.holds(grid.names, ties.ends)
    between, others = (ties.linked @ each.astype(float) for each in (held, ~held))
    sides = slice(cut - reach, cut), slice(cut, cut + reach)
    shares = [between[each].sum() / (others[each].sum() or 1) for each in sides]
    leaning = (between - others * sum(shares) / 2) * np.sign(now - was)
    start = ties.onset(leaning, date)
    # It ends only when most of it is undone.
    left = (between - others * np.average(shares, weights=(3, 1))) * np.sign(now - was)
    stop = start + 1 + int(left[start:].cumsum().argmax())
    during = range(start, stop if stop <= len(grid) - RECURS * ties.step else len(grid))
    if len(during) <= 2 * ties.step or not is_lasting(leaning, during, ties.before(start)):
        return None
    series = grid.series(where)
    # Ties also flip after a lull, or as pairs become strong ones. So the weight must move too.
    observed = mean_of(series, during)
    for usual in mean_of(series, ties.before(start)), mean_of(series, range(start)):
        if (observed > usual) != (now > was) or factor_of(observed, usual) < _LEAST_FACTOR:
            return None
    return Regrouping(
        where=where,
        evidence=change.phi,
        cost=cost,
        ties=change.ties,
        counts=(was, now),
        # A regrouping concerns all that its nodes do, and not only what passes between the sets.
        concerned=mean_of(grid.series(Where(where.nodes + where.partners)), during),
        **means(series, ties.before(start), during),
    )


def _besides(grid: Grid, groups: Regrouping, other: Claim) -> Claim | None:
    """Another claim, less the nodes whose weight only moved with the ties that they lost or won."""
    if not isinstance(other, LevelShift) or other.returns or not {*other.nodes} & {*groups.nodes}:
        return other
    # Noise can misdate a node's shift. It is news of its own only if it still pays when both of
    # its levels are measured on the same side of the regrouping.
    start, levels = groups.during[0], (other.before, other.during)
    sides = [[at for at in each if (at >= start) == (other.during[0] >= start)] for each in levels]
    if min(map(len, sides)) >= SHORTEST:
        series = grid.series(other.where)
        left = _contrast(series, *sides) / _contrast(series, *levels)
        if other.evidence * left > other.cost + MARGIN:
            return other
    return without(grid, other, groups.nodes)


def _contrast(series: np.ndarray, one: Sequence[int], other: Sequence[int]) -> float:
    """The evidence that two stretches differ is in proportion to this."""
    return (mean_of(series, one) - mean_of(series, other)) ** 2 / (1 / len(one) + 1 / len(other))
