"""`partners`: a node went on as before, but with other nodes."""

import math
from dataclasses import dataclass

import numpy as np

from bsc.findings.claim import MARGIN, Claim, Narrator, means
from bsc.findings.groups import Regrouping
from bsc.findings.lasting import is_lasting
from bsc.findings.replaced import Replaced
from bsc.findings.series import peaks, quantiles
from bsc.findings.ties import SIDE, Ties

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

    def account(self, voice: Narrator) -> str:
        gained, lost = voice.members(self.gained[:3]), voice.members(self.lost[:3])
        who = f"{voice.members(self.nodes[:1])} dealt " if len(self.nodes) > 1 else ""
        return f"{self.headline(voice)}: {who}more with {gained}, and less with {lost}"

    def headline(self, voice: Narrator) -> str:
        return f"{voice.members(self.nodes)} changed partners"


def find(ties: Ties, earlier: list[Claim]) -> list[Claim]:
    # Each table has a row for each date and a column for each node.
    tables = np.stack([_turnover(ties, date) for date in ties.dates], axis=1)
    if not len(nodes := np.flatnonzero(tables[1].any(axis=0))):
        return earlier
    spread, freedom, kept = tables[:, :, nodes]
    least = max(np.nanmedian(spread), _LEAST_SPREAD)
    ordinary = np.maximum(quantiles(spread, freedom > 0, _ORDINARY), least)
    excess = np.maximum(np.nan_to_num(spread) / ordinary, 1)
    kept_few = kept < _KEPT * quantiles(kept, freedom > 0, 1 - _ORDINARY)
    # Chernoff's bound on the tail of χ².
    evidence = freedom / 2 * (excess - 1 - np.log(excess)) * kept_few
    cost = math.log(len(ties.dates) * len(nodes))
    moves = [
        (float(evidence[at, column]), ties.dates[at], int(nodes[column]))
        for column in np.flatnonzero(evidence.max(axis=0) > cost + MARGIN)
        for at in peaks(evidence[:, column], cost + MARGIN, SIDE)
    ]
    regrouped = [each for each in earlier if isinstance(each, Regrouping | Replaced)]
    by_date: dict[int, list[tuple[float, int]]] = {}
    for nats, date, node in sorted(moves, reverse=True):
        meanwhile = (each for each in regrouped if each.during[0] in ties.near(date))
        if not any(ties.grid.names[node] in each.nodes for each in meanwhile):
            shared = next((each for each in by_date if abs(each - date) <= 1), date)
            by_date.setdefault(shared, []).append((nats, node))
    claims = (_claim(ties, date, found, cost) for date, found in by_date.items())
    return [*earlier, *filter(None, claims)]


def _comparable(ties: Ties, date: int) -> list[np.ndarray]:
    """Like `Ties.around`, but without the pairs of a node that came or went."""
    pairs, before, after = ties.around(date, ties.counts)
    was, now = ties.by_node(pairs, before), ties.by_node(pairs, after)
    stayed = ties.among(_AS_BEFORE**2 * np.minimum(was, now) > np.maximum(was, now), pairs)
    return [each[stayed] for each in (pairs, before, after)]


def _turnover(ties: Ties, date: int) -> np.ndarray:
    """For each node: χ² over its degrees of freedom, those, and the share of its links that stayed.

    The first and the last are NaN for a node that cannot be judged.
    """
    (pairs, before, after), count = _comparable(ties, date), len(ties.grid.names)
    was, now, ends = ties.by_node(pairs, before), ties.by_node(pairs, after), ties.ends[pairs]
    fewer = np.minimum(was, now)
    judged = (fewer >= _FEWEST_LINKS) & (_AS_BEFORE * fewer > np.maximum(was, now))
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
    pairs, *sides = _comparable(ties, date)
    own = (ties.ends[pairs] == node).any(axis=1)
    was, now = ((each[own] + 0.5) / (each[own] + 0.5).sum() for each in sides)
    leaning = ties.linked[:, pairs[own]] @ np.log(now / was)
    during = range(ties.onset(leaning, date), len(grid))
    before = ties.before(during.start)
    if not is_lasting(leaning, during[: len(before)], before, cost):
        return None
    order = np.argsort(was - now, kind="stable")
    others = grid.names[ties.ends[pairs[own]].sum(axis=1) - node][order]
    where = grid.where([each for _, each in found])
    return Partners(
        where=where,
        evidence=evidence,
        cost=cost,
        gained=tuple(others[(now > was)[order]][:_PARTNERS_LISTED]),
        lost=tuple(others[(now < was)[order]][::-1][:_PARTNERS_LISTED]),
        **means(grid.series(where), before, during),
    )
