"""The calls that start a page."""

from collections.abc import Callable

from bsc.ui.frame.announcements import announce
from bsc.ui.frame.downloads import download_menu
from bsc.ui.frame.shell import Frame, open_frame
from bsc.ui.state.session import Session
from bsc.ui.view import View, keep_fit_going, strongest_time, view_of

# So long may a fit go on for a visitor who is on a page that needs none, or has left from there.
_READING_SECONDS = 300


def open_view(page: str, on_an_alarm: bool = False) -> View:
    """Draw the frame of one of `shell.PAGES`, and fit and score the stream if need be.

    With `on_an_alarm`, a selection outside any incident gives way to the strongest.
    """
    return view_in(open_frame(page), on_an_alarm)


def view_in(
    frame: Frame, on_an_alarm: bool = False, meanwhile: Callable[[], object] | None = None
) -> View:
    """The same for a frame that is drawn already. For `meanwhile`, see `view_of`."""
    view = view_of(frame.session, meanwhile)
    with frame.news:
        announce(view)
    if on_an_alarm and not view.incident:
        view = view.at(strongest_time(view.result, view.time))
    with frame.tools:
        download_menu(frame.session, view)
    return view


def open_page(page: str) -> Session:
    """The frame alone. Only a followed file is fitted, to announce its incidents."""
    session, tools, news = open_frame(page)
    if session.loaded.live:
        view = view_of(session)
        with news:
            announce(view)
    else:
        keep_fit_going(session, _READING_SECONDS)
    with tools:
        download_menu(session)
    return session
