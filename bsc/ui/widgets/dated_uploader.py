"""An uploader for a file of dates, which asks if they fit both day-first and month-first."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from bsc.reading import AmbiguousTimeFormat, Upload
from bsc.stream.date_order import DateClues
from bsc.ui.state.session import Session
from bsc.ui.widgets import text
from bsc.ui.widgets.controls import uploader


def dated_uploader(
    session: Session, label: str, key: str, take: Callable[[Upload, DateClues], object], help: str
) -> None:
    source, waiting = session.loaded.source, f"{key}_question"

    def read(file: Upload, answer: str | None = None) -> None:
        st.session_state.pop(waiting, None)
        with session.reporting():
            try:
                take(file, DateClues(answer) if answer else session.loaded.stream.date_clues)
            except AmbiguousTimeFormat as question:
                st.session_state[waiting] = source, file, question.candidates

    uploader(session, label, key, lambda files: read(files[0]), help=help)
    asked_of, file, readings = st.session_state.get(waiting, (None, None, {}))
    if asked_of is source:
        text.notice("warning", f"Which way round are the dates in {file.name}?")
        for order, sample in readings.items():
            st.button(sample, key=f"{key}_{order}", on_click=read, args=(file, order))
        dismiss = partial(st.session_state.pop, waiting, None)
        st.button("Dismiss", key=f"{key}_dismiss", type="tertiary", on_click=dismiss)
