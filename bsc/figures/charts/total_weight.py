"""The timeline's panel of each window's total weight, against its usual range."""

from weakref import WeakKeyDictionary

import numpy as np

from bsc.engine.fitted import FittedStream
from bsc.engine.result import Result
from bsc.figures.axis.marks import level_tip, usual_band
from bsc.figures.axis.panels import Panel
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import literal
from bsc.figures.drawing.plot import ScoreScale, finite
from bsc.wording import capitalised, shortened
from bsc.words.amounts import with_sign_caveat

_LONGEST_UNIT = 30

# The panel is free of λ and δ, so it is kept for as long as its axis is in use.
_kept: WeakKeyDictionary[TimeAxis, tuple[object, tuple[Panel, list[float | None]]]]
_kept = WeakKeyDictionary()


def weight_title(result: Result) -> str:
    """What the weights count, as plain text with a capital: "Flights", or else "Rows"."""
    records = (window.activity.record for window in result.fit.windows)
    unit = result.unit or ("edges" if all(each.total == each.links for each in records) else "rows")
    return with_sign_caveat(shortened(capitalised(unit), _LONGEST_UNIT), result.fit.stream.signed)


def weight_panel(
    result: Result, time: TimeAxis, headroom: float
) -> tuple[Panel, list[float | None]]:
    """The panel, and the height of each window's point in it."""
    key = result.fit, weight_title(result), headroom
    if time not in _kept or _kept[time][0] != key:
        _kept[time] = key, _drawn(*key, time)
    return _kept[time][1]


def _drawn(
    fit: FittedStream, title: str, headroom: float, time: TimeAxis
) -> tuple[Panel, list[float | None]]:
    levels = [window.compared.total for window in fit.windows]
    now, _, low, high = np.array(levels).T
    scale = ScoreScale.of_weights(now[time.usual])
    heights = finite(scale(now))
    tips = [level_tip(*pair) for pair in zip(time.labels, levels, strict=True)]
    line = time.line(heights, palette.SCORE, name="Total weight", showlegend=False)
    line |= {"customdata": time.broken(range(len(levels))), "hovertext": time.broken(tips)}
    traces = [usual_band(scale(low), scale(high), time), line | {"hoverinfo": "text"}]
    words = f"<b>{literal(title)}</b> in each window{scale.caveat}"
    return Panel(words, traces, scale.low_panel(headroom)), heights
