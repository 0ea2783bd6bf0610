"""The rows behind the selected incident, and the value of another column that explains it."""

from functools import partial

import numpy as np
import streamlit as st

from bsc.changes.summary import Changes
from bsc.explanation.account import part_clause
from bsc.explanation.accounts_for import incident_value
from bsc.explanation.placed_rows import PlacedRows
from bsc.figures.panels.incidents import span_words
from bsc.stream.origin import other_columns
from bsc.ui.state.filters import filter_to
from bsc.ui.view import View
from bsc.ui.views.row_choices import (
    MOST_OFFERED,
    Choices,
    choose,
    every_row,
    node_choices,
    pair_choices,
    windows_choice,
)
from bsc.ui.views.rows_table import DataRows, rows_if_wanted, rows_table
from bsc.ui.widgets import text
from bsc.usual.silence import Silence

_NONE_HERE = "No rows at that time. To see what is missing, choose a usual window under “When”."


def incident_rows(view: View) -> None:
    """Without an incident, those of the selected window."""
    session, incident = view.session, view.incident
    if view.silence:
        text.heading(
            "The rows behind it", "A silence has no rows, so these are from a usual window."
        )
    else:
        text.heading("The rows behind it")
    explainable = incident and not incident.silence and not session.loaded.live
    columns = other_columns(session.loaded.events) if explainable else []
    if not (data := rows_if_wanted(session, needed=bool(columns))):
        return
    changes = None if view.silence else view.result.changes_at(view.position)
    if changes and columns:
        _leading_value(view, changes, data, columns)
    subject = view.stream.digest, view.position, bool(view.silence)
    key = subject, view.result, view.shown.naming, data
    which = session.remember("row choices", key, lambda: _which(view, changes, data.placed))
    left, right = st.columns([3, 2], gap="medium")
    with left:
        narrow = choose(session, "Which rows", "rows_which", which, subject)
    with right:
        in_time = choose(session, "When", "rows_when", _when(view), subject)
    rows_table(session, data.source, narrow(in_time(data.placed)).rows, _NONE_HERE)


def _leading_value(view: View, changes: Changes, data: DataRows, columns: list[str]) -> None:
    find = partial(incident_value, changes, data.placed, data.source, columns)
    found = view.session.remember("leading value", (view.fit_key, view.position, data), find)
    if not found:
        return
    with st.container(horizontal=True, vertical_alignment="center", key="leading_value"):
        text.verdict("One value stands out", found.sentence(view.shown.naming))
        st.button(
            "Filter to this value",
            key="filter_to_value",
            icon=":material/filter_alt:",
            help="Keep only the rows that have this value. It applies to every page.",
            on_click=filter_to,
            args=(view.session, found.column, found.value),
        )


def _which(view: View, changes: Changes | None, placed: PlacedRows) -> Choices:
    """The parts, then the nodes and pairs that departed most from their usual."""
    choices: Choices = {"All rows": every_row}
    if not changes:
        return choices
    voice = view.shown.telling(view.position).voice
    for number, part in enumerate(changes.parts, 1):
        label = f"Part {number}: {voice.clause(part_clause(part))}"
        choices[label] = partial(PlacedRows.in_part, part=part, changes=changes)
    gaps = (changes.pairs["observed"] - changes.pairs["usual"]).abs()
    pairs = changes.pairs.loc[gaps.nlargest(MOST_OFFERED).index]
    return (
        choices
        | node_choices(view, changes.nodes["node"].head(MOST_OFFERED))
        | pair_choices(view, zip(pairs["source"], pairs["target"], strict=True), placed.directed)
    )


def _when(view: View) -> Choices:
    """The incident, its selected window, and the usual windows, which hold what a fall lacks."""
    incident, labels = view.incident, view.time.labels
    if incident and incident.silence:
        periods = {}
        usual = [_usual_for_silence(view, incident.silence)]
    else:
        periods = {f"This window: {labels[view.position]}": [view.position]}
        usual = sorted(view.result.fit.peers(view.position), reverse=True)
    if incident and len(incident.rows) > 1:
        whole = f"The whole incident: {span_words(incident.rows, view.time)}"
        periods = {whole: list(incident.flagged)} | periods
    periods |= {f"A usual window: {labels[row]}": [row] for row in usual}
    snapshots = view.stream.snapshots
    return {
        label: windows_choice(snapshots[row].index for row in rows)
        for label, rows in periods.items()
    }


def _usual_for_silence(view: View, silence: Silence) -> int:
    """The last window before it at the same point of the rhythm, such as the Monday before."""
    earlier = [each.index for each in view.stream.snapshots[: view.position + 1]]
    phases = view.stream.window.on_clock(np.array([*earlier, silence.first])) % silence.habit.period
    return int(max(np.flatnonzero(phases[:-1] == phases[-1]), default=view.position))
