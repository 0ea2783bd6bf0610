"""The ways to get a stream: from data, from events, or from ready-made snapshots."""

import datetime as dt
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from bsc.errors import InputError, explains_unknown_keywords
from bsc.options import CUTTING, READING
from bsc.reading import NONE, ColumnError, Events, ReadOptions
from bsc.reading.clocks import on_zone_clock
from bsc.reading.filters.conditions import filter_words
from bsc.reading.sizes import within_memory
from bsc.stream import advice
from bsc.stream import warnings as stream_warnings
from bsc.stream.coverage import covered_in_last
from bsc.stream.cutting import RowCounts, cut
from bsc.stream.direction import direction_note, is_directed
from bsc.stream.origin import read_origin
from bsc.stream.snapshot import Snapshot
from bsc.stream.stream import Stream
from bsc.stream.ties import check_ties, wants_strong_ties, with_ties
from bsc.stream.time_range import chosen_rows, order_note
from bsc.times.windows import EachTime, Window, as_element, parse_window
from bsc.wording import listing, quoted

# Enough skipped rows to show what is wrong with them, without flooding `bsc inspect`.
_SKIPS_INSPECTED = 20


@explains_unknown_keywords
def read_stream(
    data: object,
    *,
    source: str | int | None = None,
    target: str | int | None = None,
    time: str | int | None = None,
    weight: str | int | None = None,
    until: str | int | None = None,
    time_format: str | None = None,
    two_sided: bool | None = None,
    split: str | None = None,
    missing: str | None = None,
    intervals: bool | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    header: int | None = None,
    comments: str | None = None,
    sheet: str | None = None,
    unique: str | int | None = None,
    keep_case: bool | None = None,
    counters: bool | None = None,
    spread: bool | None = None,
    currency: str | int | None = None,
    where: str | Sequence[str] | None = None,
    without: str | Sequence[str | int] | None = None,
    by: str | int | None = None,
    window: str | float | dt.timedelta | Window | None = None,
    timezone: str | None = None,
    directed: bool | None = None,
    min_weight: float | None = None,
    ties: str | None = None,
    start: str | float | dt.date | None = None,
    end: str | float | dt.date | None = None,
) -> Stream:
    """Read timed edges, and cut them into one snapshot for each window of time.

    The columns, the format and the window are inferred unless you give them, and `Stream.inspect`
    shows what was chosen. Give a column by its name, or by its position counted from 1.

    Args:
        data: A path to a file, folder or archive; a list of paths; a DataFrame; a list of edges;
            or a list of networkx graphs or adjacency matrices, one for each snapshot.
        source: The column where an edge starts. Join two as "house+member".
        target: The column where an edge ends.
        time: The column of times. Join two as "date+clock". With "none", each file is a snapshot.
        weight: The column of weights. With "none", rows are counted.
        until: The column that says when an edge stops, or "none".
        time_format: A pattern such as "%d.%m.%Y", or a name such as "epoch-ms" or "excel".
        two_sided: Whether source 7 and target 7 are different nodes, as a user and a film are.
        split: The character between several nodes in one cell, or "none".
        missing: Further names that mean "no node", as in "NA,unknown". With "none", even "-" and
            "-1" are nodes.
        intervals: Whether Gephi's `<[1, 5]>` is one interval, rather than two instants.
        encoding: The text's encoding, as in "cp1252".
        separator: The character between fields, or "tab" or "blanks".
        header: The number of the line that names the columns, or 0 if none does.
        comments: The characters that start a comment line, or "none".
        sheet: The worksheet, or the SQLite table, that holds the edges.
        unique: A column of ids; rows with the same id count once. "rows" compares whole rows,
            and with "none" every row counts. By default, equal rows with an id count once.
        keep_case: Whether names that differ only in case are different nodes.
        counters: Whether the weight is a running total for each pair.
        spread: Whether an interval's weight counts once, or else in every window that it touches.
        currency: The column that names each amount's currency, or "none".
        where: A condition that rows must meet, as in "status=failure", or a list of them.
        without: Nodes to leave out, with all their edges.
        by: A column whose values are also watched, for a shift of weight among them.
        window: The time that a snapshot covers, as in "45min", "1d", "1mo" or 1800. With "each",
            every distinct time is a snapshot.
        timezone: The clock that windows and times follow, as in "Europe/Berlin" or "+10:00".
            By default, the data's own.
        directed: Whether a → b and b → a are different edges.
        min_weight: A pair is an edge in a window only if its weights add up to at least this.
        ties: "all", or "strong" to keep only pairs that weigh more than their nodes' totals
            predict.
        start: Rows before this time are left out.
        end: Rows after this time are left out. A day, month or year includes all of it.

    Raises:
        InputError: If the data or an option cannot be used.

    >>> import bsc
    >>> import pandas as pd
    >>> mails = pd.DataFrame({"from": ["ann", "bob", "ann"], "to": ["bob", "cy", "cy"]})
    >>> mails["sent"] = ["2024-01-01 09:00", "2024-01-01 17:30", "2024-01-02 08:15"]
    >>> stream = bsc.read_stream(mails, time="sent", window="1d", directed=True)
    >>> len(stream)
    2
    """
    options = dict(locals())  # All the arguments by name, so that they are not listed again.
    origin = read_origin(data, reading_options(options), start, end)
    stream = build_stream(origin.events, **{name: options[name] for name in CUTTING})
    return replace(stream, origin=origin)


