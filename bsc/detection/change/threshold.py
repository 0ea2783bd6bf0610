"""The proved threshold ε, and several lags as one score."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bsc.codes.cells import cell_count
from bsc.codes.integer import integer_length
from bsc.codes.luckiness import luckiness_complexity
from bsc.codes.partition import partition_complexity

_partition_complexity = lru_cache(maxsize=65536)(partition_complexity)


def epsilon(
    nodes: Sequence[int], ks: Sequence[int], directed: bool, lam: float, delta: float, method: str
) -> np.ndarray:
    """ε = ln C_Y + ln C_Z(N, k) + (L_N(k) − ln δ)/2 in nats, for each N and k.

    For `conditional` it is never below −ln δ, which is what the guarantee needs.
    """
    distinct, slot = np.unique(np.asarray(ks, dtype=np.int64), return_inverse=True)
    by_k = luckiness_complexity([cell_count(int(k), directed) for k in distinct], lam)
    by_k += [(integer_length(k) - math.log(delta)) / 2 for k in distinct]
    values = by_k[slot] + [_partition_complexity(n, k) for n, k in zip(nodes, ks, strict=True)]
    return values if method == "paper" else np.maximum(values, -math.log(delta))


class LagScore(NamedTuple):
    """Φ against one earlier window, and the share of the lags that lead to that window."""

    earlier_index: int
    share: float
    phi: float


def mix_lags(lag_scores: Sequence[LagScore], last_alarm: int | None) -> tuple[float, int]:
    """ln of the mean of e^Φ over the lags, shortest first, and which of them gave most of it.

    A longer lag that reaches back past the last alarm would report that change again, so it
    counts as zero. Its share is not handed on, so the mean can only fall and the guarantee stands.
    """
    # One lag is the default, and this runs for every window at each move of a slider.
    if len(lag_scores) == 1:
        return lag_scores[0].phi, 0
    terms = [
        phi + math.log(share)
        for position, (earlier, share, phi) in enumerate(lag_scores)
        if position == 0 or last_alarm is None or earlier >= last_alarm
    ]
    top = max(terms)
    return top + math.log(sum(math.exp(term - top) for term in terms)), terms.index(top)
