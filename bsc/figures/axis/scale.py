"""The vertical axis of a score or a weight, on which one spike must not flatten the rest."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from bsc.figures.drawing.labels import number, short_number
from bsc.figures.drawing.plot import Piece

# If a peak is more than this many times the usual level, a linear axis would flatten the rest.
_TALLEST_ON_LINEAR = 8
# A panel of the timeline may be only 50 pixels high, which holds three labels.
_MOST_LOW_TICKS = 3
# As shares of the height of a chart and of such a panel. Closer labels would overlap.
_TICK_GAP, _LOW_TICK_GAP = 0.12, 0.27


@dataclass(frozen=True)
class ScoreScale:
    """Linear while that shows the threshold; else linear near zero and logarithmic beyond."""

    knee: float | None
    low: float
    high: float

    @classmethod
    def fitting(cls, values: np.ndarray, usual: float) -> Self:
        """The scale that shows all `values`, and keeps the level `usual` clear of zero."""
        known = values[np.isfinite(values)]
        low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
        low = min(low, 0) if usual > 0 else low
        high = high if high > low else low + 1
        squeezed = usual > 0 and max(high, -low) > _TALLEST_ON_LINEAR * usual
        return cls(usual / 2 if squeezed else None, low, high)

    @classmethod
    def of_weights(cls, weights: np.ndarray) -> Self:
        """Close around the weights, so that a dip shows; logarithmic if a flood would hide it."""
        known = weights[np.isfinite(weights)]
        scale = cls.fitting(known, usual_level(known[known > 0]))
        varies = len(known) and known.min() < known.max()
        return cls(None, float(known.min()), scale.high) if varies and not scale.knee else scale

    @property
    def caveat(self) -> str:
        """What a title must add."""
        return "" if self.knee is None else " (log scale)"

    def __call__(self, values: Any) -> np.ndarray:
        heights = np.asarray(values, dtype=float)
        return heights if self.knee is None else np.arcsinh(heights / self.knee)

    def span(self, headroom: float) -> list[float]:
        """The range of an axis on this scale."""
        low, high = self([self.low, self.high]).tolist()
        return [low - 0.07 * (high - low), high + headroom * (high - low)]

    def settings(self, headroom: float) -> Piece:
        """Its range and, unless Plotly can choose them, its ticks."""
        if self.knee is None:
            return {"range": self.span(headroom)}
        ticks = self._spaced_powers(self.knee, _TICK_GAP)
        return self._with_ticks(headroom, ticks, list(map(number, ticks)))

    def low_panel(self, headroom: float) -> Piece:
        """The same for a low panel: few ticks, and none in the headroom, where a title may be."""
        ticks = self._spaced_powers(self.knee, _LOW_TICK_GAP) if self.knee else self._round_ticks()
        return self._with_ticks(headroom, ticks, list(map(short_number, ticks)))

    def _with_ticks(self, headroom: float, ticks: list[float], texts: list[str]) -> Piece:
        return {"range": self.span(headroom), "tickvals": self(ticks).tolist(), "ticktext": texts}

    def _round_ticks(self) -> list[float]:
        power = 10.0 ** math.floor(math.log10((self.high - self.low) / _MOST_LOW_TICKS))
        for step in (power * factor for factor in (1, 2, 2.5, 4, 5, 10)):
            multiples = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
            if len(multiples) <= _MOST_LOW_TICKS:
                break
        return [step * multiple for multiple in multiples]

    def _spaced_powers(self, knee: float, share: float) -> list[float]:
        """Zero, and the powers of ten that keep clear of it and of each other, largest first."""
        gap, reach = share * float(self(self.high) - self(self.low)), max(self.high, -self.low)
        powers = range(math.floor(math.log10(reach)), math.floor(math.log10(knee)) - 1, -1)
        ticks = [0.0]
        for tick in (sign * 10.0**power for power in powers for sign in (1, -1)):
            if self.low <= tick <= self.high and np.abs(self(ticks) - self(tick)).min() >= gap:
                ticks.append(tick)
        return sorted(ticks)


def usual_level(values: np.ndarray) -> float:
    """The median of those that are known, or NaN."""
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else math.nan
