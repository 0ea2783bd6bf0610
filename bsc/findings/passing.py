"""`passing`: a few windows that depart both from those before them and from those after."""

import math
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
from scipy.ndimage import label
from scipy.special import stdtr, stdtrit

from bsc.findings.claim import KIND_PRICE, LEAST_SAVING, Claim, paying
from bsc.findings.grid import Grid, mean_of
from bsc.findings.joining import SLACK
from bsc.findings.levels import SHORTEST
from bsc.findings.material import Material
from bsc.findings.series import TOTAL, Series
from bsc.findings.shift import Shift
from bsc.usual.where import BOTH, SENT, Where
from bsc.words.amounts import SLIGHT, factor_of, figures_words, went_words
from bsc.words.clauses import Voice
from bsc.words.dates import Dates

# The degrees of freedom of the Student distribution of gaps. Real traffic has heavy tails, and
# its rises may have far heavier ones, which these two of their quantiles show.
_TAIL, _HEAVIEST_TAIL, _TAIL_AT = 20, 8, (0.9, 0.995)
# In nats. A window with this much evidence extends an event, and a node with it joins one.
_EXTENDS, _JOINS = 5.0, 2.0
# Of the total's move: a node or a pair that has this share is named in place of the whole.
_ACCOUNTS_FOR = 0.7
# In nats: the price of testing each series a second time, on the roots of its pairs' weights.
_SECOND_LOOK = math.log(2)
# In nats. Neighbouring windows are alike anyway, so this much of a neighbour's evidence is ignored.
_ALIKE_ANYWAY = 3.0
# Short of this many times its level, a series may only be wandering.
_SURGE = 3
_MOST_NODES = 30
# Events of one subject are one finding if they come this close, or so often at even intervals.
_LONGEST_BREAK, _FEWEST_REGULAR, _EVEN = 4, 3, 0.12
# For a normal gap, this quantile of its size is this many standard deviations.
_RARE, _SIGMAS_WHEN_RARE = 0.99, 2.6


@dataclass(frozen=True, kw_only=True, eq=False)
class Passing(Claim):
    """`before` holds the peers of each of its windows, from both sides."""

    kind = "passing"

    def period(self, grid: Grid, dates: Dates) -> str:
        if self.during[-1] - self.during[0] >= self.windows:
            return dates.scattered([grid.time(each) for each in self.during])
        return dates.during(*self.span(grid))

    def sentence(self, grid: Grid, voice: Voice, dates: Dates) -> str:
        each = dates.each if self.windows > 1 else ""
        figures = figures_words(self.observed, self.usual, each=each)
        return voice.say(f"{self.period(grid, dates)}, {self.headline(voice)}: {figures}")

    def headline(self, voice: Voice) -> str:
        went = went_words(self.observed, self.usual) if self.usual else "appeared briefly"
        return f"{voice.weight_at(self.where)} {went}"


def find(material: Material, earlier: list[Claim]) -> list[Claim]:
    series, grid = material.series, material.grid
    evidence, gaps = _evidence(series)
    if (grid.by_pair.data != 1).any():
        # Where single amounts vary widely, a rise of many pairs shows best in their roots.
        broad, its_gaps = _evidence(Series(grid, damped=True))
        better = (broad - _SECOND_LOOK > evidence) & (np.minimum(its_gaps, gaps) > 0)
        evidence = np.where(better, broad - _SECOND_LOOK, evidence)
    surging = series.weights > _SURGE * np.maximum(*series.beside) * series.profile
    return among(series, evidence + _from_neighbours(evidence * surging), gaps, earlier)


def among(
    series: Series, evidence: np.ndarray, gaps: np.ndarray, earlier: list[Claim], rebate: float = 0
) -> list[Claim]:
    """The events that these departures make. The tables are as `_evidence` gives them.

    `rebate` is taken off the cost of the total's events.
    """
    grid = series.grid
    costs = np.full(evidence.shape[1], math.log(len(grid) * max(len(series.nodes), 1)))
    costs[TOTAL] = math.log(len(grid)) - rebate
    costs += series.price
    ordinary = evidence[:, TOTAL] < _EXTENDS
    events: list[Passing] = []
    for sign in 1, -1:
        own = np.where(np.sign(gaps) == sign, evidence, 0)
        struck = own > costs + KIND_PRICE + LEAST_SAVING
        # An event goes on for as long as a series that it struck stays off.
        runs, _ = label(own > _EXTENDS, [[0, 1, 0]] * 3)
        within = np.isin(runs, runs[struck]) & (runs > 0)
        for inside, run in groupby(range(len(grid)), within.any(axis=1).__getitem__):
            if inside:
                during = list(run)
                events += _events(series, during, own[during], within[during], costs, ordinary)
    return _besides_shifts(grid, earlier, _repeats_as_one(grid, paying(events)))


