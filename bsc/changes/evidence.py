"""How surprising a total is, judged by how far it and totals of its size have lately strayed.

A *total* is the weight of a node, a pair or another candidate for a part. Totals of about the same
size form a *class*. docs/changes.md gives the formulas.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from bsc.usual.totals import Totals

WINDOWS_LEARNED = 24
"""This many earlier windows say how far a total usually strays."""

_FORGETTING = 0.95
"""A window counts this much of the one after it, so that recent behaviour matters most."""
_FLOOR = 0.05
"""Added to every weight, in median links, since a root is infinitely steep at zero."""
_TAIL = 10
"""The degrees of freedom of the Student distribution of gaps, as real traffic has heavy tails."""
_CLIP = 9
"""A squared gap counts as at most this many variances, so one incident does not hide the next."""
_OWN_PRIOR, _SIZE_PRIOR = 4, 2
"""In gaps: how far a total's variance leans on its class's, and a class's on the overall one."""
_ROUNDS = 2
"""How often the variances are estimated, and the gaps clipped by them."""
_LEAST_VARIANCE = 1e-4
"""A past without any gap does not make one impossible."""
_HIDDEN_CORRELATION = 4
"""An absence lowers the usual, and so changes the class. That hides most of their correlation,
which is therefore taken this many times."""
_SILENCE_BY_GAP = 0.1
"""Where none of its class was ever absent, a silence has this share of the chance of its gap."""
_CORRELATIONS = (0.005, 0.5)
"""The bounds on the correlation of absences: the class then counts as 199 windows, or as 1."""
_FIRST_VARIANCE = 0.15
"""Stands in for a past that is missing. It is about that between two small counts."""
_ARRIVAL_SIGMAS = 3
"""Turning up is evidence only where this many standard deviations more do so than usually."""
_INTERMITTENT = 0.8
"""A total that is often absent has a usual that says little of its size when present. So its rise
loses this share of its evidence, times its chance of an absence."""
_ARRIVAL_FACTOR = 2
"""A newcomer has turned up only if it has over this many times what other parts account for."""
_SIZES, _SMALLEST_SIZE = 64, -3
"""Sizes are classed by their base-2 logarithm, in median links. Class 0 is for newcomers."""


