"""Where a stream comes from, and what a visitor has attached to it."""

import hashlib
import secrets
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from bsc.analysis.contents import Analysis
from bsc.database.fetching import FORMAT as QUERY_FORMAT
from bsc.database.query import DatabaseError, Query
from bsc.demos.streams import DEMOS, Demo
from bsc.figures.axis.time_axis import counts_seconds
from bsc.options import CUTTING
from bsc.reading import Events, NodeTable, ReadOptions, Upload, read_events
from bsc.reading.cells.dates import ISO
from bsc.reading.filters import filtered
from bsc.reading.options import ROLES
from bsc.reading.read import opened
from bsc.reading.source_rows import NoRows, SourceRows, lined_up, read_cells
from bsc.stream.build import Stream, reading_options
from bsc.stream.defaults import cut_by_default, window_by_default
from bsc.times.windows import as_element
from bsc.ui.state.fetched_rows import FetchedRows, latest_rows
from bsc.ui.state.followed_file import FollowedFile, NothingYet, follow
from bsc.ui.state.isolation import read_safely
from bsc.ui.state.memory import MEMORY, Progress
from bsc.ui.state.settings import Options
from bsc.wording import first_few

LAUNCHED = "file"
UPLOADED = "upload"

# Enough to scroll through on the Data page.
_PREVIEW_ROWS = 50
AFTER_READING = ("where", "without", "by")
_ON_THE_TIME_AXIS = ("window", "start", "end")
# For each option, those that lose their meaning when it changes.
_RESET_BY = {
    "time": ("time_format", *_ON_THE_TIME_AXIS),
    "time_format": _ON_THE_TIME_AXIS,
    **dict.fromkeys(("encoding", "separator", "header", "sheet"), (*ROLES, "where", "by")),
}


@dataclass(eq=False)
class Source:
    """One visitor's own record of a demo, of the command line's data or of an upload."""

    slot: str
    """A demo's name, `LAUNCHED` or `UPLOADED`; also the URL's `data`."""
    title: str
    digest: str
    identity: str
    """What the visitor's work is kept under. Unlike `digest`, it outlasts new rows in a file."""
    files: Sequence[Upload | Path] = ()
    demo: Demo | None = None
    followed: bool = False
    options: Options = field(default_factory=dict)
    """The last that worked."""
    preview: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The first rows as last seen, even by a read that failed."""
    given: Analysis = field(default_factory=Analysis)
    """What a demo or the command line brings: the visitor's work starts from it."""
    node_file: tuple[Upload | Path, NodeTable] | None = None
    """The last one read, whose columns can still be chosen."""
    put_off: set[str] = field(default_factory=set)
    """The reader's questions that the visitor would rather not answer."""
    ticket: str = field(default_factory=lambda: secrets.token_hex(4))
    """Tells one browser's uploads apart in links. Alone, it opens nothing."""
    query: Query | None = None
    fetched: FetchedRows | None = None
    """The rows of `query`, once they have arrived."""


@dataclass(frozen=True, eq=False)
class Loaded:
    """A source that has been read and cut into snapshots, with the options used."""

    source: Source
    options: Options
    stream: Stream
    rows: Events | None = None
    """`None` where only the snapshots are kept, as for a followed file."""
    live: FollowedFile | None = None

    @cached_property
    def events(self) -> Events:
        """The rows as they were read, before any time zone was applied."""
        return _events_of(self.stream) if self.rows is None else self.rows

    def source_rows(self, waiting: Progress = lambda *_: None) -> SourceRows:
        """All the columns, lined up with `events`. Raises `NoRows` with the reason."""
        if self.live:
            raise NoRows(
                "The rows of a followed file are not kept. Open it without --follow to see them."
            )
        return lined_up(self.cells(waiting), self.events)

    def cells(self, waiting: Progress = lambda *_: None) -> pa.Table:
        """Every row and column as text, whatever the filters. Of a followed file, the first."""
        if self.live:
            return self.live.first_cells
        reading = replace(reading_options(self.options), timezone=None)
        reading = replace(reading, where=None, without=None, by=None)
        read = partial(_read_cells, self.source, reading)
        return MEMORY.get(("cells", self.source.digest, reading), read, waiting)

    @property
    def zone_is_from_data(self) -> bool:
        """Whether the stream's time zone is the one that the data itself names."""
        zone = self.stream.window.zone
        return zone is not None and zone == self.head.own_zone

    @property
    def head(self) -> Events:
        """Rows with the preview of the data, and the guesses on how to read it."""
        return self.live.head if self.live else self.events

    @property
    def in_seconds(self) -> bool:
        """Whether the times are plain numbers that are shown as days and times of day."""
        return counts_seconds(self.stream, self.options.get("window"))

    @property
    def window(self) -> str:
        """The window, as the `window` option would give it."""
        return str(self.options["window"] if self.in_seconds else self.stream.window)

    @property
    def options_to_share(self) -> Options:
        """With the window and zone chosen for a file, as the command line would choose others."""
        if self.source.demo or self.live:
            return self.options
        zone = {"timezone": self.stream.window.zone} if self.stream.window.zone else {}
        return {"window": self.window} | zone | self.options


