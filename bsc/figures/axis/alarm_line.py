"""The lines that the timeline draws for its two thresholds.

A learned threshold jumps from window to window, mostly far above the score, where it decides
nothing. Its line leaves those jumps out, and has the score above it just where the threshold has.
"""

import math
from collections.abc import Sequence

import numpy as np

from bsc.detection.flagging.step import Step

# A line stays within this many times the highest score or floor, so as not to flatten the scores.
_HEADROOM = 1.25


def alarm_line(steps: Sequence[Step]) -> np.ndarray:
    """The line for Φ, between each window's ε and its threshold; NaN where it has no score."""
    return steady_line(*np.array([(s.phi, s.threshold, s.epsilon) for s in steps]).T)


def surprise_line(steps: Sequence[Step]) -> np.ndarray:
    """The line for surprise; NaN where it is too early to judge."""
    surprise, thresholds = np.array([(s.surprise, s.surprise_threshold) for s in steps]).T
    return steady_line(surprise, thresholds, np.fmin.reduce(thresholds))


def steady_line(scores: np.ndarray, thresholds: np.ndarray, floors: np.ndarray) -> np.ndarray:
    """Level stretches, each as long as it can be, and at the lowest threshold within it.

    Where a score passes its threshold, the line is that threshold. It is never below `floors`.
    """
    judged = ~np.isnan(thresholds)
    least = np.maximum(scores, floors)[judged]
    # Each window allows the levels between these two.
    lows = np.minimum(least, thresholds[judged])
    highs = np.minimum(thresholds[judged], _HEADROOM * least.max(initial=0))
    levels: list[float] = []
    lengths: list[int] = []
    floor = math.inf
    for low, high in zip(lows.tolist(), highs.tolist(), strict=True):
        if levels and floor <= high and low <= levels[-1]:
            floor, levels[-1] = max(floor, low), min(levels[-1], high)
            lengths[-1] += 1
        else:
            floor = low
            levels.append(high)
            lengths.append(1)
    line = np.full(len(scores), np.nan)
    line[judged] = np.repeat(levels, lengths)
    return line


def groups_held(steps: Sequence[Step]) -> bool:
    """Whether there are scores, and no Φ even passes ε, the lowest that its threshold can be."""
    scored = [step for step in steps if not math.isnan(step.phi)]
    return bool(scored) and all(step.phi <= step.epsilon for step in scored)
