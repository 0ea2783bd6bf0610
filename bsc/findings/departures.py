"""The evidence that a measure's scores departed from their level for a few windows.

A weight's noise must be told from its windows alone. A score's is also known from its rows, so
three faint windows in a row can be added up, and a steady column needs no heavy tail.
"""

import math

import numpy as np
from scipy.ndimage import label
from scipy.special import kl_div, ndtri

from bsc.findings.claim import KIND_PRICE
from bsc.findings.levels import SHORTEST, Cuttable
from bsc.findings.like_with_like import FEW
from bsc.findings.series import TOTAL, SeriesTable, quantiles, student_nats

ITS_PART = 0.25
"""The first and last window of an event must depart by this share of its largest departure."""

_WIDTHS = (1, 2, 3)
# Degrees of freedom, for noise that the rows account for, and for the further noise of windows.
_OF_ROWS, _OF_WINDOWS = 200, 20
# The quantile of the gaps that measures their noise. Events must lie above it.
_ORDINARY = 0.75
# A fall's gap is divided by this, as a share falls to nothing more easily than a count does.
_OF_A_FALL = 1.1
# In standard deviations.
_CLEARLY = 2
# In nats beyond its cost, as δ = 0.05 asks.
_CERTAIN = 3


def departures(series: SeriesTable, levels: list[Cuttable]) -> tuple[np.ndarray, np.ndarray]:
    """For each position and series, the nats of its departure, and its sign."""
    scores, (low, high) = series.weights, _expected(series, levels)
    excess = _gaps(scores, np.clip(scores, low, high))
    evidence = np.zeros_like(scores)
    for width in _WIDTHS:
        found, least, most = (_runs(each, width).sum(axis=0) for each in (scores, low, high))
        due = np.clip(found, least, most)
        nats = _nats(found, due, most > FEW / 10)
        parts = _runs(excess, width) * np.sign(found - due)
        nats *= np.minimum(parts[0], parts[-1]) >= ITS_PART * parts.max(axis=0)
        for offset, part in enumerate(parts):
            own = slice(offset, len(found) + offset)
            evidence[own] = np.maximum(evidence[own], nats * (part > 0))
    return evidence, np.sign(excess)


def rebate(series: SeriesTable, evidence: np.ndarray) -> float:
    """The nats by which the date of an event of the whole graph is cheaper, as it has several.

    Among k events, a date costs ln(windows / k). Only those that pay in full count, so a stream
    with no event gains nothing.
    """
    in_full = math.log(len(series.grid)) + series.price + KIND_PRICE + _CERTAIN
    return math.log(max(label(evidence[:, TOTAL] > in_full)[1], 1))


def _expected(series: SeriesTable, levels: list[Cuttable]) -> tuple[np.ndarray, np.ndarray]:
    """The lower and the higher of what the levels before and after each position would give."""
    count, cuts = len(series.grid), {own.column: own.bounds[:-1] for own in levels}
    rates, sloping = np.empty_like(series.weights), np.zeros(series.weights.shape[1], bool)
    for column, (found, due) in enumerate(zip(series.clipped.T, series.profile.T, strict=True)):
        starts = sorted({0, *cuts.get(TOTAL, ()), *cuts.get(column, ())})
        own = (np.add.reduceat(found, starts) + FEW) / (np.add.reduceat(due, starts) + FEW)
        rates[:, column], sloping[column] = np.repeat(own, np.diff([*starts, count])), len(own) > 2
    before, after = ((np.arange(count) + by).clip(0, count - 1) for by in (-SHORTEST, SHORTEST))
    # Steps leave out the ends of a slope, which the running median follows.
    sides = rates[before], rates[after], np.where(sloping, series.level, rates[before])
    low, high = (each(sides, axis=0) * series.profile for each in (np.min, np.max))
    # It is no surprise for a node to move with the rest of the graph, if that clearly moved.
    rest, least, most = (
        np.maximum(each[:, [TOTAL]] - each, 0) + FEW for each in (series.weights, low, high)
    )
    due = np.clip(rest, least, most)
    ratio = np.where(np.abs(_gaps(rest, due)) > _CLEARLY, rest / due, 1)
    return low * np.minimum(ratio, 1), high * np.maximum(ratio, 1)


def _gaps(found: np.ndarray, due: np.ndarray) -> np.ndarray:
    """In standard deviations, as for counts: the signed root of the deviance."""
    return np.sign(found - due) * np.sqrt(2 * np.abs(kl_div(found, due)))


def _runs(table: np.ndarray, width: int) -> np.ndarray:
    """The first, second and further rows of every run of so many."""
    return np.array([table[first : len(table) - width + 1 + first] for first in range(width)])


def _nats(found: np.ndarray, due: np.ndarray, live: np.ndarray) -> np.ndarray:
    """Only the `live` entries, which have rows, say how noisy a series is."""
    # A small count is whole, and so up to a half from what is due with no noise at all.
    nearer = found - np.clip(found - due, -0.5, 0.5)
    gaps, beyond = (np.abs(_gaps(each, due)) for each in (found, nearer))
    gaps = np.where(found < due, beyond / _OF_A_FALL, gaps)
    noise = quantiles(beyond, live, _ORDINARY) / ndtri((1 + _ORDINARY) / 2)
    # A noise that is within its own standard error of 1 is taken as that of the rows alone.
    noise = np.where(noise > 1 + 1.5 / np.sqrt(live.sum(axis=0) + 1), noise, 1)
    if nodes := gaps.shape[1] - 1:
        # Where some node or other bursts in many windows, only a larger burst counts.
        highest = np.quantile((beyond / noise)[:, 1:].max(axis=1), _ORDINARY)
        noise[1:] *= max(highest / ndtri((1 + _ORDINARY ** (1 / nodes)) / 2), 1)
    # Satterthwaite's rule: the more of the noise lies between windows, the heavier its tail.
    of_windows = np.clip(live.sum(axis=0) / 4, 1, _OF_WINDOWS)
    freedom = 1 / (1 / _OF_ROWS + (1 - noise**-2) ** 2 / of_windows)
    return student_nats(gaps / noise, freedom, least=_CLEARLY, tails=1)
