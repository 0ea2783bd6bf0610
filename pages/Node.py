"""The nodes that stand out over time, and one node's activity, partners and incidents."""

import streamlit as st

from bsc.ui.page import open_view
from bsc.ui.views import node, nodes_over_time
from bsc.ui.views.node_rows import node_rows
from bsc.ui.widgets import text
from bsc.ui.widgets.controls import end_page
from bsc.wording import node_words

view = open_view("Node")
text.title("Nodes over time", "The nodes whose activity differed most from their usual level.")
front = st.container()
left, right = st.columns([3, 2], gap="large", vertical_alignment="center")
with right:
    leading = nodes_over_time.leading_nodes(view)
    chosen = node.search(view, "Node", leading, always=True) or ""
with front:
    nodes_over_time.node_map(view, chosen)
with left:
    name = node_words(view.shown.naming.node(chosen), opening=True)
    text.heading(name, "Its activity, its partners and its incidents.")
node.profile(view, chosen)
node_rows(view, chosen)
end_page()
