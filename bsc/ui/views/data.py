"""The Data page's account of the loaded stream, and its node table."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bsc.errors import Adjustment
from bsc.figures.charts.activity import activity_figure, followed_activity_figure
from bsc.figures.drawing.labels import window_words
from bsc.figures.drawing.markup import Tile
from bsc.figures.panels.row_counts import row_tiles
from bsc.reading import NONE, NodeTable, Upload
from bsc.stream.coordinates import read_nodes
from bsc.times.values import plain_time
from bsc.ui.frame.follow_status import POLL_SECONDS
from bsc.ui.state.followed_file import FollowedFile
from bsc.ui.state.isolation import read_safely
from bsc.ui.state.session import Session
from bsc.ui.state.sources import demo_csv
from bsc.ui.views.offers import offer_node_table, suggested_window
from bsc.ui.views.reading_form import ReadingForm
from bsc.ui.widgets import text
from bsc.ui.widgets.components import show
from bsc.ui.widgets.controls import mirror, side_by_side, uploader
from bsc.wording import counted

_NO_COLUMN = "(none)"
_NODE_ROLES = {"id": "Node column", "name": "Name column", "group": "Group column"}


def accounting(session: Session) -> None:
    """What became of every row."""
    loaded = session.loaded
    if loaded.live:
        _followed_rows(loaded.live, loaded.stream.counts.kept)
    else:
        text.tiles(row_tiles(loaded.stream, loaded.events.format or "generated"))


@st.fragment(run_every=POLL_SECONDS)
def _followed_rows(live: FollowedFile, edges: int) -> None:
    """Rows keep coming while their window is open, but the page is redrawn only when it closes."""
    rows, late, unreadable = live.counts
    removed = Tile("Filtered out", f"{live.filtered_rows:,}", "removed by the filters")
    tiles = [
        Tile("Rows", f"{rows:,}", "read so far"),
        Tile("Edges", f"{edges:,}", "in closed windows"),
        Tile("Late", f"{late:,}", "came after their window closed", bool(late)),
        Tile("Unreadable", f"{unreadable:,}", "skipped", bool(unreadable)),
    ]
    text.tiles([*tiles, removed] if live.filtered_rows else tiles)


def notes(session: Session, form: ReadingForm) -> None:
    """The reader's warnings, with a button for each that has a ready remedy."""
    stream, skipped = session.loaded.stream, session.loaded.head.skipped
    for warning in stream.warnings:
        done = isinstance(warning, Adjustment)
        with side_by_side():
            text.notice("info" if done else "warning", warning)
            if done and warning.settings:
                undo = partial(form.change, **warning.settings)
                st.button("Undo", key=f"undo_{warning.kind}", on_click=undo)
    with st.container(key="advice", horizontal=True):
        suggested_window(session)
        _drop_outliers(session, form)
    if skipped:
        with st.expander(f"Skipped rows: the first {len(skipped):,}"):
            st.dataframe(pd.DataFrame(skipped).rename(columns=str.capitalize), hide_index=True)


def activity(session: Session) -> None:
    """The number of rows in each window."""
    loaded, stream = session.loaded, session.loaded.stream
    if loaded.live:
        figure = session.cached(followed_activity_figure, loaded.time)
    else:
        figure = session.cached(activity_figure, loaded.events, loaded.time, *loaded.period)
    note = f"{counted(len(stream), 'snapshot')}; window: {window_words(stream.window_option)}"
    striped = any(shape["type"] == "rect" for shape in figure["layout"]["shapes"])
    text.heading("Activity", f"{note}. Each stripe is one window." if striped else note)
    show(figure, "activity", "The activity in each window", "200px")


