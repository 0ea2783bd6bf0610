"""The stream's title, its headline figures, and advice when there is little to see."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bsc.figures.drawing.labels import window_words
from bsc.figures.panels.headlines import plain_length, shortfall, stream_tiles
from bsc.figures.panels.row_counts import size_words
from bsc.ui.frame.shell import link_to
from bsc.ui.state.session import Session
from bsc.ui.view import View
from bsc.ui.views.offers import reading_offers
from bsc.ui.widgets import text
from bsc.wording import counted


def stream_title(session: Session) -> DeltaGenerator:
    """Gives the row, to which more offers can be added."""
    source, stream = session.loaded.source, session.loaded.stream
    noun = "edge" if session.loaded.live else "row"
    size = session.remember("size", stream, lambda: size_words(stream, noun))
    facts = f"{size} · {'directed' if stream.directed else 'undirected'}"
    if stream.dated:
        facts += f" · {stream.zone_words}"
    if session.loaded.zone_is_from_data:
        facts += ", as in the data"
    if stream.ties == "strong":
        facts += " · strong ties only"
        if stream.crowded:
            facts += ", as nearly all pairs are linked"
    row = st.container(key="title", horizontal=True, vertical_alignment="center", wrap=False)
    with row:
        title = session.work.title or source.title
        text.title(title, source.demo.description if source.demo else facts)
        _count_repeats_once(session)
        reading_offers(session)
        if stream.warnings and session.page != "Data":
            notes = counted(len(stream.warnings), "note")
            link_to(session, "Data", f":orange[:material/info: {notes} on this data]")
    return row


def headlines(view: View) -> None:
    """The row of figures that sum up the stream."""
    session, stream = view.session, view.stream
    plain = session.remember("plain length", stream.digest, lambda: plain_length(stream))
    parts = view.shown, session.loaded.window, plain
    with st.container(key="figures"):
        text.tiles(session.remember("headlines", parts, lambda: stream_tiles(*parts)))


def advice(view: View) -> None:
    """What to try when there is nothing to score, or no alarm."""
    with st.container(key="advice", horizontal=True, vertical_alignment="center"):
        if message := shortfall(view.result):
            text.notice("info", message)
        suggested_window(view.session)


def _count_repeats_once(session: Session) -> None:
    """The remedy for files that overlap, if they do."""
    loaded = session.loaded
    for warning in loaded.stream.warnings:
        if warning.kind == "overlap":
            st.button(
                "Files overlap: count each row once",
                icon=":material/content_copy:",
                on_click=session.open,
                args=(loaded.source, loaded.options | warning.settings),
            )


def suggested_window(session: Session) -> None:
    loaded = session.loaded
    if better := loaded.stream.suggested_window:
        st.button(
            f"Use the suggested window: {window_words(better)}",
            on_click=session.open,
            args=(loaded.source, loaded.options | {"window": better}),
        )
