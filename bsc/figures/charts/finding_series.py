"""The weight or measure that a finding concerns, over time, with its levels before and during."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bsc.figures.axis.panels import compact_dates
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.charts.story import stretch_of
from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import literal
from bsc.figures.drawing.plot import Figure, Part, axis, figure, finite, shading
from bsc.figures.panels.findings import colour_of, observed_title, usual_title
from bsc.findings.finding import Finding
from bsc.findings.grid import Grid, mean_of
from bsc.findings.links import Links
from bsc.findings.measured import Measured
from bsc.findings.replaced import Replaced
from bsc.summary.naming import Naming
from bsc.times.values import Time
from bsc.usual.where import Where
from bsc.wording import amount, node_words, shortened

# A brief event is drawn with at least this many windows on each side.
_AROUND = 21
_MOST_MARKERS = 60
_LONGEST_NAME = 24


def series_figure(finding: Finding, grid: Grid, time: TimeAxis, naming: Naming) -> Figure:
    """A brief event is drawn from close by, and anything else with the whole stream."""
    positions, lines = _in_view(finding, grid), _lines(finding, grid, naming)
    times = list(map(grid.time, positions))
    claim = finding.claim
    written = claim.written if claim.measure else amount
    is_share = isinstance(claim, Measured) and claim.readings.measure.is_share
    x, labels = time.at(times), time.label(times)
    gaps = np.flatnonzero(np.diff(grid.indices[positions]) > 1) + 1

    def broken(values: Sequence[Any]) -> list[Any]:
        return np.insert(np.array(values, object), gaps, np.array(None)).tolist()

    traces = [
        {
            "type": "scatter",
            "name": literal(name),
            "showlegend": len(lines) > 1,
            "mode": "lines+markers"
            if len(positions) <= _MOST_MARKERS or np.isnan(series).any()
            else "lines",
            "x": broken(x),
            "y": broken(finite(series[positions])),
            "line": {"color": colour, "width": 1.4},
            "marker": {"size": 4},
            "hovertext": broken(
                [
                    f"<b>{at}</b><br>{written(y)}"
                    for at, y in zip(labels, series[positions], strict=True)
                ]
            ),
            "hoverinfo": "text",
        }
        for (name, series), colour in zip(lines, (palette.SCORE, palette.ORANGE), strict=False)
    ]
    shade = shading([stretch_of(finding, time)], palette.faded(colour_of(finding), 0.1))
    span = [times[0], times[-1]] if len(positions) < len(grid) else []
    ticks: Part = compact_dates(time) | {"nticks": 6}
    layout = time.layout([shade], span=span, **ticks)
    return figure(
        [*traces, *_levels(finding, grid, time, lines[0][1], (times[0], times[-1]))],
        **layout | {"uirevision": f"{layout['uirevision']} {finding.sentence}"},
        yaxis=axis(rangemode="tozero", **{"tickformat": "~%"} if is_share else {}),
        showlegend=True,
        margin={"l": 64, "r": 24, "t": 26, "b": 22},
    )


def _in_view(finding: Finding, grid: Grid) -> range:
    if finding.kind not in ("passing", "silence"):
        return range(len(grid))
    first, last = finding.claim.during[0], finding.claim.during[-1]
    reach = max(_AROUND, 2 * finding.claim.windows, grid.phases.period)
    return range(max(first - reach, 0), min(last + reach + 1, len(grid)))


def _lines(finding: Finding, grid: Grid, naming: Naming) -> list[tuple[str, np.ndarray]]:
    """A name and a weight for each position."""
    claim = finding.claim
    if isinstance(claim, Measured):
        return [(claim.measure, claim.readings.series(claim.where))]
    if isinstance(claim, Replaced):
        return [
            (node_words(shortened(naming.node(n), _LONGEST_NAME), True), grid.series(Where((n,))))
            for n in (claim.old, claim.new)
        ]
    if isinstance(claim, Links):
        each_pair = [grid.series(Where((one,), (other,))) for one, other in claim.pairs]
        return [("Weight", np.sum(each_pair, axis=0))]
    return [("Weight", grid.series(claim.where))]


def _levels(
    finding: Finding, grid: Grid, time: TimeAxis, series: np.ndarray, view: tuple[Time, Time]
) -> list[Part]:
    """They show the figures of its sentence."""
    claim, colour = finding.claim, colour_of(finding)
    during = stretch_of(finding, time)
    if finding.kind == "trend":
        reached = claim.ending if isinstance(claim, Measured) else mean_of(series, claim.reached)
        name = f"From {claim.written(claim.usual)} to {claim.written(reached)}"
        return [_level(name, during, [claim.usual, reached], colour)]
    before = time.at(view)
    if finding.kind not in ("passing", "silence") and len(claim.before):
        before = time.at([grid.time(claim.before[0]), grid.time(claim.before[-1])])
    was = f"{usual_title(finding)}: {claim.written(claim.usual)}"
    now = f"{observed_title(finding)}: {claim.written(claim.observed)}"
    return [
        _level(was, before, [claim.usual] * 2, palette.GREY, "dash"),
        _level(now, during, [claim.observed] * 2, colour),
    ]


def _level(
    name: str, x: Sequence[object], y: list[float], colour: str, dash: str = "solid"
) -> Part:
    line = {"color": colour, "width": 2.5, "dash": dash}
    trace = {"type": "scatter", "mode": "lines", "name": name, "x": list(x), "y": finite(y)}
    return trace | {"line": line, "hoverinfo": "skip"}