def reading_options(options: Mapping[str, Any]) -> ReadOptions:
    """The reader's options among these. It needs the time zone only for dates in a filter."""
    zone = options.get("timezone") if options.get("where") else None
    return ReadOptions(**{name: options.get(name) for name in READING}, timezone=zone)


@within_memory()
def build_stream(
    events: Events,
    *,
    window: str | float | dt.timedelta | Window | None = None,
    timezone: str | None = None,
    directed: bool | None = None,
    min_weight: float | None = None,
    ties: str | None = None,
    start: object = None,
    end: object = None,
) -> Stream:
    """Cut events into snapshots. `start` and `end` are both inclusive.

    Windows follow the clock of `timezone` or else the data's own, as do times without an offset.
    """
    check_min_weight(min_weight)
    check_ties(ties)
    timezone = timezone or (window.zone if isinstance(window, Window) else None)
    events = on_zone_clock(events, timezone or events.own_zone)
    chosen = chosen_rows(events, start, end)
    line = advice.timeline(chosen)
    windows = _windows(window, chosen, line)
    guessed = directed is None and events.directed is None
    directed = is_directed(events) if directed is None else bool(directed)
    snapshots, counts = cut(chosen, windows, directed, min_weight)
    if not snapshots:
        raise _no_edges(counts, min_weight, events)
    first, last = windows.indices(line.times[[0, -1]]).tolist()
    shortfall, suggestion = stream_warnings.shortfall(snapshots, chosen, line, windows)
    # Later rows that give no edge, such as those that a filter removes, show that time went on.
    if snapshots[-1].index == last and (end or last == windows.index(events.last_time)):
        covered = covered_in_last(chosen, windows)
        snapshots = (*snapshots[:-1], replace(snapshots[-1], covered=covered))
    unfinished = snapshots[-1].covered < 1
    crowded = wants_strong_ties(snapshots, directed)
    warnings = [
        *(each for each in events.warnings if not (timezone and each.kind == "local_dates")),
        None if timezone else stream_warnings.zone_note(events),
        stream_warnings.heavy_loops(chosen),
        order_note(events, start, end),
        stream_warnings.outliers(line, events.zone),
        stream_warnings.light_weights(chosen, min_weight),
        direction_note(snapshots, events) if guessed else None,
        stream_warnings.bare_width(window, events),
        stream_warnings.NEARLY_COMPLETE if crowded and ties is None else None,
        shortfall,
        stream_warnings.unfinished(line, snapshots[-1], events.zone) if unfinished else None,
    ]
    return Stream(
        snapshots=tuple(with_ties(snapshot, directed, ties) for snapshot in snapshots),
        directed=directed,
        window=windows,
        counts=replace(counts, out_of_range=len(events) - len(chosen)),
        nodes=len(events.names),
        first_time=events.first_time,
        last_time=events.last_time,
        usual_range=(windows.start(first), windows.end(last)),
        suggested_window=suggestion,
        warnings=tuple(filter(None, warnings)),
        reading=_reading(events),
        unit=unit_of(None if events.weights is None else events.guesses.weight or "weight"),
        ties=ties or "all",
        crowded=crowded,
        node_table=events.node_table,
        as_written=events.offsets is None,
        by=events.by.name if events.by else None,
        filter_words=filter_words(events.guesses),
        guessed_ends=events.guessed_ends,
        duration=None if events.dated else as_duration(window, windows),
    )