def _evidence(series: Series) -> tuple[np.ndarray, np.ndarray]:
    """For each position and series, the nats of its departure, and that in standard deviations."""
    low, high = (each(*series.beside) * series.profile for each in (np.minimum, np.maximum))
    # It is no surprise for a node to move with the whole.
    whole = series.weights[:, TOTAL]
    expected = np.clip(whole, low[:, TOTAL], high[:, TOTAL])
    ratio = np.divide(whole, expected, out=np.ones_like(whole), where=expected > 0)[:, None]
    low[:, 1:] *= np.minimum(ratio, 1)
    high[:, 1:] *= np.maximum(ratio, 1)
    gaps = (np.sqrt(series.weights) - np.sqrt(np.clip(series.weights, low, high))) / series.noise
    tails = np.full(gaps.shape, min(_TAIL, len(series.grid) / 3))
    if (nodes := gaps[:, 1:]).size:
        # Where nodes burst all the time, only a burst that stands out among those counts.
        tails = np.where(gaps > 0, np.minimum(tails, _tail_of(nodes[nodes > 0])), tails)
        nodes /= max(np.quantile(np.abs(nodes), _RARE) / _SIGMAS_WHEN_RARE, 1)
    evidence, far = np.zeros_like(gaps), np.abs(gaps) > 1
    chances = 2 * stdtr(tails[far], -np.abs(gaps[far]))
    evidence[far] = -np.log(np.maximum(chances, np.finfo(float).tiny))
    return evidence, gaps


def _from_neighbours(evidence: np.ndarray) -> np.ndarray:
    """Two surges in a row say more than one, though less than twice as much."""
    beyond = np.pad(np.maximum(evidence - _ALIKE_ANYWAY, 0), [(1, 1), (0, 0)])
    return np.maximum(beyond[:-2], beyond[2:]) * (evidence > _EXTENDS)


def _tail_of(rises: np.ndarray) -> float:
    """The degrees of freedom of the Student distribution whose tail is as heavy as theirs."""
    if len(rises) * (1 - _TAIL_AT[1]) < 2:
        return _TAIL
    tails = np.arange(_TAIL, _HEAVIEST_TAIL - 1, -1)
    near, far = (stdtrit(tails, (1 + each) / 2) for each in _TAIL_AT)
    own = np.quantile(rises, _TAIL_AT)
    return float(np.interp(own[1] / own[0], far / near, tails))


def _events(
    series: Series,
    positions: list[int],
    evidence: np.ndarray,
    within: np.ndarray,
    costs: np.ndarray,
    ordinary: np.ndarray,
) -> list[Passing]:
    """The events in a run of positions. `within` says which series each position belongs to."""
    events: list[Passing] = []
    savings = (evidence - costs) * within
    # The total comes first, since a storm strikes single nodes too.
    for column in sorted(
        np.flatnonzero(within.any(axis=0)), key=lambda c: (c != TOTAL, -savings[:, c].max())
    ):
        runs, count = label(within[:, column])
        for rows in (np.flatnonzero(runs == each + 1) for each in range(count)):
            during, saving = [positions[row] for row in rows], savings[rows, column].max()
            rivals = [each for each in events if not set(during).isdisjoint(each.during)]
            if saving <= max((each.evidence - each.cost for each in rivals), default=0):
                continue
            joining = evidence[rows].max(axis=0) - (costs - costs[TOTAL]) > _JOINS
            joining[[TOTAL, column]] = False
            order = np.argsort(-evidence[rows].sum(axis=0), kind="stable")
            columns = [each for each in (column, *order[joining[order]]) if each != TOTAL]
            calm = ordinary.copy()
            calm[during] = False
            if column != TOTAL:
                calm[positions] &= ~within[:, column]
            figures = float(evidence[rows, column].max()), float(costs[column])
            nodes = [series.node(int(each)) for each in columns[:_MOST_NODES]]
            event = (
                _event(series.grid, during, calm, nodes, column == TOTAL, *figures)
                if calm.any()
                else None
            )
            # A node that is more certain than the total, and is most of its move, tells it better.
            if event and all(2 * event.moved > each.moved for each in rivals):
                events = [*(each for each in events if each not in rivals), event]
            elif event and not series.grows_with_the_total and not any(e.nodes for e in rivals):
                # A measure can be far worse at one small node than on a bad day everywhere.
                events.append(event)
    return events


