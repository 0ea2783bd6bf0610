"""The frame around every page: navigation, the sidebar, notices and the URL.

Each page draws it for itself. A fresh server asked for a page's own URL never runs the entry
script, so nothing may depend on that.
"""

from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bsc.database.query import DatabaseError
from bsc.figures.drawing.embed import DRAW_STYLE
from bsc.figures.drawing.markup import MARKUP_STYLE
from bsc.reading import AmbiguousTimeFormat
from bsc.ui.frame import follow_status
from bsc.ui.frame.filter_menu import active_filters, filter_menu
from bsc.ui.frame.question import ask_about_reading
from bsc.ui.frame.sidebar import draw_sidebar
from bsc.ui.state.arrival import begun_session
from bsc.ui.state.followed_file import NothingYet
from bsc.ui.state.opening import load_requested
from bsc.ui.state.session import COOKIE, Attempt, Session
from bsc.ui.state.sources import AFTER_READING, with_changes
from bsc.ui.widgets import text
from bsc.ui.widgets.components import browser_tab
from bsc.ui.widgets.controls import mirror, progress_bar, side_by_side
from bsc.wording import counted
from bsc.words.amounts import SIGNS_IGNORED

TOP_BAR = {
    "Overview": ("Overview",),
    "Story": ("Story",),
    "Alarms": ("Alarms",),
    "Network": ("Groups", "Evolution", "Node"),
    "Evaluate": ("Balance", "Compare"),
    "Data": ("Data",),
}
"""Its entries, each with its pages. One with several opens a menu."""
PAGES = {name: f"pages/{name}.py" for names in TOP_BAR.values() for name in names}
PAGES["Overview"] = "dashboard.py"

_HERE = Path(__file__).parent
_STYLE = f"<style>{(_HERE / 'style.css').read_text('utf-8')}{DRAW_STYLE}{MARKUP_STYLE}</style>"
_ICON = (_HERE / "icon.svg").read_text(encoding="utf-8")
_LOGO = (_HERE / "logo.svg").read_text(encoding="utf-8")
_HOW_TO_READ = (_HERE / "how_to_read.md").read_text(encoding="utf-8")


class Frame(NamedTuple):
    """With the places that can be filled only once there is a result."""

    session: Session
    tools: DeltaGenerator
    news: DeltaGenerator


def open_frame(page: str) -> Frame:
    """Draw the frame of one of `PAGES`. The session then has a loaded stream, but no fit."""
    # An emoji or Material icon would be fetched from another site.
    st.set_page_config(f"{page} · BSC", _ICON, layout="wide", initial_sidebar_state=300)
    st.html(_STYLE)
    st.logo(_LOGO, icon_image=_ICON, size="large")
    session = begun_session()
    session.visit(page)
    bar = side_by_side(key="navigation", gap="xsmall")
    with progress_bar("Reading the data…") as waiting:
        load_requested(session, waiting)
    failure = session.failure
    is_other = failure and failure.source is not session.loaded.source
    if failure and is_other and isinstance(failure.error, NothingYet):
        with st.container(key="waiting"):
            follow_status.waiting_room(session, failure, failure.error.live)
        st.stop()
    draw_sidebar(session)
    with bar:
        tools = _navigation(session, page)
    _undo_bar(session)
    with st.container(key="notices"):
        _notices(session, page)
    return Frame(session, tools, st.container(key="news"))


def link_to(session: Session, page: str, label: str) -> None:
    """A link to one of `PAGES` that keeps the settings, even in a new tab."""
    st.page_link(PAGES[page], label=label, query_params=session.query())


def _navigation(session: Session, page: str) -> DeltaGenerator:
    for entry, names in TOP_BAR.items():
        with st.container(key=f"here_{page}", width="content") if page in names else nullcontext():
            # A key for each page, so that the menu is closed when the next one opens.
            key = f"menu_{entry}_{page}"
            with st.popover(entry, type="tertiary", key=key) if len(names) > 1 else nullcontext():
                for name in names:
                    link_to(session, name, name)
    st.space("stretch")
    filter_menu(session)
    tools = st.container(key="tools", width="content")
    with st.popover("How to read this", icon=":material/help:", type="tertiary"):
        st.markdown(_HOW_TO_READ)
    query = urlencode(session.query(), doseq=True, safe=":,/")
    tab = {"search": f"?{query}" if query else "", "page": page, "typed": session.last_typed}
    browser_tab(tab | {"cookie": COOKIE, "secret": session.browser}, session.recognise)
    return tools


