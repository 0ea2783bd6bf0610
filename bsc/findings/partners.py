"""`partners`: a node went on as before, but with other nodes."""

import math
from dataclasses import dataclass

import numpy as np

from bsc.findings.claim import KIND_PRICE, LEAST_SAVING, Claim, onset
from bsc.findings.grid import Grid, mean_of
from bsc.findings.groups import Groups
from bsc.findings.lasting import is_lasting
from bsc.findings.material import Material
from bsc.findings.replaced import Replaced
from bsc.findings.series import quantiles
from bsc.findings.ties import Pooled, Ties, among, peaks
from bsc.words.clauses import Voice
from bsc.words.dates import Dates
from bsc.words.places import members_words

# A node must keep less than this share of the partners that it ordinarily keeps.
_KEPT = 0.5
# How much a node's partners ordinarily change is this quantile over the dates. A median would be
# raised by the change itself, which shows at nine dates.
_ORDINARY = 0.4
# A node whose links grew or shrank by more than this factor did not go on as before.
_AS_BEFORE = 3
# Partners that never vary would make any change certain.
_LEAST_SPREAD = 0.3
_FEWEST_LINKS = 8
_PARTNERS_LISTED = 12


@dataclass(frozen=True, kw_only=True, eq=False)
class Partners(Claim):
    kind = "partners"
    adds_up = False
    gained: tuple[str, ...]
    lost: tuple[str, ...]
    """The partners of its first node whose share rose and fell most."""

    def sentence(self, grid: Grid, voice: Voice, dates: Dates) -> str:
        gained, lost = (members_words(each[:3], voice.names) for each in (self.gained, self.lost))
        who = f"{members_words(self.nodes[:1], voice.names)} dealt " if len(self.nodes) > 1 else ""
        words = f"{dates.since(self.span(grid)[0])}, {self.headline(voice)}"
        return voice.say(f"{words}: {who}more with {gained}, and less with {lost}")

    def headline(self, voice: Voice) -> str:
        return f"{members_words(self.nodes, voice.names)} changed partners"


def find(material: Material, earlier: list[Claim]) -> list[Claim]:
    ties, grid = material.ties, material.grid
    if not ties.dates:
        return earlier
    # Each table has a row for each date and a column for each node.
    spread, freedom, kept = np.stack([_turnover(ties, date) for date in ties.dates], axis=1)
    nodes = np.flatnonzero(freedom.any(axis=0))
    if not len(nodes):
        return earlier
    spread, freedom, kept = spread[:, nodes], freedom[:, nodes], kept[:, nodes]
    ordinary = np.maximum(
        quantiles(spread, freedom > 0, _ORDINARY), max(np.nanmedian(spread), _LEAST_SPREAD)
    )
    usually_kept = quantiles(kept, freedom > 0, 1 - _ORDINARY)
    excess = np.maximum(np.nan_to_num(spread) / ordinary, 1)
    # Chernoff's bound on the tail of χ².
    evidence = freedom / 2 * (excess - 1 - np.log(excess)) * (kept < _KEPT * usually_kept)
    cost = math.log(len(ties.dates) * len(nodes))
    least, moves = cost + KIND_PRICE + LEAST_SAVING, []
    for column in np.flatnonzero(evidence.max(axis=0) > least):
        moves += [
            (evidence[at, column], ties.dates[at], nodes[column])
            for at in peaks(evidence[:, column], least)
        ]
    regrouped = [each for each in earlier if isinstance(each, Groups | Replaced)]
    by_date: dict[int, list[tuple[float, int]]] = {}
    for nats, date, node in sorted(moves, reverse=True):
        if not any(
            grid.names[node] in each.nodes and each.during[0] in ties.near(date)
            for each in regrouped
        ):
            shared = next((each for each in by_date if abs(each - date) <= 1), date)
            by_date.setdefault(shared, []).append((float(nats), int(node)))
    claims = (_claim(ties, date, found, cost) for date, found in by_date.items())
    return [*earlier, *filter(None, claims)]


def _comparable(ties: Ties, date: int) -> Pooled:
    """Without the pairs of a node that came or went."""
    pooled = ties.pooled(date)
    was, now = (ties.by_node(pooled.ends, each) for each in (pooled.before, pooled.after))
    stayed = among(_AS_BEFORE**2 * np.minimum(was, now) > np.maximum(was, now), pooled.ends)
    return Pooled(*(each.compress(stayed, axis=0) for each in pooled))


def _turnover(ties: Ties, date: int) -> np.ndarray:
    """For each node: χ² over its degrees of freedom, those, and the share of its links that stayed.

    The first and the last are NaN for a node that cannot be judged.
    """
    _, ends, before, after = _comparable(ties, date)
    was, now, count = ties.by_node(ends, before), ties.by_node(ends, after), len(ties.grid.names)
    judged = (np.minimum(was, now) >= _FEWEST_LINKS) & (
        _AS_BEFORE * np.minimum(was, now) > np.maximum(was, now)
    )
    # From here on, a pair has an entry for each of its nodes that is judged.
    entries = np.flatnonzero(judged[ends])
    ends, before, after = ends.ravel()[entries], before[entries // 2], after[entries // 2]
    was, now = was[ends], now[ends]
    squares = (before * now - after * was) ** 2 / ((before + after) * was * now)
    freedom = np.maximum(np.bincount(ends, minlength=count) - 1, 0)
    kept = np.bincount(ends, np.minimum(before / was, after / now), count)
    spread = np.bincount(ends, squares, count) / np.where(freedom, freedom, np.nan)
    return np.array([spread, freedom, np.where(freedom, kept, np.nan)])


def _claim(ties: Ties, date: int, found: list[tuple[float, int]], cost: float) -> Partners | None:
    """`found` holds the evidence for each node that changed at this date, strongest first."""
    grid, (evidence, node) = ties.grid, found[0]
    pooled = _comparable(ties, date)
    own = (pooled.ends == node).any(axis=1)
    pairs, was, now = pooled.pairs[own], pooled.before[own] + 0.5, pooled.after[own] + 0.5
    was, now = was / was.sum(), now / now.sum()
    leaning = ties.linked[:, pairs] @ np.log(now / was)
    start = onset(leaning, ties.near(date))
    order = np.argsort(was - now, kind="stable")
    others = grid.names[ties.ends[pairs].sum(axis=1) - node]
    where = grid.where([each for _, each in found])
    series, during = grid.series(where), range(start, len(grid))
    before = range(max(start - len(ties.sides(date)[0]), 0), start)
    if not is_lasting(leaning, during[: len(before)], before, cost):
        return None
    return Partners(
        during=during,
        before=before,
        where=where,
        usual=mean_of(series, before),
        observed=mean_of(series, during),
        evidence=evidence,
        cost=cost,
        gained=tuple(others[order[(now > was)[order]]][:_PARTNERS_LISTED].tolist()),
        lost=tuple(others[order[(now < was)[order]]][::-1][:_PARTNERS_LISTED].tolist()),
    )
