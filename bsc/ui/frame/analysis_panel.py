"""The sidebar's title and notes, and saving, opening and deleting an analysis."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from bsc.analysis.contents import MAX_NOTES, MAX_TITLE
from bsc.analysis.merging import merged_text, merged_value
from bsc.analysis.reading import parse_analysis
from bsc.analysis.writing import analysis_json
from bsc.reading import Upload
from bsc.ui.state.notebooks import kept_notebooks
from bsc.ui.state.opening import open_analysis
from bsc.ui.state.saving import analysis_of, file_stem, has_too_many_names
from bsc.ui.state.session import Session
from bsc.ui.widgets import text
from bsc.ui.widgets.controls import mirror_text, uploader
from bsc.ui.widgets.file_button import file_button
from bsc.wording import counted


def analysis_panel(session: Session) -> None:
    def tied(part: str, merge: Callable[[str, str, str], str]) -> dict[str, Any]:
        def write(typed: str) -> None:
            session.write_down(**{part: typed})

        return mirror_text(f"analysis_{part}", lambda: getattr(session.work, part), write, merge)

    title, notes = tied("title", merged_value), tied("notes", merged_text)
    st.text_input("Title", placeholder="such as February delays", max_chars=MAX_TITLE, **title)
    hint = "What you found. The report opens with it."
    st.text_area("Notes", placeholder=hint, max_chars=MAX_NOTES, **notes)
    if not session.notebook.failure:
        text.caption("Notes, verdicts and names are kept automatically, for this browser.")
    save_button(session, "save_analysis")
    if has_too_many_names(session):
        text.caption("There are too many node names to save here, so keep your node table too.")

    def take(files: list[Upload]) -> None:
        open_analysis(session, parse_analysis(files[0].data, files[0].name))

    about = "This replaces your settings, verdicts and notes. You can upload the data afterwards."
    uploader(session, "Open a saved analysis", "open_analysis", take, help=about)
    if session.next_upload.analysis:
        text.caption("An analysis is open, and will be applied to the next file that you upload.")
        st.button("Do not apply it", on_click=setattr, args=(session.next_upload, "analysis", None))
    _deleting(session)


def _deleting(session: Session) -> None:
    st.button(
        "Delete my work on this stream",
        on_click=session.notebook.delete,
        disabled=not (session.notebook.work or session.notebook.damage),
        width="stretch",
    )
    others = [each for each in kept_notebooks(session.browser) if each is not session.notebook]

    def delete_others() -> None:
        for each in others:
            each.delete()
        done = f"Your work on {streams} is deleted. To undo that for a stream, open it."
        failures = [("error", each.failure) for each in others if each.failure]
        session.notices += failures[:1] or [("info", done)]

    if others:
        streams = counted(len(others), "other stream")
        st.button(f"Delete my work on {streams}", on_click=delete_others, width="stretch")


def save_button(session: Session, key: str) -> None:
    file_button(
        "Save analysis",
        key,
        f"{file_stem(session)}_analysis.json",
        lambda: analysis_json(analysis_of(session)),
        help="Saves your settings, filters, names, verdicts and notes in one small file. It holds "
        "none of the data's rows.",
        icon=":material/download:",
        width="stretch",
    )
