"""The stream's title, its headline figures, and advice when there is little to see."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bsc.figures.panels.headlines import plain_length, shortfall, stream_tiles
from bsc.figures.panels.row_counts import size_words
from bsc.ui.frame.shell import link_to
from bsc.ui.state.session import Session
from bsc.ui.view import View
from bsc.ui.views.offers import reading_offers, suggested_window
from bsc.ui.widgets import text
from bsc.ui.widgets.controls import side_by_side
from bsc.wording import counted


def stream_title(session: Session) -> DeltaGenerator:
    """Gives the row, to which more offers can be added."""
    source, stream = session.loaded.source, session.loaded.stream
    size = session.cached(size_words, stream, "edge" if session.loaded.live else "row")
    facts = f"{size} · {'directed' if stream.directed else 'undirected'}"
    if stream.dated:
        facts += f" · {stream.zone_words}"
    if stream.window.zone and stream.window.zone == session.loaded.head.own_zone:
        facts += ", as in the data"
    if stream.ties == "strong":
        facts += " · strong ties only"
        if stream.crowded:
            facts += ", as nearly all pairs are linked"
    row = side_by_side(key="title", wrap=False)
    with row:
        title = session.work.title or source.title
        text.title(title, source.demo.description if source.demo else facts)
        for overlap in (each for each in stream.warnings if each.kind == "overlap"):
            label, icon = "Files overlap: count each row once", ":material/content_copy:"
            st.button(label, icon=icon, on_click=partial(session.reopen, **overlap.settings))
        reading_offers(session)
        if stream.warnings and session.page != "Data":
            notes = counted(len(stream.warnings), "note")
            link_to(session, "Data", f":orange[:material/info: {notes} on this data]")
    return row


def headlines(view: View) -> None:
    """The row of figures that sum up the stream."""
    session, stream = view.session, view.stream
    plain = session.cached(plain_length, stream)
    with st.container(key="figures"):
        text.tiles(session.cached(stream_tiles, view.shown, plain))


def advice(view: View) -> None:
    """What to try when there is nothing to score, or no alarm."""
    with side_by_side(key="advice"):
        if message := shortfall(view.result):
            text.notice("info", message)
        suggested_window(view.session)
