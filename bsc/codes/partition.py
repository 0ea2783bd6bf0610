"""The NML code for the block labels of n nodes."""

import math

import numpy as np

from bsc.codes.bernoulli import bernoulli_complexity
from bsc.jit import kernel


@kernel
def partition_complexity(n: float, k: int) -> float:
    """ln C_Z(n, k) in nats, by C(k + 2) = C(k + 1) + C(k)·n/k (Kontkanen and Myllymäki).

    The recurrence runs on ratios of neighbours, because C itself overflows.
    """
    if k == 1:
        return 0.0
    total = bernoulli_complexity(n)
    ratio = math.exp(total)
    for step in range(1, k - 1):
        ratio = 1 + n / (step * ratio)
        total += math.log(ratio)
    return total


@kernel
def partition_length(sizes: np.ndarray) -> float:
    """L_NML(z) = −Σ n_b·ln(n_b/N) + ln C_Z(N, k) nats, for k block sizes. Some may be zero."""
    n, fit = float(sizes.sum()), 0.0
    for size in sizes:
        fit += size * math.log(size / n) if size else 0.0
    return float(partition_complexity(n, len(sizes)) - fit)
