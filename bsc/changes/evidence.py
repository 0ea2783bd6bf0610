"""How surprising a total is, judged by how far it and totals of its size have lately strayed.

A *total* is the weight of a node, a pair or another candidate for a part. Totals of about the same
size form a *class*. docs/changes.md gives the formulas.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from bsc.usual.totals import Totals

MEMORY = 24
"""This many earlier windows say how far a total usually strays."""

_FORGETTING = 0.95
"""A window counts this much of the one after it, so that recent behaviour matters most."""
_FLOOR = 0.05
"""Added to every weight, in median links, since a root is infinitely steep at zero."""
_TAIL = 10
"""The degrees of freedom of the Student distribution of gaps. Real traffic has heavier tails than a
normal distribution."""
_CLIP = 9
"""A squared gap counts as at most this many variances, so one incident does not hide the next."""
_OWN_PRIOR = 4
"""A total's own variance is filled up with this many windows of its class's variance."""
_SIZE_PRIOR = 2
"""Likewise, that of a class of sizes is filled up with this many gaps of all sizes."""
_ROUNDS = 2
"""Of estimating variances, and clipping the gaps by them."""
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


class PastTotals(NamedTuple):
    """An earlier window's totals, and what was expected of them."""

    keys: np.ndarray
    observed: np.ndarray
    expected: np.ndarray


@dataclass(frozen=True, eq=False)
class Yardstick:
    """Gives the evidence, in nats, that totals depart from what is expected of them."""

    unit: float
    """The weight of a median link."""
    variance: np.ndarray
    """For each total, of its gap between fourth roots."""
    absence: np.ndarray
    """For each total, the chance that it is zero, going by earlier absences."""
    doubt: np.ndarray
    """For each total, how far a silence's chance rests on its gap, for want of a record."""
    new: np.ndarray
    """For each total, whether it is usually zero."""
    entry: float = 0.0
    """The root of the weight that such a total typically turns up with."""
    arrival: float = 0.0
    """The evidence in its turning up at all."""

    @classmethod
    def learn(cls, now: Totals, ratio: float, past: Sequence[PastTotals], unit: float) -> Yardstick:
        """`past` is in time order, and `ratio` is the whole's."""
        count, sizes = len(now.keys), _size_class(now.usual * ratio / unit)
        if not past:
            zeros = np.zeros(count)
            return cls(unit, zeros + _FIRST_VARIANCE, zeros + 1, zeros, now.usual == 0)
        keys, observed, expected = (np.concatenate(each) for each in zip(*past, strict=True))
        ages = np.arange(len(past))[::-1]
        weights = np.repeat(_FORGETTING**ages, [len(each.keys) for each in past])
        weights *= (observed > 0) | (expected > 0)
        places = pd.Index(now.keys).get_indexer(keys)
        places[places < 0] = count
        seen = _Seen(places, count, _size_class(expected / unit))
        # A short past leaves much unknown, but each window halves that.
        unknown = 0.5 ** len(past)
        # What turns up from nothing is held to the weight that such totals usually have.
        roots, turned_up = _root(observed / unit), weights * (expected == 0)
        entry = ((turned_up * roots).sum() + _root(np.ones(1))[0]) / (turned_up.sum() + 1)
        gaps = roots - np.where(expected == 0, entry, _root(expected / unit))
        variance = seen.variances(gaps**2, weights, sizes) + _FIRST_VARIANCE * unknown
        absence, doubt = seen.absences(observed == 0, weights * (expected > 0), sizes)
        arrivals = (turned_up.sum() + 1) / ((weights * (observed > 0)).sum() + 1)
        due = arrivals * np.count_nonzero(now.observed)
        came = np.count_nonzero(now.observed[now.usual == 0])
        rare = came > due + _ARRIVAL_SIGMAS * math.sqrt(due)
        arrival = -math.log(min(arrivals + unknown, 1)) if rare else 0.0
        return cls(
            unit,
            variance,
            absence,
            doubt * _SILENCE_BY_GAP + unknown,
            now.usual == 0,
            entry,
            arrival,
        )

    def evidence(
        self, observed: np.ndarray, expected: np.ndarray, at: np.ndarray | slice = slice(None)
    ) -> np.ndarray:
        """Of the totals at these places. A silence goes by how rare silences have been."""
        roots, centres = _root(observed / self.unit), _root(expected / self.unit)
        new = self.new[at]
        arrived = new & (observed > _ARRIVAL_FACTOR * expected)
        centres = np.where(new, np.maximum(centres, np.minimum(roots, self.entry)), centres)
        nats = (_TAIL + 1) / 2 * np.log1p((roots - centres) ** 2 / self.variance[at] / _TAIL)
        chance = self.absence[at] + self.doubt[at] * np.exp(-nats)
        nats *= np.where(
            observed > expected, 1 - _INTERMITTENT * np.minimum(self.absence[at], 1), 1
        )
        silent = (observed == 0) & (expected > 0)
        return np.where(silent, np.log(1 / np.minimum(chance, 1)), nats + self.arrival * arrived)


