"""The three views of the main page, and the member table."""

from functools import partial

import pandas as pd
import streamlit as st

from bsc.explanation.incidents import Incident
from bsc.figures.axis.alarm_line import groups_held
from bsc.figures.charts import silence
from bsc.figures.charts.complexity import complexity_figure
from bsc.figures.charts.timeline import gap_before, timeline_figure
from bsc.figures.drawing.plot import Figure
from bsc.figures.networks.change_figure import change_description
from bsc.summary.graph import Summary
from bsc.ui.view import View
from bsc.ui.widgets import text
from bsc.ui.widgets.components import show
from bsc.ui.widgets.controls import figure_of, mirror, open_section, side_by_side
from bsc.wording import counted, first_few

# Together these fill a window from 720 pixels of height upward; style.css knows what else is in it.
_TIMELINE_HEIGHT = "clamp(205px, 0.54 * var(--bsc-room), 560px)"
_LOWER_HEIGHT = "clamp(170px, 0.46 * var(--bsc-room), 620px)"
_CHANGES, _SUPERNODES, _GROUPS = "What changed", "Supernodes", "Groups"
# As many names as fit on one line of the table.
_MEMBERS_NAMED = 4
# Beside the graph. The table below lists them all.
_MEMBERS_BESIDE = 300
_CLICKED, _FOCUS = "clicked_supernode", "focused_supernode"
_SHOW_SCORE = "show_score"


def timeline(view: View) -> None:
    """The three panels over time. A click selects a snapshot or a silence."""
    if len(view.stream) == 1:
        return
    session = view.session
    shows_score = session.switches.get(_SHOW_SCORE, False)
    figure = figure_of(timeline_figure, view.result, view.time, session.known_events, shows_score)
    selected = gap_before(view.silence.lead, view.time) if view.silence else view.stretch

    def picked(value: int) -> None:
        if value < 0:
            view.select_incident(-value)
        else:
            view.select(value)

    description = "Over time: the change score, the weight against its usual range, and surprise"
    show(figure, "timeline", description, _TIMELINE_HEIGHT, picked, selected=selected)
    if groups_held(view.result.steps):
        label = f":blue[{'Hide' if shows_score else 'Show'} Φ]"
        flip = partial(session.prefer, _SHOW_SCORE, not shows_score)
        st.button(label, key=_SHOW_SCORE, type="tertiary", on_click=flip)


def silence_picture(view: View, incident: Incident, height: str) -> None:
    figure, note = silence.silence_picture(view.result, incident, view.time)
    text.caption(note)
    show(figure, "silence", silence.DESCRIPTION, height)


def summary_graph(view: View) -> None:
    """What changed, for unusual activity without an alarm, and otherwise the supernodes."""
    if view.silence:
        text.heading("What changed")
        silence_picture(view, view.silence, _LOWER_HEIGHT)
        return
    step, chosen = view.result.steps[view.position], view.session.switches
    peers = view.result.fit.peers(view.position)
    choices = [_CHANGES, _SUPERNODES, _GROUPS] if peers else [_SUPERNODES, _GROUPS]
    # Each kind of window remembers its own choice, so Play keeps turning to what changed.
    of_activity = step.unusual and not step.alarm
    memory, default = ("activity_as", _CHANGES) if of_activity else ("summary_of", _SUPERNODES)
    choice = chosen[memory] if chosen.get(memory) in choices else default
    bar = side_by_side(key="summary_bar", wrap=False)
    matrix = chosen.get("matrix", False)
    if choice == _CHANGES:
        figure, note = view.shown.change_picture(view.position)
        show(figure, "summary", change_description(figure), _LOWER_HEIGHT)
    else:
        if choice == _GROUPS:
            figure, note = view.shown.group_network.picture([view.position], peers)
        else:
            figure, note = _supernodes(view)
        on_pick = None if choice == _GROUPS else partial(_click, view)
        description = f"The summary graph: {note}"
        show(figure | {"matrix": matrix}, "summary", description, _LOWER_HEIGHT, on_pick)
    # Below the figure, a caption that takes a second line does not move it.
    text.caption(note)
    with bar:
        text.heading("Summary graph")
        tied = mirror("summary_of", choice, lambda new: chosen.update({memory: new or choice}))
        st.segmented_control("Show", choices, label_visibility="collapsed", **tied)
        tied = mirror("matrix", matrix, lambda on: chosen.update(matrix=on))
        st.toggle("Matrix", disabled=choice == _CHANGES, **tied)


