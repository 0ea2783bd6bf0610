"""All that one browser session remembers. Widgets only mirror it, so it survives page changes."""

from __future__ import annotations

import re
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import pandas as pd
import streamlit as st

from bsc.analysis.contents import Analysis
from bsc.analysis.merging import drops_changes
from bsc.demos.streams import DEMOS
from bsc.engine.settings import FitSettings
from bsc.errors import InputError
from bsc.explanation.incidents import EXPECTED
from bsc.explanation.verdicts import VerdictsOnStream, periods_marked
from bsc.figures.axis.time_axis import KnownEvents
from bsc.options import CUTTING, READING
from bsc.reading import parse_time
from bsc.stream.known_events import placed_events
from bsc.times.periods import Period
from bsc.times.values import Time, plain_time
from bsc.ui.state.launch import Launch
from bsc.ui.state.links import ChosenPeriods, Link, write_link
from bsc.ui.state.notebooks import LostWork, Notebook, notebook_of
from bsc.ui.state.settings import Method, Options, without_blanks
from bsc.ui.state.sources import LAUNCHED, UPLOADED, Loaded, Source
from bsc.ui.state.widget_values import WidgetValues

T = TypeVar("T")

COOKIE = "bsc_browser"
KEY = "bsc_session"
FIRST_DEMO = next(iter(DEMOS))

# What `secrets.token_urlsafe` makes of its 32 bytes. Any other cookie is ignored.
_SECRET = re.compile(r"[\w-]{43}")


@dataclass(eq=False)
class Attempt:
    """A request to open a source, and why it failed if it did."""

    source: Source
    options: Options
    error: InputError | None = None
    from_link: bool = False
    moment: str | None = None
    """The time to select if this opens another source."""
    analysis: Analysis | None = None
    """One being opened on the loaded stream. It is applied only if the attempt succeeds."""


@dataclass
class NextUpload:
    """What a link, the command line or the visitor has said of a file yet to be uploaded."""

    options: Options = field(default_factory=dict)
    moment: str | None = None
    facts: dict[str, Any] = field(default_factory=dict)
    expected: tuple[Period, ...] = ()
    analysis: Analysis | None = None


