"""The parts of a page that watch a followed file."""

from functools import partial

import streamlit as st

from bsc.times.values import plain_time
from bsc.ui.state.followed_file import FollowedFile, choose_waiting
from bsc.ui.state.session import Attempt, Session
from bsc.ui.widgets import text
from bsc.ui.widgets.controls import described, mirror, mirror_in_menu, side_by_side
from bsc.wording import counted

# Soon enough to feel live, and a look at an unchanged file costs little.
POLL_SECONDS = 1.0
# The latest only, so that the menu does not scroll.
_NOTICES_SHOWN = 8


def status(session: Session, live: FollowedFile) -> None:
    """A line of counts that keeps itself up to date, and redraws the page when a window closes."""
    page_is_drawn, needed, waiting = False, live.feed.lateness_needed, live.waiting

    @st.fragment(run_every=POLL_SECONDS)
    def line() -> None:
        # Polling in the page's own run could restart it for ever on a fast stream.
        if page_is_drawn and (
            live.poll() is not session.loaded.stream
            or (live.feed.lateness_needed, live.waiting) != (needed, waiting)
        ):
            st.rerun()
        rows, late, unreadable = live.counts
        notices = list(live.notices)[::-1][:_NOTICES_SHOWN]
        counts = f"{counted(rows, 'row')}, {late:,} late, {unreadable:,} unreadable"
        if (since := live.silent_since) is not None:
            counts += f". No rows since {plain_time(since)}"
        with side_by_side(wrap=False):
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

    with side_by_side(wrap=False):
        with st.container():
            line()
        # Outside the line, which is redrawn every second, so that typing is not disturbed.
        label = f"Waits {waiting.lateness} for late rows" if waiting.lateness else "Late rows"
        with st.popover(label, type="tertiary", key="live_waiting"):
            _waiting_fields(session, live)
            text.caption("These apply to everyone who has this dashboard open.")
    if needed:
        _offer(session, live, needed)
    page_is_drawn = True


def waiting_room(session: Session, attempt: Attempt, live: FollowedFile) -> None:
    """The whole page, until the first window closes."""

    @st.fragment(run_every=POLL_SECONDS)
    def watch() -> None:
        if live.poll() or live.error:
            session.open(attempt.source, attempt.options)
            st.rerun()
        text.pulse("The file is checked every second, and this page opens by itself.", False)
        for notice in list(live.notices)[-1:]:
            text.notice("info", notice)

    def choose(window: str) -> None:
        session.open(attempt.source, attempt.options | {"window": window.strip()})

    text.title(
        f"Waiting for {attempt.source.title}",
        "No window has closed yet. A narrower one closes sooner.",
    )
    text.notice(
        "info",
        "A window closes when a row of a later window arrives, after any wait for late rows. The "
        "first score comes with the second window. Each row needs a source, a target and a time.",
    )
    watch()
    while session.notices:
        text.notice(*session.notices.pop(0))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        tied = mirror("first_window", str(attempt.options.get("window", "")), choose)
        st.text_input(placeholder="such as 1min or 1h", width=220, **described("window"), **tied)
        _waiting_fields(session, live)
        st.button("Look at a demo meanwhile", on_click=setattr, args=(session, "attempt", None))


def _offer(session: Session, live: FollowedFile, needed: str) -> None:
    effect = (
        "The button reads the file again with that wait. Results then come that much later."
        if not live.feed.started_over
        else "The file has since been replaced, so the wait applies only to new rows."
    )
    with side_by_side(wrap=False):
        lead = "Late rows were left out, which can cause false incidents."
        text.notice("warning", f"A wait of {needed} would have kept them. {effect}", lead)
        accept = partial(_change, session, live, "lateness", needed)
        st.button(f"Wait {needed} for late rows", key="keep_late_rows", on_click=accept)


def _waiting_fields(session: Session, live: FollowedFile) -> None:
    for name, default in ("lateness", "auto"), ("grace", "none"):
        value, hint = getattr(live.waiting, name) or "", f"{default}; or such as 5min"
        tied = mirror_in_menu(f"live_{name}", value, partial(_change, session, live, name))
        st.text_input(placeholder=hint, width=220, **described(name), **tied)


def _change(session: Session, live: FollowedFile, name: str, typed: str) -> None:
    with session.reporting():
        choose_waiting(live.path, **{name: typed.strip() or None})
        live.poll()
