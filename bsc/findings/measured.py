"""A passing event, a shift or a trend in a measure, told with the figures of its rows."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
from scipy.special import kl_div

from bsc.findings import passing
from bsc.findings.claim import Claim, Narrator, paying
from bsc.findings.departures import ITS_PART, departures, rebate
from bsc.findings.grid import mean_of
from bsc.findings.levels import levels_of
from bsc.findings.like_with_like import ScoreGrid, ScoreTable, grid_of_sums
from bsc.findings.measures import EMPTY, SUM, Measure
from bsc.findings.plainly import differs, sound
from bsc.findings.readings import Readings
from bsc.findings.series import SeriesTable
from bsc.findings.shift import CAME_BACK, LevelShift, trends_and_shifts
from bsc.usual.where import WHOLE, Where
from bsc.words.amounts import BEFORE, SLIGHT, USUALLY

# In the whole stream, and during a finding. One odd row is no event.
_FEWEST_ROWS, _FEWEST_DURING = 20, 5
# A fault at one node in a hundred matters far more than a hundredth of one everywhere.
_SHARE_POWER = 1 / 3
# A node is named if it moved by this share of the largest move.
_MOVES_ALONG = 0.4
# Nodes that have this share of the rows may be told as the whole graph.
_BROAD = 0.5
_NEARLY_ALL = 0.85


@dataclass(frozen=True, kw_only=True, eq=False)
class Measured(Claim):
    """`usual` and `observed` are the measure's figures, over all the rows of their windows."""

    found: Claim
    """The same claim about the scores."""
    measure: Measure
    readings: Readings
    final: float
    """The figure over the positions that it `reached`."""
    prominence: float
    """Its size for the ranking, on the scale of a weight's change as a share of the total."""

    @property
    def kind(self) -> str:  # type: ignore[override]
        return self.found.kind

    @property
    def impact(self) -> float | None:
        return super().impact if self.measure.statistic == SUM else None

    def period(self, voice: Narrator) -> str:
        return self.found.period(voice)

    def account(self, voice: Narrator) -> str:
        came_back = isinstance(self.found, LevelShift) and self.found.returns
        return self.clause(voice) + (CAME_BACK if came_back else "")

    def clause(self, voice: Narrator) -> str:
        """What happened, with its figures, but not how it ended."""
        measure, dates = self.measure, voice.dates
        was, now = self.written(self.usual), self.written(self.final)
        if measure.statistic == SUM:
            now += f" {dates.each}" * (self.windows > 1)
        if self.kind == "trend":
            return f"{self.headline(voice)}, from {was} to {now}"
        then = f"{USUALLY if self.kind == 'passing' else BEFORE} {was}"
        if self.kind == "shift" and 2 * len(self.before) < self.windows:
            # A brief level may have been a peak or a trough, so the reader is told how brief.
            then = f"against {was} in the {dates.length(len(self.before))} before"
        if measure.statistic == EMPTY:
            return f"{measure.subject} was empty in {now} of rows{voice.at(self.where)}, {then}"
        return f"{self.headline(voice)} to {now}, {then}"

    def headline(self, voice: Narrator) -> str:
        measure, place = self.measure, voice.at(self.where)
        if measure.statistic == EMPTY and self.kind != "trend":
            return f"{'more' if self.rose else 'fewer'} rows{place} had an empty {measure.subject}"
        went = ("rose" if self.rose else "fell") + " steadily" * (self.kind == "trend")
        return f"the {measure.words}{place} {went}"


def measured(readings: Readings, price: float) -> list[Measured]:
    """The claims about a measure. Each pays `price` nats more, to say which measure it is."""
    values = readings.values[readings.lines]
    is_sum = readings.measure.statistic == SUM
    if len(values) < _FEWEST_ROWS or not (is_sum or values.min() < values.max()):
        return []
    find = _in_sums if is_sum else _in_scores
    return list(filter(None, find(readings, price)))


def _in_scores(readings: Readings, price: float) -> Iterator[Measured | None]:
    grid = ScoreGrid(readings)
    table = ScoreTable(grid, price)
    lasting = sound(grid, levels := levels_of(table), trends_and_shifts(table, levels))
    evidence, signs = departures(table, levels)
    claims = passing.among(table, evidence, signs, lasting, rebate(table, evidence))
    for found in paying(claims):
        claim = _core(grid, replace(found, where=_where(grid, found)))
        pairs = grid.pairs_in(claim.where)
        now, before = grid.levels(pairs, claim.during, claim.before)
        if (now > before) != claim.rose or not differs(grid, claim):
            continue
        low, high = sorted((now, before))
        # Twice the nats that one row saves. A doubling says more in a steady column.
        clarity = 2 * kl_div(high, low) / grid.rows_per_score
        due = np.bincount(claim.during, minlength=len(grid)) @ grid.due
        share = (due[pairs].sum() / (due.sum() or 1)) ** _SHARE_POWER
        size = share * (1 - low / high) * clarity / (1 + clarity)
        yield _with_figures(claim, readings, claim.rose != grid.inverted, size)


