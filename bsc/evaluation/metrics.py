"""How well scores and alarms match known changes, as in section IV-A of the paper.

`windows` numbers the scored windows in ascending order, and `changes` those with a change. An alarm
counts for a change less than `tolerance` windows away, so 1 asks for the very window.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np


class AlarmCounts(NamedTuple):
    """Changes that share a window count once."""

    hits: int
    misses: int
    false_alarms: int
    quiet_windows: int
    """The windows where an alarm would be false."""


def distances(windows: np.ndarray, others: np.ndarray) -> np.ndarray:
    """From each window to the nearest of `others`; infinite if there are none."""
    if not len(others):
        return np.full(len(windows), np.inf)
    others = np.sort(others)
    after = np.searchsorted(others, windows)
    nearest = others[np.clip([after - 1, after], 0, len(others) - 1)]
    return np.abs(nearest - windows).min(axis=0).astype(float)


def benefits(windows: np.ndarray, changes: np.ndarray, tolerance: float = 1) -> np.ndarray:
    """What an alarm earns in each window: 1 − distance/tolerance for the nearest change, or 0."""
    return np.maximum(1 - distances(windows, changes) / tolerance, 0)


def auc(scores: np.ndarray, benefit: np.ndarray) -> float:
    """The area under the share of benefit earned against the share of false alarms raised, over
    every threshold. Tied scores enter together, so a constant score gets 0.5.

    NaN if no window has a benefit, or every window has.
    """
    quiet = np.sort(scores[benefit == 0])
    if not len(quiet) or len(quiet) == len(scores):
        return math.nan
    beaten = (np.searchsorted(quiet, scores, "left") + np.searchsorted(quiet, scores, "right")) / 2
    return float(np.average(beaten / len(quiet), weights=benefit))


def tally(
    windows: np.ndarray, alarms: np.ndarray, changes: np.ndarray, tolerance: float = 1
) -> AlarmCounts:
    changes = np.unique(changes)
    hits = int((distances(changes, windows[alarms]) < tolerance).sum())
    quiet = distances(windows, changes) >= tolerance
    return AlarmCounts(hits, len(changes) - hits, int((alarms & quiet).sum()), int(quiet.sum()))