def with_changes(options: Options, changes: Options) -> Options:
    """The options after `changes`, with those reset that no longer make sense."""
    return (
        options | {other: None for name in changes for other in _RESET_BY.get(name, ())} | changes
    )


def with_role(options: Options, role: str, column: str) -> Options:
    """A column that is given a role loses any other."""
    freed = {other: None for other in ROLES if other != role and options.get(other) == column}
    return with_changes(options, freed | {role: column})


def demo_source(name: str) -> Source:
    demo = _demo(name)
    given = Analysis(nodes=NodeTable({}, demo.groups or {}), known_events=demo.events)
    return Source(name, demo.title, name, name, demo=demo, given=given)


def upload_source(files: Sequence[Upload]) -> Source:
    parts = [(file.name, hashlib.sha256(file.data).hexdigest()) for file in files]
    contents = _digest(sorted(content for _, content in parts))
    return Source(UPLOADED, _title(files), _digest(parts), contents, files)


def keep_upload(browser: str, source: Source) -> None:
    """For a reload of the tab, for as long as the shared memory has room."""
    if kept_upload(browser, source.ticket) is None:
        MEMORY.put((UPLOADED, browser, source.ticket), source)


def kept_upload(browser: str, ticket: str | None) -> Source | None:
    return MEMORY.peek((UPLOADED, browser, ticket))


def forget_upload(browser: str, source: Source) -> None:
    MEMORY.forget((UPLOADED, browser, source.ticket))


def launch_source(paths: Sequence[Path], followed: bool) -> Source:
    """Files are known by size and age, so a new visit sees one that has been rewritten."""
    found = [each for path in paths for each in (path, *sorted(path.rglob("*"))) if each.exists()]
    parts = [(str(each), each.stat().st_size, each.stat().st_mtime_ns) for each in found]
    # The first alone, as a pattern such as *.csv matches more files from day to day.
    identity = str(min(paths).resolve())
    digest = _digest([*paths, *parts])
    return Source(LAUNCHED, _title(paths), digest, identity, paths, followed=followed)


def database_source(query: Query) -> Source:
    """Its rows are fetched, and its digest is known, when it is first loaded."""
    try:
        title = query.title
        # Without the password, which may change.
        place = Path(query.file).resolve() if query.file else query.url.render_as_string()
    except DatabaseError:  # Loading it will say what is wrong.
        title = place = "the database"
    return Source(LAUNCHED, title, "", f"{place} {' '.join(query.sql.split())}", query=query)


