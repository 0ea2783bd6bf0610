"""The form in which an analyst marks the selected incident or finding, and writes a note."""

from collections.abc import Callable, Sequence

import streamlit as st

from bsc.analysis.contents import MAX_NOTE, MAX_VERDICTS
from bsc.analysis.judging import subject_of
from bsc.explanation.incidents import EXPECTED
from bsc.explanation.verdicts import STATUSES, Topic, joined_notes, leading_status
from bsc.findings.finding import Finding
from bsc.ui.state.session import Session
from bsc.ui.story_view import StoryView
from bsc.ui.view import View
from bsc.ui.widgets import text
from bsc.ui.widgets.controls import mirror, mirror_text

_ABOUT_STATUSES = (
    "**Confirmed**: it really happened, and matters. **Expected**: it was planned, so it is listed "
    "after the others. **Dismissed**: it was a false alarm, and "
    "is listed last. To remove your verdict, click it again."
)


def verdict_form(view: View) -> None:
    """Draws nothing if no incident is selected."""
    if not (incident := view.incident):
        return

    def stay() -> None:
        view.session.moment = incident.start if incident.silence else view.time.times[view.position]

    name = f"{incident.number}_{incident.lead}"
    status = _form(view.session, incident, view.result.incidents, name, stay)
    if status == EXPECTED and not incident.expected:
        text.caption(
            "The time that you marked as expected covers only part of this incident, so it still "
            "counts. To cover all of it, remove the verdict and choose Expected again."
        )


def finding_verdict_form(view: StoryView, finding: Finding) -> None:
    subject, others = subject_of(finding), list(map(subject_of, view.story.findings))
    name = f"finding_{abs(hash(subject))}"
    _form(view.session, subject, others, name, lambda: view.select(finding.rank))


def _form(
    session: Session,
    subject: Topic,
    others: Sequence[Topic],
    name: str,
    stay: Callable[[], None],
) -> str:
    """Keeps each change at once, and gives the status. `stay` selects the subject for good."""

    # Each is read again when the other is changed, as another tab may have set it meanwhile.
    def status() -> str:
        # A holiday is no verdict of the analyst's, and cannot be taken back here.
        return leading_status(session.verdicts.on(subject))

    def note() -> str:
        return joined_notes(session.verdicts.on(subject))[:MAX_NOTE]

    def keep(status: str, note: str) -> None:
        changed = session.verdicts.changed(subject, status, note, others)
        if len(changed) > MAX_VERDICTS:
            full = f"An analysis holds at most {MAX_VERDICTS:,} verdicts. Remove one first."
            session.notices.append(("error", full))
            return
        session.write_down(verdicts=changed)
        # The ranking may change, and the selection must not move with it.
        stay()

    with st.container(key="verdict", horizontal=True, vertical_alignment="top"):
        tied = mirror(f"verdict_status_{name}", status() or None, lambda s: keep(s or "", note()))
        st.segmented_control(
            "Your verdict", STATUSES, format_func=str.capitalize, help=_ABOUT_STATUSES, **tied
        )
        st.text_area(
            "Note",
            placeholder="What was it? The note goes into the report and the saved analysis.",
            max_chars=MAX_NOTE,
            height="content",
            # Keyed by the subject, so that a note being typed cannot land on the next one chosen.
            **mirror_text(f"verdict_note_{name}", note, lambda new: keep(status(), new)),
        )
    return status()
