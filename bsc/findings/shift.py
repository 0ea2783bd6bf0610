"""`shift`: the whole, or some nodes, moved to another level and stayed there."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from bsc.findings.claim import Claim, paying
from bsc.findings.grid import Grid, mean_of
from bsc.findings.joining import SLACK, joined
from bsc.findings.lasting import is_lasting
from bsc.findings.levels import SHORTEST, Cuttable
from bsc.findings.material import Material
from bsc.findings.series import TOTAL, Series
from bsc.findings.trend import Trend
from bsc.usual.where import Where
from bsc.wording import rounded
from bsc.words.amounts import ALMOST_NONE, BEFORE, factor_of, figures_words, went_words
from bsc.words.clauses import Voice
from bsc.words.dates import Dates

# A smaller step is not worth a reader's time. The total matters more than one node does.
LEAST_FACTOR, _LEAST_OF_THE_TOTAL = 1.4, 1.25
# Steps the same way within this many windows are one move.
_ON_THE_WAY = 3 * SHORTEST
# A level that takes less than this share of the stream is brief.
BRIEF = 0.2
# A level is back at the earlier one if it is within this factor, with this share of the move left.
_BACK, _LEFT_WHEN_BACK = 1.4, 0.3
# The total is at about the same level within this factor.
_SAME_TOTAL = 1.3
_NEARLY_ALL = 0.85
# A window is a flood if it has this many times the weight of a busy one, and of its own level.
_FLOOD, _BUSY = 10, 0.9


@dataclass(frozen=True, kw_only=True, eq=False)
class Shift(Claim):
    kind = "shift"
    returns: bool = False
    """Whether the earlier level holds again after it."""
    former: Sequence[int] | None = None
    """If it goes part of the way back, the positions of the level that it goes back towards."""

    def sentence(self, grid: Grid, voice: Voice, dates: Dates) -> str:
        figures = figures_words(self.observed, self.usual, BEFORE, dates.each)
        if (
            self.usual
            and len(self.before) < min(self.windows / 2, BRIEF * len(grid))
            and not self.former
        ):
            # A brief level may have been a peak or a trough, so the reader is told how brief.
            was = f"{rounded(self.usual)} in the {dates.length(len(self.before))} before"
            figures = f"{rounded(self.observed)} {dates.each}, against {was}"
        headline = self.headline(voice)
        if not self.usual and not self.lasts(grid):
            headline = f"{voice.weight_at(self.where)} appeared"
        words = f"{self.period(grid, dates)}, {headline}: {figures}"
        if self.former:
            words += f" and originally {rounded(mean_of(grid.series(self.where), self.former))}"
        back = (
            "then it was back at the earlier level" if self.usual else "then there was none again"
        )
        return voice.say(words, *[back] * self.returns)

    def headline(self, voice: Voice) -> str:
        went = went_words(self.observed, self.usual)
        if self.former:
            went = f"{'came' if self.rose else 'fell'} partly back"
        return f"{voice.weight_at(self.where)} {went}"


def find(material: Material, earlier: list[Claim]) -> list[Claim]:
    shifts: list[Shift] = []
    trends = [each for each in earlier if isinstance(each, Trend)]
    for own, fine in material.levels:
        is_total = own.column == TOTAL
        bounds = own.settled(fine[1:-1], _LEAST_OF_THE_TOTAL if is_total else LEAST_FACTOR)
        if is_total:
            bounds = _without_stages(own, bounds)
        where = Where() if is_total else material.grid.where([material.series.node(own.column)])
        slopes = [
            each
            for each in trends
            if set(where.nodes) <= set(each.nodes) and is_total != bool(each.nodes)
        ]
        shifts += [
            shift
            for shift in _shifts(material.series, own, bounds, where)
            if not any(
                shift.during[0] in each.during and shift.rose == each.rose for each in slopes
            )
        ]
    shifts = _with_returns(material.grid, joined(material.grid, paying(shifts)))
    return [*earlier, *(_after_the_pause(material.grid, each) for each in shifts)]


def _after_the_pause(grid: Grid, shift: Shift) -> Shift:
    """Nothing rises in a window that has no rows at all, such as one of the night before."""
    empty = int((grid.total[shift.during] > 0).argmax()) if shift.rose else 0
    observed = shift.observed * (shift.windows / (shift.windows - empty))
    return replace(shift, during=shift.during[empty:], observed=observed)


def _without_stages(own: Cuttable, bounds: list[int]) -> list[int]:
    """A fall that takes two weeks is one fall, which starts with its first step."""
    rates = [own.rate(*each) for each in pairwise(bounds)]
    kept = bounds[:2]
    for level in range(1, len(rates) - 1):
        onward = (rates[level] > rates[level - 1]) == (rates[level + 1] > rates[level])
        if not onward or bounds[level + 1] - kept[-1] > _ON_THE_WAY:
            kept.append(bounds[level + 1])
    return [*kept, bounds[-1]] if len(rates) > 1 else kept


def _shifts(series: Series, own: Cuttable, bounds: list[int], where: Where) -> Iterator[Shift]:
    """One for each step."""
    grid, levels = series.grid, [range(*each) for each in pairwise(bounds)]
    # The two are equal for the weight. A measure's figures do not move with the number of rows.
    weights, figures = series.weights[:, own.column], grid.series(where)
    # One overflowed row would make the mean of a whole level.
    ordinary = weights <= _FLOOD * np.maximum(own.weights, np.quantile(own.weights, _BUSY))
    for earlier, level in pairwise(levels):
        follows = own.follows and series.grows_with_the_total
        recent = _since_the_whole_moved(series, earlier) if follows else earlier
        rose = own.rate(level.start, level.stop) > own.rate(earlier.start, earlier.stop)
        held = _while_it_holds(weights / series.profile[:, own.column], recent, level, rose)
        before, during = (np.array(each)[ordinary[each]] for each in (recent, held))
        if not len(before) or not len(during):
            continue
        usual, observed = (mean_of(figures, each) for each in (before, during))
        rest = [mean_of(grid.total - figures, each) for each in (before, held)]
        if min(rest) > 0 and factor_of(observed, usual * rest[1] / rest[0]) < _LEAST_OF_THE_TOTAL:
            # The node only moved with all the others.
            continue
        shift = Shift(
            during=held,
            before=before.tolist(),
            where=where,
            usual=usual,
            observed=observed,
            evidence=own.evidence(earlier.start, level.start, level.stop).item(),
            cost=own.cost,
        )
        # A share may change while the weight stays as it was, and that is no news.
        moved = shift.rose == rose and factor_of(observed, usual) >= _LEAST_OF_THE_TOTAL
        shares = weights / own.exposure
        if moved and is_lasting(shares if rose else -shares, level, earlier, own.cost):
            yield shift


def _while_it_holds(weights: np.ndarray, before: range, level: range, rose: bool) -> range:
    """A share may stay low while the total, and so the weight, rises past where it was before."""
    beyond = (weights[level] - weights[before].mean()) * (1 if rose else -1)
    length = max(int(beyond.cumsum().argmax()) + 1, SHORTEST)
    over = len(level) - length >= SHORTEST and np.mean(beyond[length:] < 0) > _NEARLY_ALL
    return level[:length] if over else level


def _since_the_whole_moved(series: Series, level: range) -> range:
    """The end of a level. What a node had when the total was very different says little."""
    whole, period = series.level[level, TOTAL], series.grid.phases.period
    latest = whole[-SHORTEST]
    apart = np.maximum(whole, latest) > _SAME_TOTAL * np.minimum(whole, latest)
    length = int(np.append(apart[::-1][SHORTEST:], True).argmax()) + SHORTEST
    # Whole periods, so that the rhythm does not tilt the figure.
    if period and length < len(level):
        length = max(length - length % period, period)
    return level[-length:]


def _with_returns(grid: Grid, shifts: list[Shift]) -> list[Shift]:
    """A fall and its return are one finding, with an end."""
    told: list[Shift] = []
    for shift in sorted(shifts, key=lambda each: each.during[0]):
        place = next((at for at, each in enumerate(told) if _undoes(shift, each)), None)
        if place is None:
            told.append(shift)
            continue
        first = told[place]
        series = grid.series(first.where)
        after = mean_of(series, shift.during)
        near = (
            factor_of(after, first.usual) < _BACK
            or max(after, first.usual) <= ALMOST_NONE * first.observed
        )
        if near and abs(after - first.usual) < _LEFT_WHEN_BACK * first.moved:
            told[place] = replace(first, returns=True)
        else:
            partly = (after > first.usual) == first.rose and after > ALMOST_NONE * first.observed
            told.append(
                replace(
                    shift, former=first.before if partly and shift.nodes == first.nodes else None
                )
            )
    return told


def _undoes(later: Shift, first: Shift) -> bool:
    """Whether it moves the same nodes back. To leave after a long stay is news of its own."""
    if (
        later.rose == first.rose
        or first.returns
        or abs(later.during[0] - first.during[-1] - 1) > SLACK
    ):
        return False
    shared = len(set(later.nodes) & set(first.nodes))
    same = later.nodes == first.nodes or 2 * shared > max(len(later.nodes), len(first.nodes))
    return same and (later.rose or first.windows <= max(first.during[0], _ON_THE_WAY))