def load(source: Source, options: Options, earlier: Loaded | None, waiting: Progress) -> Loaded:
    """Read and cut a source. A change of window alone does not read the file again."""
    reading, cutting = reading_options(options), {n: options[n] for n in CUTTING if n in options}
    if source.followed and isinstance(path := source.files[0], Path):
        return _follow(source, options, follow(path, reading, **cutting), waiting)
    if source.query and not source.fetched:
        rows = latest_rows(source.query, waiting)
        source.digest, source.fetched = rows.digest, rows
    key = (source.digest, reading)
    if earlier and (earlier.source.digest, reading_options(earlier.options)) == key:
        events = earlier.events
    else:
        events = MEMORY.get(("events", key), partial(_read, source, reading), waiting)
    if source.demo:
        if not (cutting or _after_reading(reading)):
            return Loaded(source, options, source.demo.stream, events)
        cutting.setdefault("window", str(source.demo.stream.window))
    elif "window" not in cutting:
        period = cutting.get("timezone"), cutting.get("start"), cutting.get("end")
        choose = partial(window_by_default, events, *period)
        cutting["window"] = MEMORY.get(("window", key, period), lambda _: choose(), waiting)
    # In a fixed order, so that a link that names the window finds the stream already cut.
    cut_key = "stream", key, repr(sorted(cutting.items()))
    stream = MEMORY.get(cut_key, lambda _: cut_by_default(events, cutting), waiting)
    return Loaded(source, options, stream, events)


def demo_csv(name: str = next(iter(DEMOS))) -> bytes:
    """A demo as a CSV file; by default, the first."""
    return _as_table(_events_of(_demo(name).stream)).to_csv(index=False).encode()


def _follow(source: Source, options: Options, live: FollowedFile, waiting: Progress) -> Loaded:
    waiting(0, 0)
    if stream := live.poll():
        if stream.crowded and "ties" not in options:
            return load(source, options | {"ties": "strong"}, None, waiting)
        return Loaded(source, options, stream, live=live)
    raise live.error or NothingYet(live)


@cache
def _demo(name: str) -> Demo:
    return DEMOS[name]()


def _digest(parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def _title(files: Sequence[Upload | Path]) -> str:
    return first_few([file.name for file in files], 1)


def _read(source: Source, reading: ReadOptions, progress: Progress) -> Events:
    if source.demo:
        return _demo_events(source.demo, reading)
    if source.fetched:
        return replace(read_events(source.fetched.table, reading), format=QUERY_FORMAT)
    read = partial(read_events, list(source.files), reading)
    return read_safely(source.files, read, partial(progress, 0, 0))


def _demo_events(demo: Demo, reading: ReadOptions) -> Events:
    events = _events_of(demo.stream)
    if not (asked := _after_reading(reading)):
        return events
    guesses = replace(events.guesses, time="time", time_format=ISO, **asked)
    table = opened(_as_table(events), ReadOptions())
    return filtered(replace(events, guesses=replace(guesses, timezone=events.zone)), table)


def _after_reading(reading: ReadOptions) -> Options:
    return {name: value for name in AFTER_READING if (value := getattr(reading, name))}


def _read_cells(source: Source, reading: ReadOptions, progress: Progress) -> pa.Table:
    if source.demo:
        # pandas writes a midnight as its date, where the reader would spell out the clock.
        return read_cells(_as_table(_events_of(source.demo.stream)).astype({"time": str}))
    if source.fetched:
        return read_cells(source.fetched.table, reading)
    read = partial(read_cells, list(source.files), reading)
    return read_safely(source.files, read, partial(progress, 0, 0))


def _events_of(stream: Stream) -> Events:
    """A demo's snapshots as rows, so that it can be cut anew like any file."""
    snapshots = stream.snapshots
    names = np.unique(np.concatenate([each.names for each in snapshots]))
    ends = np.concatenate([np.searchsorted(names, each.names)[each.edges] for each in snapshots])
    starts = np.array([as_element(each.time) for each in snapshots])
    times = np.repeat(starts, [len(each.edges) for each in snapshots])
    sources, targets = ends.astype(np.int32).T
    weights = np.concatenate([each.weights for each in snapshots]) if stream.unit else None
    rows = Events(names, sources, targets, times, weights, guesses=ReadOptions(weight=stream.unit))
    if stream.window.zone:
        rows = replace(rows, zone=stream.window.zone, without_offset=False)
    preview = _as_table(rows).head(_PREVIEW_ROWS).astype(str)
    return replace(rows, directed=stream.directed, stepwise=True, preview=preview)


def _as_table(events: Events) -> pd.DataFrame:
    ends = {"source": events.names[events.sources], "target": events.names[events.targets]}
    weights = {} if events.weights is None else {events.guesses.weight: events.weights}
    return pd.DataFrame(ends | {"time": events.times} | weights)
