"""The Groups page's parts."""

from functools import partial

import pandas as pd
import streamlit as st

from bsc.explanation.chapters import chapters
from bsc.export.files import node_table_csv
from bsc.figures.networks.group_network import group_figure
from bsc.figures.panels.incidents import kind_of_incident, span_words, when_words
from bsc.reading import NodeTable
from bsc.summary.groups import Groups
from bsc.ui.state.session import Session
from bsc.ui.view import View
from bsc.ui.views.periods import comparison_of
from bsc.ui.views.selector import period_slider
from bsc.ui.widgets import text
from bsc.ui.widgets.components import show
from bsc.ui.widgets.controls import table_height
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


def table(view: View) -> None:
    """The groups with their main members. Their names can be edited."""
    shown, session = view.shown, view.session
    groups = shown.groups
    members = groups.table.groupby("group")["node"]
    leading = members.agg(lambda nodes: ", ".join(map(shown.naming.node, nodes[:_MEMBERS_LISTED])))
    rows = pd.DataFrame({"Name": groups.names, "Members": members.size(), "Most active": leading})
    key = f"group_names_{hash(tuple(groups.names))}"

    def renamed() -> None:
        edits = st.session_state[key]["edited_rows"].items()
        typed = {groups.names[int(row)]: edit["Name"] or "" for row, edit in edits}
        session.last_typed = next(reversed(typed.values()), "")
        rename(session, groups, {old: new.strip() for old, new in typed.items()})

    def find_steady() -> None:
        words = "The groups and their names were replaced by steady groups."
        session.overwrite(words, nodes=NodeTable(session.work.nodes.names, {}))

    text.heading("Names", "double-click to rename; two groups with the same name are merged")
    height = table_height(len(rows), _GROUPS_IN_VIEW)
    fixed = ["Members", "Most active"]
    st.data_editor(rows, hide_index=True, disabled=fixed, height=height, key=key, on_change=renamed)
    with st.container(horizontal=True, vertical_alignment="center"):
        file_button(
            "Download as a node table",
            "download_nodes",
            "nodes.csv",
            partial(node_table_csv, shown),
            icon=":material/download:",
        )
        if session.work.nodes.groups:
            st.button("Find steady groups instead", on_click=find_steady)
    if not session.work.nodes.groups:
        period_slider(view, "Find the groups from this period", "groups")


def rename(session: Session, shown: Groups, new: dict[str, str]) -> None:
    """Give some of the groups on screen new names. Others keep what any tab has called them."""
    nodes = session.work.nodes
    before = nodes.groups or shown.by_node
    after = before | {node: new[name] for node, name in shown.by_node.items() if new.get(name)}
    if after == before:
        return
    # Steady groups are written down first, so that they too can be parted again.
    session.write_down(nodes=NodeTable(nodes.names, before))
    if len(set(after.values())) < len(set(before.values())):
        words = "Two groups with the same name were merged."
        session.overwrite(words, nodes=NodeTable(nodes.names, after))
    else:
        session.write_down(nodes=NodeTable(nodes.names, after))


def whole(view: View) -> None:
    """The weight between groups over the whole stream."""
    weights = view.shown.group_weights
    text.heading("Between groups", "the weight in an average snapshot")
    figure = view.session.remember(
        "all groups",
        view.shown,
        lambda: group_figure(weights.over(view.time.usual), weights.named),
    )
    show(figure, "groups", "The weight between groups over the whole stream", "400px")


def by_chapter(view: View) -> None:
    """A card for each quiet period, comparing it with the one before."""
    shown, weights = view.shown, view.shown.group_weights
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
                between = weights.over(chapter.rows)
                words, figure = (
                    "The weight between groups at the start.",
                    group_figure(between, weights.named),
                )
            text.caption(words)
            show(figure, key, f"Chapter {span}. {words}", "280px")
            if incident := chapter.opening:
                badge, kind = (
                    f"After {when_words(incident, view.time)}",
                    kind_of_incident(incident),
                )
                text.verdict(badge, shown.incident_sentence(incident), kind.look)
