"""What to tell of a window or of two periods, as clauses, starting with what matters most.

The sentence, the tile and the choice of picture all come from these clauses, so they agree.
"""

import numpy as np

from bsc.changes.summary import TRIFLE, Changes, Part
from bsc.detection.flagging.step import Step
from bsc.detection.signals.tracker import Activity
from bsc.usual.matrix import PairMatrix
from bsc.usual.totals import Compared, Level, usual_of
from bsc.usual.where import Where
from bsc.words.amounts import ALMOST_NONE, SLIGHT, factor_of
from bsc.words.clauses import Clause, Subject
from bsc.words.places import NAMES_LISTED

# Factors, up or down, by which a figure differs from its usual.
_NOTICEABLE, _STRIKING = 1.25, 2.0
_NOTICED_VOLUME = 1.0
"""With this volume signal, even a slight change of the total stands out."""
_NOTICEABLE_SHARE = 0.05
_MANY_NODES = 20
"""A part with more nodes says less to a reader than a total that moved noticeably."""
_PLACES_NAMED = 2
_SECOND_PART, _MOST_NAMES = 1 / 3, 6
"""A second part must save this share of what the first does, and add names only up to so many."""


def window_clauses(step: Step, activity: Activity, changes: Changes) -> list[Clause]:
    """The clauses for any window but the first."""
    clauses = _of_the_weights(step, activity, changes)
    clauses = [_as_return(each, activity, changes.window) for each in clauses]
    if clauses[0].subject is Subject.RETURN and not clauses[0].where.nodes:
        clauses = clauses[:1]
    if not (shift := changes.shift):
        return clauses
    share = Clause(Subject.SHARE, Where(shift.nodes), shift.share, shift.usual, shift.value)
    if step.cause != "mix":
        return [clauses[0], share]
    total = changes.window.total
    if any(each.negative for each in (changes.window.now, *changes.window.peers)):
        signed = changes.window.level(lambda each: each.signed_total)
        return [share, Clause(Subject.SIGNED_TOTAL, Where(), signed.now, signed.usual)]
    usual = total.usual if factor_of(total.now, total.usual) >= _NOTICEABLE else total.now
    return [share, Clause(Subject.TOTAL, Where(), total.now, usual)]


def period_clauses(changes: Changes) -> list[Clause]:
    """The strongest part and then the rest, or the other way round if the whole moved more."""
    moved = factor_of(changes.observed, changes.usual) >= SLIGHT
    if changes.widely_spread and not moved:
        return [_whole(changes)]
    return _whole_first(changes) if moved and _whole_leads(changes) else _part_first(changes)


def part_clause(part: Part) -> Clause:
    return Clause(Subject.WEIGHT, part.where, part.observed, part.usual)


def new_links_level(activity: Activity) -> Level:
    """The number of first links between known nodes, against that in the latest windows."""
    return Level.of(activity.record.new_links, activity.recent_new_links)


def moved_level(window: Compared) -> Level:
    """The share of the weight that lies on other pairs than usual.

    Each peer is measured against the others; a single one has moved nothing.
    """
    weights = PairMatrix([window.now, *window.peers]).weights.toarray()
    totals = weights.sum(axis=1, keepdims=True)
    now, *others = np.divide(weights, totals, out=np.zeros_like(weights), where=totals > 0)
    pooled, count = sum(others), len(others)
    rests = [usual_of(pooled - each, count - 1) if count > 1 else each for each in others]
    gaps = [np.abs(each - rest).sum() / 2 for each, rest in zip(others, rests, strict=True)]
    return Level.of(np.abs(now - usual_of(pooled, count)).sum() / 2, gaps)


def _of_the_weights(step: Step, activity: Activity, changes: Changes) -> list[Clause]:
    if _is_noticeable(changes.window.total, step.volume) and _whole_leads(changes):
        return _whole_first(changes)
    if activity.recovery and activity.last:
        # An ordinary window, which is flagged only because the one before it was not ordinary.
        where = Where(() if (node := activity.recovery.node) is None else (node,))
        now, last = map(where.weight_in, (changes.window.now, activity.last))
        return [Clause(Subject.RETURN, where, now, last)]
    if step.alarm and not changes.has_culprits:
        return [Clause(Subject.GROUPS)]
    if not changes.widely_spread:
        return _part_first(changes)
    return [_without_parts(step, activity, changes)]