def _where(grid: ScoreGrid, claim: Claim) -> Where:
    """The claim's nodes that moved by themselves, or the whole graph if the rest moved too."""
    if not claim.nodes:
        return _source(grid, claim)
    if claim.where.partners:
        return claim.where

    def move(pairs: np.ndarray) -> float:
        now, before = grid.levels(pairs, claim.reached, claim.before)
        return max((now - before) * (1 if claim.rose else -1), 0)

    places = grid.places(claim.nodes)
    alone = np.isin(grid.ends, places).sum(axis=1) == 1
    moves = np.array([move(own[alone[own]]) for own in (grid.pairs_of([at]) for at in places)])
    where = Where(tuple(compress(claim.nodes, moves >= _MOVES_ALONG * moves.max())))
    pairs = grid.pairs_in(where)
    is_broad = len(where.nodes) > 1 and grid.of_the_rows[pairs].sum() >= _BROAD
    rest = np.setdiff1d(np.arange(len(grid.ends)), pairs)
    return WHOLE if is_broad or move(rest) > _MOVES_ALONG * move(pairs) else where


def _source(grid: ScoreGrid, claim: Claim) -> Where:
    """The smallest node that has nearly all of the whole graph's move, or else the whole graph."""
    now = np.bincount(claim.reached, minlength=len(grid))
    due, incidence = now @ grid.due, grid.matrix.incidence
    [level] = grid.levels(np.arange(len(due)), claim.before)
    moved = (now @ grid.scores - due * level) * (1 if claim.rose else -1)
    shares = grid.of_the_rows @ incidence
    has_it = (moved @ incidence > _NEARLY_ALL * abs(moved.sum())) & (shares < _BROAD)
    return grid.where([int(np.where(has_it, shares, 1).argmin())]) if has_it.any() else WHOLE


def _core(grid: ScoreGrid, claim: Claim) -> Claim:
    """A passing event without the faint windows at its ends, which would water down its figure."""
    if not isinstance(claim, passing.Passing):
        return claim
    series = grid.series(claim.where)
    moves = (series[claim.during] - mean_of(series, claim.before)) * (1 if claim.rose else -1)
    strong = np.flatnonzero(moves >= min(ITS_PART * moves.max(), moves.max()))
    return replace(claim, during=claim.during[strong[0] : strong[-1] + 1])


def _in_sums(readings: Readings, price: float) -> Iterator[Measured | None]:
    """Positive and negative values are searched apart, and the figures have both."""
    grids = {sign: grid_of_sums(readings, sign) for sign in (1, -1)}
    typical = sum(each.total.mean() for each in grids.values())
    signs = [sign for sign, grid in grids.items() if grid.total.any()]
    for sign in signs:
        table = SeriesTable(grids[sign], price=price + math.log(len(signs)))
        for claim in paying(passing.find(table, trends_and_shifts(table, levels_of(table)))):
            size = claim.moved / typical * abs(claim.change)
            yield _with_figures(claim, readings, claim.rose == (sign > 0), size)


def _with_figures(found: Claim, readings: Readings, rose: bool, size: float) -> Measured | None:
    """`None` unless the figures themselves show it, as a reader would check them."""
    usual = readings.figure(found.where, found.before)[0]
    observed, rows = readings.figure(found.where, found.during)
    final = readings.figure(found.where, found.ending)[0] if found.ending else observed
    if rows < _FEWEST_DURING and readings.measure.statistic != SUM:
        return None
    scale = min(abs(usual), abs(1 - usual)) if readings.measure.is_share else abs(usual)
    gaps = np.array([observed - usual, final - usual]) * (1 if rose else -1)
    reads_alike = readings.measure.written(usual) == readings.measure.written(final)
    if reads_alike or not (gaps[0] > 0 and gaps[1] > (SLIGHT - 1) * scale):
        return None
    return Measured(
        during=found.during,
        before=found.before,
        where=found.where,
        usual=usual,
        observed=observed,
        evidence=found.evidence,
        cost=found.cost,
        measure=readings.measure,
        ending=found.ending,
        found=found,
        readings=readings,
        final=final,
        prominence=size,
    )