def node_table(session: Session) -> None:
    """The upload of names and groups for the nodes, and the choice of its columns."""
    source = session.loaded.source
    text.heading("Node table", "optional: give the nodes readable names, and groups such as teams")

    def take(file: Upload | Path, **columns: Any) -> None:
        table = read_safely([file], partial(read_nodes, file, **columns))
        earlier, source.node_file = source.node_file, (file, table)
        nodes = session.work.nodes
        had_same_groups = earlier and earlier[1].groups == table.groups
        if columns and earlier and had_same_groups and _is_in_use(earlier[1], nodes):
            # Another column of names must not undo the renaming of groups.
            table = replace(table, groups=nodes.groups, steady=nodes.steady)
        if not _is_of_other_nodes(session, source.node_file[1]):
            session.overwrite("The node table replaced the earlier names and groups.", nodes=table)

    first, *rest = st.columns([2, 1, 1, 1])
    with first:
        hint = "A row for each node: its id as in the edge list, and a name, group or coordinates."
        uploader(session, "Upload a node table", "nodes", lambda files: take(files[0]), help=hint)
    offer_node_table(session)
    nodes = session.work.nodes
    if source.node_file:
        file, table = source.node_file
        if is_of_others := _is_of_other_nodes(session, table):
            unused = "None of the table's nodes is in the stream, so it is not used."
            text.notice("warning", f"{unused} Check the node column.")
        if is_of_others or _is_in_use(table, nodes):
            _column_choices(session, rest, table, partial(take, file))
    if _ids(nodes) and nodes != (source.demo and source.given.nodes):
        _coverage(session)


def _is_in_use(table: NodeTable, nodes: NodeTable) -> bool:
    """Whether the names and groups come from this table, though groups may have been renamed."""
    same = (table.names, table.coordinates) == (nodes.names, nodes.coordinates)
    return same and table.groups.keys() <= nodes.groups.keys()


def _column_choices(
    session: Session, cells: list[DeltaGenerator], table: NodeTable, take: Callable[..., None]
) -> None:
    def choose(role: str, column: str) -> None:
        taken = {each: NONE if was in (column, None) else was for each, was in table.chosen.items()}
        with session.reporting():
            take(**taken | {role: NONE if column == _NO_COLUMN else column})

    for cell, (role, label) in zip(cells, _NODE_ROLES.items(), strict=True):
        columns = [*table.columns] if role == "id" else [*table.columns, _NO_COLUMN]
        tied = mirror(f"node_{role}", table.chosen.get(role) or _NO_COLUMN, partial(choose, role))
        cell.selectbox(label, columns, **tied)


def sample_download() -> None:
    """A button for a file that shows the expected layout."""
    about = "The first demo as a CSV file, with the columns source, target and time."
    file, icon = (demo_csv, "sample_stream.csv", "text/csv"), ":material/download:"
    st.download_button("Download a sample file", *file, help=about, on_click="ignore", icon=icon)


def _drop_outliers(session: Session, form: ReadingForm) -> None:
    stream = session.loaded.stream
    first, end = stream.usual_range
    limits = {"start": first} if stream.snapshots[0].time < first else {}
    limits |= {"end": end} if stream.snapshots[-1].time >= end else {}
    if limits:
        changes = {name: str(plain_time(time)) for name, time in limits.items()}
        st.button("Leave out the outlying times", on_click=form.change, kwargs=changes)


def _ids(table: NodeTable) -> set[str]:
    return {*table.names, *table.groups, *table.coordinates}


def _is_of_other_nodes(session: Session, table: NodeTable) -> bool:
    return bool(_ids(table)) and _ids(table).isdisjoint(session.loaded.events.names)


def _coverage(session: Session) -> None:
    nodes, present = session.work.nodes, set(session.loaded.events.names)
    known, groups = len(_ids(nodes) & present), counted(len(set(nodes.groups.values())), "group")
    words = f"The names and groups in use describe {known:,} of the stream's "
    words += f"{counted(len(present), 'node')}, in {groups}."
    if located := len(nodes.coordinates.keys() & present):
        words += f" The Story's map has coordinates for {located:,}."
    with side_by_side():
        text.notice("info" if known else "warning", words)
        lost, nothing = "The names and groups were removed.", NodeTable({}, {})
        remove = partial(session.overwrite, lost, nodes=nothing)
        st.button("Remove the names and groups", on_click=remove)
