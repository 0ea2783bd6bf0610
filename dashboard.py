"""The dashboard. Start it with `bsc dashboard` or `streamlit run dashboard.py`.

Streamlit imports this file once for its server, and then runs it as the main page of each visit.
The other pages are in `pages/`.
"""

from functools import partial

import streamlit as st
from starlette.middleware import Middleware

from bsc.ui.greeting import greeting
from bsc.ui.no_lookups import prevent_address_lookups
from bsc.ui.token_gate import TokenGate, token_for_launch
from bsc.ui.widgets.components import preload_plotly, send_now


def overview_page() -> None:
    # At launch the imports below take seconds, which the browser can put to use.
    preload_plotly()
    from bsc.ui.frame.shell import open_frame
    from bsc.ui.page import view_in
    from bsc.ui.story_view import story_view
    from bsc.ui.view import view_at_hand
    from bsc.ui.views import headlines, lambda_range, offers, overview, selector, story
    from bsc.ui.widgets.controls import end_page

    top, chart = st.container(), st.container()
    # After a slider's move the timeline goes first, so it is drawn while the rest is worked out.
    if early := view_at_hand("Overview"):
        with chart:
            overview.timeline(early)
        send_now()
    with top:
        frame = open_frame("Overview")
        beside_title = headlines.stream_title(frame.session)
        told = story_view(frame.session)
        story.top_findings(told)
        view = view_in(frame, meanwhile=lambda: story.chart_while_fitting(told))
        with beside_title:
            offers.incident_offers(view)
        headlines.headlines(view)
        headlines.advice(view)
    if not early:
        with chart:
            overview.timeline(view)

    selector.snapshot_selector(view)
    selector.transport(view, told)

    left, right = st.columns([3, 2], gap="medium")
    with left:
        overview.summary_graph(view)
    with right:
        overview.beside_the_graph(view)
    overview.member_tables(view)
    lambda_range.mark_slider(view)
    selector.play_on(view)
    story.catch_up(told)
    end_page()


if __name__ == "__main__":
    overview_page()
else:
    prevent_address_lookups()
    token = token_for_launch()
    # `streamlit run` looks for this assignment, and then imports the file before it answers anyone.
    app = st.App(
        __file__,
        middleware=[Middleware(TokenGate, token=token)] if token else [],
        lifespan=partial(greeting, token=token),
    )