class _Seen(NamedTuple):
    """Whose each earlier total is, and the class of its expected size."""

    places: np.ndarray
    """Among the present totals. Those that are gone by now share the place `present`."""
    present: int
    sizes: np.ndarray

    def variances(self, squares: np.ndarray, weights: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        """That of a total's class, times a factor of its own. `sizes` are the present classes."""
        windows, clipped = self._own_sums(weights) + _OWN_PRIOR, squares
        for _ in range(_ROUNDS):
            alike = self._class_means(clipped, weights) + _LEAST_VARIANCE
            scale = alike[self.sizes]
            own = (self._own_sums(weights * clipped / scale) + _OWN_PRIOR) / windows
            clipped = np.minimum(squares, _CLIP * scale * own[self.places])
        return alike[sizes] * own[:-1]

    def absences(
        self, absent: np.ndarray, due: np.ndarray, sizes: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The chance of an absence, and the share of it that is taken from the class.

        Where absences strike at random, an unbroken record means little. Where the same totals
        are absent again and again, it means much. Their correlation tells which is the case.
        """
        rates = self._absence_rates(absent, due)
        rate = rates[self.sizes]
        excess, spread = due * (absent - rate), due * np.sqrt(rate * (1 - rate))
        shared, most = (
            np.sum(self._own_sums(each)[:-1] ** 2 - self._own_sums(each**2)[:-1])
            for each in (excess, spread)
        )
        correlation = shared / most if most > 0 else 1.0
        prior = 1 / np.clip(correlation * _HIDDEN_CORRELATION, *_CORRELATIONS) - 1
        windows = self._own_sums(due)[:-1] + prior
        own = self._own_sums(due * absent)[:-1]
        return (own + prior * rates[sizes]) / windows, prior / windows

    def _absence_rates(self, absent: np.ndarray, due: np.ndarray) -> np.ndarray:
        """By class. Larger totals are absent less often, so each leans on the class below it."""
        sums, counts = (np.bincount(self.sizes, by, _SIZES) for by in (due * absent, due))
        rates = [sums.sum() / (counts.sum() or 1)]
        for absences, windows in zip(sums.tolist(), counts.tolist(), strict=True):
            rates.append((absences + _SIZE_PRIOR * rates[-1]) / (windows + _SIZE_PRIOR))
        return np.array(rates[1:])

    def _own_sums(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.places, values, self.present + 1)

    def _class_means(self, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        sums, counts = (np.bincount(self.sizes, by, _SIZES) for by in (weights * values, weights))
        overall = sums.sum() / (counts.sum() or 1)
        return (sums + _SIZE_PRIOR * overall) / (counts + _SIZE_PRIOR)


def expected_of(observed: np.ndarray, usual: np.ndarray, ratio: float) -> np.ndarray:
    """It is no surprise to stay as usual, to move with the whole, or to do anything between."""
    return np.clip(observed, usual * min(ratio, 1), usual * max(ratio, 1))


def _root(weights: np.ndarray) -> np.ndarray:
    """Real traffic varies more than counts do, and the fourth root about evens that out."""
    return np.sqrt(np.sqrt(weights + _FLOOR))


def _size_class(weights: np.ndarray) -> np.ndarray:
    classes = np.frexp(weights)[1] - _SMALLEST_SIZE
    return np.where(weights > 0, np.minimum(np.maximum(classes, 1), _SIZES - 1), 0)
