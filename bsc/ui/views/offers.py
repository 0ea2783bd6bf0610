"""Buttons for what one click would make more readable."""

from dataclasses import replace

import streamlit as st

from bsc.explanation.noisy_node import noisy_node
from bsc.figures.axis.time_axis import window_as_duration
from bsc.ui.state import filters
from bsc.ui.state.session import Session
from bsc.ui.view import View
from bsc.ui.widgets import text
from bsc.wording import counted, node_words, shortened

# The offer shares a line with the title.
_LONGEST_NAME = 24


def reading_offers(session: Session) -> None:
    """Buttons for a better way to read the data: as times of day, undirected, or with names."""
    loaded, stream = session.loaded, session.loaded.stream
    if not loaded.in_seconds and (window := window_as_duration(stream)):
        why = "The times look like seconds, counted from midnight on the first day."
        _offer(session, "Show as days and times", why, window=window)
    if stream.may_be_undirected:
        why = "It seems not to matter which of a row's two nodes comes first."
        _offer(session, "Read as undirected", why, directed=False)
    if session.page != "Data":
        offer_node_table(session)


def incident_offers(view: View) -> None:
    """Buttons that remove needless incidents: leave out a noisy node, or expect holidays."""
    _offer_leaving_out(view)
    _offer_holidays(view)


def _offer_holidays(view: View) -> None:
    if offer := view.result.holiday_offer:
        st.button(
            f"Expect {offer.country} holidays",
            key="offer_holidays",
            help=f"{offer.words} This lists them separately, so the other incidents stand out.",
            on_click=lambda: view.session.tune(holidays=offer.country),
        )


def _offer_leaving_out(view: View) -> None:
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
            on_click=filters.leave_out,
            args=(session, noisy.name),
        )


def offer_node_table(session: Session) -> None:
    nodes, table = session.work.nodes, session.loaded.head.node_table
    if table and not (nodes.names or nodes.groups):
        what = " and ".join(kind for kind in ("names", "groups") if getattr(table, kind))
        table = replace(table, coordinates=nodes.coordinates)
        st.button(
            f"Use the file's {what}",
            key="offer_nodes",
            help=f"The edge list itself gives the {what} of its nodes.",
            on_click=lambda: session.overwrite(f"The file's {what} replaced yours.", nodes=table),
        )


def _offer(session: Session, label: str, why: str, **changes: object) -> None:
    chosen = session.loaded.source, session.loaded.options | changes
    st.button(label, help=why, on_click=session.open, args=chosen)
