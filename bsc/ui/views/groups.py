"""The Groups page's parts."""

import secrets
from dataclasses import dataclass, field
from functools import partial

import pandas as pd
import streamlit as st

from bsc.explanation.chapters import chapters
from bsc.export.files import node_table_csv
from bsc.figures.panels.incidents import kind_of_incident, span_words, when_words
from bsc.reading import NodeTable
from bsc.summary.groups import Groups
from bsc.ui.state.session import Session
from bsc.ui.view import View
from bsc.ui.views.periods import comparison_of
from bsc.ui.views.selector import period_slider
from bsc.ui.widgets import text
from bsc.ui.widgets.components import show
from bsc.ui.widgets.controls import side_by_side, table_height
from bsc.ui.widgets.file_button import file_button
from bsc.wording import counted

# As many names as fit on one line of the table.
_MEMBERS_LISTED = 5
# This keeps the table about as high as the figure beside it.
_GROUPS_IN_VIEW = 7
_CHAPTERS_ACROSS = 2


def title(view: View) -> None:
    """The page's title, and where the groups come from."""
    count = len(view.shown.groups.names)
    note = f"{counted(count, 'steady group')}, found from the links."
    if view.session.work.nodes.groups:
        note = f"{counted(count, 'group')}, from the node table or as you named them."
    elif count == 1:
        note = "No steady groups stand out. Nodes seem to choose their partners at random."
    if count > 1:
        note += " They name and colour the supernodes on every page."
    text.title("Groups", note)


@dataclass(eq=False)
class _Sheet:
    """The table's rows, which stay in place from one rename to the next.

    A new table would take the focus from the name that is being typed, and could reorder the rows.
    """

    groups: Groups
    """As they were when the table was made."""
    typed: dict[str, str] = field(default_factory=dict)
    """The new names so far, by the old ones."""
    key: str = field(default_factory=lambda: f"group_names_{secrets.token_hex(4)}")

    @property
    def names(self) -> list[str]:
        return [self.typed.get(name, name) for name in self.groups.names]

    def shows(self, groups: Groups) -> bool:
        """Not so after a merge, an undo, another tab's change or a change of stream."""
        leaders = self.groups.table.groupby("group")["node"].first()
        same_names = self.names == list(map(groups.by_node.get, leaders))
        return same_names and sorted(self.names) == sorted(groups.names)


def table(view: View) -> None:
    """The groups with their main members. Their names can be edited."""
    shown, session = view.shown, view.session
    sheet = session.recall("group sheet")
    if not (sheet and sheet.key in st.session_state and sheet.shows(shown.groups)):
        sheet = session.remember("group sheet", object(), lambda: _Sheet(shown.groups))
    members = shown.groups.table.groupby("group_name")["node"]
    leading = members.agg(lambda nodes: ", ".join(map(shown.naming.node, nodes[:_MEMBERS_LISTED])))
    rows = pd.DataFrame({"Members": members.size(), "Most active": leading}).loc[sheet.names]
    rows = rows.reset_index(names="Name").assign(Name=sheet.groups.names)

    def renamed() -> None:
        # The browser sends every edit since the table was made.
        edits = st.session_state[sheet.key]["edited_rows"].items()
        typed = {sheet.groups.names[int(row)]: edit["Name"] or "" for row, edit in edits}
        new = {
            old: typed.get(old, old)
            for old, last in zip(sheet.groups.names, sheet.names, strict=True)
            if typed.get(old, old).strip() != last
        }
        session.last_typed = next(reversed(new.values()), "")
        new = {old: name.strip() for old, name in new.items()}
        rename(session, sheet.groups, new)
        sheet.typed |= new

    def find_steady() -> None:
        words = "The groups and their names were replaced by steady groups."
        session.overwrite(words, nodes=_regrouped(session.work.nodes, {}, False))

    text.heading("Names", "double-click to rename; two groups with the same name are merged")
    height = table_height(len(rows), _GROUPS_IN_VIEW)
    fixed = ["Members", "Most active"]
    st.data_editor(
        rows, hide_index=True, disabled=fixed, height=height, key=sheet.key, on_change=renamed
    )
    with side_by_side():
        make, icon = partial(node_table_csv, shown), ":material/download:"
        file_button("Download as a node table", "download_nodes", "nodes.csv", make, icon=icon)
        if session.work.nodes.groups:
            st.button("Find steady groups instead", on_click=find_steady)
    if not session.work.nodes.groups:
        period_slider(view, "Find the groups from this period", "groups")


def _regrouped(nodes: NodeTable, groups: dict[str, str], steady: bool) -> NodeTable:
    return NodeTable(nodes.names, groups, steady=steady, coordinates=nodes.coordinates)


def rename(session: Session, shown: Groups, new: dict[str, str]) -> None:
    """Give some of the groups on screen new names. Others keep what any tab has called them."""
    nodes = session.work.nodes
    steady = nodes.steady or not nodes.groups
    before = shown.by_node | nodes.groups if steady else nodes.groups
    # By its present name, so as to reach the members that a filter or a time range hides.
    leaders = shown.table.groupby("group_name")["node"].first()
    present = {before.get(leaders[old]): name for old, name in new.items() if name}
    after = {node: present.get(name, name) for node, name in before.items()}
    if after == before:
        return
    # Steady groups are written down first, so that they too can be parted again.
    session.write_down(nodes=_regrouped(nodes, before, steady))
    renamed = _regrouped(nodes, after, steady)
    if len(set(after.values())) < len(set(before.values())):
        session.overwrite("Two groups with the same name were merged.", nodes=renamed)
    else:
        session.write_down(nodes=renamed)


def whole(view: View) -> None:
    """The weight between groups over the whole stream."""
    text.heading("Between groups", "the weight in an average snapshot")
    draw = partial(view.shown.group_network.picture, view.time.usual)
    figure, _ = view.session.remember("all groups", view.shown, draw)
    show(figure, "groups", "The weight between groups over the whole stream", "400px")


def by_chapter(view: View) -> None:
    """A card for each quiet period, comparing it with the one before."""
    parts = chapters(view.time.usual, view.result.ranked_incidents())
    if len(parts) < 2:
        text.heading("Chapters", "none, as no incident divides this stream into quiet periods")
        return
    text.heading(
        "Chapters", "the quiet periods between major incidents, each compared with the one before"
    )
    for place, chapter in enumerate(parts):
        if place % _CHAPTERS_ACROSS == 0:
            cells = st.columns(_CHAPTERS_ACROSS, border=True)
        with cells[place % _CHAPTERS_ACROSS]:
            span, key = f"{place + 1}. {span_words(chapter.rows, view.time)}", f"chapter_{place}"
            text.heading(span, counted(len(chapter.rows), "snapshot"))
            if place:
                comparison = comparison_of(view, chapter.rows, parts[place - 1].rows, key)
                words, figure = f"Per snapshot: {comparison.sentence}", comparison.figure
            else:
                words = "The weight between groups at the start."
                figure, _ = view.shown.group_network.picture(chapter.rows)
            text.caption(words)
            show(figure, key, f"Chapter {span}. {words}", "280px")
            if incident := chapter.opening:
                badge = f"After {when_words(incident, view.time)}"
                look = kind_of_incident(incident).look
                text.verdict(badge, view.shown.incident_sentence(incident), look)
