"""All that one browser session remembers. Widgets only mirror it, so it survives page changes."""

from __future__ import annotations

import re
import secrets
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
import streamlit as st

from bsc.analysis.contents import SETTINGS, WORK, Analysis, read_literally
from bsc.analysis.merging import drops_changes, merged
from bsc.analysis.reading import read_analysis
from bsc.analysis.writing import digest_of
from bsc.database.query import DatabaseError
from bsc.demos.streams import DEMOS
from bsc.engine.settings import FitSettings
from bsc.errors import InputError
from bsc.explanation.incidents import EXPECTED
from bsc.explanation.verdicts import VerdictsOnStream, periods_marked
from bsc.figures.axis.time_axis import KnownEvents
from bsc.options import CUTTING, METHOD, OPTIONS, READING, defaults
from bsc.reading import ColumnError, Upload, parse_time
from bsc.stream.coordinates import read_nodes
from bsc.stream.known_events import placed_events
from bsc.times.periods import Period
from bsc.times.values import Time, plain_time
from bsc.ui.state import launch, settings, sources
from bsc.ui.state.followed_file import NothingYet
from bsc.ui.state.launch import Launch
from bsc.ui.state.memory import MEMORY, Progress
from bsc.ui.state.notebooks import LostWork, Notebook, notebook_of
from bsc.ui.state.settings import OF_ONE_STREAM, ChosenPeriods, Method, Options
from bsc.ui.state.sources import LAUNCHED, UPLOADED, Loaded, Source
from bsc.ui.state.widget_values import WidgetValues
from bsc.wording import counted, quoted

T = TypeVar("T")

COOKIE = "bsc_browser"

_KEY = "bsc_session"
# What `secrets.token_urlsafe` makes of its 32 bytes. Any other cookie is ignored.
_SECRET = re.compile(r"[\w-]{43}")
_FIRST_DEMO = next(iter(DEMOS))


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


