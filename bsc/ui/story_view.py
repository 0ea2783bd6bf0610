"""The loaded stream's story as the pages show it, with one finding selected. It needs no fit."""

from dataclasses import dataclass
from time import monotonic

import streamlit as st

from bsc.analysis.judging import judged
from bsc.engine.fit_memory import memory_errors_explained
from bsc.errors import InputError
from bsc.figures.axis.time_axis import TimeAxis
from bsc.findings.finding import Finding
from bsc.findings.measures import AUTO
from bsc.findings.search import Search, search
from bsc.findings.stories import Story, story_of
from bsc.stream.build import Stream
from bsc.summary.naming import Naming
from bsc.times.values import plain_time
from bsc.ui.column_search import columns_if_ready, searched_columns
from bsc.ui.state.followed_file import has_grown
from bsc.ui.state.memory import MEMORY, Progress
from bsc.ui.state.session import Session
from bsc.ui.widgets import text
from bsc.ui.widgets.controls import progress_bar

REST_PER_SEARCH = 10
"""A growing stream is searched again only after this many times as long as its last search took."""


@dataclass(frozen=True, eq=False)
class _TimedSearch:
    found: Search
    rhythm: str | int
    rests_until: float

    def is_continued_by(self, stream: Stream, rhythm: str | int) -> bool:
        return rhythm == self.rhythm and has_grown(self.found.grid.stream, stream)


@dataclass(frozen=True, eq=False)
class StoryView:
    """The story at the sidebar's λ and δ, with this visitor's verdicts."""

    session: Session
    story: Story
    time: TimeAxis
    found: Search
    scanning: bool
    """Whether it holds only the weight's findings so far."""

    @property
    def finding(self) -> Finding | None:
        """The one selected. While λ or δ hides that, it is the first."""
        findings = self.story.findings
        chosen = (each for each in findings if _link_name(each) == self.session.finding)
        return next(chosen, findings[0] if findings else None)

    @property
    def naming(self) -> Naming:
        return Naming(self.session.work.nodes.names)

    @property
    def quantity(self) -> str:
        """What the sentences call the weight."""
        return self.story.quantity

    @property
    def windows_behind(self) -> int:
        """How many of a followed file's snapshots came after the search."""
        return len(self.time.stream) - len(self.story.grid.stream)

    @property
    def seconds_to_next_search(self) -> float:
        return max(self.session.recall("search").rests_until - monotonic(), 0)

    def select(self, rank: int) -> None:
        """For callbacks: select a finding, and on the other pages the window in which it starts."""
        for each in self.story.findings:
            if each.rank == rank:
                self.session.finding = _link_name(each)
                self.session.select(each.start)


def story_view(session: Session) -> StoryView:
    """Search the loaded stream, if that is not done yet. The default scan is not waited for."""
    found = searched(session)
    if AUTO not in session.method.measures:
        with progress_bar(lambda *_: "Looking for what happened…") as waiting:
            searched_columns(session, found, waiting)
    return told(session, found)


def quiet_story_view(session: Session, whole: bool = False) -> StoryView:
    """The same, but it draws nothing, even while it waits. If `whole`, it waits for the scan."""
    found = _search(session, lambda *_: None)
    if whole:
        searched_columns(session, found, lambda *_: None)
    return told(session, found)


def searched(session: Session) -> Search:
    """Search behind a progress bar. If that fails, the page says why and ends."""
    refusal = None
    with progress_bar(lambda *_: "Looking for what happened…") as waiting:
        try:
            with memory_errors_explained():
                found = _search(session, waiting)
        except InputError as error:
            refusal = error.message
    if refusal:
        text.notice("error", refusal, "The stream could not be analysed.")
        st.stop()
    return found


def _search(session: Session, waiting: Progress) -> Search:
    """One search for all visitors. λ and δ play no part in it."""
    stream, rhythm = session.loaded.stream, session.method.for_fit.rhythm
    key = "search", stream.digest, rhythm

    def work(_: Progress) -> _TimedSearch:
        began = monotonic()
        found, ended = search(stream, rhythm), monotonic()
        return _TimedSearch(found, rhythm, ended + REST_PER_SEARCH * (ended - began))

    earlier = session.recall("search")
    if earlier and not session.remembers("search", key) and earlier.is_continued_by(stream, rhythm):
        if monotonic() < earlier.rests_until:
            return earlier.found
        MEMORY.forget(("search", earlier.found.grid.stream.digest, rhythm))
    return session.remember("search", key, lambda: MEMORY.get(key, work, waiting)).found


def told(session: Session, of_weight: Search) -> StoryView:
    """This is quick, and draws nothing."""
    whole = columns_if_ready(session, of_weight)
    found = whole or of_weight
    time, verdicts, scoring = time_axis(session), session.verdicts, session.method.for_score
    nodes, fitting = session.work.nodes, session.fit_settings

    def tell() -> Story:
        calendar = fitting.calendar_for(time.stream.window)
        return judged(
            story_of(found, scoring, calendar, Naming(nodes.names, nodes.groups), time.name),
            verdicts,
        )

    key = found, time, verdicts, scoring, nodes.names, nodes.groups, fitting
    return StoryView(session, session.remember("story", key, tell), time, found, whole is None)


def time_axis(session: Session) -> TimeAxis:
    """The one that every chart of the loaded stream shares."""
    parts = session.loaded.stream, session.loaded.in_seconds
    return session.remember("time", parts, lambda: TimeAxis(*parts))


def _link_name(finding: Finding) -> str:
    """Unlike its rank, this stays the same when λ, δ or a verdict changes."""
    parts = finding.kind, str(plain_time(finding.start)), *finding.nodes[:1], finding.measure
    return ",".join(filter(None, parts))
