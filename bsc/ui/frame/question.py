"""The reader's doubt as a question, with a few edges under each way to read the file."""

from functools import partial
from html import escape

import streamlit as st

from bsc.reading.doubts import Doubt, Reading
from bsc.ui.state.session import Session
from bsc.ui.state.sources import UPLOADED, with_changes, with_role
from bsc.ui.widgets import text
from bsc.ui.widgets.column_picker import pick_columns
from bsc.ui.widgets.controls import side_by_side


def ask_about_reading(session: Session) -> None:
    """One question at a time, as each answer may answer or change the next."""
    source, given = session.loaded.source, session.loaded.options
    head = session.loaded.head
    warnings = (head if session.loaded.live else session.loaded.stream).warnings
    doubts = [each for each in warnings if isinstance(each, Doubt)]
    if head.guessed_ends and source.slot == UPLOADED:
        doubts.append(head.guessed_ends)
    doubt = next((each for each in doubts if each.question not in source.put_off), None)
    if doubt is None:
        return
    readings = doubt.readings
    if doubt.kind == "ends" and not session.loaded.stream.directed:
        # Without a direction, a pair gives the same graph in either order.
        by_pair: dict[frozenset[str], Reading] = {}
        for reading in readings:
            by_pair.setdefault(frozenset(reading.options.values()), reading)
        readings = tuple(by_pair.values())

    def give_role(role: str, column: str) -> None:
        session.open(source, with_role(given, role, column))

    with st.container(key="question", border=True):
        with side_by_side():
            several = len(readings) > 1
            why = "can be read in more than one way" if several else "was read by a guess"
            text.heading(doubt.question, f"{source.title} {why}")
            put_off = partial(source.put_off.add, doubt.question)
            st.button("Not now", type="tertiary", on_click=put_off)
        for place, cell in enumerate(st.columns(len(readings))):
            label, options, sample, size = readings[place]
            lines = "".join(f"<li>{escape(line)}</li>" for line in sample)
            title = f"<b>{escape(label)}</b><div>{escape(size)}</div>"
            cell.html(f'<div class="bsc-reading">{title}<ul>{lines}</ul></div>')
            cell.button(
                "Read it this way" if place else "Keep this reading",
                key=f"reading_{place}",
                type="secondary" if place else "primary",
                on_click=session.open,
                args=(source, with_changes(given, options) if place else given | options),
            )
        if doubt == head.guessed_ends:
            with st.expander("Pick other columns on the first rows"):
                pick_columns(head.preview, "question_preview", give_role)
