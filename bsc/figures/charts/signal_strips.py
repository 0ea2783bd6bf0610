"""The signals over time, a strip for each."""

from collections.abc import Iterator

import numpy as np

from bsc.detection.signals.kinds import KINDS
from bsc.engine.result import Result
from bsc.figures.axis.marks import pointer_targets
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.drawing import palette
from bsc.figures.drawing.plot import Figure, Piece, areas, axis

# Signals count standard deviations. Below the first they are noise; the second fills a strip.
_FAINTEST, _FULL = 1.0, 4.0
# The shares of a window's width and of a strip's height that a bar may fill.
_BAR_WIDTH, _BAR_HEIGHT = 0.8, 0.9


def signals_figure(result: Result, time: TimeAxis) -> Figure:
    """A bar wherever a signal is raised. A click reports the snapshot's row."""
    values = np.array([[getattr(step, name) for name in KINDS] for step in result.steps])
    tips = time.tips(map(_raised_words, values.tolist()))
    flagged = np.array([step.flagged for step in result.steps])
    targets = pointer_targets(time, tips, [len(KINDS) / 2] * len(tips))
    strips = axis(
        range=[0, len(KINDS)],
        tickvals=[strip + 0.5 for strip in range(len(KINDS))],
        ticktext=[KINDS[name].title for name in reversed(KINDS)],
        showgrid=False,
        minor={"tickvals": list(range(len(KINDS))), "showgrid": True, "gridcolor": palette.GRID},
    )
    return time.figure([*_bars(values, flagged, time), targets], top=4, yaxis=strips)


def _raised_words(values: list[float]) -> str:
    raised = [
        f"{KINDS[name].title}: {value:.1f}"
        for name, value in zip(KINDS, values, strict=True)
        if value > _FAINTEST
    ]
    return "<br>".join(raised) or "All signals are near their usual level"


def _bars(values: np.ndarray, flagged: np.ndarray, time: TimeAxis) -> Iterator[Piece]:
    """The bars of a colour are one filled outline, since hundreds of real ones are slow to draw."""
    kinds = ("Other windows", palette.GREY, ~flagged), ("In an incident", palette.UNUSUAL, flagged)
    for name, colour, chosen in kinds:
        rows, signals = np.nonzero((values > _FAINTEST) & chosen[:, None])
        bases = len(KINDS) - 1 - signals
        tops = (bases + _BAR_HEIGHT * np.minimum(values[rows, signals] / _FULL, 1)).round(2)
        sides = zip(*time.sides(rows, _BAR_WIDTH), bases.tolist(), tops.tolist(), strict=True)
        outlines = ([(x0, y0), (x0, y1), (x1, y1), (x1, y0)] for x0, x1, y0, y1 in sides)
        bars = areas(outlines, colour, edge=0.6, name=name)
        bars["line"]["simplify"] = False
        yield bars
