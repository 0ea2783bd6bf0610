"""What all Plotly figures share.

A figure is a plain dictionary in Plotly's schema, ready for JSON: building it through
`plotly.graph_objects` would cost more than the scoring. It names no text or background colour, so
that `draw.js` can take both from the page. A point's `customdata` is what a click on it reports.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import number, short_number

Figure: TypeAlias = dict[str, Any]
Part: TypeAlias = dict[str, Any]

_CLEAR = "rgba(0,0,0,0)"
# If a peak is more than this many times the usual level, a linear axis would flatten the rest.
_TALLEST_ON_LINEAR = 8
# On each side of zero, for a logarithmic axis.
_MOST_TICKS = 6
# A panel of the timeline may be only 50 pixels high, which holds three labels.
_MOST_LOW_TICKS = 3
# As a share of such a panel's height. Closer labels would overlap.
_LEAST_TICK_GAP = 0.27


def figure(traces: Iterable[Part], **layout: Any) -> Figure:
    """A figure with the shared look. `layout` takes any of Plotly's layout attributes."""
    defaults = {
        "paper_bgcolor": _CLEAR,
        "plot_bgcolor": _CLEAR,
        "margin": {"l": 56, "r": 12, "t": 8, "b": 28},
        "showlegend": False,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "hovermode": "x",
        "hoverdistance": -1,
    }
    return {"data": list(traces), "layout": defaults | layout}


def axis(title: str = "", **settings: Any) -> Part:
    """An axis with the shared look. `settings` takes any of Plotly's axis attributes."""
    return {
        "title": {"text": title, "standoff": 6, "font": {"size": 12}},
        "gridcolor": palette.GRID,
        "zeroline": False,
        "automargin": True,
        "fixedrange": True,
    } | settings


def lambda_axis(narrow: bool = False) -> Part:
    """A logarithmic axis over the λ slider's range. A `narrow` one has few ticks and no title."""
    ticks = {
        0.1: "0.1",
        1: "1",
        10: "10",
        100: "100",
        1e3: "1k",
        1e4: "10k",
        1e5: "100k",
        1e6: "1M",
    }
    ticks = dict(list(ticks.items())[1::2]) | {1: "λ = 1"} if narrow else ticks
    return axis(
        "" if narrow else "Compression λ",
        type="log",
        tickvals=list(ticks),
        ticktext=list(ticks.values()),
        tickangle=0,
    )


def lambda_band(matters: tuple[float, float] | None) -> list[Part]:
    """Shading over the range in which λ matters, if there is one."""
    return [shading([matters], palette.faded(palette.GREEN, 0.1))] if matters else []


def upright(x: object, colour: str, dash: str = "solid", width: float = 1.5) -> Part:
    """A line across the whole height of a figure."""
    line = {"color": colour, "width": width, "dash": dash}
    ends = {"x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1}
    return {"type": "line", "layer": "below", "line": line} | ends


def shading(stretches: Iterable[Sequence[object]], colour: str) -> Part:
    """One shape that shades a figure's whole height over several stretches of its x axis."""

    def outline(ends: Sequence[object]) -> str:
        # In a path, Plotly wants "_" between a date and its time of day.
        left, right = (str(x).replace("T", "_").replace(" ", "_") for x in ends)
        return f"M{left},0V1H{right}V0Z"

    paint = {"fillcolor": colour, "line": {"width": 0}, "layer": "below"}
    return {"type": "path", "yref": "paper", "path": "".join(map(outline, stretches))} | paint


def finite(values: Iterable[float]) -> list[float | None]:
    """JSON has no NaN; Plotly breaks a line at `None`."""
    return [float(f"{v:.7g}") if math.isfinite(v) else None for v in np.asarray([*values]).tolist()]


@dataclass(frozen=True)
class ScoreScale:
    """Linear while that shows the threshold; else linear near zero and logarithmic beyond."""

    knee: float | None
    low: float
    high: float

    @classmethod
    def fitting(cls, values: np.ndarray, usual: float) -> "ScoreScale":
        """The scale that shows all `values`, and keeps the level `usual` clear of zero."""
        known = values[np.isfinite(values)]
        low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
        low = min(low, 0) if usual > 0 else low
        high = high if high > low else low + 1
        squeezed = usual > 0 and max(high, -low) > _TALLEST_ON_LINEAR * usual
        return cls(usual / 2 if squeezed else None, low, high)

    @classmethod
    def of_weights(cls, weights: np.ndarray) -> "ScoreScale":
        """Close around the weights, so that a dip shows; logarithmic if a flood would hide it."""
        positive = weights[weights > 0]
        scale = cls.fitting(weights, float(np.median(positive)) if len(positive) else 0)
        varies = weights.min() < weights.max()
        return cls(None, float(weights.min()), scale.high) if varies and not scale.knee else scale

    @property
    def caveat(self) -> str:
        """What a title must add."""
        return "" if self.knee is None else " (log scale)"

    def __call__(self, values: Any) -> np.ndarray:
        heights = np.asarray(values, dtype=float)
        return heights if self.knee is None else np.arcsinh(heights / self.knee)

    def settings(self, headroom: float) -> Part:
        """The range and ticks of an axis on this scale."""
        low, high = self([self.low, self.high]).tolist()
        span = {"range": [low - 0.07 * (high - low), high + headroom * (high - low)]}
        if self.knee is None:
            return span
        powers = range(math.ceil(math.log10(self.knee)), int(math.log10(self._reach)) + 2)
        sizes = [10.0**power for power in powers[:: len(powers) // _MOST_TICKS + 1]]
        ticks = [*(-size for size in reversed(sizes)), 0, *sizes]
        return span | {"tickvals": finite(self(ticks)), "ticktext": [number(t) for t in ticks]}

    def low_panel(self, headroom: float) -> Part:
        """The same for a low panel: few ticks, and none in the headroom, where a title may be."""
        ticks = self._round_ticks() if self.knee is None else self._spaced_powers(self.knee)
        return {
            "range": self.settings(headroom)["range"],
            "tickvals": self(ticks).tolist(),
            "ticktext": [short_number(tick) for tick in ticks],
            "tickfont": {"size": 11},
        }

    def _round_ticks(self) -> list[float]:
        power = 10.0 ** math.floor(math.log10((self.high - self.low) / _MOST_LOW_TICKS))
        for step in (power * factor for factor in (1, 2, 2.5, 4, 5, 10)):
            multiples = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
            if len(multiples) <= _MOST_LOW_TICKS:
                break
        return [step * multiple for multiple in multiples]

    def _spaced_powers(self, knee: float) -> list[float]:
        """Zero, and the powers of ten that keep clear of it and of each other, largest first."""
        gap = _LEAST_TICK_GAP * float(self(self.high) - self(self.low))
        powers = range(math.floor(math.log10(self._reach)), math.floor(math.log10(knee)) - 1, -1)
        ticks = [0.0]
        for tick in (sign * 10.0**power for power in powers for sign in (1, -1)):
            if self.low <= tick <= self.high and np.abs(self(ticks) - self(tick)).min() >= gap:
                ticks.append(tick)
        return sorted(ticks)

    @property
    def _reach(self) -> float:
        return max(self.high, -self.low)
