"""Finding a daily or weekly rhythm in the windows so far."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bsc.times.windows import DAY, SECOND, STEPS, ClockWindow, EachTime, NumberWindow, Window

CYCLES = 3
"""A window is compared with those at the same phase of this many earlier periods."""

MONTHLY, FORTNIGHTLY = -1, -2
"""Stand for the periods of days that recur by themselves, beside the rhythm of all other days."""

# Windows at the same phase have to be kept, so a longer period is used only when asked for.
_LONGEST_FOUND = 336
_STEP_PERIODS = (7, 24)
"""Bare steps may be days or hours."""
_SHORTEST_IN_SECONDS = 60
"""Plain numbers count as seconds if a window is a whole number of minutes."""
_SHORTEST_SPAN = 84
"""Twelve weeks of days: a short period is looked for over at least this many windows."""
_CLOSEST = 0.9999
"""A correlation of 1 would have an infinite z."""
_FAINTEST = 0.04
"""A series that varies less than this has no rhythm worth following."""
_NO_SPREAD = 1e-3
"""With less spread than this, a correlation would be made of rounding errors."""
_OVERLAP = 1.4
"""Neighbouring steps share a window, so chance correlations vary this much more than otherwise."""


class _Bar(NamedTuple):
    """The evidence that a period needs."""

    correlation: float
    sigmas: float
    error: float
    """In predicting the volume, as a share of the shorter period's."""


# A rhythm is taken up on strong evidence and dropped on little, so that it does not flicker.
_TO_FIND, _TO_KEEP = _Bar(0.3, 3.3, 0.8), _Bar(0.1, 1.5, 0.95)


def windows_a_day(window: Window) -> float | None:
    """Plain numbers count as seconds where the width is a round one for that."""
    if isinstance(window, ClockWindow):
        return DAY / window.microseconds
    if isinstance(window, NumberWindow) and window.width % _SHORTEST_IN_SECONDS == 0:
        return DAY / SECOND / window.width
    return None


def calendar_periods(window: Window) -> tuple[int, int]:
    """A day and a week in windows, if these are dated and a day is a whole number of them."""
    if not isinstance(window, ClockWindow) or DAY % window.microseconds:
        return 0, 0
    day = DAY // window.microseconds
    return day, 7 * day if day <= _LONGEST_FOUND else 0


def candidate_periods(window: Window) -> tuple[int, ...]:
    """A day and a week, in windows. Bare steps may be days or hours."""
    if isinstance(window, EachTime) or window == STEPS:
        return _STEP_PERIODS
    periods = [round(days * (windows_a_day(window) or 0), 9) for days in (1, 7)]
    return tuple(int(each) for each in periods if each == int(each) and 2 <= each <= _LONGEST_FOUND)


def periods_to_try(rhythm: str | int, window: Window) -> tuple[int, ...]:
    """The periods, in windows, that the option `rhythm` allows."""
    if isinstance(rhythm, int):
        return (rhythm,)
    return () if rhythm == "none" else candidate_periods(window)


def look_back(period: int) -> int:
    """How many windows the search for a period looks back."""
    return max((CYCLES + 1) * period, _SHORTEST_SPAN)


class Series:
    """The latest windows' volume and turnover, on which a rhythm is looked for."""

    def __init__(self, candidates: Sequence[int]) -> None:
        self._candidates = candidates
        self._span = look_back(max(candidates, default=0))
        self._rows = np.empty((0, 3))

    def add(self, tick: int, total: float, mix: float) -> None:
        """`tick` numbers the window on the wall clock. The first window's `mix` is NaN."""
        if self._candidates:
            self._rows = np.vstack([self._rows[-self._span :], [tick, total, mix]])

    def rhythm(
        self, tick: int, total: float, mix: float, unit: float, held: Sequence[int]
    ) -> tuple[int, ...]:
        """The periods followed, given one more window. An empty one has the mean turnover."""
        ticks, totals, mixes = np.vstack([self._rows, [tick, total, mix]]).T
        ages = tick - ticks
        steps = int(min(ages[0], self._span)) + 1
        within, measured = (ages >= 0) & (ages < steps), ~np.isnan(mixes)
        levels, turnover = np.zeros(steps), np.full(steps, mixes[measured].mean())
        places = (steps - 1 - ages).astype(int)
        levels[places[within]] = np.log1p(totals[within] / unit)
        turnover[places[within & measured]] = mixes[within & measured]
        return find_rhythm(levels, turnover, self._candidates, held)


def find_rhythm(
    levels: np.ndarray, turnover: np.ndarray, candidates: Sequence[int], held: Sequence[int]
) -> tuple[int, ...]:
    """The candidates that the stream follows, shortest first. `held` is the answer before.

    Both series have an entry for each window up to the present, empty ones included: its
    logarithmic volume, and how much it differs from the snapshot before. A period counts if the
    steps in volume, or the turnover, repeat at it. A second one must also predict better.
    """
    found: list[int] = []
    for period in candidates:
        level, turn = levels[-look_back(period) - 1 :], turnover[-look_back(period) - 1 :][1:]
        if len(turn) < 2 * period:
            break
        series = level[1:] - level[:-1], turn
        correlations = [_excess_correlation(each, period) for each in series]
        bar = _TO_KEEP if period in held else _TO_FIND
        repeats = _repeats(correlations, len(turn) - period, bar)
        if repeats and (not found or _predicts_better(level, period, found[-1], bar)):
            found.append(period)
    return tuple(found)


def _excess_correlation(series: np.ndarray, period: int) -> float:
    """That at the period, less any at shorter lags: a shift or a trend correlates at all lags."""
    centred = series - series.mean()
    if centred @ centred < _FAINTEST**2 * len(series):
        return 0.0
    # Square roots keep two large incidents, a period apart, from passing for a rhythm.
    roots = np.sign(centred) * np.sqrt(np.abs(centred))
    lags = {period // 2, period // 2 + 1, max(period // 3, 2)} - {period}
    elsewhere = sum(_autocorrelation(roots, lag) for lag in lags) / len(lags)
    return max(_autocorrelation(roots, period) - max(elsewhere, 0), -_CLOSEST)


def _autocorrelation(series: np.ndarray, lag: int) -> float:
    early, late = (part - part.sum() / len(part) for part in (series[:-lag], series[lag:]))
    scale = math.sqrt((early @ early) * (late @ late))
    return max(min(early @ late / scale, _CLOSEST), -_CLOSEST) if scale > _NO_SPREAD else 0.0


def _repeats(correlations: list[float], pairs: int, bar: _Bar) -> bool:
    # Fisher's z of each series, and of the two together.
    freedom = max(pairs - 3, 0) / _OVERLAP
    sigmas = [math.atanh(each) * math.sqrt(freedom) for each in correlations]
    strongest = max(*sigmas, sum(sigmas) / math.sqrt(len(sigmas)))
    return max(correlations) > bar.correlation and strongest > bar.sigmas


def _predicts_better(levels: np.ndarray, period: int, shorter: int, bar: _Bar) -> bool:
    own, other = (
        np.abs(levels[period:] - levels[period - lag : -lag]).sum() for lag in (period, shorter)
    )
    return own < other * bar.error
