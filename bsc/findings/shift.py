"""`shift`: the whole or some nodes moved to another level, or some stayed behind as it did."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from bsc.findings import trend
from bsc.findings.claim import SLACK, Claim, Narrator, means, paying
from bsc.findings.grid import Grid, mean_of
from bsc.findings.joining import as_one, joined
from bsc.findings.lasting import is_lasting
from bsc.findings.levels import SHORTEST, Cuttable
from bsc.findings.series import TOTAL, SeriesTable
from bsc.wording import rounded
from bsc.words.amounts import ALMOST_NONE, BEFORE, factor_of, figures_words, went_words

BRIEF = 0.2
"""A level that takes less than this share of the stream is brief."""
BACK = 1.4
"""A level is back at an earlier one if it is within this factor."""
CAME_BACK = ". Then it was back at the earlier level"

# A smaller step is not worth a reader's time. The total matters more than one node does.
_LEAST_FACTOR, _LEAST_OF_THE_TOTAL = 1.4, 1.25
# Steps the same way within this many windows are one move.
_ON_THE_WAY = 3 * SHORTEST
# At most this share of a move is left after a return.
_LEFT_WHEN_BACK = 0.3
# The total is at about the same level within this factor.
_SAME_TOTAL = 1.3
_NEARLY_ALL = 0.85
# A window is a flood if it has this many times the weight of a busy one, and of its own level.
_FLOOD, _BUSY = 10, 0.9


@dataclass(frozen=True, kw_only=True, eq=False)
class LevelShift(Claim):
    kind = "shift"
    returns: bool = False
    """Whether the earlier level holds again after it."""
    former: Sequence[int] | None = None
    """If it goes part of the way back, the positions of the level that it goes back towards."""

    def account(self, voice: Narrator) -> str:
        grid, dates, headline = voice.grid, voice.dates, self.headline(voice)
        figures = figures_words(self.observed, self.usual, BEFORE, dates.each)
        if self.former:
            figures += f" and originally {rounded(mean_of(grid.series(self.where), self.former))}"
        elif self.usual and len(self.before) < min(self.windows / 2, BRIEF * len(grid)):
            # A brief level may have been a peak or a trough, so the reader is told how brief.
            was = f"{rounded(self.usual)} in the {dates.length(len(self.before))} before"
            figures = f"{rounded(self.observed)} {dates.each}, against {was}"
        if not self.usual and not self.lasts(grid):
            headline = f"{voice.weight_at(self.where)} appeared"
        back = CAME_BACK if self.usual else ". Then there was none again"
        return f"{headline}: {figures}{back if self.returns else ''}"

    def headline(self, voice: Narrator) -> str:
        went = went_words(self.observed, self.usual)
        if self.former:
            went = f"{'came' if self.rose else 'fell'} partly back"
        return f"{voice.weight_at(self.where)} {went}"


@dataclass(frozen=True, kw_only=True, eq=False)
class Lagging(Claim):
    """Nodes that did not keep their share when the `whole` graph shifted."""

    kind = "shift"
    whole: LevelShift

    @property
    def due(self) -> float:
        return self.usual * self.whole.observed / self.whole.usual

    def account(self, voice: Narrator) -> str:
        figures = figures_words(self.observed, self.usual, BEFORE, voice.dates.each)
        return f"{self.headline(voice)}: {figures}"

    def headline(self, voice: Narrator) -> str:
        rise, rose = ("rise", "rose") if self.whole.rose else ("fall", "fell")
        went = f"{rose} less than" if self.rose == self.whole.rose else f"did not {rise} with"
        return f"{voice.weight_at(self.where)} {went} the rest"


def trends_and_shifts(table: SeriesTable, levels: list[Cuttable]) -> list[Claim]:
    """The trends, and a shift for each step that is no part of one."""
    grid, shifts, trends = table.grid, [], trend.find(table.grid, levels)
    for own in levels:
        slopes = list(filter(own.is_told_by, trends))
        for shift in _shifts(table, own):
            if not any(
                shift.during[0] in each.during and shift.rose == each.rose for each in slopes
            ):
                shifts.append(shift)
    shifts = _with_returns(grid, joined(grid, paying(shifts)))
    return [*trends, *(_after_the_pause(grid, each) for each in shifts)]


def _after_the_pause(grid: Grid, shift: LevelShift) -> LevelShift:
    """Nothing rises in a window that has no rows at all, such as one of the night before."""
    empty = int((grid.total[shift.during] > 0).argmax()) if shift.rose else 0
    observed = shift.observed * (shift.windows / (shift.windows - empty))
    return replace(shift, during=shift.during[empty:], observed=observed)


def _bounds_worth_telling(own: Cuttable) -> list[int]:
    if own.column != TOTAL:
        return own.settled(own.bounds[1:-1], _LEAST_FACTOR)
    # A fall of the total that takes two weeks is one fall, which starts with its first step.
    bounds = own.settled(own.bounds[1:-1], _LEAST_OF_THE_TOTAL)
    kept, turns = bounds[:2], np.diff(np.diff(own.rates(bounds)) > 0)
    for cut, turned in zip(bounds[2:-1], turns, strict=True):
        if turned or cut - kept[-1] > _ON_THE_WAY:
            kept.append(cut)
    return sorted({*kept, bounds[-1]})


def _shifts(table: SeriesTable, own: Cuttable) -> Iterator[LevelShift]:
    """One for each step."""
    grid, bounds = table.grid, _bounds_worth_telling(own)
    # The two are equal for the weight. A measure's figures do not move with the number of rows.
    weights, figures = table.weights[:, own.column], grid.series(own.where)
    # One overflowed row would make the mean of a whole level.
    ordinary = weights <= _FLOOD * np.maximum(own.weights, np.quantile(own.weights, _BUSY))
    levels = (range(*each) for each in pairwise(bounds))
    for (earlier, level), rose in zip(
        pairwise(levels), np.diff(own.rates(bounds)) > 0, strict=True
    ):
        follows, sign = own.follows and table.grows_with_the_total, 1 if rose else -1
        recent = _since_the_whole_moved(table, earlier) if follows else earlier
        held = _while_it_holds(sign * weights / table.profile[:, own.column], recent, level)
        before, during = (np.array(each)[ordinary[each]].tolist() for each in (recent, held))
        if not (before and during):
            continue
        evidence = own.evidence(earlier.start, level.start, level.stop).item()
        found: dict[str, Any] = means(figures, before, during) | {"during": held}
        shift = LevelShift(where=own.where, evidence=evidence, cost=own.cost, **found)
        # It is no news if only the share moved, or only the weight, as that of all the others did.
        was, now = (mean_of(grid.total - figures, each) for each in (before, held))
        dull = [shift.usual, shift.usual * now / was] if min(was, now) > 0 else [shift.usual]
        moved = all(factor_of(shift.observed, each) >= _LEAST_OF_THE_TOTAL for each in dull)
        shares = sign * weights / own.exposure
        if moved and shift.rose == rose and is_lasting(shares, level, earlier, own.cost):
            yield shift


def _while_it_holds(values: np.ndarray, before: range, level: range) -> range:
    """A share may stay low while the total, and so the weight, rises past where it was before."""
    beyond = values[level] - values[before].mean()
    length = max(int(beyond.cumsum().argmax()) + 1, SHORTEST)
    over = len(level) - length >= SHORTEST and np.mean(beyond[length:] < 0) > _NEARLY_ALL
    return level[:length] if over else level


def _since_the_whole_moved(table: SeriesTable, level: range) -> range:
    """The end of a level. What a node had when the total was very different says little."""
    whole, period = table.level[level, TOTAL], table.grid.phases.period
    latest = whole[-SHORTEST]
    apart = np.maximum(whole, latest) > _SAME_TOTAL * np.minimum(whole, latest)
    length = int(np.append(apart[::-1][SHORTEST:], True).argmax()) + SHORTEST
    # Whole periods, so that the rhythm does not tilt the figure.
    if period and length < len(level):
        length = max(length - length % period, period)
    return level[-length:]


def _with_returns(grid: Grid, shifts: list[LevelShift]) -> list[LevelShift]:
    """A fall and its return are one finding, with an end."""
    told: list[LevelShift] = []
    for shift in sorted(shifts, key=lambda each: each.during[0]):
        if not (first := next((each for each in told if _undoes(shift, each)), None)):
            told.append(shift)
            continue
        after, none = mean_of(grid.series(first.where), shift.during), ALMOST_NONE * first.observed
        near = factor_of(after, first.usual) < BACK or max(after, first.usual) <= none
        if near and abs(after - first.usual) < _LEFT_WHEN_BACK * first.moved:
            told[told.index(first)] = replace(first, returns=True)
        elif (after > first.usual) == first.rose and after > none and shift.nodes == first.nodes:
            told.append(replace(shift, former=first.before))
        else:
            told.append(shift)
    return told


def _undoes(later: LevelShift, first: LevelShift) -> bool:
    """Whether it moves the same nodes back. To leave after a long stay is news of its own."""
    follows = abs(later.during[0] - first.during[-1] - 1) <= SLACK
    if not follows or later.rose == first.rose or first.returns:
        return False
    shared = len(set(later.nodes) & set(first.nodes))
    same = later.nodes == first.nodes or 2 * shared > max(len(later.nodes), len(first.nodes))
    return same and (later.rose or first.windows <= max(first.during[0], _ON_THE_WAY))


def lagging(table: SeriesTable, levels: list[Cuttable], earlier: list[Claim]) -> Iterator[Claim]:
    """For each shift of the whole graph, the nodes that stayed behind and have no finding yet."""
    for whole in earlier:
        if not isinstance(whole, LevelShift) or whole.nodes or not whole.usual:
            continue
        near = range(whole.during[0] - SLACK, whole.during[0] + SLACK + 1)
        told = [each for each in earlier if each.during[0] in near]
        claims = paying(
            _behind(table.weights[:, own.column], whole, own, *steps)
            for own in levels
            if own.follows and own.column != TOTAL and not any(map(own.is_told_by, told))
            for steps in zip(own.bounds, own.bounds[1:], own.bounds[2:], strict=False)
            if steps[1] in near
        )
        if claims:
            yield as_one(table.grid, sorted(claims, key=lambda each: -each.moved))


def _behind(
    weights: np.ndarray, whole: LevelShift, own: Cuttable, first: int, cut: int, stop: int
) -> Lagging | None:
    before = [each for each in whole.before if first <= each < cut]
    during = range(cut, min(stop, whole.during[-1] + 1))
    if not during or not weights[before].any():
        return None
    figures = means(weights, before, during)
    evidence = own.evidence(first, cut, stop).item()
    claim = Lagging(where=own.where, evidence=evidence, cost=own.cost, whole=whole, **figures)
    if (claim.change < 0) != whole.rose or factor_of(claim.observed, claim.due) < _LEAST_FACTOR:
        return None
    shares = weights / own.exposure * (-1 if whole.rose else 1)
    return claim if is_lasting(shares, during, range(first, cut), own.cost) else None
