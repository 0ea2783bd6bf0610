"""The rows behind one node, or one of its pairs."""

import streamlit as st

from bsc.ui.view import View
from bsc.ui.views.row_choices import MOST_OFFERED, choose, every_row, pair_choices, windows_choice
from bsc.ui.views.rows_table import rows_if_wanted, rows_table
from bsc.ui.widgets import text

_NONE_HERE = "No rows in this window. Click another in the chart above, or choose “All windows”."


def node_rows(view: View, node: str) -> None:
    """A table of the data's rows at this node, with a choice of pair and time."""
    text.heading("Its rows")
    if not (data := rows_if_wanted(view.session)):
        return
    own = view.session.remember("node rows", (data, node), lambda: data.placed.at_node(node))
    pairs = pair_choices(view, own.heaviest_pairs(MOST_OFFERED), own.directed)
    selected = windows_choice([view.stream.snapshots[view.position].index])
    # The labels name no time, so that the choice holds while the selection moves.
    periods = {"All windows": every_row, "The selected window": selected}
    left, right = st.columns([3, 2], gap="medium")
    with left:
        narrow = choose(
            view.session, "Which rows", "node_rows_which", {"All its rows": every_row} | pairs, node
        )
    with right:
        in_time = choose(view.session, "When", "node_rows_when", periods, None)
    if in_time is selected:
        text.caption(f"The selected window is {view.time.labels[view.position]}.")
    rows_table(view.session, data.source, narrow(in_time(own)).rows, _NONE_HERE)
