"""The parametric complexity ln C_Y against λ: the part of ε that λ moves."""

import math
from functools import lru_cache

import numpy as np

from bsc.codes.cells import cell_count
from bsc.codes.luckiness import luckiness_complexity
from bsc.detection.flagging.step import Step
from bsc.engine.result import Result
from bsc.figures.axis.alarm_line import alarm_line
from bsc.figures.charts.balance import lambda_axis
from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import number
from bsc.figures.drawing.plot import Figure, Piece, axis, dots, figure, line, margin, note, upright
from bsc.wording import counted

_LAMBDAS = tuple(float(f"{lam:.3g}") for lam in np.logspace(-1, 6, 43))
# More labels would crowd the left end of the lines.
_MOST_NAMED = 6
_LEFT_MARGIN = 40
# A line of text takes about this share of a low plot's height.
_LABEL_HEIGHT = 1 / 7
_JOINTLY = "for the two compared<br>snapshots together"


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
    traces.append(dots([(lam, height)], palette.THRESHOLD, 12))
    words = _threshold_sum(step, height, alarm_line(result.steps)[position])
    words = f"{palette.coloured('●', palette.THRESHOLD)} {words}"
    notes = [note(words, 0, 1, "left bottom", align="left", xshift=-_LEFT_MARGIN, yshift=3)]
    if joint_k:
        # Why this k need not be that of the summary graph. The curves leave this corner empty.
        words = f"<b>k = {counted(joint_k, 'supernode')}</b><br>{_JOINTLY}"
        notes.append(
            note(palette.coloured(words, palette.SCORE), 1, 1, "right top", 11, align="right")
        )
    return figure(
        traces,
        xaxis=lambda_axis(narrow=True),
        yaxis=axis("ln C<sub>Y</sub> (nats)", rangemode="tozero"),
        shapes=[upright(lam, palette.THRESHOLD)],
        annotations=[*notes, *_names([current, *named], directed)],
        hovermode="closest",
        margin=margin(_LEFT_MARGIN, 14, 40, 22),
    )


def _threshold_sum(step: Step, complexity: float, limit: float) -> str:
    """From the curve's value to ε, and on to the alarm line, which is at `limit`."""
    if math.isnan(step.epsilon):
        return f"{complexity:.1f} from λ<br>This snapshot has no score, and so no threshold"
    curve, epsilon = round(complexity, 1), round(step.epsilon, 1)
    rest = f"{epsilon - curve:,.1f} from graph size and δ"
    first = f"{curve:.1f} from λ + {rest} = <b>ε {epsilon:,.1f}</b>"
    if not (learned := round(limit, 1) - epsilon):
        return f"{first}<br>Here the <b>alarm line</b> is ε itself"
    return f"{first}<br>ε + {number(learned)} from past scores = <b>alarm line {number(limit)}</b>"


@lru_cache(maxsize=512)
def _points(k: int, directed: bool) -> list[tuple[float, float]]:
    cells = cell_count(k, directed)
    return [(lam, round(float(luckiness_complexity(cells, lam)), 5)) for lam in _LAMBDAS]


def _curve(k: int, directed: bool, colour: str, width: float) -> Piece:
    tip = f"k = {k}, λ = %{{x:,}}<br>%{{y:.2f}} nats<extra></extra>"
    return line(_points(k, directed), colour, width, name=f"k = {k}", hovertemplate=tip)


def _names(ks: list[int], directed: bool) -> list[Piece]:
    """Labels at the lines' left ends, where they lie farthest apart; none that would collide."""
    heights = {k: _points(k, directed)[0][1] for k in ks}
    room = _LABEL_HEIGHT * max(heights.values())
    labels: list[Piece] = []
    for k, y in heights.items():
        if all(abs(y - other["y"]) > room for other in labels):
            words = palette.coloured(f"k = {k}", palette.GREY if labels else palette.SCORE)
            labels.append(note(words, -1, y, "right middle", 11, xref="x", yref="y"))
    return labels
