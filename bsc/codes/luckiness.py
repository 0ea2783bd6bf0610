"""The luckiness code, which says which j of M cells are marked. A large λ makes marks dear."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaln, xlog1py, xlogy

_PRIOR_A = _PRIOR_B = 0.5
"""The paper's beta prior."""

# For many cells, so many terms at each end are summed, and the middle is integrated at 48 points.
_END_TERMS = 32
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_EXACT_UP_TO = 2 * (_END_TERMS + len(_NODES))


def log_luckiness(marked: ArrayLike, cells: ArrayLike, lam: float) -> np.ndarray:
    """w(j) = α·ln(α/(α+β)) + β·ln(β/(α+β)), α = max(j + a − 1, 0), β = max(M − j + b + λ − 1, 0).

    The beta prior's normaliser is left out: it cancels in the code length, and with it the
    complexity would rise with λ.
    """
    marked = np.asarray(marked, dtype=float)
    alpha = np.maximum(marked + (_PRIOR_A - 1), 0)
    beta = np.maximum(cells - marked + (_PRIOR_B + lam - 1), 0)
    rate = alpha / (alpha + beta)
    return xlogy(alpha, rate) + xlog1py(beta, -rate)


def luckiness_complexity(cells: ArrayLike, lam: float) -> np.ndarray:
    """ln C_Y = ln Σ_j binom(M, j)·exp(w(j)) in nats, at a cost that does not grow with M."""
    cells = np.asarray(cells, dtype=float)
    wanted, known = cells.ravel().tolist(), _known_complexities(lam)
    new = np.array(list(set(wanted).difference(known)))
    small = new <= _EXACT_UP_TO
    for part, total in (new[small], _exact_sum), (new[~small], _integrated_sum):
        if len(part):
            known.update(zip(part.tolist(), np.log(total(part[:, None], lam)), strict=True))
    return np.array([known[each] for each in wanted]).reshape(cells.shape)


@lru_cache(maxsize=16)
def _known_complexities(lam: float) -> dict[float, float]:
    """By the number of cells. The same few numbers come up in every window."""
    return {}


def luckiness_length(marked: ArrayLike, cells: ArrayLike, lam: float) -> np.ndarray:
    """L_LNML(j) = ln C_Y − w(j), in nats."""
    return luckiness_complexity(cells, lam) - log_luckiness(marked, cells, lam)


def _term(marked: np.ndarray, cells: np.ndarray, lam: float) -> np.ndarray:
    log_ways = -np.log1p(cells) - betaln(marked + 1, cells - marked + 1)
    return np.exp(log_ways + log_luckiness(marked, cells, lam))


def _exact_sum(cells: np.ndarray, lam: float) -> np.ndarray:
    marked = np.arange(_EXACT_UP_TO + 1)
    return (_term(np.minimum(marked, cells), cells, lam) * (marked <= cells)).sum(axis=1)


def _integrated_sum(cells: np.ndarray, lam: float) -> np.ndarray:
    """Sum the terms near both ends, and integrate the smooth middle (Euler-Maclaurin)."""

    def folded(distance: np.ndarray) -> np.ndarray:
        return _term(distance, cells, lam) + _term(cells - distance, cells, lam)

    ends = folded(np.arange(_END_TERMS + 1.0))
    start = _END_TERMS - 0.5
    half_span = np.log(cells / 2 / start) / 2
    distance = start * np.exp(half_span * (_NODES + 1))
    middle = (folded(distance) * distance * half_span * _WEIGHTS).sum(axis=1)
    return ends[:, :-1].sum(axis=1) + middle + (ends[:, -1] - ends[:, -2]) / 24
