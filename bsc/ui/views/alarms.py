"""The Alarms page's parts."""

import math
from collections.abc import Iterable
from functools import partial

import streamlit as st

from bsc.detection.signals.tracker import SIGNALS
from bsc.explanation.change import Explanation
from bsc.explanation.incidents import Incident
from bsc.figures.charts.change import before_and_after, change_key, heat_figure
from bsc.figures.charts.members import MOST_A_SIDE, inside
from bsc.figures.panels.change_tables import EVIDENCE, change_tables
from bsc.figures.panels.findings import TWO_LISTS
from bsc.figures.panels.headlines import score_words
from bsc.figures.panels.incidents import (
    SIGNAL_TITLES,
    cause_words,
    kind_of,
    ranking_words,
    short_note,
    when_words,
)
from bsc.figures.panels.signal_details import signal_cards, signal_tables, signals_heading
from bsc.ui.view import View
from bsc.ui.views.change_picture import change_picture
from bsc.ui.views.offers import incident_offers, reading_offers
from bsc.ui.views.signal_history import signal_history
from bsc.ui.views.silence_picture import silence_picture
from bsc.ui.widgets import text
from bsc.ui.widgets.components import pick_list, show
from bsc.ui.widgets.controls import mirror, table_height
from bsc.wording import counted

# A longer list would push the chosen incident's picture off a laptop's screen.
_PER_PAGE = 5
# Tables list the strongest first, and these are enough to see where the evidence tails off.
_TABLE_ROWS = 8
_MEMBERS_IN_VIEW = 10
_GRAPH_HEIGHT = "clamp(300px, 100vh - 480px, 440px)"
_GROUPS = "Groups before and after"
_OPENED, _SIGNAL = "opened_supernode", "chosen_signal"


def ranking(view: View) -> None:
    """A page of the list at a time, so that only a few incidents need explaining."""
    ranked = view.result.ranked_incidents()
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        note = f"{ranking_words(view.result)}. Choose one to see its cause."
        text.title("Alarms", note if ranked else "")
        reading_offers(view.session)
        incident_offers(view)
        first = _page_start(view, ranked, "page")
    text.caption(TWO_LISTS)
    ranks = (f"{rank:,}" for rank in range(first + 1, len(ranked) + 1))
    _list(view, zip(ranks, ranked[first : first + _PER_PAGE], strict=False), "ranking")


def expected(view: View) -> None:
    """Those in expected periods, under their labels, and folded away until one is chosen."""
    if not (incidents := view.result.expected_incidents()):
        return
    is_open = view.incident in incidents or not view.result.ranked_incidents()
    with st.expander(f"{counted(len(incidents), 'expected incident')}", expanded=is_open):
        first = _page_start(view, incidents, "expected_page")
        page = incidents[first : first + _PER_PAGE]
        _list(view, ((short_note(each), each) for each in page), "expected")


def _page_start(view: View, incidents: list[Incident], name: str) -> int:
    """Draws the choice of pages, and gives the place of the selected page's first incident."""
    chosen = view.incident
    page = incidents.index(chosen) // _PER_PAGE if chosen and chosen in incidents else 0
    if len(incidents) > _PER_PAGE:
        # Keyed by its page, so that it follows a selection made elsewhere.
        key = f"{name}_{page}"
        st.pagination(
            math.ceil(len(incidents) / _PER_PAGE),
            default=page + 1,
            width=340,
            key=key,
            on_change=lambda: view.select_incident(
                incidents[(st.session_state[key] - 1) * _PER_PAGE].number
            ),
        )
    return page * _PER_PAGE


def _list(view: View, incidents: Iterable[tuple[str, Incident]], key: str) -> None:
    """Each incident comes with the words that open its row."""
    rows = {
        each.number: [
            opening,
            when_words(each, view.time),
            cause_words(each),
            view.shown.incident_sentence(each),
        ]
        for opening, each in incidents
    }
    if rows:
        pick_list(rows, view.incident.number if view.incident else -1, key, view.select_incident)


def silence(view: View, incident: Incident) -> None:
    """The picture of the selected silence."""
    text.heading(f"What changed, {when_words(incident, view.time)}")
    silence_picture(view, incident, _GRAPH_HEIGHT)


def nearest_miss(view: View) -> None:
    """If the selected window is not flagged, what was unusual in it, with a warning."""
    if view.result.fit.peers(view.position) and not view.result.steps[view.position].flagged:
        doubt = f"This may be chance: {score_words(view.result, view.position)}."
        badge = f"Most unusual, at {view.time.labels[view.position]}"
        text.verdict(badge, f"{view.shown.sentence(view.position)} {doubt}")


def what_changed(view: View) -> None:
    """The picture of the selected window, with a choice among those of its incident."""
    if not view.result.fit.peers(view.position):
        return
    step, incident = view.result.steps[view.position], view.result.incident_at(view.position)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        text.heading(f"What changed at {view.time.labels[view.position]}")
        if incident and len(incident.flagged) > 1:
            rows = {view.time.labels[row]: row for row in incident.flagged}
            st.selectbox(
                "Window of this incident",
                rows,
                label_visibility="collapsed",
                width=230,
                **mirror("part", view.time.labels[view.position], lambda w: view.select(rows[w])),
            )
    if incident and view.position != incident.lead:
        text.verdict("In this window", view.shown.sentence(view.position), kind_of(step.alarm).look)
    change_picture(view, "changes")


