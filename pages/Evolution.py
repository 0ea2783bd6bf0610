"""How groups form, merge and split, and where one node goes."""

import streamlit as st

from bsc.ui.page import open_view
from bsc.ui.views import evolution, node, selector
from bsc.ui.widgets import text
from bsc.ui.widgets.controls import end_page

view = open_view("Evolution")
text.title("Evolution", "Each bar is a group of nodes. Ribbons show where its nodes go next.")

left, right = st.columns([3, 2], gap="large")
with left:
    rows = selector.period_slider(view, "Period", "evolution")
with right:
    followed = node.search(view, "Follow a node")

lineage = evolution.lineage_of(view, rows)
evolution.diagram(view, lineage, followed)
if followed:
    evolution.path(view, followed)
evolution.life_events(view, lineage)
end_page()
