"""BSC beside other detectors, judged against known events; or one period against another."""

import streamlit as st

from bsc.ui.page import open_view
from bsc.ui.views import compare, periods
from bsc.ui.widgets import text
from bsc.ui.widgets.controls import end_page, side_by_side, switch

PERIODS = "Two periods"
NOTES = {
    "Known events": "How well BSC and other detectors find events that you know about.",
    PERIODS: "What changed from one period to another.",
}

view = open_view("Compare")
with side_by_side(wrap=False):
    title = st.container()
    chosen = switch("compare_what", list(NOTES))
with title:
    text.title("Compare", NOTES[chosen])

if chosen == PERIODS:
    periods.two_periods(view)
else:
    evaluation = compare.evaluation_of(view)
    left, right = st.columns([5, 2], gap="medium")
    with left:
        compare.scoreboard(view, evaluation)
    with right:
        compare.event_controls(view)
    compare.scores(view, evaluation)
    compare.event_table(view, evaluation)
end_page()
