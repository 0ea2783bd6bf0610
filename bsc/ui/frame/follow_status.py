"""The parts of a page that watch a followed file."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from bsc.options import OPTIONS
from bsc.times.values import plain_time
from bsc.ui.state.followed_file import FollowedFile, choose_waiting, waiting_for
from bsc.ui.state.session import Attempt, Session
from bsc.ui.widgets import text
from bsc.ui.widgets.controls import mirror, mirror_in_menu, reporting
from bsc.wording import counted

# Soon enough to feel live, and a look at an unchanged file costs little.
POLL_SECONDS = 1.0
# The latest only, so that the menu does not scroll.
_NOTICES_SHOWN = 8
_WAITING_HELP = {
    "lateness": "How long to wait for late rows. A window stays open until a row arrives that is "
    "dated this long after the window's end.",
    "grace": "If rows stop coming, a window is closed after this much extra time on the clock.",
}


def status(session: Session, live: FollowedFile) -> None:
    """A line of counts that keeps itself up to date, and redraws the page when a window closes."""
    page_is_drawn, needed = False, live.lateness_needed

    def reopen() -> None:
        session.open(session.loaded.source, session.loaded.options)

    @st.fragment(run_every=POLL_SECONDS)
    def line() -> None:
        if page_is_drawn and live.waiting != waiting_for(live.path) and not session.failure:
            reopen()
            st.rerun()
        # Polling in the page's own run could restart it for ever on a fast stream.
        if page_is_drawn and (
            live.poll() is not session.loaded.stream or live.lateness_needed != needed
        ):
            st.rerun()
        rows, late, unreadable = live.counts
        notices = live.notices[::-1][:_NOTICES_SHOWN]
        counts = f"{counted(rows, 'row')}, {late:,} late, {unreadable:,} unreadable"
        if (since := live.silent_since) is not None:
            counts += f". No rows since {plain_time(since)}"
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            is_gone = not (live.error or live.path.exists())
            doing = "Not following" if is_gone or live.error else "Following"
            text.pulse(f"{doing} {live.path.name}: {counts}", stalled=doing != "Following")
            if notices:
                with st.popover(f"Notices ({len(notices)})", type="tertiary", key="live_notices"):
                    for notice in notices:
                        text.notice("info", notice)
        if live.error:
            text.notice("error", live.error, "New rows cannot be read. The earlier ones are kept.")
        elif is_gone:
            kept = "The earlier rows are kept, and reading goes on if it comes back."
            text.notice("warning", kept, f"{live.path.name} is gone.")

    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        with st.container():
            line()
        # Outside the line, which is redrawn every second, so that typing is not disturbed.
        lateness = live.waiting.lateness
        label = f"Waits {lateness} for late rows" if lateness else "Late rows"
        with st.popover(label, type="tertiary", key="live_waiting"):
            _waiting_fields(session, live, reopen)
            text.caption("These apply to everyone who has this dashboard open.")
    if needed:
        _offer(live, needed, partial(_change, session, live, reopen, "lateness", needed))
    page_is_drawn = True


def waiting_room(session: Session, attempt: Attempt, live: FollowedFile) -> None:
    """The whole page, until the first window closes."""

    @st.fragment(run_every=POLL_SECONDS)
    def watch() -> None:
        if live.poll() or live.error:
            session.open(attempt.source, attempt.options)
            st.rerun()
        text.pulse("The file is checked every second, and this page opens by itself.", False)
        for notice in live.notices[-1:]:
            text.notice("info", notice)

    def choose(window: str) -> None:
        session.open(attempt.source, attempt.options | {"window": window.strip()})

    text.title(f"Waiting for {attempt.source.title}", "No window has closed yet.")
    text.notice(
        "info",
        "A window closes when a row of a later window arrives, after any wait for late rows. The "
        "first score comes with the second window. Each row needs a source, a target and a time.",
    )
    watch()
    while session.notices:
        text.notice(*session.notices.pop(0))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input(
            "Window",
            placeholder="such as 1min or 1h",
            help="The time that one snapshot covers. A narrower window closes sooner.",
            width=220,
            **mirror("first_window", str(attempt.options.get("window", "")), choose),
        )
        _waiting_fields(session, live, partial(session.open, attempt.source, attempt.options))
        st.button("Look at a demo meanwhile", on_click=setattr, args=(session, "attempt", None))


def _offer(live: FollowedFile, needed: str, accept: Callable[[], None]) -> None:
    effect = (
        "The button reads the file again with that wait. Results then come that much later."
        if live.can_read_again
        else "The file has since been replaced, so the wait applies only to new rows."
    )
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        text.notice(
            "warning",
            f"A wait of {needed} would have kept them. {effect}",
            "Late rows were left out, which can cause false incidents.",
        )
        st.button(f"Wait {needed} for late rows", key="keep_late_rows", on_click=accept)


def _waiting_fields(session: Session, live: FollowedFile, reopen: Callable[[], None]) -> None:
    for name, meaning in _WAITING_HELP.items():
        value = getattr(live.waiting, name) or ""
        st.text_input(
            OPTIONS[name].label,
            placeholder=f"{'auto' if name == 'lateness' else 'none'}; or such as 5min",
            help=meaning,
            width=220,
            **mirror_in_menu(f"live_{name}", value, partial(_change, session, live, reopen, name)),
        )


def _change(
    session: Session, live: FollowedFile, reopen: Callable[[], None], name: str, typed: str
) -> None:
    with reporting(session):
        choose_waiting(live.path, **{name: typed.strip() or None})
        reopen()
