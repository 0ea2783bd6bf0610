"""The Alarms page's parts."""

import math

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bsc.detection.signals.kinds import KINDS
from bsc.explanation.incidents import Incident
from bsc.explanation.regrouping import Explanation
from bsc.figures.charts.change import HEAT_DESCRIPTION, before_and_after, change_key, heat_figure
from bsc.figures.charts.members import MOST_A_SIDE, inside
from bsc.figures.charts.signal_strips import signals_figure
from bsc.figures.drawing.labels import number
from bsc.figures.networks.change_figure import change_description, full_height
from bsc.figures.panels import incidents as wording
from bsc.figures.panels.change_tables import EVIDENCE, change_tables
from bsc.figures.panels.findings import TWO_LISTS
from bsc.figures.panels.signal_details import signal_cards, signal_tables
from bsc.ui.view import View
from bsc.ui.views.offers import incident_offers, reading_offers
from bsc.ui.views.overview import silence_picture
from bsc.ui.widgets import text
from bsc.ui.widgets.components import pick_list, show
from bsc.ui.widgets.controls import figure_of, mirror, preference, side_by_side, table_height
from bsc.wording import counted

# A longer list would push the chosen incident's picture off a laptop's screen.
_PER_PAGE = 5
# Tables list the strongest first, and these are enough to see where the evidence tails off.
_TABLE_ROWS = 8
_MEMBERS_IN_VIEW = 10
_GRAPH_HEIGHT = "clamp(300px, 100vh - 480px, 440px)"
_GROUPS = "Groups before and after"


def ranking(view: View) -> None:
    """The incidents that are not expected."""
    ranked, standing = view.result.ranked_incidents(), len(view.result.standing_incidents())
    note = f"{counted(standing, 'incident')}, strongest first"
    if dismissed := len(ranked) - standing:
        note += f", and then {dismissed:,} dismissed"
    with (bar := side_by_side(wrap=False)):
        text.title("Alarms", f"{note}. Choose one to see its cause." if ranked else "")
        reading_offers(view.session)
        incident_offers(view)
    text.caption(TWO_LISTS)
    _list(view, ranked, "ranking", bar, "page")


def expected(view: View) -> None:
    """Those in expected periods, under their labels, and folded away until one is chosen."""
    if not (incidents := view.result.expected_incidents()):
        return
    is_open = view.incident in incidents or not view.result.ranked_incidents()
    with (box := st.expander(counted(len(incidents), "expected incident"), expanded=is_open)):
        _list(view, incidents, "expected", box, "expected_page")


def _list(view: View, incidents: list[Incident], key: str, bar: DeltaGenerator, pager: str) -> None:
    """A page at a time, so that only a few need explaining. The `pager` is drawn in `bar`."""
    chosen = view.incident
    page = incidents.index(chosen) // _PER_PAGE if chosen and chosen in incidents else 0
    # Keyed by its page, so that it follows a selection made elsewhere.
    pager, first = f"{pager}_{page}", page * _PER_PAGE

    def turn() -> None:
        view.select_incident(incidents[(st.session_state[pager] - 1) * _PER_PAGE].number)

    if (pages := math.ceil(len(incidents) / _PER_PAGE)) > 1:
        bar.pagination(pages, default=page + 1, width=340, key=pager, on_change=turn)
    rows = {}
    for rank, each in enumerate(incidents[first : first + _PER_PAGE], first + 1):
        opening = wording.short_note(each) if each.expected else f"{rank:,}"
        when, sentence = wording.when_words(each, view.time), view.shown.incident_sentence(each)
        rows[each.number] = [opening, when, wording.cause_words(each), sentence]
    if rows:
        pick_list(rows, chosen.number if chosen else -1, key, view.select_incident)


def what_changed(view: View) -> None:
    """The picture of the selected silence or window, with a choice among its incident's windows."""
    if view.silence:
        text.heading(f"What changed, {wording.when_words(view.silence, view.time)}")
        silence_picture(view, view.silence, _GRAPH_HEIGHT)
        return
    if not view.result.fit.peers(view.position):
        return
    step, incident = view.result.steps[view.position], view.incident
    if not step.flagged:
        limit = step.surprise_threshold
        against = "too early to judge" if math.isnan(limit) else f"threshold {number(limit)}"
        doubt = f"This may be chance: surprise {number(step.surprise)}, {against}."
        badge = f"Most unusual, at {view.label}"
        text.verdict(badge, f"{view.shown.sentence(view.position)} {doubt}")
    with side_by_side(wrap=False):
        text.heading(f"What changed at {view.label}")
        if incident and len(incident.flagged) > 1:
            rows = {view.time.labels[row]: row for row in incident.flagged}
            tied = mirror("part", view.label, lambda label: view.select(rows[label]))
            label = "Window of this incident"
            st.selectbox(label, rows, label_visibility="collapsed", width=230, **tied)
    if incident and view.position != incident.lead:
        look = wording.kind_of(step.alarm).look
        text.verdict("In this window", view.shown.sentence(view.position), look)
    figure, note = view.shown.change_picture(view.position)
    text.caption(note)
    show(figure, "changes", change_description(figure), f"{full_height(figure)}px")


