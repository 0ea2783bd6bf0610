"""The Evolution page's parts."""

import pandas as pd

from bsc.explanation.chapters import chapters
from bsc.explanation.lineage import Lineage, steady_lineage, telling_rows
from bsc.figures.charts.alluvial import MOST_RIBBONS, alluvial_figure
from bsc.figures.charts.node_path import MOST_LANES, lanes_of, node_path, path_figure
from bsc.figures.panels.incidents import span_words
from bsc.ui.view import View
from bsc.ui.widgets import text
from bsc.ui.widgets.components import show
from bsc.ui.widgets.controls import side_by_side, switch
from bsc.wording import counted

_CHAPTERS, _SNAPSHOTS = "Chapters", "Snapshots"
_PIXELS_A_NAME = 17
_NO_EVENTS = (
    "None is confirmed in this period. Where ribbons part or join above, the nodes were grouped "
    "differently, but the links between them did not change clearly enough, or for long enough."
)


def lineage_of(view: View, rows: list[int]) -> Lineage:
    """By chapter where incidents divide the period, since one window is often too thin."""
    shown, stream = view.shown, view.stream
    periods = [chapter.rows for chapter in chapters(rows, view.result.ranked_incidents())]
    with side_by_side():
        if len(periods) > 1 and switch("columns", (_CHAPTERS, _SNAPSHOTS)) == _CHAPTERS:
            text.caption("The steady groups of each quiet period between the strongest incidents.")
            seed = view.result.fit.settings.seed
            return view.session.cached(steady_lineage, stream, periods, seed, shown.naming)
        drawn = telling_rows(view.result.steps, rows)
        note = "The supernodes of single snapshots."
        if len(drawn) < len(rows):
            note += f" {len(drawn)} of the {len(rows):,} are drawn, with alarms chosen first."
        text.caption(note)
    summaries = [shown.summary(row) for row in drawn]
    return view.session.cached(Lineage, stream, [[row] for row in drawn], summaries)


def diagram(view: View, lineage: Lineage, followed: str | None) -> None:
    """The flow of nodes between groups, with a line for the `followed` node."""
    if len(lineage.columns) == 1:
        text.notice("info", "This needs two snapshots. Try a longer period or a narrower window.")
        return
    most = max(len(column.supernodes) for column in lineage.columns)
    if most == 1:
        text.notice("info", "No groups stand out in these snapshots. A wider window may show some.")
    height = f"max({_PIXELS_A_NAME * most + 90}px, clamp(400px, 100vh - 440px, 640px))"
    figure = alluvial_figure(lineage, view.shown, followed)
    show(figure, "alluvial", "Nodes flowing between groups over time", height)
    note = "A ribbon holds only the nodes that are active at both ends."
    if any(len(routes) > MOST_RIBBONS for routes in lineage.flows):
        note += f" Only the {MOST_RIBBONS} widest between two columns are drawn."
    if lineage.lopsided:
        note += " Heights follow the square root of size, so that small groups show."
    text.caption(note)


def path(view: View, node: str) -> None:
    """Which supernode a node is in, over time."""
    shown = view.shown
    homes = view.session.cached(node_path, shown, node)
    lanes = lanes_of(homes)
    note = f"is in a supernode in {len(homes):,} of {counted(len(view.stream), 'snapshot')}"
    for name, count in lanes.most_common(1):
        note += f": “{name}” in {'all' if count == len(homes) else f'{count:,}'} of them"
    text.heading(shown.naming.node(node), note)
    height = 50 + 24 * min(len(lanes), MOST_LANES + 1)
    figure = path_figure(homes, node, shown)
    show(figure, "path", "The followed node's supernode over time", f"{height}px")


def life_events(view: View, lineage: Lineage) -> None:
    """A table of the merges, splits, births and ends of groups."""
    labels = [span_words(rows, view.time) for rows in lineage.periods]
    if len(labels) < 2:
        return
    text.heading("Lasting merges, splits, births and ends", "those that the links confirm")
    rows = [(labels[at], labels[at + 1], e.kind.capitalize(), e.words) for at, e in lineage.events]
    columns = ["Before", "After", "Event", "What happened"]
    text.table(pd.DataFrame(rows, columns=columns), _NO_EVENTS)