def _event(
    grid: Grid,
    during: list[int],
    calm: np.ndarray,
    nodes: list[int],
    of_the_total: bool,
    evidence: float,
    cost: float,
) -> Passing | None:
    """Told of the fewest nodes that account for it, or else of the whole."""
    peers = [grid.peers(each, calm) for each in during]
    shares = np.zeros(len(grid))
    for own in peers:
        shares[own] += 1 / len(own) / len(during)
    contrast = -shares
    contrast[during] = 1 / len(during)
    moved = contrast @ grid.by_pair
    moved *= np.sign(moved.sum() if of_the_total else moved[grid.pairs_of(nodes[:1])].sum())
    if of_the_total:
        at_nodes = moved @ grid.matrix.incidence
        usual, top = shares @ grid.by_node, int(at_nodes.argmax())
        # A hub that only moves with everything else is not the cause.
        rest = (
            (moved.sum() - at_nodes[top]) * usual[top],
            at_nodes[top] * (usual.sum() / 2 - usual[top]),
        )
        if at_nodes[top] >= _ACCOUNTS_FOR * moved.sum() and 3 * rest[0] < rest[1]:
            nodes = [top, *(each for each in nodes if each != top)]
    named, taken = [], np.zeros(len(moved), bool)
    for node in sorted(nodes, key=lambda each: -moved[grid.pairs_of([each])].sum()):
        pairs = grid.pairs_of([node])
        # A partner that changed only through the nodes before it is left out.
        if moved[pairs[~taken[pairs]]].sum() > (1 - _ACCOUNTS_FOR) * moved[pairs].sum() > 0:
            named.append(node)
            taken[pairs] = True
    where, heaviest = grid.where(named), int(np.where(taken, moved, -np.inf).argmax())
    if of_the_total and moved[taken].sum() < _ACCOUNTS_FOR * moved.sum():
        where = Where()
    elif (
        len(named) == 1
        and contrast @ grid.weight_of(np.array([heaviest])) > 0
        and moved[heaviest] >= 0.8 * moved[taken].sum()
    ):
        source, target = grid.names[grid.ends[heaviest]].tolist()
        where = Where((source,), (target,), SENT if grid.stream.directed else BOTH)
    elif not named:
        return None
    series = grid.series(where)
    usual, observed = float(shares @ series), mean_of(series, during)
    if factor_of(observed, usual) < SLIGHT:
        return None
    before = np.unique(np.concatenate(peers)).tolist()
    return Passing(
        during=during,
        before=before,
        where=where,
        usual=usual,
        observed=observed,
        evidence=evidence,
        cost=cost,
    )


def _repeats_as_one(grid: Grid, events: list[Passing]) -> list[Passing]:
    """A node that is down every second day, or that pays out every month, is one finding."""
    alike: dict[tuple[str, bool], list[Passing]] = {}
    for event in sorted(events, key=lambda each: each.during[0]):
        alike.setdefault((event.nodes[0] if event.nodes else "", event.rose), []).append(event)
    joined = []
    for (node, _), own in alike.items():
        intervals = np.diff([each.during[0] for each in own])
        regular = (
            len(own) >= _FEWEST_REGULAR
            and np.mean(np.abs(intervals / np.median(intervals) - 1) <= _EVEN) >= 0.75
        )
        runs = [own[:1]]
        for event in own[1:]:
            near = event.during[0] - runs[-1][-1].during[-1] <= _LONGEST_BREAK
            if regular or (node and near):
                runs[-1].append(event)
            else:
                runs.append([event])
        joined += [_as_one(grid, run) for run in runs]
    return joined


def _as_one(grid: Grid, events: list[Passing]) -> Passing:
    if len(events) == 1:
        return events[0]
    during = [position for each in events for position in each.during]
    before = sorted({position for each in events for position in each.before}.difference(during))
    wheres = [each.where for each in events]
    where = max(wheres, key=wheres.count)
    series, best = grid.series(where), max(events, key=lambda each: each.saving)
    usual, observed = mean_of(series, before or best.before), mean_of(series, during)
    return replace(
        best,
        during=during,
        before=before or best.before,
        where=where,
        usual=usual,
        observed=observed,
    )


def _besides_shifts(grid: Grid, earlier: list[Claim], events: list[Passing]) -> list[Claim]:
    """Where an event and a shift tell of one thing, the shift stays only if it is longer."""
    claims: list[Claim] = list(earlier)
    for event in events:
        first, last = event.during[0], event.during[-1]
        twins = [
            each
            for each in claims
            if isinstance(each, Shift)
            and each.rose == event.rose
            and (set(each.nodes) & set(event.nodes) or each.nodes == event.nodes)
            and abs(each.during[0] - first) <= SLACK + (each.windows <= SHORTEST)
        ]
        longer = (each for each in twins if each.during[-1] > last + SLACK + 1)
        if not all(_owes_to(grid, each, event) for each in longer):
            continue
        others = (each for each in claims if each not in twins and not _owes_to(grid, each, event))
        claims = [*others, event]
    return claims


def _owes_to(grid: Grid, claim: Claim, event: Passing) -> bool:
    """Whether it is a shift of which little is left without this event's windows."""
    if not isinstance(claim, Shift) or not any(at in claim.during for at in event.during):
        return False
    if claim.nodes and set(claim.nodes).isdisjoint(event.nodes):
        return False
    rest = np.setdiff1d(claim.during, event.during)
    left = mean_of(grid.series(claim.where), rest) - claim.usual if len(rest) else 0
    return left / (claim.observed - claim.usual) < 1 - _ACCOUNTS_FOR
