"""The story's chart and its list of findings, for the Story page and the Overview."""

import streamlit as st

from bsc.figures.charts.story import story_figure, stretch_of, top_labels_height
from bsc.figures.panels.findings import TWO_LISTS
from bsc.figures.panels.incidents import status_words
from bsc.findings.finding import Finding
from bsc.ui.frame.shell import link_to
from bsc.ui.story_view import StoryView, quiet_story_view
from bsc.ui.views.measure_control import measure_control
from bsc.ui.views.offers import suggested_window
from bsc.ui.widgets import text
from bsc.ui.widgets.components import pick_list, show, ticker
from bsc.ui.widgets.controls import side_by_side
from bsc.wording import counted

_ON_THE_OVERVIEW = 3
_PLOT_HEIGHT = "clamp(150px, 100vh - 660px, 300px)"
_EARLY_HEIGHT = "clamp(200px, 100vh - 420px, 460px)"
# What is left of the page below belongs to the stream or the window before.
_HIDING_STALE = """<style>
[data-testid="stMain"]:has(.st-key-early_story) [data-stale="true"] { visibility: hidden; }
</style>"""


def chart(view: StoryView, key: str = "story", plot_height: str = _PLOT_HEIGHT) -> None:
    """The weight or the chosen measure over time. A click on a label selects its finding."""
    if len(view.time.times) == 1:
        return
    finding, story = view.finding, view.story
    figure = story_figure(story.findings, finding, view.time, story.measured or story.weight_name)
    # The same whatever is selected, or the list below would move under the pointer.
    height = f"calc({plot_height} + {top_labels_height(figure)}px)"
    what = story.measured.measure.words if story.measured else "weight"
    description = f"The {what} over time, with the top findings labelled"
    selected = stretch_of(finding, view.time) if finding else None
    show(figure, key, description, height, view.select, selected=selected)


def chart_while_fitting(view: StoryView) -> None:
    st.html(_HIDING_STALE)
    chart(view, "early_story", _EARLY_HEIGHT)


def shortfall(view: StoryView) -> None:
    """Why there is no finding or what was left out, and the choice of what to measure."""
    if view.found.unscanned:
        text.notice("info", view.found.unscanned)
    with side_by_side(key="advice"):
        if message := view.story.shortfall:
            text.notice("info", message)
            suggested_window(view.session)
    lag = f" The findings are {counted(view.windows_behind, 'snapshot')} behind the file."
    with side_by_side(wrap=False):
        remark = measure_control(view)
        text.caption((remark or TWO_LISTS) + (lag if view.windows_behind else ""))


def catch_up(view: StoryView) -> None:
    """Asks for a run when the scan ends, or when a followed file's next search is due."""
    if view.scanning:
        # Each call to Streamlit lets a click interrupt the wait.
        slot = st.empty()
        quiet_story_view(view.session, whole=True, waiting=lambda *_: slot.empty())
        view.session.notices += view.session.shown_notices
        st.rerun()
    if view.windows_behind:
        ticker("search", view.session.runs, view.seconds_to_next_search, lambda: None)


def ranking(view: StoryView) -> None:
    """All the findings, in a list that scrolls."""
    findings = view.story.findings
    text.heading(counted(len(findings), "finding"), "most important first")
    pick_list(_rows(findings), view.finding.rank if view.finding else 0, "findings", view.select)


def top_findings(view: StoryView) -> None:
    """The first few, and the way to the rest."""
    findings, session = view.story.findings, view.session
    with side_by_side(key="lead", wrap=False):
        if not (finding := view.finding):
            text.caption(view.story.shortfall or "")
            return
        # The mark goes when another window is selected.
        moment = session.selected_time()
        here = moment == finding.start or (moment is None and not session.loaded.live)
        rows = _rows(findings[:_ON_THE_OVERVIEW])
        pick_list(rows, finding.rank if here else 0, "top_findings", view.select, "--bsc-wrapping")
        label = f":blue[**{counted(len(findings), 'finding')}** :material/arrow_forward:]"
        link_to(session, "Story", label)


def _rows(findings: list[Finding]) -> dict[int, list[str]]:
    return {each.rank: [f"{each.rank:,}", each.sentence, status_words(each)] for each in findings}