def details(view: View) -> None:
    """The rest of the evidence. Only the chosen part is worked out and drawn."""
    parts = {"Signals": _signals, _GROUPS: _groups, "Signals over time": _signal_history}
    if view.silence or not view.result.fit.peers(view.position):
        parts = {"Signals over time": _signal_history}
    if len(view.stream) == 1:
        return
    with side_by_side():
        with st.container(width="content"):
            text.heading("More evidence")
        tied = preference("details", parts)
        chosen = st.segmented_control("More evidence", label_visibility="collapsed", **tied)
    if chosen:
        parts[chosen](view)


def _signal_history(view: View) -> None:
    """A click selects the nearest flagged window, as the Alarms page shows no other."""
    flagged = [row for row, step in enumerate(view.result.steps) if step.flagged]

    def select_nearest(clicked: int) -> None:
        view.select(min(flagged, key=lambda row: abs(row - clicked)))

    note = "the taller a bar, the further that signal is from usual"
    if flagged:
        note += "; purple marks incidents, and a click selects the nearest one"
    text.heading("Signals over time", note)
    figure = figure_of(signals_figure, view.result, view.time)
    description, on_pick = "The signals over time", select_nearest if flagged else None
    show(figure, "signal_history", description, "170px", on_pick, selected=view.stretch)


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
    for part in signal_cards(view.shown, view.position):
        st.html(part)
    tied = preference("signal", KINDS, view.result.steps[view.position].cause, view.position)
    tied |= {"format_func": lambda name: KINDS[name].title, "label_visibility": "collapsed"}
    chosen = st.segmented_control("Signal to look into", **tied)
    if chosen == "groups":
        text.caption(f"Choose “{_GROUPS}” above to see how the groups changed.")
        return
    tables = signal_tables(view.shown, view.position, chosen, _TABLE_ROWS)
    for column, table in zip(st.columns(2, gap="medium"), tables, strict=True):
        column.html(table)


def _graphs(view: View, explanation: Explanation) -> None:
    def look_inside(supernode: int) -> None:
        view.session.prefer("opened", _supernode_names(explanation).get(supernode))

    figures = before_and_after(explanation, view.shown, view.position)
    sides = zip(("Before", "After"), _rows(view, explanation), figures, strict=True)
    for column, (side, row, figure) in zip(st.columns(2, gap="medium"), sides, strict=True):
        with column:
            k = len(figure["nodes"])
            size = "no groups stand out" if k == 1 else counted(k, "supernode")
            text.heading(side, f"at {view.time.labels[row]}; {size}")
            description = f"The summary graph {side.lower()} the change"
            show(figure, side.lower(), description, _GRAPH_HEIGHT, look_inside, "inside")
    st.html(change_key(explanation))


def _evidence(explanation: Explanation) -> None:
    if explanation.cells.empty:
        return
    cells, nodes, moves = change_tables(explanation, _TABLE_ROWS)
    left, right = st.columns(2, gap="medium")
    with left:
        text.heading("Gains and losses", "links gained minus links lost, between groups")
        show(heat_figure(explanation), "heat", HEAT_DESCRIPTION, "340px")
    right.html(cells)
    left, right = st.columns(2, gap="medium")
    left.html(nodes)
    right.html(moves)


def _inside_supernode(view: View, explanation: Explanation) -> None:
    """The members of one supernode; at first, that of the node most responsible."""
    names = _supernode_names(explanation)
    numbers = {name: supernode for supernode, name in sorted(names.items(), key=lambda n: n[1])}
    ranked = explanation.nodes[["node"]].merge(explanation.after.members, on="node")
    heading, (left, right) = st.container(), st.columns([4, 3], gap="medium")
    tied = preference("opened", numbers, names[ranked["supernode"].iloc[0]], view.position)
    opened = right.selectbox("Choose a supernode, or click one in the graphs above", **tied)
    before, after = (view.stream.snapshots[row] for row in _rows(view, explanation))
    members, figure = inside(explanation, (before, after), numbers[opened], view.shown.colours)
    shown = f"{MOST_A_SIDE} of its {len(members):,}" if len(members) > MOST_A_SIDE else "its"
    with heading:
        sides = f"Left: {shown} members, most changed first. Right: their main outside partners."
        text.heading("Inside a supernode", sides)
    with left:
        show(figure, "inside", "A supernode's members and their edges", "480px")
    columns = {"name": "Member", "degree": "Edges", "gained": "Gained", "lost": "Lost"}
    table = members[list(columns)].rename(columns=columns)
    table[EVIDENCE] = members["evidence"].round(1)
    right.dataframe(table, hide_index=True, height=table_height(len(table), _MEMBERS_IN_VIEW))


def _supernode_names(explanation: Explanation) -> dict[int, str]:
    gone = {number: f"{name} (before)" for number, name in explanation.before.names.items()}
    return gone | explanation.after.names


def _rows(view: View, explanation: Explanation) -> tuple[int, int]:
    return view.result.position(explanation.before.time), view.position
