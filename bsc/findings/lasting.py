"""Whether a change holds in window after window, or only in their sum.

A few extreme windows can move a mean far, and they also bunch by chance. This test uses only the
order of the values, so it is as strict in a stream with heavy tails as in any other.
"""

import math
from collections.abc import Sequence

import numpy as np

from bsc.summary.lasting import to_tell_apart

# A short stream has too few windows to pay a claim's cost. There, this share of the evidence that
# a perfect separation would give is enough.
_OF_THE_MOST = 0.6


def is_lasting(
    values: np.ndarray, during: Sequence[int], before: Sequence[int], cost: float = 0
) -> bool:
    """Whether these values, one for each position, are higher `during` than `before`.

    Their order must show it by `cost` nats; by default, by what it takes to name two dates.
    """
    inside, earlier = np.zeros((2, len(values)), bool)
    inside[during] = earlier[before] = True
    # A brief level says more beside the whole stream than beside its neighbour alone.
    sides = (inside, earlier), (inside, ~inside), (~earlier, earlier)
    shown = max(_separation(values[high], values[low]) for high, low in sides)
    shorter = min(len(during), len(before))
    most = float(to_tell_apart(shorter, len(values) - shorter))
    return shown >= min(cost or 2 * math.log(len(values)), _OF_THE_MOST * most)


def _separation(high: np.ndarray, low: np.ndarray) -> float:
    """The nats saved on saying which side each value is from, by the best bar between them."""
    bars = np.unique(high)
    under, others = (np.searchsorted(np.sort(each), bars) for each in (high, low))
    left = to_tell_apart(under, others) + to_tell_apart(len(high) - under, len(low) - others)
    right_way = under * len(low) < others * len(high)
    return float(np.max(to_tell_apart(len(high), len(low)) - left[right_way], initial=0))
