"""The rows behind the selected finding."""

from functools import partial

import streamlit as st

from bsc.findings.finding import Finding
from bsc.findings.rows_behind import on_its_pairs, periods_of
from bsc.ui.story_view import StoryView
from bsc.ui.views.row_choices import Choices, choose, windows_choice
from bsc.ui.views.rows_table import rows_if_wanted, rows_table
from bsc.ui.widgets.controls import open_section

_NONE_HERE = "No rows at that time. Choose the other period under “When”."


def finding_rows(view: StoryView, finding: Finding) -> None:
    """The file is read again only once the section is opened."""
    session, claim = view.session, finding.claim
    if not (section := open_section("The rows behind it", "finding_rows")):
        return
    with section:
        if data := rows_if_wanted(session, needed=True):
            own = session.remember(
                "finding rows", (data, claim), partial(on_its_pairs, data.placed, claim)
            )
            with st.container(width=320):
                in_time = choose(session, "When", "finding_when", _when(view, finding), claim)
            rows_table(session, data.source, in_time(own).rows, _NONE_HERE)


def _when(view: StoryView, finding: Finding) -> Choices:
    periods = periods_of(finding.claim, view.story.grid)
    return {label: windows_choice(windows) for label, windows in periods.items()}
