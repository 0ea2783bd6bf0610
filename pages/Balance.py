"""The trade-off between a short summary and sensitive alarms."""

import streamlit as st

from bsc.ui.page import open_view
from bsc.ui.views import balance, lambda_range, selector
from bsc.ui.widgets import text
from bsc.ui.widgets.controls import end_page

view = open_view("Balance")
text.title("Balance", "What λ does to the detail and to what is detected. Click a chart to set λ.")
balance.trade_off(view)
lambda_range.mark_slider(view)
left, right = st.columns(2, gap="medium")
with left:
    balance.parts_kept(view)
with right:
    balance.breakdown(view)
selector.snapshot_selector(view)
end_page()
