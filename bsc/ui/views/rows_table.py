"""Some of the data's rows with all their columns: the first on screen, and all in a download."""

from dataclasses import dataclass
from functools import partial

import streamlit as st

from bsc.errors import InputError
from bsc.explanation.placed_rows import PlacedRows
from bsc.export.files import rows_csv
from bsc.reading.source_rows import SourceRows
from bsc.ui.state.session import Session
from bsc.ui.widgets import text
from bsc.ui.widgets.controls import progress_bar, side_by_side, table_height
from bsc.wording import counted, shortened

ROWS_SHOWN = 1000
"""More would be slow to send with every run. The download has them all."""
_LONGEST_CELL = 500
"""On screen only, so that a column of whole messages does not hold up the page."""
_ROWS_IN_VIEW = 7
READ_UNASKED = 200_000
"""A file of up to this many rows is read again within about a second. A larger one waits."""


@dataclass(frozen=True, eq=False)
class DataRows:
    source: SourceRows
    placed: PlacedRows


def rows_if_wanted(session: Session, needed: bool = False) -> DataRows | None:
    """With `None`, it has drawn the reason, or a button that asks for the rows of a big file."""
    loaded = session.loaded
    asked = session.switches.get("rows_of") == loaded.source.digest
    if not (needed or asked or loaded.live or loaded.events.rows <= READ_UNASKED):
        ask = partial(session.prefer, "rows_of", loaded.source.digest)
        cost = "This reads the file again, with all its columns."
        st.button("Show the rows", key="show_rows", help=cost, on_click=ask)
        return None

    def read() -> DataRows | str:
        try:
            source = loaded.source_rows(waiting)
        except InputError as error:
            return error.message
        return DataRows(source, PlacedRows.of(loaded.events, loaded.stream, *loaded.period))

    with progress_bar("Reading the rows with all their columns…") as waiting:
        found = session.remember("data rows", loaded.stream, read)
    if isinstance(found, DataRows):
        return found
    text.notice("info", found)
    return None


def rows_table(session: Session, source: SourceRows, placed: PlacedRows, if_empty: str) -> None:
    if not len(rows := placed.rows):
        text.caption(if_empty)
        return
    shown = source.frame(rows[:ROWS_SHOWN]).map(lambda cell: shortened(cell, _LONGEST_CELL))
    height = table_height(len(rows), _ROWS_IN_VIEW)
    st.dataframe(shown, hide_index=True, height=height, key="rows_table")
    words = f"{counted(len(rows), 'row')}."
    if len(rows) > ROWS_SHOWN:
        words = f"The first {ROWS_SHOWN:,} of {len(rows):,} rows. The download has them all."
    if session.loaded.source.demo:
        words += " This demo has one row for each link in each window."
    with side_by_side(key="rows_footer"):
        text.caption(words)
        file = partial(rows_csv, source, rows), "rows.csv", "text/csv", "download_rows"
        icon = ":material/download:"
        st.download_button("Download these rows (CSV)", *file, on_click="ignore", icon=icon)
