"""A whole stream's rhythm, found with hindsight, so that even its first weekend is ordinary."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import median_filter

from bsc.times.calendar import Calendar
from bsc.times.windows import Window
from bsc.usual.rhythm import calendar_periods, periods_to_try

# The level around a window is the median of at least this many, once the rhythm is taken out.
_SMOOTHED_OVER = 15
# Added before a logarithm is taken, as a share of a busy window, so that an empty one stays finite.
_FLOOR, _BUSY = 0.02, 0.75
# In nats. A rhythm must shorten the description of the totals by this much for each of its phases.
_PHASE_PRICE = 2.0
# No stream is taken to be steadier than this, in the logarithm of its totals.
_LEAST_GAP = 0.005
_WORKING_DAY = -1
# A cycle outside the calendar must come this often, and raise the autocorrelation by this much.
_FEWEST_OWN_CYCLES, _CLEAR_CYCLE = 6, 0.3


class Phases(NamedTuple):
    """Which windows are alike by the clock, and how busy such windows are."""

    labels: np.ndarray
    """The same number for windows at the same phase."""
    profile: np.ndarray
    """Each window's usual total, as a share of the mean."""
    period: int
    """In windows; 0 for no rhythm."""


def phases_of(totals: np.ndarray, indices: np.ndarray, window: Window, rhythm: str | int) -> Phases:
    """The rhythm that describes these totals best. `indices` are their windows' numbers."""
    floor = _FLOOR * np.quantile(totals, _BUSY) or totals.mean() or 1
    logs = np.log(totals + floor)
    ways = list(_ways(indices, window, rhythm, _own_period(logs, indices)))
    # Over less than a period, the level would follow the rhythm and hide it.
    reach = max(_SMOOTHED_OVER, *(period | 1 for _, period in ways))
    labels, period = min(ways, key=lambda way: _fitted(logs, way[0], reach)[0])
    # Now that the period is known, the level can follow a shift more closely.
    _, effects, level = _fitted(logs, labels, max(_SMOOTHED_OVER, period | 1))
    profile = np.maximum(np.exp(effects + level) - floor, floor / 10)
    return Phases(labels, profile / profile.mean(), period)


def medians_by(labels: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each row of `values`, the median of the rows that have its label."""
    medians, order = np.empty_like(values), np.argsort(labels, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1):
        medians[rows] = np.median(values[rows], axis=0)
    return medians


def _ways(
    indices: np.ndarray, window: Window, rhythm: str | int, own_period: int
) -> Iterator[tuple[np.ndarray, int]]:
    """Each way to sort the windows into phases, with its period."""
    ticks = window.on_clock(indices)
    if isinstance(rhythm, int):
        yield ticks % rhythm, rhythm
        return
    yield np.zeros_like(ticks), 0
    for period in periods_to_try(rhythm, window):
        if len(ticks) >= 2 * period:
            yield ticks % period, period
    if own_period and rhythm != "none":
        yield ticks % own_period, own_period
    day, week = calendar_periods(window)
    if week and rhythm != "none":
        # Working days are often alike, and a short stream cannot afford a phase for each.
        weekend = _weekend(window, tuple(indices.tolist()))
        if weekend.any() and not weekend.all():
            yield np.where(weekend, ticks % week, _WORKING_DAY - ticks % day), week


@lru_cache(maxsize=1)
def _weekend(window: Window, indices: tuple[int, ...]) -> np.ndarray:
    """It is slow, and every measure of a story asks for the same."""
    calendar = Calendar(window)
    return np.array([calendar.is_weekend(window.start(each)) for each in indices])


def _own_period(logs: np.ndarray, indices: np.ndarray) -> int:
    """A cycle that the calendar does not suggest, such as an hourly job's; 0 for none."""
    longest = len(logs) // _FEWEST_OWN_CYCLES
    if longest < 2 or np.ptp(indices) > 2 * len(indices):
        return 0
    # Ranks, so that a few extreme windows do not decide it. A missing window is an average one.
    ranks = np.zeros(np.ptp(indices) + 1)
    ranks[indices - indices[0]] = pd.Series(logs).rank() - (len(logs) + 1) / 2
    alike = np.fft.irfft(np.abs(np.fft.rfft(ranks, 2 * len(ranks))) ** 2)[: longest + 1]
    risen = alike - np.minimum.accumulate(alike) > _CLEAR_CYCLE * alike[0]
    return int(np.where(risen, alike, -np.inf).argmax())


def _fitted(logs: np.ndarray, labels: np.ndarray, reach: int) -> tuple[float, np.ndarray, float]:
    """The nats that the totals then take, each window's effect of its phase, and the mean level."""
    # A first guess comes from each window's step from the last, which a shift disturbs only once.
    climbed = logs
    if len(logs) > 1:
        steps = medians_by(labels[1:], np.diff(logs))
        climbed = np.append(0, np.cumsum(steps - steps.mean()))
    guesses = [medians_by(labels, each) - np.median(each) for each in (logs, climbed)]
    effects = min(guesses, key=lambda each: np.abs(np.diff(logs - each)).sum())
    for _ in range(2):
        level = median_filter(logs - effects, reach, mode="reflect")
        effects = medians_by(labels, logs - level)
    gaps = np.abs(logs - level - effects)
    # One overflowed row must not decide it.
    spread = np.minimum(gaps, 1).mean() + _LEAST_GAP
    length = len(logs) * np.log(spread) + _PHASE_PRICE * len(np.unique(labels))
    return float(length), effects, float(np.median(level))
