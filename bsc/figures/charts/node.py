"""One node's activity over time, and the incidents that it took part in."""

from collections.abc import Iterator, Sequence

from bsc.engine.fitted import FittedStream
from bsc.engine.result import Result
from bsc.explanation.incidents import Incident
from bsc.figures.axis.event_flags import with_legend
from bsc.figures.axis.marks import against_usual, row_marks
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.charts.node_map import NAMES_WIDTH
from bsc.figures.drawing.labels import literal
from bsc.figures.drawing.plot import Figure, axis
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
        for row in incident.lead_first:
            level = history.levels[row]
            changes = result.changes_at(row) if level.now or level.high else None
            if changes and node in changes.culprits:
                yield incident, row, _part_words(level)
                break


def _part_words(level: Level) -> str:
    figures = figures_words(level.now, level.usual)
    if not level.outside:
        return f"Its total stayed in its usual range: {figures}"
    return f"{'Rose' if level.now > level.usual else 'Fell'} to {figures}"


def node_figure(history: NodeHistory, time: TimeAxis, marked: Sequence[int], unit: str) -> Figure:
    """It lines up with the map of nodes. A click reports the snapshot's row."""
    traces, heights = against_usual("This node", history.levels, time)
    traces.append(row_marks("Its part in an incident", marked, heights, time, size=10))
    weight_axis = axis(literal(unit), rangemode="tozero")
    return with_legend(time, traces, left=NAMES_WIDTH, yaxis=weight_axis)
