"""The sidebar's title and notes, and saving and opening an analysis."""

import streamlit as st

from bsc.analysis.contents import MAX_NOTES, MAX_TITLE
from bsc.analysis.reading import parse_analysis
from bsc.analysis.writing import analysis_json
from bsc.reading import Upload
from bsc.ui.state.saving import analysis_of, file_stem, has_too_many_names
from bsc.ui.state.session import Session
from bsc.ui.widgets import text
from bsc.ui.widgets.controls import mirror, uploader


def analysis_panel(session: Session) -> None:
    work = session.work
    st.text_input(
        "Title",
        placeholder="such as February delays",
        max_chars=MAX_TITLE,
        **mirror("analysis_title", work.title, lambda new: session.write_down(title=new.strip())),
    )
    st.text_area(
        "Notes",
        placeholder="What you found. The report opens with it.",
        max_chars=MAX_NOTES,
        **mirror("analysis_notes", work.notes, lambda new: session.write_down(notes=new.strip())),
    )
    save_button(session, "save_analysis")
    if has_too_many_names(session):
        text.caption("There are too many node names to save here, so keep your node table too.")

    def take(files: list[Upload]) -> None:
        session.open_analysis(parse_analysis(files[0].data, files[0].name))

    about = "This replaces your settings, verdicts and notes. You can upload the data afterwards."
    uploader(session, "Open a saved analysis", "open_analysis", take, help=about)
    if session.waiting_analysis:
        text.caption("An analysis is open, and will be applied to the next file that you upload.")
        st.button("Do not apply it", on_click=setattr, args=(session, "waiting_analysis", None))


def save_button(session: Session, key: str) -> None:
    st.download_button(
        "Save analysis",
        lambda: analysis_json(analysis_of(session)),
        f"{file_stem(session)}_analysis.json",
        "application/json",
        key=key,
        help="Saves your settings, filters, names, verdicts and notes in one small file. It holds "
        "none of the data's rows.",
        icon=":material/download:",
        on_click="ignore",
        width="stretch",
    )