@dataclass(eq=False)
class Session:
    """One browser tab's stream, settings and selection."""

    launch: Launch
    method: Method = field(default_factory=Method)
    usual_method: Method = field(default_factory=Method)
    """The command line's."""
    facts: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The `Method.facts` of each source that is not open, by its identity."""
    sources: dict[str, Source] = field(default_factory=dict)
    opened: Loaded | None = None
    """`loaded`, or `None` until the first stream is open."""
    attempt: Attempt | None = None
    reload_request: str | None = None
    next_upload: NextUpload = field(default_factory=NextUpload)
    moment: Time | str | None = None
    """A time in the selected snapshot; `None` leaves the choice to the view."""
    finding: str | None = None
    """The selected one, as a link names it."""
    node: str | None = None
    """The one that the Node and Evolution pages follow."""
    periods: ChosenPeriods = field(default_factory=dict)
    switches: dict[str, Any] = field(default_factory=dict)
    """How the visitor likes things drawn."""
    browser: str = field(default_factory=secrets.token_urlsafe)
    """A secret that only this visitor's browser holds, as a cookie."""
    notices: list[tuple[str, str]] = field(default_factory=list)
    """Kinds and texts to show once."""
    shown_notices: list[tuple[str, str]] = field(default_factory=list)
    """Those on the page now. A run that the visitor did not ask for shows them again."""
    uploads: int = 0
    """Counts uploads. As part of an uploader's key, it empties the uploader after each."""
    playing: bool = False
    page: str = ""
    runs: int = 0
    widgets: dict[str, WidgetValues] = field(default_factory=dict)
    """This page's, by their keys."""
    texts: dict[str, str] = field(default_factory=dict)
    """What each field for notes last held in this tab."""
    last_typed: str = ""
    """The latest note or name to arrive. Sent back, it tells the browser so."""
    wanted_files: dict[str, str] = field(default_factory=dict)
    """For each button whose file has yet to reach the browser, a name for the click."""
    _remembered: dict[str, tuple[object, Any]] = field(default_factory=dict)

    @property
    def loaded(self) -> Loaded:
        """The stream that is open."""
        assert self.opened, "load_requested() comes first"
        return self.opened

    @property
    def failure(self) -> Attempt | None:
        """The latest attempt to open a source, if it failed."""
        return self.attempt if self.attempt and self.attempt.error else None

    @property
    def stream_may_change(self) -> bool:
        """Whether `load_requested` has a stream to load or replace."""
        requested = self.reload_request or (self.attempt and not self.attempt.error)
        return bool(requested or not self.opened or self.opened.live)

    @property
    def notebook(self) -> Notebook:
        """Where this browser's work on the loaded stream is kept."""
        return self.cached(notebook_of, self.browser, self.loaded.source.identity)

    @property
    def work(self) -> Analysis:
        """What this visitor has written down about the loaded stream. Its settings are not here."""
        return self.notebook.work or self.loaded.source.given

    @property
    def known_events(self) -> KnownEvents:
        """Those that suit the time axis, which a change of time format may have replaced."""
        events, stream = self.work.known_events, self.loaded.stream
        suited = [each for each in events if isinstance(each[0], pd.Timestamp) == stream.dated]
        return placed_events(suited, stream.dated, stream.window.zone)

    @property
    def verdicts(self) -> VerdictsOnStream:
        """The visitor's verdicts, placed on the loaded stream's windows."""
        return self.cached(VerdictsOnStream, self.work.verdicts, self.loaded.stream)

    @property
    def fit_settings(self) -> FitSettings:
        """The method's, with the expected periods and the times marked as expected."""
        work, dated = self.work, self.loaded.stream.dated
        periods = *work.expected, *periods_marked(EXPECTED, work.verdicts)
        suited = tuple(each for each in periods if each.dated == dated)
        return replace(self.method.for_fit, expected=suited)

    def write_down(self, **changes: Any) -> None:
        """Change fields of `work`."""
        if (work := replace(self.work, **changes)) != self.work:
            self.notebook.write(work)

    def overwrite(self, words: str, **changes: Any) -> None:
        """The same at a stroke. If anything is lost, pages show `words` and offer to undo it."""
        before = self.work
        self.write_down(**changes)
        if drops_changes(Analysis(), before, after := self.work):
            self.notebook.note_loss(LostWork(words, before, after))

    def recognise(self, secret: object) -> None:
        """Take the secret from the browser's cookie."""
        if _SECRET.fullmatch(str(secret)):
            self.browser = str(secret)

    def visit(self, page: str) -> None:
        """Note the start of a run of this page."""
        if page != self.page:
            self.widgets.clear()
            self.wanted_files.clear()
            self.playing = False
        self.page, self.runs = page, self.runs + 1

    def select(self, moment: Time | str | None) -> None:
        """Select a time on every page. Play stops, or it would move on from there."""
        self.moment, self.playing = moment, False

    def prefer(self, switch: str, value: object) -> None:
        """Set one of `switches`."""
        self.switches[switch] = value

    def warn(self, text: str) -> None:
        """Show a warning once."""
        self.notices.append(("warning", text))

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Turns bad input into a notice."""
        try:
            yield
        except InputError as error:
            self.notices.append(("error", error.message))

    def tune(self, **changes: Any) -> None:
        """Change the method's settings, or say why not."""
        with self.reporting():
            self.method = self.method.changed(**changes)

    def open(self, source: Source, options: Options) -> None:
        """Ask for a source to be read with these options. `load_requested` then does it."""
        self.attempt = Attempt(source, without_blanks(options))

    def reopen(self, **changes: Any) -> None:
        """The same for the loaded source, with some of its options changed."""
        self.open(self.loaded.source, self.loaded.options | changes)

    def ask_for_reload(self) -> None:
        """Have `load_requested` run the command line's query again."""
        self.reload_request = secrets.token_hex()

    def remember(self, name: str, key: object, work: Callable[[], T]) -> T:
        """The outcome of `work`, kept until `key` changes. A name holds one value at a time."""
        kept = self._remembered.get(name)
        if kept is None or kept[0] != key:
            kept = self._remembered[name] = (key, work())
        return kept[1]

    def cached(self, function: Callable[..., T], *arguments: object) -> T:
        """Calls `function`, unless its last call from here had the same arguments."""
        return self.remember(function.__qualname__, arguments, lambda: function(*arguments))

    def remembers(self, name: str, key: object) -> bool:
        """Whether `remember` would answer without doing the work."""
        return name in self._remembered and self._remembered[name][0] == key

    def recall(self, name: str) -> Any:
        """What `remember` last kept under a name, whatever its key."""
        return self._remembered.get(name, (None, None))[1]

    def query(self) -> dict[str, Any]:
        """The URL's parameters for the present view."""
        source, moment = self.loaded.source, self.selected_time()
        link = Link(self.method, self.loaded.options_to_share, self.switches, self.periods)
        query = {
            "data": None if source.slot == self.usual_slot else source.slot,
            UPLOADED: source.ticket if source.slot == UPLOADED else None,
            **write_link(link, self.usual_link(source.slot)),
            "at": None if moment is None else str(plain_time(moment)),
            "finding": self.finding,
            "node": self.node,
        }
        return {key: value for key, value in query.items() if value is not None}

    def selected_time(self) -> Time | None:
        """`moment`, if it makes sense on the loaded stream's axis."""
        if self.moment is None:
            return None
        try:
            return parse_time(self.moment, self.loaded.stream.dated, self.loaded.stream.window.zone)
        except InputError:
            return None

    @property
    def usual_slot(self) -> str:
        """The slot of the source that opens if a link names none."""
        return LAUNCHED if self.launch.has_data else FIRST_DEMO

    def usual_link(self, slot: str) -> Link:
        """The settings that a link to this source need not give."""
        options = self.launch.given(*READING, *CUTTING) if slot == LAUNCHED else {}
        return Link(self.usual_method, options)


def current_session() -> Session:
    """This visitor's session, once the page's frame has begun it."""
    return st.session_state[KEY]
