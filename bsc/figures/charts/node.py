"""One node's activity over time, and the incidents that it took part in."""

from collections.abc import Iterator, Sequence

import numpy as np

from bsc.engine.fitted import FittedStream
from bsc.engine.result import Result
from bsc.explanation.incidents import Incident
from bsc.figures.axis.marks import dot_marks, level_tip, marks_legend, usual_band
from bsc.figures.axis.panels import compact_dates, margins, pointer_targets
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.charts.node_map import NAMES_WIDTH
from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import literal
from bsc.figures.drawing.plot import Figure, axis, figure, finite
from bsc.usual.node_history import NodeHistory
from bsc.usual.totals import Level
from bsc.words.amounts import figures_words

INCIDENTS_SEARCHED = 30
"""An incident's members take a while to find, so only the strongest are searched for a node."""


def history_of(fit: FittedStream, node: str) -> NodeHistory:
    """A node's weight in each snapshot beside its usual range, and its partners."""
    snapshots = fit.stream.snapshots
    return NodeHistory.of(node, snapshots, [fit.peers(row) for row in range(len(snapshots))])


def parts_played(
    result: Result, node: str, history: NodeHistory
) -> Iterator[tuple[Incident, int, str]]:
    """Each incident that has the node as a member, strongest first, with its row and words."""
    for incident in result.standing_incidents()[:INCIDENTS_SEARCHED]:
        active = (
            row
            for row in incident.lead_first
            if history.levels[row].now or history.levels[row].high
        )
        for row in active:
            if (changes := result.changes_at(row)) and node in changes.culprits:
                yield incident, row, _part_words(history.levels[row])
                break


def _part_words(level: Level) -> str:
    figures = figures_words(level.now, level.usual)
    if not level.outside:
        return f"Its total stayed in its usual range: {figures}"
    return f"{'Rose' if level.now > level.usual else 'Fell'} to {figures}"


def node_figure(history: NodeHistory, time: TimeAxis, marked: Sequence[int], unit: str) -> Figure:
    """It lines up with the map of nodes. A click reports the snapshot's row."""
    now, _, low, high = np.array(history.levels).T
    heights = finite(now)
    tips = [level_tip(*pair) for pair in zip(time.labels, history.levels, strict=True)]
    return figure(
        [
            usual_band(low, high, time),
            time.line(heights, palette.SCORE, name="This node", hoverinfo="skip"),
            dot_marks(marked, heights, time, size=10) | {"name": "Its part in an incident"},
            pointer_targets(time, tips, heights),
        ],
        **time.layout(**compact_dates(time)),
        yaxis=axis(literal(unit), rangemode="tozero"),
        showlegend=True,
        legend=marks_legend(False),
        margin=margins(top=26, left=NAMES_WIDTH),
    )
