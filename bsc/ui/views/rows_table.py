"""Some of the data's rows with all their columns: the first on screen, and all in a download."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import streamlit as st

from bsc.errors import InputError
from bsc.explanation.placed_rows import PlacedRows
from bsc.export.files import rows_csv
from bsc.reading.source_rows import SourceRows
from bsc.ui.state.memory import Progress
from bsc.ui.state.session import Session
from bsc.ui.widgets import text
from bsc.ui.widgets.controls import progress_bar, table_height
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


def data_rows(session: Session) -> DataRows:
    """Read once for a stream. Raises `InputError` with the reason if there are no rows."""
    loaded = session.loaded

    def read(waiting: Progress) -> DataRows | InputError:
        try:
            source = loaded.source_rows(waiting)
        except InputError as error:
            return error.with_traceback(None)
        period = loaded.options.get("start"), loaded.options.get("end")
        return DataRows(source, PlacedRows.of(loaded.events, loaded.stream, *period))

    with progress_bar(lambda *_: "Reading the rows with all their columns…") as waiting:
        found = session.remember("data rows", loaded.stream, partial(read, waiting))
    if isinstance(found, InputError):
        raise found
    return found


def rows_if_wanted(session: Session, needed: bool = False) -> DataRows | None:
    """With `None`, it has drawn the reason, or a button that asks for the rows of a big file."""
    loaded, switches = session.loaded, session.switches
    asked = switches.get("rows_of") == loaded.source.digest
    if not (needed or asked or loaded.live or loaded.events.rows <= READ_UNASKED):
        st.button(
            "Show the rows",
            key="show_rows",
            help="This reads the file again, with all its columns.",
            on_click=lambda: switches.update(rows_of=loaded.source.digest),
        )
        return None
    try:
        return data_rows(session)
    except InputError as error:
        text.notice("info", error.message)
        return None


def rows_table(session: Session, source: SourceRows, rows: np.ndarray, if_empty: str) -> None:
    if not len(rows):
        text.caption(if_empty)
        return
    shown = source.frame(rows[:ROWS_SHOWN]).map(lambda cell: shortened(cell, _LONGEST_CELL))
    height = table_height(len(rows), _ROWS_IN_VIEW)
    st.dataframe(shown, hide_index=True, height=height, key="rows_table")
    with st.container(horizontal=True, vertical_alignment="center", key="rows_footer"):
        text.caption(_count_words(len(rows), generated=bool(session.loaded.source.demo)))
        st.download_button(
            "Download these rows (CSV)",
            partial(rows_csv, source, rows),
            "rows.csv",
            "text/csv",
            key="download_rows",
            on_click="ignore",
            icon=":material/download:",
        )


def _count_words(count: int, generated: bool) -> str:
    words = f"{counted(count, 'row')}."
    if count > ROWS_SHOWN:
        words = f"The first {ROWS_SHOWN:,} of {count:,} rows. The download has them all."
    return f"{words} This demo has one row for each link in each window." if generated else words