def _notices(session: Session, page: str) -> None:
    for kind, message in session.notices:
        text.notice(kind, message)
    if session.failure:
        _failure(session, session.failure, page)
    else:
        ask_about_reading(session)
    session.shown_notices, session.notices = session.notices, []
    _file_trouble(session)
    active_filters(session)
    loaded = session.loaded
    if loaded.stream.signed:
        text.caption(SIGNS_IGNORED)
    if loaded.live:
        follow_status.status(session, loaded.live)
    if rows := loaded.source.fetched:
        with side_by_side(key="database"):
            st.button("Reload", icon=":material/refresh:", on_click=session.ask_for_reload)
            text.caption(
                f"{counted(len(rows.table), 'row')} from the database {loaded.source.title}, "
                f"fetched at {rows.at:%H:%M:%S} UTC on {rows.at:%Y-%m-%d}. "
                "Reloading keeps your settings, verdicts and notes."
            )


def _in_words(time_format: str) -> str:
    return time_format.replace("-", " ").capitalize()


def _other_sheet(session: Session, failure: Attempt, sheets: tuple[str, ...]) -> None:
    def read(sheet: str | None) -> None:
        session.open(failure.source, with_changes(failure.options, {"sheet": sheet}))

    label, tied = "Read another sheet", mirror("other_sheet", None, read)
    st.selectbox(
        label,
        sheets,
        index=None,
        placeholder=label,
        label_visibility="collapsed",
        width=240,
        **tied,
    )


def _failure(session: Session, failure: Attempt, page: str) -> None:
    error, source = failure.error, failure.source
    assert error
    if isinstance(error, AmbiguousTimeFormat) and error.candidates:
        # A stream that is open has no doubtful dates of its own, but From and To may.
        where = "" if source is session.loaded.source else f" in {source.title}"
        lead = f"Which way round are the dates{where}?"
        readings = (f"{_in_words(name)}: {sample}." for name, sample in error.candidates.items())
        text.notice("warning", " ".join(readings), lead)
    elif source is session.loaded.source:
        text.notice("error", error.message, "That setting was not applied.")
    else:
        lead = f"Could not open {source.title}, so {session.loaded.source.title} stays open."
        text.notice("error", error.message, lead)
    with side_by_side():
        for name in getattr(error, "candidates", ()):
            answer = partial(session.open, source, failure.options | {"time_format": name})
            st.button(_in_words(name), type="primary", on_click=answer)
        if error.sheets:
            _other_sheet(session, failure, error.sheets)
        if source.query and source is not session.loaded.source:
            st.button("Reload", type="primary", on_click=session.ask_for_reload)
        # Without rows, no way of reading them can help.
        misread = source is not session.loaded.source and not isinstance(error, DatabaseError)
        if misread and failure.options.keys() & set(AFTER_READING):
            plain = failure.options | dict.fromkeys(AFTER_READING)
            st.button("Open it without filters", on_click=session.open, args=(source, plain))
        if misread and page != "Data":
            link_to(session, "Data", ":blue[**Choose how to read it on the Data page**]")
        st.button("Dismiss", type="tertiary", on_click=setattr, args=(session, "attempt", None))


def _file_trouble(session: Session) -> None:
    """Draws nothing while all is well."""
    notebook = session.notebook
    if notebook.failure:
        advice = "Until that is mended, use Save analysis to keep them."
        text.notice("error", f"{notebook.failure} {advice}", "Your changes are not being kept.")
    if notebook.damage:
        with side_by_side():
            text.notice("error", notebook.damage, "Your work on this stream could not be read.")
            forget = notebook, "damage", ""
            st.button("Dismiss", "dismiss_damage", type="tertiary", on_click=setattr, args=forget)


def _undo_bar(session: Session) -> None:
    """The latest loss. It stays in view, as the button that caused it may be far down the page."""
    notebook = session.notebook
    with side_by_side(key="undo"):
        for loss in list(notebook.losses)[-1:]:
            text.notice("info", loss.words)
            st.button("Undo", icon=":material/undo:", on_click=notebook.undo, args=(loss,))
            st.button("Dismiss", "dismiss_loss", type="tertiary", on_click=notebook.losses.clear)
