"""What every page says about the analyst's work: a loss to undo, or trouble with its file."""

import streamlit as st

from bsc.ui.state.session import Session
from bsc.ui.widgets import text


def file_trouble(session: Session) -> None:
    """Draws nothing while all is well."""
    notebook = session.notebook
    if notebook.failure:
        advice = "Until that is mended, use Save analysis to keep them."
        text.notice("error", f"{notebook.failure} {advice}", "Your changes are not being kept.")
    if notebook.damage:
        with st.container(horizontal=True, vertical_alignment="center"):
            text.notice("error", notebook.damage, "Your work on this stream could not be read.")
            forget = notebook, "damage", ""
            st.button("Dismiss", "dismiss_damage", type="tertiary", on_click=setattr, args=forget)


def undo_bar(session: Session) -> None:
    """The latest loss. It stays in view, as the button that caused it may be far down the page."""
    notebook = session.notebook
    with st.container(key="undo", horizontal=True, vertical_alignment="center"):
        for loss in list(notebook.losses)[-1:]:
            text.notice("info", loss.words)
            st.button("Undo", icon=":material/undo:", on_click=notebook.undo, args=(loss,))
            st.button("Dismiss", "dismiss_loss", type="tertiary", on_click=notebook.losses.clear)