def details(view: View) -> None:
    """The rest of the evidence. Only the chosen part is worked out and drawn."""
    parts = {"Signals": _signals, _GROUPS: _groups, "Signals over time": signal_history}
    if view.silence or not view.result.fit.peers(view.position):
        parts = {"Signals over time": signal_history}
    if len(view.stream) == 1:
        return
    switches = view.session.switches
    chosen = switches.get("details") if switches.get("details") in parts else None
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.container(width="content"):
            text.heading("More evidence")
        st.segmented_control(
            "More evidence",
            list(parts),
            label_visibility="collapsed",
            **mirror("details", chosen, lambda part: switches.update(details=part)),
        )
    if chosen:
        parts[chosen](view)


def _groups(view: View) -> None:
    if not (explanation := view.shown.explanation(view.position)):
        text.caption("At the chosen lag, there is no earlier snapshot to compare this one with.")
        return
    # The sentence above the picture often tells of the groups already.
    if not view.shown.telling(view.position).is_about_groups:
        text.caption(explanation.sentence)
    _graphs(view, explanation)
    _evidence(explanation)
    _inside_supernode(view, explanation)


def _signals(view: View) -> None:
    """The selected window against its usual range, and who is behind the chosen signal."""
    if not (departure := view.result.departure(view.position)):
        return
    text.heading(*signals_heading(view.result, view.time, view.position))
    st.html(signal_cards(view.shown, view.position, departure))
    chosen = _chosen_signal(view)
    st.segmented_control(
        "Signal to look into",
        SIGNALS,
        format_func=SIGNAL_TITLES.__getitem__,
        label_visibility="collapsed",
        **mirror(
            "signal", chosen, lambda s: st.session_state.update({_SIGNAL: (view.position, s)})
        ),
    )
    if chosen == "groups":
        text.caption(f"Choose “{_GROUPS}” above to see how the groups changed.")
        return
    tables = signal_tables(view.shown, view.position, departure, chosen, _TABLE_ROWS)
    for column, table in zip(st.columns(2, gap="medium"), tables, strict=True):
        column.html(table)


def _graphs(view: View, explanation: Explanation) -> None:
    figures = before_and_after(explanation, view.shown, view.position)
    sides = zip(("Before", "After"), _rows(view, explanation), figures, strict=True)
    for column, (side, row, figure) in zip(st.columns(2, gap="medium"), sides, strict=True):
        with column:
            k = len(figure["nodes"])
            size = "no groups stand out" if k == 1 else counted(k, "supernode")
            text.heading(side, f"at {view.time.labels[row]}; {size}")
            description = f"The summary graph {side.lower()} the change"
            show(figure, side.lower(), description, _GRAPH_HEIGHT, partial(_open, view), "inside")
    st.html(change_key(explanation))


def _evidence(explanation: Explanation) -> None:
    if explanation.cells.empty:
        return
    tables = change_tables(explanation, _TABLE_ROWS)
    left, right = st.columns(2, gap="medium")
    with left:
        text.heading("Gains and losses", "links gained minus links lost, between groups")
        show(heat_figure(explanation), "heat", "Links gained and lost between groups", "340px")
    right.html(tables.cells)
    left, right = st.columns(2, gap="medium")
    left.html(tables.nodes)
    right.html(tables.moves)


def _inside_supernode(view: View, explanation: Explanation) -> None:
    """The members of one supernode; at first, that of the node most responsible."""
    names = {n: f"{name} (before)" for n, name in explanation.before.names.items()}
    names |= explanation.after.names
    numbers = {name: supernode for supernode, name in sorted(names.items(), key=lambda n: n[1])}
    at, opened = st.session_state.get(_OPENED, (None, None))
    if at != view.position or opened not in names:
        ranked = explanation.nodes[["node"]].merge(explanation.after.members, on="node")
        opened = int(ranked["supernode"].iloc[0])
    before, after = (view.stream.snapshots[row] for row in _rows(view, explanation))
    members, figure = inside(explanation, (before, after), opened, view.shown.colours)
    shown = f"{MOST_A_SIDE} of its {len(members):,}" if len(members) > MOST_A_SIDE else "its"
    text.heading(
        "Inside a supernode",
        f"Left: {shown} members, most changed first. Right: their main outside partners.",
    )
    left, right = st.columns([4, 3], gap="medium")
    with left:
        show(figure, "inside", "A supernode's members and their edges", "480px")
    with right:
        st.selectbox(
            "Choose a supernode, or click one in the graphs above",
            numbers,
            **mirror("opened", names[opened], lambda name: _open(view, numbers.get(name))),
        )
        columns = {"name": "Member", "degree": "Edges", "gained": "Gained", "lost": "Lost"}
        table = members[list(columns)].rename(columns=columns)
        table[EVIDENCE] = members["evidence"].round(1)
        st.dataframe(table, hide_index=True, height=table_height(len(table), _MEMBERS_IN_VIEW))


def _chosen_signal(view: View) -> str:
    at, chosen = st.session_state.get(_SIGNAL, (None, None))
    return chosen if at == view.position and chosen else str(view.result.steps[view.position].cause)


def _rows(view: View, explanation: Explanation) -> tuple[int, int]:
    return view.result.position(explanation.before.time), view.position


def _open(view: View, supernode: int | None) -> None:
    st.session_state[_OPENED] = view.position, supernode
