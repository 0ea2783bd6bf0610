"""Every method's score on one time axis."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bsc.detection.verdicts.step import Step
from bsc.evaluation.compare import BSC, TITLES, WITH_SIGNALS, Evaluation
from bsc.figures.axis.alarm_line import alarm_line, surprise_line
from bsc.figures.axis.event_flags import event_marks
from bsc.figures.axis.marks import alarm_marks, event_key, limit_line, marks_legend
from bsc.figures.axis.time_axis import KnownEvents, TimeAxis
from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import number
from bsc.figures.drawing.plot import Figure, Part, ScoreScale, axis, figure, finite

# The space between two strips, as a share of a strip and its space.
_GAP = 0.16


def comparison_figure(
    evaluation: Evaluation, steps: Sequence[Step], time: TimeAxis, events: KnownEvents
) -> Figure:
    """A strip per method, since their scores share no unit. BSC's have the timeline's lines."""
    methods = list(evaluation.scores)
    traces, alarms, layout = [], [], {}
    shapes, notes = event_marks(time, events)
    traces += [event_key()] if notes else []
    for order, method in enumerate(methods):
        suffix = str(order + 1) if order else ""
        top, bottom = ((len(methods) - order - edge) / (len(methods) - _GAP) for edge in (_GAP, 1))
        strip, settings = _strip(evaluation, method, steps, time)
        traces += [{"showlegend": not order} | trace | {"yaxis": f"y{suffix}"} for trace in strip]
        alarms.append(traces[-1])
        layout[f"yaxis{suffix}"] = axis(domain=[bottom, top], showgrid=False) | settings
        notes.append(_name(TITLES.get(method, method), (top + bottom) / 2))
        shapes.append(_backdrop(bottom, top))
    # Plotly leaves an empty trace out of the legend, and the first method may have no alarm.
    if first := next((trace for trace in alarms if trace["x"]), None):
        first["showlegend"] = True
    return figure(
        traces,
        **layout,
        **time.layout(shapes, notes, anchor=f"y{suffix}"),
        showlegend=True,
        legend=marks_legend(bool(events)),
        margin={"l": 124, "r": 12, "t": 58 if events else 30, "b": 24},
    )


def _strip(
    evaluation: Evaluation, method: str, steps: Sequence[Step], time: TimeAxis
) -> tuple[list[Part], Part]:
    """A method's traces, with its alarms last, and the settings of their axis."""
    scores, limits = evaluation.scores[method].to_numpy(), evaluation.thresholds[method].to_numpy()
    if method in (BSC, WITH_SIGNALS):
        limits = (alarm_line if method == BSC else surprise_line)(steps)
    known = limits[np.isfinite(limits)]
    usual = float(np.median(known)) if len(known) and method == BSC else 0
    scale = ScoreScale.fitting(np.concatenate([scores[time.usual], limits[time.usual]]), usual)
    heights = finite(scale(scores))
    tips = [f"<b>{when}</b><br>{number(s)}" for when, s in zip(time.labels, scores, strict=True)]
    colour = palette.SCORE if method in (BSC, WITH_SIGNALS) else palette.GREY
    line = time.line(heights, colour, name=method, hovertext=time.broken(tips), hoverinfo="text")
    alarms = alarm_marks(np.flatnonzero(evaluation.alarms[method]).tolist(), heights, time)
    alarms["marker"]["size"] = 11
    traces = [limit_line("Threshold", scale(limits), time), line | {"showlegend": False}, alarms]
    return traces, {"range": scale.settings(headroom=0.18)["range"], "showticklabels": False}


def _name(method: str, height: float) -> Part:
    place: dict[str, Any] = {"xref": "paper", "yref": "paper", "x": 0, "y": height, "xshift": -6}
    place |= {"xanchor": "right", "yanchor": "middle", "showarrow": False}
    return {"text": f"<b>{method}</b>"} | place


def _backdrop(bottom: float, top: float) -> Part:
    place = {"xref": "paper", "yref": "paper", "x0": 0, "x1": 1, "y0": bottom, "y1": top}
    paint = {"fillcolor": palette.faded(palette.GREY, 0.08), "line": {"width": 0}}
    return {"type": "rect", "layer": "below"} | place | paint
