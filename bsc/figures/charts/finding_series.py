"""The weight or measure that a finding concerns, over time, with its levels before and during."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.charts.story import stretch_of
from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import literal
from bsc.figures.drawing.plot import Figure, Piece, axis, finite, line, margin, shading
from bsc.figures.panels.findings import colour_of, observed_title, usual_title
from bsc.findings.finding import Finding
from bsc.findings.grid import Grid, mean_of
from bsc.findings.links import Links
from bsc.findings.measured import Measured
from bsc.findings.replaced import Replaced
from bsc.summary.naming import Naming
from bsc.usual.where import Where
from bsc.wording import amount, capitalised, node_words, shortened
from bsc.words.times import window_name

# A brief event is drawn with at least this many windows on each side.
_AROUND = 21
_BRIEF = "passing", "silence"
_MOST_MARKERS = 60
_LONGEST_NAME = 24
_SUBJECTS = {
    "links": "on the new links",
    "groups": "between the nodes that regrouped",
    "replaced": "at the two nodes",
}


def series_words(finding: Finding, grid: Grid, quantity: str) -> str:
    """What its series shows, as in "Flights at these nodes, per day"."""
    own = "at this node" if len(finding.nodes) == 1 else "at these nodes"
    subject = _SUBJECTS.get(finding.kind, own if finding.nodes else "in the whole graph")
    what = measure.words if (measure := finding.claim.measure) else quantity
    return f"{capitalised(what)} {subject}, per {window_name(grid.window)}"


def series_figure(finding: Finding, grid: Grid, time: TimeAxis, naming: Naming) -> Figure:
    """A brief event is drawn from close by, and anything else with the whole stream."""
    claim, positions = finding.claim, range(len(grid))
    if finding.kind in _BRIEF:
        reach = max(_AROUND, 2 * claim.windows, grid.phases.period)
        positions = positions[max(claim.during[0] - reach, 0) : claim.during[-1] + reach + 1]
    times, written = list(map(grid.time, positions)), claim.written if claim.measure else amount
    x, labels = time.at(times), time.label(times)
    gaps = np.flatnonzero(np.diff(grid.indices[positions]) > 1) + 1

    def broken(values: Sequence[Any]) -> list[Any]:
        return np.insert(np.array(values, object), gaps, np.array(None)).tolist()

    traces, lines = [], _lines(finding, grid, naming)
    for (name, series), colour in zip(lines, (palette.SCORE, palette.ORANGE), strict=False):
        tips = [
            f"<b>{at}</b><br>{written(y)}" for at, y in zip(labels, series[positions], strict=True)
        ]
        points = zip(broken(x), broken(finite(series[positions])), strict=True)
        dotted = len(positions) <= _MOST_MARKERS or np.isnan(series).any()
        look: Piece = {"mode": "lines+markers", "marker": {"size": 4}} if dotted else {}
        look |= {"name": literal(name), "showlegend": len(lines) > 1}
        traces.append(line(points, colour, 1.4, tips=broken(tips)) | look)
    is_share = claim.measure and claim.measure.is_share
    return time.figure(
        [*traces, *_levels(finding, grid, time, lines[0][1], [x[0], x[-1]])],
        [shading([stretch_of(finding, time)], palette.faded(colour_of(finding), 0.1))],
        xaxis={"nticks": 6} | ({"range": [x[0], x[-1]]} if len(positions) < len(grid) else {}),
        yaxis=axis(rangemode="tozero", tickformat="~%" if is_share else ""),
        showlegend=True,
        margin=margin(64, 24, 26, 22),
        uirevision=f"{time.stream.digest} {finding.sentence}",
    )


def _lines(finding: Finding, grid: Grid, naming: Naming) -> list[tuple[str, np.ndarray]]:
    """A name and a weight for each position."""
    claim = finding.claim
    if isinstance(claim, Measured):
        return [(finding.measure, claim.readings.series(claim.where))]
    if isinstance(claim, Replaced):
        return [
            (node_words(shortened(naming.node(n), _LONGEST_NAME), True), grid.series(Where((n,))))
            for n in (claim.old, claim.new)
        ]
    if isinstance(claim, Links):
        return [("Weight", grid.weight_of(claim.on_the_grid))]
    return [("Weight", grid.series(claim.where))]


def _levels(
    finding: Finding, grid: Grid, time: TimeAxis, series: np.ndarray, view: list[Any]
) -> list[Piece]:
    """They show the figures of its sentence. A brief event's usual spans the whole `view`."""
    claim, colour, during = finding.claim, colour_of(finding), stretch_of(finding, time)

    def level(name: str, x: list[Any], y: list[float], colour: str, dash: str = "solid") -> Piece:
        return line(zip(x, finite(y), strict=True), colour, 2.5, dash, name=name)

    if finding.kind == "trend":
        reached = claim.final if isinstance(claim, Measured) else mean_of(series, claim.reached)
        name = f"From {claim.written(claim.usual)} to {claim.written(reached)}"
        return [level(name, during, [claim.usual, reached], colour)]
    if finding.kind not in _BRIEF and len(claim.before):
        view = time.at([grid.time(claim.before[0]), grid.time(claim.before[-1])])
    was = f"{usual_title(finding)}: {claim.written(claim.usual)}"
    now = f"{observed_title(finding)}: {claim.written(claim.observed)}"
    return [
        level(was, view, [claim.usual] * 2, palette.GREY, "dash"),
        level(now, during, [claim.observed] * 2, colour),
    ]
