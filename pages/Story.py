"""What happened in the whole stream: the findings by importance, and the one selected."""

import streamlit as st

from bsc.ui.page import open_page
from bsc.ui.story_view import story_view
from bsc.ui.views import close_up, headlines, present, story
from bsc.ui.views.rows_behind import finding_rows
from bsc.ui.views.verdict import finding_verdict_form
from bsc.ui.widgets.controls import end_page

session = open_page("Story")
title = headlines.stream_title(session)
view = story_view(session)
with title:
    present.present_button(view)
story.chart(view)
story.shortfall(view)

if finding := view.finding:
    left, right = st.columns([1, 2], gap="medium")
    with left:
        story.ranking(view)
    with right:
        picture = close_up.close_up(view, finding)
        finding_verdict_form(view, finding)
        close_up.finding_map(view, finding)
        close_up.its_nodes(view, finding)
    finding_rows(view, finding)
    with picture:
        close_up.summaries(view, finding)
story.catch_up(view)
end_page()
