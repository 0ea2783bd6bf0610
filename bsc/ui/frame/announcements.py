"""Announcing the incidents that a followed file raises while the page is open."""

from functools import partial

import streamlit as st

from bsc.figures.panels.incidents import kind_of_incident, when_words
from bsc.ui.frame.shell import PAGES
from bsc.ui.state.memory import Memory
from bsc.ui.view import View
from bsc.ui.widgets import text
from bsc.ui.widgets.controls import side_by_side

# For each browser and file, the start of the last window that is no news. It outlasts a reload.
_READ_UP_TO = Memory(max_bytes=1024**2)


def announce(view: View) -> None:
    """A toast as a followed file's incident opens, and a banner until it is dismissed."""
    session, times, stream = view.session, view.time.times, view.stream
    if not session.loaded.live:
        return
    # Times can be compared only while they are of one kind.
    key = session.browser, session.loaded.source.identity, stream.dated, stream.window.zone
    mark_read = partial(_READ_UP_TO.put, key, times[-1])
    if (read_up_to := _READ_UP_TO.peek(key)) is None:
        read_up_to = times[-1]
        mark_read()
    onsets = sorted(view.result.ranked_incidents(), key=lambda each: each.start)
    unread = [each for each in onsets if times[each.rows.start] > read_up_to]
    seen = session.remember("announced", session.loaded.live, lambda: {"windows": len(times)})
    if unread and unread[-1].rows.start >= seen["windows"]:
        st.toast(f"New incident at {when_words(unread[-1], view.time)}", icon=":material/warning:")
    seen["windows"] = len(times)
    if not unread:
        return
    badge = "New incident" if len(unread) == 1 else f"{len(unread):,} new incidents, the latest"
    with side_by_side(wrap=False):
        latest = unread[-1]
        if latest.silence:
            when, sentence = when_words(latest, view.time), latest.sentence
        else:
            row = latest.rows.start
            when, sentence = view.time.labels[row], view.shown.sentence(row)
        text.verdict(f"{badge} at {when}", sentence, kind_of_incident(latest).look)
        if st.button("Explain", key="explain_news", type="primary"):
            session.select(latest.start)
            mark_read()
            st.switch_page(PAGES["Alarms"])
        st.button("Dismiss", key="dismiss_news", type="tertiary", on_click=mark_read)
