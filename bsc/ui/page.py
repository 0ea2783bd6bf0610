"""The calls that start a page."""

from collections.abc import Callable

from bsc.ui.frame.announcements import announce
from bsc.ui.frame.downloads import download_menu, download_menu_without_a_fit
from bsc.ui.frame.shell import Frame, open_frame
from bsc.ui.state.session import Session, existing_session
from bsc.ui.view import View, keep_fit_going, rescored_view, strongest_time, view_of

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
    view = _announced(frame, meanwhile)
    if on_an_alarm and not view.incident:
        view = view.at(strongest_time(view.result, view.time))
    with frame.tools:
        download_menu(view)
    return view


def view_before_frame(page: str) -> View | None:
    """The view that `open_view` is about to give, if it is at hand, as after a slider's move.

    With it, a page that is already on screen can send its main chart before everything else.
    """
    session = existing_session()
    return rescored_view(session) if session and session.page == page else None


def open_page(page: str) -> Session:
    """The frame alone. Only a followed file is fitted, to announce its incidents."""
    frame = open_frame(page)
    if frame.session.loaded.live:
        _announced(frame)
    else:
        keep_fit_going(frame.session, _READING_SECONDS)
    with frame.tools:
        download_menu_without_a_fit(frame.session)
    return frame.session


def _announced(frame: Frame, meanwhile: Callable[[], object] | None = None) -> View:
    view = view_of(frame.session, meanwhile)
    if view.session.loaded.live:
        with frame.news:
            announce(view)
    return view
