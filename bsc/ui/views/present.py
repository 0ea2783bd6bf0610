"""The Present button, and the slides that it opens over the Story page."""

import json
from functools import partial
from secrets import token_hex

import streamlit as st

from bsc.analysis.judging import in_briefing_order
from bsc.figures.slides import slide, whole_stream_figure
from bsc.ui.state.memory import Progress
from bsc.ui.state.saving import file_stem
from bsc.ui.story_view import StoryView, quiet_story_view
from bsc.ui.widgets.components import slide_show
from bsc.ui.widgets.controls import progress_bar

# While the slides are open, this key of the session state holds a name for that showing.
_SHOWING = "showing"
# All slides are sent at once. Below this rank, a finding has one only if marked or selected.
_LOWEST_RANK = 30


def present_button(view: StoryView) -> None:
    """The slides are made once for a showing, so that a growing file does not move them."""
    begin = partial(st.session_state.update, {_SHOWING: token_hex(8)})
    is_empty = all(each.dismissed for each in view.story.findings)
    st.button("Present", "present", icon=":material/slideshow:", on_click=begin, disabled=is_empty)
    if not (showing := st.session_state.get(_SHOWING)):
        return

    def leave(rank: int | None) -> None:
        st.session_state.pop(_SHOWING, None)
        if rank:
            view.select(rank)

    with st.container(key="slides", width="content"):
        with progress_bar("Preparing the slides…") as waiting:
            deck = view.session.remember("slides", showing, lambda: _deck(view, waiting))
        slide_show(deck, showing, leave)


def _deck(view: StoryView, waiting: Progress) -> str:
    """It waits for the findings on other columns, which would otherwise be missing."""
    session = view.session
    view = quiet_story_view(session, whole=True, waiting=waiting)
    # Unless the analyst has selected a finding, the talk opens on its first slide.
    selected = view.finding if session.finding else None
    findings = [
        each
        for each in in_briefing_order(view.story)
        if each.rank <= _LOWEST_RANK or each.status or each.note or each is selected
    ]
    parts = view.story, view.time, view.coordinates, session.known_events
    deck = {
        "title": session.work.title or session.loaded.source.title,
        "stem": file_stem(session),
        "first": selected and selected.rank,
        "whole": whole_stream_figure(view.time),
        "slides": [slide(each, *parts) for each in findings],
    }
    return json.dumps(deck, separators=(",", ":"), allow_nan=False)
