"""The parametric complexity ln C_Y against λ: the part of ε that λ moves."""

import math
from functools import lru_cache

import numpy as np

from bsc.codes.cells import cell_count
from bsc.codes.luckiness import luckiness_complexity
from bsc.detection.verdicts.step import Step
from bsc.engine.result import Result
from bsc.figures.axis.alarm_line import alarm_line
from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import number
from bsc.figures.drawing.plot import Figure, Part, axis, figure, finite, lambda_axis, upright
from bsc.wording import counted

_LAMBDAS = tuple(float(f"{lam:.3g}") for lam in np.logspace(-1, 6, 43))
# More labels would crowd the left end of the lines.
_MOST_NAMED = 6
_LEFT_MARGIN = 40
# A line of text takes about this share of a low plot's height.
_LABEL_HEIGHT = 1 / 7


def complexity_figure(result: Result, position: int) -> Figure:
    """One line per k tried, under the sum that leads from the bold one to the alarm line."""
    step, lam, directed = result.steps[position], result.settings.lam, result.fit.stream.directed
    joint_k = result.details[position].joint_k
    current = joint_k or step.k
    others = sorted(set(result.fit.windows[position].own.partitions) - {current})
    named = others[:: -(len(others) // _MOST_NAMED + 1)]
    traces = [
        _curve(k, directed, palette.faded(palette.GREY, 0.3 + 0.5 * rank / len(others)), 1.1)
        for rank, k in enumerate(others)
    ]
    traces.append(_curve(current, directed, palette.SCORE, 3))
    height = float(luckiness_complexity(cell_count(current, directed), lam))
    dot = {"x": [lam], "y": [height], "marker": {"color": palette.THRESHOLD, "size": 12}}
    traces.append({"type": "scatter", "mode": "markers", "hoverinfo": "skip"} | dot)
    notes = [_sum_note(threshold_sum(step, height, alarm_line(result.steps)[position]))]
    notes += [_bold_note(joint_k)] if joint_k else []
    return figure(
        traces,
        xaxis=lambda_axis(narrow=True),
        yaxis=axis("ln C<sub>Y</sub> (nats)", rangemode="tozero"),
        shapes=[upright(lam, palette.THRESHOLD)],
        annotations=[*notes, *_names([current, *named], directed)],
        hovermode="closest",
        margin={"l": _LEFT_MARGIN, "r": 14, "t": 40, "b": 22},
    )


def threshold_sum(step: Step, complexity: float, line: float) -> list[str]:
    """From the curve's value to ε, and on to the alarm line."""
    if math.isnan(step.epsilon):
        return [f"{complexity:.1f} from λ", "This snapshot has no score, and so no threshold"]
    curve, epsilon = round(complexity, 1), round(step.epsilon, 1)
    rest = f"{epsilon - curve:,.1f} from graph size and δ"
    first = f"{curve:.1f} from λ + {rest} = <b>ε {epsilon:,.1f}</b>"
    if not (learned := round(line, 1) - epsilon):
        return [first, "Here the <b>alarm line</b> is ε itself"]
    return [first, f"ε + {number(learned)} from past scores = <b>alarm line {number(line)}</b>"]


def _sum_note(lines: list[str]) -> Part:
    dot = f'<span style="color:{palette.THRESHOLD}">●</span> '
    place = {"xref": "paper", "x": 0, "xanchor": "left", "xshift": -_LEFT_MARGIN}
    place |= {"yref": "paper", "y": 1, "yanchor": "bottom", "yshift": 3}
    look = {"showarrow": False, "align": "left", "font": {"size": 13}}
    return {"text": dot + "<br>".join(lines)} | place | look


def _bold_note(k: int) -> Part:
    """Why this k need not be that of the summary graph. The curves leave this corner empty."""
    words = f"<b>k = {counted(k, 'supernode')}</b><br>for the two compared<br>snapshots together"
    place = {"xref": "paper", "x": 1, "xanchor": "right", "yref": "paper", "y": 1, "yanchor": "top"}
    look = {"showarrow": False, "align": "right", "font": {"size": 11, "color": palette.SCORE}}
    return {"text": words} | place | look


@lru_cache(maxsize=512)
def _complexities(k: int, directed: bool) -> tuple[float, ...]:
    return tuple(float(luckiness_complexity(cell_count(k, directed), lam)) for lam in _LAMBDAS)


def _curve(k: int, directed: bool, colour: str, width: float) -> Part:
    return {
        "type": "scatter",
        "name": f"k = {k}",
        "mode": "lines",
        "x": list(_LAMBDAS),
        "y": finite(_complexities(k, directed)),
        "line": {"color": colour, "width": width},
        "hovertemplate": f"k = {k}, λ = %{{x:,}}<br>%{{y:.2f}} nats<extra></extra>",
    }


def _names(ks: list[int], directed: bool) -> list[Part]:
    """Labels at the lines' left ends, where they lie farthest apart; none that would collide."""
    heights = {k: _complexities(k, directed)[0] for k in ks}
    room = _LABEL_HEIGHT * max(heights.values())
    kept: list[int] = []
    for k in ks:
        if all(abs(heights[k] - heights[other]) > room for other in kept):
            kept.append(k)
    place = {"x": -1, "xanchor": "right", "showarrow": False}
    return [
        {"text": f"k = {k}", "y": heights[k]}
        | place
        | {"font": {"size": 11, "color": palette.SCORE if k == ks[0] else palette.GREY}}
        for k in kept
    ]
