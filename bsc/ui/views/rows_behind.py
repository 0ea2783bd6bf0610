"""The rows behind an incident, a finding or a node, and the ways to narrow them."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from bsc.changes.summary import Changes
from bsc.explanation.account import part_clause
from bsc.explanation.accounts_for import incident_value
from bsc.explanation.placed_rows import PlacedRows
from bsc.figures.panels.incidents import span_words
from bsc.findings.breakdown import on_its_pairs, periods_of
from bsc.findings.finding import Finding
from bsc.reading.filters.conditions import Condition
from bsc.stream.origin import other_columns
from bsc.ui.state.filters import exactly, set_condition
from bsc.ui.story_view import StoryView
from bsc.ui.view import View
from bsc.ui.views.rows_table import DataRows, rows_if_wanted, rows_table
from bsc.ui.widgets import text
from bsc.ui.widgets.controls import open_section, preference, side_by_side
from bsc.usual.silence import Silence
from bsc.usual.where import SENT, Where
from bsc.wording import pair_words

# Of nodes, and of pairs. The list is searched by typing, and is sent anew with each window.
_MOST_OFFERED = 200


def finding_rows(view: StoryView, finding: Finding) -> None:
    """The file is read again only once the section is opened."""
    session, claim = view.session, finding.claim
    if not (section := open_section("The rows behind it", "finding_rows")):
        return
    with section:
        if data := rows_if_wanted(session, needed=True):
            own = session.cached(on_its_pairs, data.placed, claim)
            with st.container(width=320):
                windows = _choose("When", "finding_when", periods_of(claim, view.story.grid), claim)
            none = "No rows at that time. Choose the other period under “When”."
            rows_table(session, data.source, own.in_windows(windows), none)


def node_rows(view: View, node: str) -> None:
    """The data's rows at this node, with a choice of pair and time."""
    text.heading("Its rows", f"The selected window is {view.label}.")
    if not (data := rows_if_wanted(view.session)):
        return
    own = view.session.cached(PlacedRows.within, data.placed, Where((node,)))
    which = {"All its rows": Where()} | _pairs(view, own.heaviest_pairs(_MOST_OFFERED))
    # The labels name no time, so that the choice holds while the selection moves.
    when = {"All windows": None, "The selected window": [view.position]}
    chosen = _narrowed(view, own, "node_rows", which, when, subjects=(node, None))
    none = "No rows in this window. Click another in the chart above, or choose “All windows”."
    rows_table(view.session, data.source, chosen, none)


def incident_rows(view: View) -> None:
    """Without an incident, those of the selected window."""
    session, incident = view.session, view.incident
    note = "A silence has no rows, so these are from a usual window." if view.silence else ""
    text.heading("The rows behind it", note)
    explainable = incident and not incident.silence and not session.loaded.live
    columns = other_columns(session.loaded.events) if explainable else []
    if not (data := rows_if_wanted(session, needed=bool(columns))):
        return
    changes = None if view.silence else view.result.changes_at(view.position)
    if changes and columns:
        _leading_value(view, changes, data, columns)
    subject = view.stream.digest, view.position, bool(view.silence)
    key = subject, view.result, view.shown.naming
    which = session.remember("row choices", key, lambda: _which(view, changes))
    chosen = _narrowed(view, data.placed, "rows", which, _when(view), subjects=(subject, subject))
    none = "No rows at that time. To see what is missing, choose a usual window under “When”."
    rows_table(session, data.source, chosen, none)


def _narrowed(
    view: View,
    placed: PlacedRows,
    key: str,
    which: Mapping[str, Where],
    when: Mapping[str, list[int] | None],
    subjects: tuple[object, object],
) -> PlacedRows:
    """Draws a choice of pairs and one of snapshots, and gives the rows that meet both."""
    left, right = st.columns([3, 2], gap="medium")
    with left:
        where = _choose("Which rows", f"{key}_which", which, subjects[0])
    with right:
        if snapshots := _choose("When", f"{key}_when", when, subjects[1]):
            placed = placed.in_windows(view.stream.snapshots[row].index for row in snapshots)
    return placed.within(where)


def _choose(label: str, key: str, choices: Mapping[str, Any], subject: object) -> Any:
    """The first is the default, to which the choice returns when the `subject` changes."""
    tied = preference(key, choices, next(iter(choices)), subject)
    return choices[st.selectbox(label, filter_mode="contains", **tied)]


def _leading_value(view: View, changes: Changes, data: DataRows, columns: list[str]) -> None:
    find = partial(incident_value, changes, data.placed, data.source, columns)
    found = view.session.remember("leading value", (view.fit_key, view.position, data), find)
    if not found:
        return
    with side_by_side(key="leading_value"):
        text.verdict("One value stands out", found.sentence(view.shown.naming))
        st.button(
            "Filter to this value",
            key="filter_to_value",
            icon=":material/filter_alt:",
            help="Keep only the rows that have this value. It applies to every page.",
            on_click=set_condition,
            args=(view.session, exactly(Condition(found.column, "=", (found.value,)))),
        )


def _which(view: View, changes: Changes | None) -> dict[str, Where]:
    """The parts, then the nodes and pairs that departed most from their usual."""
    choices = {"All rows": Where()}
    if not changes:
        return choices
    voice = view.shown.telling(view.position).voice
    for number, part in enumerate(changes.parts, 1):
        choices[f"Part {number}: {voice.clause(part_clause(part))}"] = part.where
    gaps = (changes.pairs["observed"] - changes.pairs["usual"]).abs()
    pairs = changes.pairs.loc[gaps.nlargest(_MOST_OFFERED).index]
    for node in changes.nodes["node"].head(_MOST_OFFERED):
        choices[f"Node {view.node_label(node)}"] = Where((node,))
    return choices | _pairs(view, zip(pairs["source"], pairs["target"], strict=True))


def _when(view: View) -> dict[str, list[int]]:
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
    return periods | {f"A usual window: {labels[row]}": [row] for row in usual}


def _usual_for_silence(view: View, silence: Silence) -> int:
    """The last window before it at the same point of the rhythm, such as the Monday before."""
    earlier = [each.index for each in view.stream.snapshots[: view.position + 1]]
    phases = view.stream.window.on_clock(np.array([*earlier, silence.first])) % silence.habit.period
    return int(max(np.flatnonzero(phases[:-1] == phases[-1]), default=view.position))


def _pairs(view: View, pairs: Iterable[tuple[str, str]]) -> dict[str, Where]:
    choices = {}
    for source, target in pairs:
        words = pair_words(view.node_label(source), view.node_label(target), view.stream.directed)
        choices[f"Pair {words}"] = Where((source,), (target,), SENT)
    return choices
