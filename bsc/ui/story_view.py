"""The loaded stream's story as the pages show it, with one finding selected. It needs no fit."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from time import monotonic

import streamlit as st

from bsc.analysis.judging import judged
from bsc.engine.fit_memory import memory_errors_explained
from bsc.errors import InputError
from bsc.figures.axis.time_axis import TimeAxis
from bsc.findings.finding import Finding
from bsc.findings.measures import AUTO, WEIGHT
from bsc.findings.scan import with_columns
from bsc.findings.search import Search, search
from bsc.findings.stories import Story, story_of
from bsc.stream.coordinates import Coordinates, coordinates_in
from bsc.summary.naming import Naming
from bsc.times.values import plain_time
from bsc.ui.state.followed_file import has_grown
from bsc.ui.state.memory import MEMORY, Progress, unseen
from bsc.ui.state.session import Session
from bsc.ui.widgets import text
from bsc.ui.widgets.controls import progress_bar

REST_PER_SEARCH = 10
"""A growing stream is searched again only after this many times as long as its last search took."""
_SEARCHING = "Looking for what happened…"


@dataclass(frozen=True, eq=False)
class _TimedSearch:
    found: Search
    rests_until: float


class _NotYet(Exception):
    """Ends the wait for the search in the other columns, which goes on beside the page."""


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
    def coordinates(self) -> Coordinates:
        """The edge list's own, except where a node table says otherwise."""
        loaded = self.session.loaded
        own = self.session.remember("coordinates", loaded, lambda: coordinates_in(loaded.origin))
        return own | self.session.work.nodes.coordinates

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


@contextmanager
def stopping_on_refusal() -> Iterator[None]:
    """If the stream cannot be analysed, the page says why and ends."""
    try:
        with memory_errors_explained():
            yield
    except InputError as error:
        text.notice("error", error.message, "The stream could not be analysed.")
        st.stop()


def story_view(session: Session, whole: bool = False) -> StoryView:
    """Search the loaded stream, if need be. The default scan is waited for only if `whole`."""
    with stopping_on_refusal(), progress_bar(_SEARCHING) as waiting:
        return quiet_story_view(session, whole or AUTO not in session.method.measures, waiting)


def searched(session: Session) -> Search:
    """The search of the weight alone, without the other columns. A bar shows while it runs."""
    with stopping_on_refusal(), progress_bar(_SEARCHING) as waiting:
        return _search(session, waiting)


def quiet_story_view(
    session: Session, whole: bool = False, waiting: Progress = unseen
) -> StoryView:
    """Like `story_view`, but it draws nothing. If `whole`, it waits for the other columns."""
    of_weight = _search(session, waiting)
    with_scan = _search_columns(session, of_weight, waiting if whole else None)
    found, time, verdicts = with_scan or of_weight, session.loaded.time, session.verdicts
    nodes, fitting, scoring = session.work.nodes, session.fit_settings, session.method.for_score

    def tell() -> Story:
        calendar, naming = (
            fitting.calendar_for(time.stream.window),
            Naming(nodes.names, nodes.groups),
        )
        return judged(story_of(found, scoring, calendar, naming, time.name), verdicts)

    key = found, time, verdicts, scoring, nodes.names, nodes.groups, fitting
    return StoryView(session, session.remember("story", key, tell), time, found, with_scan is None)


def _search(session: Session, waiting: Progress) -> Search:
    """One search for all visitors. λ and δ play no part in it."""
    stream, rhythm = session.loaded.stream, session.method.for_fit.rhythm
    key = "search", stream.digest, rhythm

    def work(_: Progress) -> _TimedSearch:
        began = monotonic()
        found, ended = search(stream, rhythm), monotonic()
        return _TimedSearch(found, ended + REST_PER_SEARCH * (ended - began))

    earlier = session.recall("search")
    grid = earlier.found.grid if earlier and not session.remembers("search", key) else None
    if grid and grid.rhythm == rhythm and has_grown(grid.stream, stream):
        if monotonic() < earlier.rests_until:
            return earlier.found
        MEMORY.forget(("search", grid.stream.digest, rhythm))
    return session.remember("search", key, lambda: MEMORY.get(key, work, waiting)).found


def _search_columns(session: Session, found: Search, waiting: Progress | None) -> Search | None:
    """What the visitor wants measured, given the search for the weight.

    Without `waiting`, it is only begun, and the result is `None` until it has ended.
    """
    loaded, origin, wanted = session.loaded, session.loaded.origin, session.method.measures
    if wanted == (WEIGHT,) or (wanted == (AUTO,) and not (origin and origin.other_columns)):
        return found
    # Other rows can make the same stream, so the source and the filters count too.
    rows = loaded.source.digest, repr(sorted(loaded.options.items()))
    key = "columns", *rows, loaded.stream.digest, found.grid.rhythm, wanted

    def work(_: Progress) -> Search:
        try:
            with memory_errors_explained():
                return with_columns(found, origin, wanted)
        except InputError as error:
            return found._replace(unscanned=error.message.after("Only the weight is shown."))

    def give_up(*_: int) -> None:
        session.remember("columns begun", key, lambda: True)
        raise _NotYet

    if not origin:
        return work(unseen)  # It only says that there are no columns.
    is_done = session.remembers("columns", key) or MEMORY.peek(key)
    if waiting or is_done or not session.remembers("columns begun", key):
        with suppress(_NotYet):
            return session.remember(
                "columns", key, lambda: MEMORY.get(key, work, waiting or give_up)
            )
    return None


def _link_name(finding: Finding) -> str:
    """Unlike its rank, this stays the same when λ, δ or a verdict changes."""
    parts = finding.kind, str(plain_time(finding.start)), *finding.nodes[:1], finding.measure
    return ",".join(filter(None, parts))
