"""The dashboard's main page. Streamlit looks for the others in `pages/`, beside it."""

import streamlit as st

from bsc.ui.widgets.components import preload_plotly, send_now

# At launch the imports below take seconds, which the browser can put to use.
preload_plotly()

from bsc.ui.frame.shell import open_frame  # noqa: E402
from bsc.ui.page import view_before_frame, view_in  # noqa: E402
from bsc.ui.story_view import story_view  # noqa: E402
from bsc.ui.views import headlines, offers, overview, selector, story  # noqa: E402

top, chart = st.container(), st.container()
# After a slider's move the timeline goes first. The browser draws it while the rest is worked out.
if early := view_before_frame("Overview"):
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
    overview.complexity_curve(view)
overview.member_tables(view)
selector.play_on(view)
story.catch_up(told)
