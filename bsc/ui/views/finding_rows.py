"""The rows behind the selected finding."""

from functools import partial

import streamlit as st

from bsc.explanation.placed_rows import PlacedRows
from bsc.findings.claim import Claim
from bsc.findings.finding import Finding
from bsc.findings.links import Links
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
            own = session.remember("finding rows", (data, claim), partial(_own, data.placed, claim))
            with st.container(width=320):
                in_time = choose(session, "When", "finding_when", _when(view, finding), claim)
            rows_table(session, data.source, in_time(own).rows, _NONE_HERE)


def _own(placed: PlacedRows, claim: Claim) -> PlacedRows:
    if not isinstance(claim, Links):
        return placed.within(claim.where)
    ones, others = zip(*claim.pairs, strict=True)
    return placed.on_pairs(ones + others, others + ones)


def _when(view: StoryView, finding: Finding) -> Choices:
    """What stopped has rows only before, so that comes first."""
    claim, indices = finding.claim, view.story.grid.indices
    before = "The usual windows" if finding.kind == "passing" else "Before it"
    periods = {"During it": claim.during, before: claim.before}
    if finding.kind == "silence":
        periods = {before: claim.before[-claim.windows :]}
    elif not claim.observed:
        periods = dict(reversed(periods.items()))
    return {label: windows_choice(indices[list(each)]) for label, each in periods.items()}