@dataclass(eq=False)
class Session:
    """One browser tab's stream, settings and selection."""

    launch: Launch
    method: Method = field(default_factory=Method)
    sources: dict[str, Source] = field(default_factory=dict)
    attempt: Attempt | None = None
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
    waiting_analysis: Analysis | None = None
    """One that was opened before its data. The next upload takes it."""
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
    # What the link or the command line said of a file that is yet to be uploaded.
    _next_options: Options = field(default_factory=dict)
    _next_moment: str | None = None
    _next_facts: Options = field(default_factory=dict)
    _next_expected: tuple[Period, ...] = ()
    _facts: dict[str, Options] = field(default_factory=dict)
    """The settings `OF_ONE_STREAM` of each source that is not open, by its identity."""
    _usual_method: Method = field(default_factory=Method)
    _loaded: Loaded | None = None
    _reload_request: str | None = None
    _work_at_last_load: Analysis | None = None
    _remembered: dict[str, tuple[object, Any]] = field(default_factory=dict)

    @property
    def loaded(self) -> Loaded:
        """The stream that is open."""
        assert self._loaded, "load_requested() comes first"
        return self._loaded

    @property
    def failure(self) -> Attempt | None:
        """The latest attempt to open a source, if it failed."""
        return self.attempt if self.attempt and self.attempt.error else None

    @property
    def stream_may_change(self) -> bool:
        """Whether `load_requested` has a stream to load or replace, or new work to take up."""
        requested = self._reload_request or (self.attempt and not self.attempt.error)
        if requested or not self._loaded or self._loaded.live:
            return True
        return self.work is not self._work_at_last_load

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
        """The method's, with the times marked as expected among the expected periods."""
        marked, fitting = periods_marked(EXPECTED, self.work.verdicts), self.method.for_fit
        suited = (each for each in marked if each.dated == self.loaded.stream.dated)
        return replace(fitting, expected=(*fitting.expected, *suited))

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

    def select(self, moment: Time | None) -> None:
        """Select a time on every page. Play stops, or it would move on from there."""
        self.moment, self.playing = moment, False

    def prefer(self, switch: str, value: object) -> None:
        """Set one of `switches`."""
        self.switches[switch] = value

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
        self.attempt = Attempt(source, settings.without_blanks(options))

    def reopen(self, **changes: Any) -> None:
        """The same for the loaded source, with some of its options changed."""
        self.open(self.loaded.source, self.loaded.options | changes)

    def ask_for_reload(self) -> None:
        """Have `load_requested` run the command line's query again."""
        self._reload_request = secrets.token_hex()

    def upload(self, files: list[Upload]) -> None:
        """Ask for uploaded files to be opened, with any settings that were waiting for them."""
        saved = self.waiting_analysis.given(*READING, *CUTTING) if self.waiting_analysis else {}
        source = sources.upload_source(files)
        source.given = Analysis(expected=self._next_expected)
        if self._next_facts:
            self._facts[source.identity] = self._next_facts
        self.attempt = Attempt(source, saved | self._next_options, moment=self._next_moment)
        self._next_moment, self._next_options = None, {}

    def open_analysis(self, analysis: Analysis) -> None:
        """Apply it to the stream that it is for, or keep it until that is uploaded."""
        _method_of(analysis)  # Refuses unusable settings before anything has changed.
        source = self.loaded.source
        if analysis.demo in DEMOS and source.demo:
            source = self.sources[analysis.demo]
        elif source.demo or (self.failure and self.failure.source is not source):
            self.waiting_analysis, self._next_options = analysis, {}
            if self.failure and self.failure.source.slot == UPLOADED:
                # It may say how to read the file that could not be opened.
                self.open(self.failure.source, analysis.given(*READING, *CUTTING))
            else:
                self.notices.append(("info", "The analysis is open. Now upload its data file."))
            return
        self.attempt = Attempt(source, analysis.given(*READING, *CUTTING), analysis=analysis)

    def load_requested(self, waiting: Progress) -> None:
        """Carry out the latest attempt. One that fails leaves the loaded stream in place."""
        if self._reload_request:
            self._reload(self._reload_request, waiting)
        while (attempt := self.attempt) and not attempt.error:
            try:
                loaded = sources.load(attempt.source, attempt.options, self._loaded, waiting)
            except InputError as error:
                self._fail(attempt, error)
            else:
                # A run that has been overtaken must not undo what a newer one asked for.
                if self.attempt is attempt and not self._retries_literally(attempt, loaded):
                    self._adopt(loaded, attempt)
        if not self._loaded:
            self._loaded = sources.load(self.sources[_FIRST_DEMO], {}, None, waiting)
        # An upload outlasts a reload of the tab, for as long as the shared memory has room.
        upload = self.sources.get(UPLOADED)
        if upload and not MEMORY.peek(key := (UPLOADED, self.browser, upload.ticket)):
            MEMORY.put(key, upload)
        if (live := self._loaded.live) and live.stream and live.stream is not self._loaded.stream:
            self._loaded = replace(self._loaded, stream=live.stream)
        self._take_up_work()
        self._drop_unsuited_calendar()
        self._keep_moment_in_stream()

    def _reload(self, request: str, waiting: Progress) -> None:
        """The loaded rows are replaced only once the new ones have been fetched and read."""
        source = self.sources[LAUNCHED]
        assert source.query
        is_open = source is self.loaded.source
        try:
            rows = sources.fetch(source.query, (LAUNCHED, request), waiting)
            MEMORY.forget((LAUNCHED, request))
            renewed = replace(source, digest=rows.digest, fetched=rows)
            if is_open:
                self._loaded = sources.load(renewed, self.loaded.options, None, waiting)
                renewed.preview, self.attempt = self._loaded.head.preview, None
            else:
                self.open(renewed, self.failure.options if self.failure else source.options)
            self.sources[LAUNCHED] = renewed
            MEMORY.put((LAUNCHED, source.query), rows)  # New visitors start from these.
        except InputError as error:
            if is_open:
                lead = "Could not reload, so the earlier rows stay open."
                self.notices.append(("error", error.message.after(lead)))
            elif self.failure:
                self.failure.error = error.with_traceback(None)
        if self._reload_request == request:
            self._reload_request = None

    def _take_up_work(self) -> None:
        """Another tab may have changed it, and a file that could not be written is tried again."""
        self.notebook.save()
        work = self._work_at_last_load = self.work
        key = work.expected, self.loaded.stream.window
        self.remember("periods", key, lambda: self.tune(expected=work.expected or None))

    def _drop_unsuited_calendar(self) -> None:
        """Dates mean nothing to a stream of plain numbers, and must not keep it from opening."""
        for name, other in ("holidays", "expected"), ("expected", "holidays"):
            try:
                alone = self.method.changed(**{other: None}) if self.method[other] else self.method
                if self.method[name]:
                    alone.for_fit.calendar_for(self.loaded.stream.window)
            except InputError as error:
                self.tune(**{name: None})
                self._warn(f"{error.message.cause} So they are not used.")

    def _keep_moment_in_stream(self) -> None:
        """Or else the pages would show another time than the link names."""
        moment, time, stream = self.moment, self.selected_time(), self.loaded.stream
        if moment is None or (self.failure and isinstance(self.failure.error, NothingYet)):
            return
        first, last = stream.snapshots[0], stream.snapshots[-1]
        if time is None:
            self.moment = None
            trouble = f"is not a {'date' if stream.dated else 'number'}, so it is not used"
        elif not first.time <= time < stream.window.end(last.index):
            self.moment = first.time if time < first.time else last.time
            trouble = "is outside this stream, so the nearest snapshot is selected"
        else:
            return
        # Only a link gives it as text.
        if isinstance(moment, str):
            self._warn(f"The link's time {quoted(moment)} {trouble}.")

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
        source = self.loaded.source
        usual = self._usual_options(source.slot)
        query: dict[str, Any] = {} if source.slot == self._usual_slot else {"data": source.slot}
        if source.slot == UPLOADED:
            query[UPLOADED] = source.ticket
        options = self.loaded.options_to_share
        query |= settings.write_query(self.method, options, self._usual_method, usual)
        if (moment := self.selected_time()) is not None:
            query["at"] = str(plain_time(moment))
        named = {"finding": self.finding, "node": self.node}
        query |= {name: value for name, value in named.items() if value is not None}
        return query | settings.write_switches(self.switches) | settings.write_periods(self.periods)

    def selected_time(self) -> Time | None:
        """`moment`, if it makes sense on the loaded stream's axis."""
        if self.moment is None:
            return None
        try:
            return parse_time(self.moment, self.loaded.stream.dated, self.loaded.stream.window.zone)
        except InputError:
            return None

    def begin(self, query: Mapping[str, Any]) -> None:
        """Start from the command line's settings, with the URL's laid over them."""
        self.sources = {name: sources.demo_source(name) for name in DEMOS}
        self._take_launch()
        if kept := MEMORY.peek((UPLOADED, self.browser, query.get(UPLOADED))):
            self.sources[UPLOADED] = kept
        slot = query.get("data", self._usual_slot)
        unknown = [] if slot in (*self.sources, UPLOADED) else ["data"]
        slot = self._usual_slot if unknown else slot
        usual = self._usual_options(slot)
        self.method, options, refused = settings.read_query(query, self._usual_method, usual)
        self.switches, unused = settings.read_switches(query)
        periods, unreadable = settings.read_periods(query)
        self.periods = periods if slot in self.sources else {}
        if refused := unknown + refused + unused + unreadable:
            self._warn(
                f"The link's {', '.join(refused)} could not be used, so the default is used."
            )
        self.moment, self.node = query.get("at"), query.get("node")
        self.finding = query.get("finding") if slot in self.sources else None
        if slot not in self.sources:
            self._warn("This link is for an uploaded file. Upload it again to restore the view.")
            self._next_options, self._next_moment, self.moment = options, query.get("at"), None
            self._next_facts = _facts_in(self.method)
            self.tune(**_facts_in(self._usual_method))
            slot = self._usual_slot
            options = usual = self._usual_options(slot)
        self.attempt = Attempt(self.sources[slot], options, from_link=options != usual)

    @property
    def _usual_slot(self) -> str:
        return LAUNCHED if self.launch.has_data else _FIRST_DEMO

    def _usual_options(self, slot: str) -> Options:
        return self.launch.given(*READING, *CUTTING) if slot == LAUNCHED else {}

    def _take_launch(self) -> None:
        launch, options = self.launch, self._usual_options(LAUNCHED)
        if launch.has_data:
            self.sources[LAUNCHED] = (
                sources.database_source(launch.query)
                if launch.query
                else sources.launch_source(launch.files, launch.follow)
            )
            self.sources[LAUNCHED].options = options
        else:
            self._next_options = options
        with self.reporting():
            self._usual_method = settings.method_from(launch.given(*METHOD))
            self._take_launched_work()

    def _take_launched_work(self) -> None:
        """The command line has already laid its flags over the analysis's settings."""
        options, source = self.launch.options, self.sources.get(LAUNCHED)
        given = read_analysis(options["analysis"]) if options.get("analysis") else Analysis()
        if "expected" in options:
            given = replace(given, expected=self._usual_method.for_fit.expected)
        if source:
            self._facts[source.identity] = _facts_in(self._usual_method)
        else:
            self._next_facts, self._next_expected = _facts_in(self._usual_method), given.expected
            for demo in self.sources.values():
                demo.given = replace(demo.given, expected=given.expected)
        if source and (path := options.get("nodes")):
            given = replace(given, nodes=read_nodes(path))
            source.node_file = Path(path), given.nodes
        given = replace(given, settings={}, demo="")
        if given != Analysis():
            given = replace(given, includes=digest_of(given))
        with_settings = replace(given, settings=self.launch.given(*SETTINGS))
        _method_of(with_settings)
        if source:
            source.given = given
        elif options.get("analysis"):
            self.waiting_analysis, self._next_options = with_settings, {}

    def _fail(self, attempt: Attempt, error: InputError) -> None:
        if isinstance(error, ColumnError) and error.columns:
            attempt.source.preview = error.preview
        if attempt.analysis and not isinstance(error, NothingYet):
            lead = f"The analysis does not suit {attempt.source.title}, so nothing was changed."
            self.notices.append(("error", error.message.after(lead)))
            self.attempt = None
        elif attempt.from_link and not isinstance(error, NothingYet | DatabaseError):
            lead = "The link's settings for reading the file were not used."
            self._warn(error.message.after(lead))
            self.open(attempt.source, self._usual_options(attempt.source.slot))
        else:
            # The traceback would keep the whole half-read table alive.
            attempt.error = error.with_traceback(None)
            loaded = self._loaded
            if loaded and loaded.source is attempt.source and _is_dead_end(attempt, loaded):
                attempt.options = loaded.options

    def _adopt(self, loaded: Loaded, attempt: Attempt) -> None:
        is_other = not self._loaded or self._loaded.source is not loaded.source
        waited, replaced = None, self.sources.get(loaded.source.slot)
        if loaded.source.slot == UPLOADED and replaced is not loaded.source:
            waited, self.waiting_analysis = self.waiting_analysis, None
            self._next_facts, self._next_expected = {}, ()
        if self._loaded and is_other:
            self.moment, self.node, self.periods, self.playing = attempt.moment, None, {}, False
            self.finding = None
            self._facts[self._loaded.source.identity] = _facts_in(self.method)
            self.tune(**self._facts.get(loaded.source.identity, defaults(*OF_ONE_STREAM)))
        loaded.source.options, loaded.source.preview = loaded.options, loaded.head.preview
        if replaced and replaced is not loaded.source:
            MEMORY.forget((UPLOADED, self.browser, replaced.ticket))
        self.sources[loaded.source.slot] = loaded.source
        self._loaded, self.attempt = loaded, None
        if analysis := attempt.analysis:
            self._overwrite_with("The analysis replaced your work on this stream.", analysis)
            self._apply_settings(analysis)
        elif waited:
            self._add_to_work(waited, "The analysis")
            self._apply_settings(waited)
        elif is_other and loaded.source.slot == LAUNCHED:
            self._add_to_work(loaded.source.given, "A file on the command line")

    def _retries_literally(self, attempt: Attempt, loaded: Loaded) -> bool:
        """An analysis from an earlier BSC needs the data as that one read it."""
        source, analysis = attempt.source, attempt.analysis
        if not analysis and not (self._loaded and self._loaded.source is source):
            analysis = self.waiting_analysis if source.slot == UPLOADED else source.given
        undo = loaded.stream.literal_options if analysis and analysis.literal else {}
        if not undo.keys() - attempt.options:
            return False
        self.attempt = replace(attempt, options=undo | attempt.options)
        self.notices.append(("info", read_literally(undo)))
        return True

    def _add_to_work(self, given: Analysis, what: str) -> None:
        """It came before the stream was open, so its giver could not see what it would replace."""
        if given.includes and given.includes == self.work.includes:
            return
        joined = merged(Analysis(), given, self.work)
        self._overwrite_with(f"{what} replaced some of your work on this stream.", joined)
        self.write_down(includes=joined.includes)

    def _overwrite_with(self, words: str, analysis: Analysis) -> None:
        self.overwrite(words, **{part: getattr(analysis, part) for part in WORK})

    def _apply_settings(self, analysis: Analysis) -> None:
        self.method = _method_of(replace(analysis, expected=self.work.expected))
        verdicts = counted(len(analysis.verdicts), "verdict")
        self.notices.append(("info", f"The analysis is applied, with its settings and {verdicts}."))
        if self.verdicts.misfit_words:
            self._warn(self.verdicts.misfit_words)

    def _warn(self, text: str) -> None:
        self.notices.append(("warning", text))


def _is_dead_end(refused: Attempt, loaded: Loaded) -> bool:
    """Whether only a choice of column was refused, so that the form shows those in use again.

    Other settings stay, as the next may complete them: a new time column may need its format.
    """
    asked, in_use = refused.options, loaded.options
    changed = {name for name in asked | in_use if asked.get(name) != in_use.get(name)}
    return changed <= {"source", "target", "weight"}


def _facts_in(method: Method) -> Options:
    return {name: method[name] for name in OF_ONE_STREAM}


def _method_of(analysis: Analysis) -> Method:
    return settings.method_from(analysis.given(*METHOD) | {"expected": analysis.expected})


def existing_session() -> Session | None:
    """This visitor's session, or `None` in their first run."""
    return st.session_state.get(_KEY)


def current_session() -> Session:
    """This visitor's session, begun if need be."""
    if _KEY not in st.session_state:
        session = Session(launch.current)
        session.recognise(st.context.cookies.get(COOKIE))
        repeatable = (each.link_name for each in OPTIONS.values() if each.repeatable)
        lists = {key: st.query_params.get_all(key) for key in repeatable if key in st.query_params}
        session.begin(st.query_params.to_dict() | lists)
        st.session_state[_KEY] = session
    return st.session_state[_KEY]
