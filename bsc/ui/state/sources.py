"""Where a stream comes from, and what a visitor has attached to it."""

import hashlib
import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from bsc.analysis.contents import Analysis
from bsc.database.fetching import FORMAT as QUERY_FORMAT
from bsc.database.fetching import fetch_rows
from bsc.database.query import DatabaseError, Query
from bsc.demos.streams import DEMOS, Demo
from bsc.figures.axis.time_axis import TimeAxis
from bsc.options import CUTTING
from bsc.reading import Events, NodeTable, ReadOptions, Upload, read_events
from bsc.reading.cells.dates import ISO
from bsc.reading.filters import filtered
from bsc.reading.options import ROLES
from bsc.reading.read import opened
from bsc.reading.source_rows import NoRows, SourceRows, lined_up, read_cells
from bsc.stream.build import reading_options
from bsc.stream.defaults import cut_by_default, window_by_default
from bsc.stream.origin import Origin, read_columns
from bsc.stream.stream import Stream
from bsc.times.windows import as_element
from bsc.ui.state.followed_file import FollowedFile, NothingYet, follow
from bsc.ui.state.isolation import read_safely
from bsc.ui.state.memory import MEMORY, Progress, unseen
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


@dataclass(frozen=True, eq=False)
class FetchedRows:
    """The rows of the command line's query. Visitors share one fetch until somebody reloads."""

    table: pa.Table
    at: datetime
    digest: str
    """Tells one fetch from another in the shared memory."""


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

    def read(self, reader: Callable[..., Any], *arguments: object, waiting: Progress) -> Any:
        """Calls `reader` with the data and the arguments, in another process if it may crash."""
        data = self.fetched.table if self.fetched else list(self.files)
        return read_safely(self.files, partial(reader, data, *arguments), partial(waiting, 0, 0))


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

    def source_rows(self, waiting: Progress = unseen) -> SourceRows:
        """All the columns, lined up with `events`. Raises `NoRows` with the reason."""
        if self.live:
            raise NoRows(
                "The rows of a followed file are not kept. Open it without --follow to see them."
            )
        return lined_up(self.cells(waiting), self.events)

    def cells(self, waiting: Progress = unseen) -> pa.Table:
        """Every row and column as text, whatever the filters. Of a followed file, the first."""
        if self.live:
            return self.live.first_cells
        source, unfiltered = self.source, dict.fromkeys(("timezone", *AFTER_READING))
        reading = reading_options(self.options | unfiltered)

        def read(progress: Progress) -> pa.Table:
            if not source.demo:
                return source.read(read_cells, reading, waiting=progress)
            # pandas writes a midnight as its date, where the reader would spell out the clock.
            return read_cells(_as_table(_events_of(source.demo.stream)).astype({"time": str}))

        return MEMORY.get(("cells", source.digest, reading), read, waiting)

    @property
    def origin(self) -> Origin | None:
        """The way to the other columns. `None` for a followed file, whose rows are not kept."""

        def read(names: Sequence[str], rows: np.ndarray) -> list[pa.ChunkedArray]:
            if self.source.demo:
                return self.cells().select(list(names)).take(rows).columns
            arguments = reading_options(self.options), self.events.table_rows, names, rows
            return self.source.read(read_columns, *arguments, waiting=unseen)

        return None if self.live else Origin(self.events, read, *self.period)

    @property
    def period(self) -> tuple[object, object]:
        """The first and last times to keep, where they are given."""
        return self.options.get("start"), self.options.get("end")

    @cached_property
    def time(self) -> TimeAxis:
        """The time axis that every chart shares."""
        return TimeAxis(self.stream)

    @property
    def head(self) -> Events:
        """Rows with the preview of the data, and the guesses on how to read it."""
        return self.live.head if self.live else self.events

    @property
    def options_to_share(self) -> Options:
        """With the window and zone chosen for a file, as the command line would choose others."""
        if self.source.demo or self.live:
            return self.options
        zone = {"timezone": self.stream.window.zone} if self.stream.window.zone else {}
        return {"window": self.stream.window_option} | zone | self.options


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


def fetch(query: Query, key: tuple[str, object], waiting: Progress) -> FetchedRows:
    """Runs the query once for a key, however often the page is redrawn."""

    def run(progress: Progress) -> FetchedRows:
        table = fetch_rows(query, lambda count: progress(count, 0))
        return FetchedRows(table, datetime.now(UTC), secrets.token_hex())

    return MEMORY.get(key, run, waiting)


def load(source: Source, options: Options, earlier: Loaded | None, waiting: Progress) -> Loaded:
    """Read and cut a source. A change of window alone does not read the file again."""
    reading, cutting = reading_options(options), {n: options[n] for n in CUTTING if n in options}
    if source.followed and isinstance(path := source.files[0], Path):
        live = follow(path, reading, **cutting)
        waiting(0, 0)
        if not (stream := live.poll()):
            raise live.error or NothingYet(live)
        if stream.crowded and "ties" not in options:
            return load(source, options | {"ties": "strong"}, None, waiting)
        return Loaded(source, options, stream, live=live)
    if source.query and not source.fetched:
        rows = fetch(source.query, (LAUNCHED, source.query), waiting)
        source.digest, source.fetched = rows.digest, rows
    key = (source.digest, reading)
    if earlier and (earlier.source.digest, reading_options(earlier.options)) == key:
        events = earlier.events
    else:
        events = MEMORY.get(("events", key), partial(_read, source, reading), waiting)
    if source.demo:
        if not (cutting or options.keys() & AFTER_READING):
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


@cache
def _demo(name: str) -> Demo:
    return DEMOS[name]()


def _digest(parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def _title(files: Sequence[Upload | Path]) -> str:
    return first_few([file.name for file in files], 1)


def _read(source: Source, reading: ReadOptions, progress: Progress) -> Events:
    if not source.demo:
        events = source.read(read_events, reading, waiting=progress)
        return replace(events, format=QUERY_FORMAT) if source.query else events
    events = _events_of(source.demo.stream)
    if not (asked := {name: value for name in AFTER_READING if (value := getattr(reading, name))}):
        return events
    guesses = replace(events.guesses, time="time", time_format=ISO, timezone=events.zone, **asked)
    return filtered(replace(events, guesses=guesses), opened(_as_table(events), ReadOptions()))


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