class Yardstick:
    """Gives the evidence, in nats, that totals depart from what is expected of them."""

    def __init__(self, now: Totals, ratio: float, past: Sequence[Totals], unit: float) -> None:
        """`ratio` is the whole's, and `unit` is a median link's weight.

        `past` is in time order. In it, each usual has been multiplied by that window's ratio.
        """
        self._unit, self._count, self.new = unit, len(now.keys), now.usual == 0
        # A short past leaves much unknown, but each window halves that.
        unknown = np.full(self._count, 0.5 ** len(past))
        self._variance = _FIRST_VARIANCE * unknown
        """For each total, the variance of its gap between fourth roots."""
        self._absence, self._doubt = unknown, 0 * unknown
        """The chance that each is zero, and how far that rests on its gap, for want of a record."""
        self._entry = self.arrival = 0.0
        """The root of the weight of a typical `new` total, and the evidence in its turning up."""
        if not past:
            return
        keys, observed, expected = map(np.concatenate, zip(*(e[:3] for e in past), strict=True))
        ages = np.arange(len(past))[::-1]
        weights = np.repeat(_FORGETTING**ages, [len(each.keys) for each in past])
        weights *= (observed > 0) | (expected > 0)
        # Each earlier total's place among the present ones. Those that are gone share a last place.
        self._places = pd.Index(now.keys).get_indexer(keys) % (self._count + 1)
        self._sizes, sizes = _size_class(expected / unit), _size_class(now.usual * ratio / unit)
        # What turns up from nothing is held to the weight that such totals usually have.
        roots, turned_up = _root(observed / unit), weights * (expected == 0)
        self._entry = ((turned_up * roots).sum() + _root(np.ones(1))[0]) / (turned_up.sum() + 1)
        gaps = roots - np.where(expected == 0, self._entry, _root(expected / unit))
        self._variance += self._variances(gaps**2, weights, sizes)
        self._absence, doubt = self._absences(observed == 0, weights * (expected > 0), sizes)
        self._doubt = doubt * _SILENCE_BY_GAP + unknown
        arrivals = (turned_up.sum() + 1) / ((weights * (observed > 0)).sum() + 1)
        due = arrivals * np.count_nonzero(now.observed)
        if np.count_nonzero(now.observed[self.new]) > due + _ARRIVAL_SIGMAS * math.sqrt(due):
            self.arrival = -math.log(min(arrivals + unknown[0], 1))

    def evidence(
        self, observed: np.ndarray, expected: np.ndarray, at: np.ndarray | slice = slice(None)
    ) -> np.ndarray:
        """For the totals at these places. A zero is judged by how rare zeros have been."""
        roots, centres = _root(observed / self._unit), _root(expected / self._unit)
        new, absence = self.new[at], self._absence[at]
        arrived = new & (observed > _ARRIVAL_FACTOR * expected)
        centres = np.where(new, np.maximum(centres, np.minimum(roots, self._entry)), centres)
        nats = (_TAIL + 1) / 2 * np.log1p((roots - centres) ** 2 / self._variance[at] / _TAIL)
        chance = absence + self._doubt[at] * np.exp(-nats)
        nats *= np.where(observed > expected, 1 - _INTERMITTENT * np.minimum(absence, 1), 1)
        silent = (observed == 0) & (expected > 0)
        return np.where(silent, np.log(1 / np.minimum(chance, 1)), nats + self.arrival * arrived)

    def _variances(self, squares: np.ndarray, weights: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        """That of a total's class, times a factor of its own. `sizes` are the present classes."""
        windows, clipped = self._own_sums(weights) + _OWN_PRIOR, squares
        for _ in range(_ROUNDS):
            sums, counts, overall = self._class_sums(clipped, weights)
            alike = (sums + _SIZE_PRIOR * overall) / (counts + _SIZE_PRIOR) + _LEAST_VARIANCE
            scale = alike[self._sizes]
            own = (self._own_sums(weights * clipped / scale) + _OWN_PRIOR) / windows
            clipped = np.minimum(squares, _CLIP * scale * own[self._places])
        return alike[sizes] * own[:-1]

    def _absences(self, absent: np.ndarray, due: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        """Two rows: the chance of an absence, and the share of it that is taken from the class.

        Where absences strike at random, an unbroken record means little. Where the same totals
        are absent again and again, it means much. Their correlation tells which is the case.
        """
        sums, counts, below = self._class_sums(absent, due)
        rates = np.empty(_SIZES)
        # Larger totals are absent less often, so each class leans on the one below it.
        for size, (absences, seen) in enumerate(zip(sums.tolist(), counts.tolist(), strict=True)):
            rates[size] = below = (absences + _SIZE_PRIOR * below) / (seen + _SIZE_PRIOR)
        rate = rates[self._sizes]
        shared, most = (
            np.sum(self._own_sums(each)[:-1] ** 2 - self._own_sums(each**2)[:-1])
            for each in (due * (absent - rate), due * np.sqrt(rate * (1 - rate)))
        )
        correlation = shared / most if most > 0 else 1.0
        prior = 1 / np.clip(correlation * _HIDDEN_CORRELATION, *_CORRELATIONS) - 1
        windows, own = self._own_sums(due)[:-1] + prior, self._own_sums(due * absent)[:-1]
        return np.array([(own + prior * rates[sizes]) / windows, prior / windows])

    def _own_sums(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self._places, values, self._count + 1)

    def _class_sums(self, values: np.ndarray, weights: np.ndarray) -> tuple[Any, Any, float]:
        """For each class, the weighted sum and the weight; and the mean over all classes."""
        sums, counts = (np.bincount(self._sizes, by, _SIZES) for by in (weights * values, weights))
        return sums, counts, float(sums.sum() / (counts.sum() or 1))


def expected_of(observed: np.ndarray, usual: np.ndarray, ratio: float) -> np.ndarray:
    """It is no surprise to stay as usual, to move with the whole, or to do anything between."""
    return np.clip(observed, usual * min(ratio, 1), usual * max(ratio, 1))


def _root(weights: np.ndarray) -> np.ndarray:
    """Real traffic varies more than counts do, and the fourth root about evens that out."""
    return np.sqrt(np.sqrt(weights + _FLOOR))


def _size_class(weights: np.ndarray) -> np.ndarray:
    return np.where(weights > 0, (np.frexp(weights)[1] - _SMALLEST_SIZE).clip(1, _SIZES - 1), 0)
