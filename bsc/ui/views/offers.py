"""Buttons for what one click would make more readable."""

from dataclasses import replace
from functools import partial

import streamlit as st

from bsc.explanation.noisy_node import noisy_node
from bsc.figures.axis.time_axis import window_as_duration
from bsc.figures.drawing.labels import window_words
from bsc.ui.state import filters
from bsc.ui.state.session import Session
from bsc.ui.view import View
from bsc.ui.widgets import text
from bsc.wording import counted, node_words, shortened

# The offer shares a line with the title.
_LONGEST_NAME = 24


def reading_offers(session: Session) -> None:
    """Buttons for a better way to read the data: as times of day, undirected, or with names."""
    stream = session.loaded.stream
    if not stream.in_seconds and (window := window_as_duration(stream)):
        why = "The times look like seconds, counted from midnight on the first day."
        st.button(
            "Show as days and times", help=why, on_click=partial(session.reopen, window=window)
        )
    if stream.may_be_undirected:
        why = "It seems not to matter which of a row's two nodes comes first."
        st.button("Read as undirected", help=why, on_click=partial(session.reopen, directed=False))
    if session.page != "Data":
        offer_node_table(session)


def incident_offers(view: View) -> None:
    """Buttons that remove needless incidents: leave out a noisy node, or expect holidays."""
    session = view.session
    if noisy := noisy_node(view.result.ranked_incidents()):
        words = f"{node_words(shortened(noisy.name, _LONGEST_NAME), True)} is behind"
        with st.container(width="content"):
            text.caption(f"{words} {counted(noisy.incidents, 'incident')}.")
        st.button(
            "Leave it out",
            key="offer_without",
            help="Filter out this node. If its swings are routine, as with a network scanner or a "
            "backup job, they can hide other changes.",
            on_click=lambda: filters.leave_out(
                session, [*filters.nodes_without(session), noisy.name]
            ),
        )
    if offer := view.result.holiday_offer:
        why = f"{offer.words} Those that lie wholly on days off will be listed separately."
        expect = partial(session.tune, holidays=offer.country)
        st.button(f"Expect {offer.country} holidays", "offer_holidays", help=why, on_click=expect)


def offer_node_table(session: Session) -> None:
    nodes, table = session.work.nodes, session.loaded.head.node_table
    if table and not (nodes.names or nodes.groups):
        what = " and ".join(kind for kind in ("names", "groups") if getattr(table, kind))
        table = replace(table, coordinates=nodes.coordinates)
        why = f"The edge list itself gives the {what} of its nodes."
        use = partial(session.overwrite, f"The file's {what} replaced yours.", nodes=table)
        st.button(f"Use the file's {what}", key="offer_nodes", help=why, on_click=use)


def suggested_window(session: Session) -> None:
    if better := session.loaded.stream.suggested_window:
        use = partial(session.reopen, window=better)
        st.button(f"Use the suggested window: {window_words(better)}", on_click=use)
