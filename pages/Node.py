"""The nodes that stand out over time, and one node's activity, partners and incidents."""

import streamlit as st

from bsc.ui.page import open_view
from bsc.ui.views import node
from bsc.ui.views.rows_behind import node_rows
from bsc.ui.widgets import text
from bsc.ui.widgets.controls import end_page
from bsc.wording import node_words

view = open_view("Node")
text.title("Nodes over time", "The nodes whose activity differed most from their usual level.")
front = st.container()
left, right = st.columns([3, 2], gap="large", vertical_alignment="center")
with right:
    chosen = node.search(view, "Node", always=True) or ""
with front:
    node.node_map(view, chosen)
with left:
    name = node_words(view.shown.naming.node(chosen), opening=True)
    text.heading(name, "Its activity, its partners and its incidents.")
node.profile(view, chosen)
node_rows(view, chosen)
end_page()
