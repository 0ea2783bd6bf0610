"""Every method's score on one time axis."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bsc.detection.flagging.step import Step
from bsc.evaluation.compare import BSC, TITLES, WITH_SIGNALS, Evaluation
from bsc.figures.axis.alarm_line import alarm_line, surprise_line
from bsc.figures.axis.event_flags import with_legend
from bsc.figures.axis.marks import limit_line, row_marks
from bsc.figures.axis.scale import ScoreScale, usual_level
from bsc.figures.axis.time_axis import KnownEvents, TimeAxis
from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import number
from bsc.figures.drawing.plot import Figure, Piece, axis, finite, key, note, shape

# The space between two strips, as a share of a strip and its space.
_GAP = 0.16


def comparison_figure(
    evaluation: Evaluation, steps: Sequence[Step], time: TimeAxis, events: KnownEvents
) -> Figure:
    """A strip per method, since their scores share no unit. BSC's have the timeline's lines."""
    methods, tint = list(evaluation.scores), palette.faded(palette.GREY, 0.08)
    traces, backdrops, names = [], [], []
    axes: dict[str, Any] = {"xaxis": {"anchor": f"y{len(methods)}"}}
    for order, method in enumerate(methods, 1):
        bottom = (len(methods) - order) / (len(methods) - _GAP)
        top = min(bottom + (1 - _GAP) / (len(methods) - _GAP), 1)
        strip, span = _strip(evaluation, method, steps, time)
        for trace in strip:
            in_legend = order == 1 and trace["name"] == "Threshold"
            traces.append(trace | {"yaxis": f"y{order}", "showlegend": in_legend})
        axes[f"yaxis{order}".removesuffix("1")] = axis(
            domain=[bottom, top], range=span, visible=False
        )
        title = f"<b>{TITLES.get(method, method)}</b>"
        names.append(note(title, 0, (top + bottom) / 2, "right middle", xshift=-6))
        backdrops.append(shape("rect", y=(bottom, top), yref="paper", fillcolor=tint))
    if any(evaluation.alarms[method].any() for method in methods):
        traces.append(key("Alarm", palette.ALARM, "triangle-up"))
    return with_legend(time, traces, events, backdrops, names, left=132, **axes)


def _strip(
    evaluation: Evaluation, method: str, steps: Sequence[Step], time: TimeAxis
) -> tuple[list[Piece], list[float]]:
    """A method's traces, and the range of their axis."""
    scores, limits = evaluation.scores[method].to_numpy(), evaluation.thresholds[method].to_numpy()
    colour = palette.GREY
    if method in (BSC, WITH_SIGNALS):
        limits, colour = (alarm_line if method == BSC else surprise_line)(steps), palette.SCORE
    usual = usual_level(limits) if method == BSC else 0
    scale = ScoreScale.fitting(np.concatenate([scores[time.usual], limits[time.usual]]), usual)
    heights, alarms = finite(scale(scores)), np.flatnonzero(evaluation.alarms[method]).tolist()
    traces = [
        limit_line("Threshold", scale(limits), time),
        time.line(heights, map(number, scores), colour, name=method),
        row_marks("Alarm", alarms, heights, time, 12, palette.ALARM, "triangle-up"),
    ]
    return traces, scale.span(headroom=0.18)