def _supernodes(view: View) -> tuple[Figure, str]:
    summary = view.shown.summary(view.position)
    k, superedges = len(summary.supernodes), len(summary.superedges)
    if k == 1:
        note = "No groups stand out in this snapshot. Try Groups, or a wider window."
    else:
        note = (
            f"Nodes that link alike form {counted(k, 'supernode')}, with "
            f"{counted(superedges, 'superedge')} (a ring if within one)."
        )
    return view.shown.summary_figure(view.position), note


def beside_the_graph(view: View) -> None:
    """The members of a clicked supernode, or else how λ moves the selected snapshot's threshold."""
    fit_key, number = st.session_state.get(_CLICKED, (None, None))
    if fit_key == view.fit_key and number in (summary := view.shown.summary(view.position)).names:
        _clicked_members(summary, number)
        return
    with st.container(key="curve_bar"):
        text.heading("Complexity across λ")
    figure = complexity_figure(view.result, view.position)
    show(figure, "complexity", "Parametric complexity against λ, for each k", _LOWER_HEIGHT)
    text.caption("The curve is the part of ε that λ moves.")


def _click(view: View, number: int) -> None:
    st.session_state[_CLICKED] = view.fit_key, number
    _focus(view, number)


def _focus(view: View, number: int | None) -> None:
    view.session.prefer(_FOCUS, number)


def _clicked_members(summary: Summary, number: int) -> None:
    names = summary.member_names[number]
    with side_by_side(key="members_bar", wrap=False):
        text.heading(summary.names[number])
        st.button("Close", key="close_members", on_click=st.session_state.pop, args=(_CLICKED, 0))
    st.html(f"<style>.st-key-clicked_members {{ max-height: {_LOWER_HEIGHT}; }}</style>")
    with st.container(key="clicked_members"):
        text.caption(first_few(names, _MEMBERS_BESIDE))
    text.caption(f"{counted(len(names), 'member')}, the best connected first.")


def member_tables(view: View) -> None:
    """The supernodes, and the members of all of them or of the one clicked in the graph."""
    if not (section := open_section("Supernodes and their members", "members")):
        return
    summary = view.shown.summary(view.position)
    left, right = section.columns([3, 2], gap="medium")
    with left:
        text.heading("Supernodes", f"at {view.label}")
        st.dataframe(_supernode_table(summary), hide_index=True, height=300)
    with right:
        text.heading("Members", "click a supernode in the graph, or choose one")
        # Kept by its number, as a supernode's name can change from one snapshot to the next.
        session, names, members = view.session, summary.names, summary.members
        numbers, focus = {name: n for n, name in names.items()}, session.switches.get(_FOCUS, -1)
        tied = mirror("supernode", names.get(focus), lambda name: _focus(view, numbers.get(name)))
        st.selectbox(
            "Supernode",
            list(numbers),
            index=None,
            placeholder="All supernodes",
            label_visibility="collapsed",
            **tied,
        )
        members = members[members["supernode"] == focus] if focus in names else members
        table = {"Node": members["name"], "Supernode": members["supernode"].map(names)}
        st.dataframe(table | {"Edges": members["degree"]}, hide_index=True, height=254)


def _supernode_table(summary: Summary) -> pd.DataFrame:
    sizes = summary.supernodes["size"]
    leading = [", ".join(names[:_MEMBERS_NAMED]) for names in summary.member_names.values()]
    table = {"Supernode": summary.supernodes["name"], "Members": sizes, "Best connected": leading}
    return pd.DataFrame(table).sort_values("Members", ascending=False, kind="stable")
