"""The first rows of a file, on which a click on a column's name gives that column a role."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from bsc.ui.widgets import text
from bsc.ui.widgets.controls import side_by_side, table_height
from bsc.wording import quoted

_ROLES = ("source", "target", "time", "weight")
# Enough to tell what a column holds.
PREVIEW_ROWS_IN_VIEW = 5


def pick_columns(preview: pd.DataFrame, key: str, choose: Callable[[str, str], None]) -> None:
    """`choose` is called with a role and a column's name."""
    picked = st.dataframe(
        preview,
        key=key,
        hide_index=True,
        height=table_height(len(preview), PREVIEW_ROWS_IN_VIEW),
        on_select="rerun",
        selection_mode="single-column",
    )
    # A selection may be left over from another file.
    column = next((name for name in picked["selection"]["columns"] if name in preview), None)
    if column is None:
        text.caption("Click a column's name to make it the source, target, time or weight.")
        return
    with side_by_side():
        with st.container(width="content"):
            text.caption(f"Use {quoted(column)} as the")
        for role in _ROLES:
            st.button(role.capitalize(), key=f"{key}_{role}", on_click=choose, args=(role, column))