def _is_noticeable(total: Level, volume: float) -> bool:
    """Whether a person would see the total first. In a steady stream a small step shows."""
    factor = factor_of(total.now, total.usual)
    return factor >= _STRIKING or (total.outside and factor >= SLIGHT and volume >= _NOTICED_VOLUME)


def _whole_leads(changes: Changes) -> bool:
    """Whether the weight outside the leading part moved more than that part did."""
    if changes.widely_spread or len(changes.parts[0].nodes) > _MANY_NODES:
        return True
    in_part = changes.parts[0].observed - changes.parts[0].usual
    return abs(changes.observed - changes.usual - in_part) > abs(in_part)


def _whole(changes: Changes) -> Clause:
    return Clause(Subject.WEIGHT, Where(), changes.observed, changes.usual)


def _whole_first(changes: Changes) -> list[Clause]:
    """Then comes the strongest part that helps to account for the whole's move."""
    if changes.widely_spread:
        return [_whole(changes), Clause(Subject.SPREAD)]
    whole = changes.observed - changes.usual
    telling = (p for p in changes.parts if (p.observed - p.usual) * whole >= TRIFLE * whole**2)
    return [_whole(changes), part_clause(next(telling, changes.parts[0]))]


def _part_first(changes: Changes) -> list[Clause]:
    first, *others = changes.parts
    if others and others[0].evidence >= _SECOND_PART * first.evidence:
        sides = (side for part in (first, others[0]) for side in (part.nodes, part.partners))
        if sum(min(len(side), NAMES_LISTED) for side in sides) <= _MOST_NAMES:
            return [part_clause(first), part_clause(others[0])]
    observed, usual = changes.rest
    if others and not (usual and factor_of(observed, usual) >= SLIGHT):
        return [part_clause(first), Clause(Subject.SMALLER, observed=len(others))]
    rest = [Clause(Subject.REST, Where(), observed, usual)] if usual else []
    return [part_clause(first), *rest]


def _without_parts(step: Step, activity: Activity, changes: Changes) -> Clause:
    """The change is spread thin, so the clause goes by the signal that saw it."""
    window, total = changes.window, changes.window.total
    factor = factor_of(total.now, total.usual)
    last = activity.last.total if activity.last and window.now.covered == 1 else total.now
    least = _NOTICEABLE if step.cause == "volume" else _STRIKING
    if factor_of(total.now, last) >= max(least, factor):
        return Clause(Subject.JUMP, Where(), total.now, last)
    if step.cause == "groups":
        return Clause(Subject.GROUPS)
    if step.cause == "new_links":
        ends = np.bincount(window.now.edges[activity.new_edges].ravel())
        busiest = np.argsort(-ends, kind="stable")[: min(_PLACES_NAMED, np.count_nonzero(ends))]
        where = Where(tuple(window.now.names[busiest]))
        return Clause(Subject.NEW_LINKS, where, *new_links_level(activity)[:2])
    links = window.level(lambda each: len(each.edges))
    if step.cause == "volume" and window.now.covered == 1 and factor_of(*links[:2]) > factor:
        return Clause(Subject.LINKS, Where(), *links[:2])
    if step.cause != "volume" and not (total.outside and factor >= SLIGHT):
        moved = moved_level(window)
        if moved.now >= max(moved.high, moved.usual + _NOTICEABLE_SHARE, moved.usual * _NOTICEABLE):
            return Clause(Subject.MOVED, Where(), *moved[:2])
    return _whole(changes)


def _as_return(clause: Clause, activity: Activity, window: Compared) -> Clause:
    """The same clause as a return, if it undoes a change that had become the usual."""
    if clause.subject is not Subject.WEIGHT or not activity.former:
        return clause
    former = Compared(window.now, activity.former).level(clause.where.weight_in).usual
    from_former, from_usual = (factor_of(clause.observed, each) for each in (former, clause.usual))
    resumed = clause.usual <= ALMOST_NONE * clause.observed and from_former < _STRIKING
    if resumed or (activity.record.standing.returned and from_former**2 < from_usual):
        return clause._replace(subject=Subject.RETURN)
    return clause