def as_duration(given: object, window: Window) -> str | None:
    """The window as it was given, if that names a unit of time."""
    names_unit = str(given or "")[-1:].isalpha() and not isinstance(window, EachTime)
    return str(given) if names_unit else None


def unit_of(column: str | int | None) -> str | None:
    """What to call the weights of this column."""
    if column is None or column == NONE:
        return None
    return "weight" if re.fullmatch(r"(column )?\d+|.?|weight", str(column), re.I) else str(column)


def stream_of(
    snapshots: Iterable[Snapshot],
    directed: bool,
    window: str | float | Window = 1,
    unit: str | None = None,
    ties: str | None = None,
) -> Stream:
    """A stream of ready-made snapshots in order of time. Empty ones are dropped."""
    kept = tuple(snapshot for snapshot in snapshots if len(snapshot.edges))
    if not kept:
        raise InputError("No snapshot has an edge. A stream needs at least one.")
    first, last = kept[0].time, kept[-1].time
    window = parse_window(window, isinstance(first, dt.datetime))
    if isinstance(window, EachTime):
        window = EachTime(np.array([as_element(snapshot.time) for snapshot in kept]), window.zone)
    return Stream(
        snapshots=kept,
        directed=directed,
        window=window,
        counts=RowCounts(kept=sum(len(snapshot.edges) for snapshot in kept)),
        nodes=len(set().union(*(snapshot.names.tolist() for snapshot in kept))),
        first_time=first,
        last_time=last,
        usual_range=(first, window.end(window.index(last))),
        unit=unit,
        ties=ties or "all",
        crowded=wants_strong_ties(kept, directed),
    )


def _windows(
    wanted: str | float | dt.timedelta | Window | None, events: Events, line: advice.Timeline
) -> Window:
    if wanted is None or wanted == "":
        wanted = advice.default_window(events, line)
    window = parse_window(wanted, events.dated, events.zone)
    if isinstance(window, EachTime):
        return EachTime(np.union1d(line.times, line.outlying_times), window.zone)
    return window


def check_min_weight(min_weight: object) -> None:
    """Raise `InputError` unless the minimum weight is a finite number or not given."""
    number = isinstance(min_weight, int | float | np.number) and math.isfinite(min_weight)
    if min_weight is not None and not number:
        raise InputError(f"The minimum weight must be a finite number, not {quoted(min_weight)}.")


def _no_edges(counts: RowCounts, min_weight: float | None, events: Events) -> InputError:
    if counts.below_min_weight:
        return InputError(
            f"No edge reaches the minimum weight {min_weight:g}.", "Lower {min_weight}."
        )
    if counts.zero_counts:
        return InputError("Every row's count is 0, so there is no edge.", "Check {weight}.")
    found = f" Columns found: {listing(events.columns)}." if events.columns else ""
    cause = f"Every row links a node to itself.{found}"
    return ColumnError(cause, events.preview, "Check {source} and {target}.")


def _reading(events: Events) -> dict[str, Any]:
    guesses = asdict(events.guesses)
    roles = {role: guesses.pop(role) for role in ("source", "target", "time", "weight")}
    return {
        "columns": {role: None if name == NONE else name for role, name in roles.items()},
        "columns_found": list(events.columns),
        "format": events.format,
        **{key: value for key, value in guesses.items() if value is not None},
        "skipped": [row._asdict() for row in events.skipped[:_SKIPS_INSPECTED]],
    }
