"""`passing`: a few windows that depart both from those before them and from those after."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from statistics import mode
from typing import Any

import numpy as np
from scipy.ndimage import find_objects, label
from scipy.special import stdtrit

from bsc.findings.claim import MARGIN, SLACK, Claim, Narrator, paying
from bsc.findings.grid import Grid, mean_of
from bsc.findings.levels import SHORTEST
from bsc.findings.series import TOTAL, SeriesTable, student_nats
from bsc.findings.shift import LevelShift
from bsc.usual.where import BOTH, SENT, WHOLE, Where
from bsc.words.amounts import SLIGHT, factor_of, figures_words, went_words

# The degrees of freedom of the Student distribution of gaps. Real traffic has heavy tails, and
# its rises may have far heavier ones, which these two of their quantiles show.
_TAIL, _HEAVIEST_TAIL, _TAIL_AT = 20, 8, (0.9, 0.995)
# In nats. A window with this much evidence extends an event, and a node with it joins one.
_EXTENDS, _JOINS = 5.0, 2.0
# Nodes with the first share of the total's move are named, and a pair with the second of a node's.
_ACCOUNTS_FOR, _ON_ONE_PAIR = 0.7, 0.8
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

    def period(self, voice: Narrator) -> str:
        if self.during[-1] - self.during[0] >= self.windows:
            return voice.dates.scattered(list(map(voice.grid.time, self.during)))
        return voice.dates.during(*self.span(voice.grid))

    def account(self, voice: Narrator) -> str:
        each = voice.dates.each if self.windows > 1 else ""
        return f"{self.headline(voice)}: {figures_words(self.observed, self.usual, each=each)}"

    def headline(self, voice: Narrator) -> str:
        went = went_words(self.observed, self.usual) if self.usual else "appeared briefly"
        return f"{voice.weight_at(self.where)} {went}"


def find(table: SeriesTable, earlier: list[Claim]) -> list[Claim]:
    evidence, gaps = _evidence(table)
    if table.grid.is_weighted:
        # Where single amounts vary widely, a rise of many pairs shows best in their roots.
        broad, its_gaps = _evidence(SeriesTable(table.grid, damped=True))
        evidence = np.maximum(evidence, (broad - _SECOND_LOOK) * (np.minimum(its_gaps, gaps) > 0))
    # Two surges in a row say more than one, though less than twice as much.
    surges = evidence * (table.weights > _SURGE * np.maximum(*table.beside))
    beyond = np.pad(np.maximum(surges - _ALIKE_ANYWAY, 0), [(1, 1), (0, 0)])
    evidence += np.maximum(beyond[:-2], beyond[2:]) * (surges > _EXTENDS)
    return among(table, evidence, gaps, earlier)


def _evidence(table: SeriesTable) -> tuple[np.ndarray, np.ndarray]:
    """For each position and series, the nats of its departure, and that in standard deviations."""
    low, high = np.minimum(*table.beside), np.maximum(*table.beside)
    # It is no surprise for a node to move with the whole.
    whole = table.weights[:, TOTAL]
    expected = np.clip(whole, low[:, TOTAL], high[:, TOTAL])
    ratio = np.divide(whole, expected, out=np.ones_like(whole), where=expected > 0)[:, None]
    low[:, 1:] *= np.minimum(ratio, 1)
    high[:, 1:] *= np.maximum(ratio, 1)
    gaps = (np.sqrt(table.weights) - np.sqrt(np.clip(table.weights, low, high))) / table.noise
    tails = np.full(gaps.shape, min(_TAIL, len(table.grid) / 3))
    if (nodes := gaps[:, 1:]).size:
        # Where nodes burst all the time, only a burst that stands out among those counts.
        tails = np.where(gaps > 0, np.minimum(tails, _tail_of(nodes[nodes > 0])), tails)
        nodes /= max(np.quantile(np.abs(nodes), _RARE) / _SIGMAS_WHEN_RARE, 1)
    return student_nats(np.abs(gaps), tails, least=1, tails=2), gaps


def _tail_of(rises: np.ndarray) -> float:
    """The degrees of freedom of the Student distribution whose tail is as heavy as theirs."""
    if len(rises) * (1 - _TAIL_AT[1]) < 2:
        return _TAIL
    tails = np.arange(_TAIL, _HEAVIEST_TAIL - 1, -1)
    near, far = (stdtrit(tails, (1 + each) / 2) for each in _TAIL_AT)
    own = np.quantile(rises, _TAIL_AT)
    return float(np.interp(own[1] / own[0], far / near, tails))


def among(
    table: SeriesTable, nats: np.ndarray, gaps: np.ndarray, earlier: list[Claim], rebate: float = 0
) -> list[Claim]:
    """The `earlier` claims, with the events that departures of these `nats` and `gaps` make.

    `rebate` is taken off the cost of the total's events.
    """
    costs, ordinary = table.costs(len(table.grid), len(table.grid)), nats[:, TOTAL] < _EXTENDS
    costs[TOTAL] -= rebate
    events: list[Passing] = []
    for sign in 1, -1:
        own = np.where(np.sign(gaps) == sign, nats, 0)
        # An event goes on for as long as a series that it struck stays off its level.
        runs, _ = label(own > _EXTENDS, [[0, 1, 0]] * 3)
        within = np.isin(runs, runs[own > costs + MARGIN]) & (runs > 0)
        for run in _runs(within.any(axis=1)):
            events += _events(table, run, own, within, costs, ordinary)
    return _besides_shifts(table.grid, earlier, _repeats_as_one(table.grid, paying(events)))


def _runs(marked: np.ndarray, offset: int = 0) -> list[range]:
    return [range(at.start + offset, at.stop + offset) for [at] in find_objects(label(marked)[0])]


def _events(
    table: SeriesTable,
    run: range,
    evidence: np.ndarray,
    within: np.ndarray,
    costs: np.ndarray,
    ordinary: np.ndarray,
) -> list[Passing]:
    """The events in a run of positions. `within` says where each series is off its level."""
    events: list[Passing] = []
    savings = ((evidence[run] - costs) * within[run]).max(axis=0)
    # The total comes first, since a storm strikes single nodes too.
    savings[TOTAL] = np.inf
    for column in sorted(np.flatnonzero(within[run].any(axis=0)), key=lambda at: -savings[at]):
        for during in _runs(within[run, column], run.start):
            highest, cost = evidence[during].max(axis=0), float(costs[column])
            rivals = [each for each in events if not set(during).isdisjoint(each.during)]
            if highest[column] - cost <= max((r.evidence - r.cost for r in rivals), default=0):
                continue
            joins = highest - (costs - costs[TOTAL]) > _JOINS
            order = np.argsort(-evidence[during].sum(axis=0), kind="stable")
            columns = [at for at in dict.fromkeys([column, *order[joins[order]]]) if at != TOTAL]
            nodes = [table.nodes[at - 1] for at in columns[:_MOST_NODES]]
            calm = ordinary.copy()
            calm[run] &= ~within[run, column]
            if not (figures := _figures(table.grid, during, calm, nodes, column == TOTAL)):
                continue
            event = Passing(during=during, evidence=float(highest[column]), cost=cost, **figures)
            # A node that is more certain than the total, and is most of its move, tells it better.
            if all(2 * event.moved > each.moved for each in rivals):
                events = [*(each for each in events if each not in rivals), event]
            elif not table.grows_with_the_total and not any(each.nodes for each in rivals):
                # A measure can be far worse at one small node than on a bad day everywhere.
                events.append(event)
    return events


def _figures(
    grid: Grid, during: range, calm: np.ndarray, nodes: list[int], whole: bool
) -> dict[str, Any] | None:
    """An event against its `calm` peers. It struck these `nodes`, and perhaps the `whole` graph."""
    if not calm.any():
        return None
    peers, shares = [grid.peers(each, calm) for each in during], np.zeros(len(grid))
    for own in peers:
        shares[own] += 1 / len(own) / len(during)
    if (where := _where(grid, during, shares, nodes, whole)) is None:
        return None
    series, before = grid.series(where), np.flatnonzero(shares).tolist()
    usual, now = float(shares @ series), mean_of(series, during)
    figures = {"where": where, "before": before, "usual": usual, "observed": now}
    return figures if factor_of(now, usual) >= SLIGHT else None


def _where(
    grid: Grid, during: range, shares: np.ndarray, nodes: list[int], whole: bool
) -> Where | None:
    """The fewest nodes that account for an event. The `shares` of positions make its usual."""
    contrast = -shares
    contrast[during] = 1 / len(during)
    moved = contrast @ grid.by_pair
    moved *= np.sign(moved.sum() if whole else moved[grid.pairs_of(nodes[:1])].sum())
    if whole:
        at_nodes, usual = moved @ grid.matrix.incidence, shares @ grid.by_node
        top = int(at_nodes.argmax())
        # A hub that only moves with everything else is not the cause.
        rest_moved, rest_usual = moved.sum() - at_nodes[top], usual.sum() / 2 - usual[top]
        stands_out = 3 * rest_moved * usual[top] < at_nodes[top] * rest_usual
        if stands_out and at_nodes[top] >= _ACCOUNTS_FOR * moved.sum():
            nodes = [top, *(each for each in nodes if each != top)]
    named, taken = [], np.zeros(len(moved), bool)
    for node in sorted(nodes, key=lambda each: -moved[grid.pairs_of([each])].sum()):
        pairs = grid.pairs_of([node])
        # A partner that changed only through the nodes before it is left out.
        if moved[pairs[~taken[pairs]]].sum() > (1 - _ACCOUNTS_FOR) * moved[pairs].sum() > 0:
            named.append(node)
            taken[pairs] = True
    if whole and moved[taken].sum() < _ACCOUNTS_FOR * moved.sum():
        return WHOLE
    heaviest = np.where(taken, moved, -np.inf).argmax()
    on_one_pair = len(named) == 1 and moved[heaviest] >= _ON_ONE_PAIR * moved[taken].sum()
    if on_one_pair and contrast @ grid.weight_of(np.array([heaviest])) > 0:
        source, target = grid.names[grid.ends[heaviest]].tolist()
        return Where((source,), (target,), SENT if grid.stream.directed else BOTH)
    return grid.where(named) if named else None


def _repeats_as_one(grid: Grid, events: list[Passing]) -> list[Passing]:
    """A node that is down every second day, or that pays out every month, is one finding."""
    alike = defaultdict[tuple[tuple[str, ...], bool], list[Passing]](list)
    for event in sorted(events, key=lambda each: each.during[0]):
        alike[event.nodes[:1], event.rose].append(event)
    runs: list[list[Passing]] = []
    for (node, _), own in alike.items():
        gaps, regular = np.diff([each.during[0] for each in own]), len(own) >= _FEWEST_REGULAR
        regular = regular and np.mean(np.abs(gaps / np.median(gaps) - 1) <= _EVEN) >= 0.75
        runs.append(own[:1])
        for event in own[1:]:
            if regular or (node and event.during[0] - runs[-1][-1].during[-1] <= _LONGEST_BREAK):
                runs[-1].append(event)
            else:
                runs.append([event])
    return [_as_one(grid, run) if len(run) > 1 else run[0] for run in runs]


def _as_one(grid: Grid, events: list[Passing]) -> Passing:
    during = [position for each in events for position in each.during]
    before = sorted({position for each in events for position in each.before}.difference(during))
    best, where = max(events, key=lambda each: each.saving), mode(each.where for each in events)
    return replace(best, during=during, before=before or best.before).about(where, grid)


def _besides_shifts(grid: Grid, claims: list[Claim], events: list[Passing]) -> list[Claim]:
    """Where an event and a shift tell of one thing, the shift stays only if it is longer."""
    for event in events:
        shifts = [each for each in claims if isinstance(each, LevelShift)]
        twins = [each for each in shifts if _begin_alike(each, event)]
        owing = [each for each in shifts if _owes_to(grid, each, event)]
        if all(each in owing or each.during[-1] <= event.during[-1] + SLACK + 1 for each in twins):
            claims = [*(each for each in claims if each not in twins + owing), event]
    return claims


def _begin_alike(shift: LevelShift, event: Passing) -> bool:
    near = abs(shift.during[0] - event.during[0]) <= SLACK + (shift.windows <= SHORTEST)
    if not near or shift.rose != event.rose:
        return False
    return shift.nodes == event.nodes or not set(shift.nodes).isdisjoint(event.nodes)


def _owes_to(grid: Grid, shift: LevelShift, event: Passing) -> bool:
    """Whether little is left of a shift without this event's windows."""
    elsewhere = shift.nodes and set(shift.nodes).isdisjoint(event.nodes)
    if elsewhere or not any(at in shift.during for at in event.during):
        return False
    rest = np.setdiff1d(shift.during, event.during)
    left = mean_of(grid.series(shift.where), rest) - shift.usual if len(rest) else 0
    return left / (shift.observed - shift.usual) < 1 - _ACCOUNTS_FOR
