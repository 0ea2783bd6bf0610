"""A stream of snapshots, with what is known of the rows that it was cut from."""

import datetime as dt
import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from bsc.errors import Adjustment, Message
from bsc.notebook_html import notebook_html
from bsc.reading import NodeTable
from bsc.stream.cutting import RowCounts
from bsc.stream.date_order import DateClues
from bsc.stream.origin import Origin
from bsc.stream.snapshot import Snapshot
from bsc.times.values import Time, plain_time
from bsc.times.windows import Window
from bsc.times.zones import UTC, zone_label
from bsc.wording import counted


@dataclass(frozen=True, eq=False, kw_only=True)
class Stream:
    """A sequence of graph snapshots, one for each window that has an edge. `read_stream` makes it.

    `len(stream)` counts the snapshots, `directed` says how the edges were read, and `warnings`
    lists what to check before you trust the scores.

    >>> import bsc
    >>> stream = bsc.read_stream([[("a", "b"), ("b", "c")], [("a", "c")]], directed=False)
    >>> len(stream), stream.directed
    (2, False)
    """

    snapshots: tuple[Snapshot, ...] = field(repr=False)
    directed: bool
    window: Window
    counts: RowCounts
    nodes: int
    """Distinct names in readable rows, self-loop rows included."""
    first_time: Time
    """The earliest time of all readable rows, even those outside `start` and `end`."""
    last_time: Time
    usual_range: tuple[Time, Time]
    """From the start of the first window to the end of the last, outlying dates left out."""
    suggested_window: str | None = None
    """A better `window=`, when snapshots are too few or too thin."""
    warnings: tuple[Message, ...] = ()
    reading: dict[str, Any] = field(default_factory=dict, repr=False)
    """The part of `inspect` that describes the file."""
    unit: str | None = None
    """What the weights measure; `None` if they count rows."""
    ties: str = "all"
    crowded: bool = False
    """Nearly complete and weighted, so that only strong ties show groups."""
    node_table: NodeTable | None = field(default=None, repr=False)
    """The names and groups that the edge list gives its own nodes, as in `t i j Ci Cj`."""
    as_written: bool = True
    """Whether no date came with an offset or as an epoch, so that nothing says they are in UTC."""
    by: str | None = None
    """The column whose values `Snapshot.by_value` holds."""
    filter_words: list[str] = field(default_factory=list)
    """A phrase for each filter, such as "status is failure". They hold users' text."""
    guessed_ends: str | None = None
    """Which columns were taken as source and target, if their names left it open."""
    origin: Origin | None = field(default=None, repr=False)
    """The way back to its rows, for the story of their other columns."""
    duration: str | None = None
    """The window, if the times are plain numbers and it was given as a duration such as `30min`."""

    def __len__(self) -> int:
        return len(self.snapshots)

    @property
    def dated(self) -> bool:
        """Whether the times are dates rather than plain numbers."""
        return isinstance(self.first_time, dt.datetime)

    @property
    def in_seconds(self) -> bool:
        """Whether the times are plain numbers that the window takes as seconds."""
        return self.duration is not None

    @property
    def window_option(self) -> str:
        """The window, as the `window` option would give it."""
        return self.duration or str(self.window)

    @property
    def date_clues(self) -> DateClues:
        """What tells the order of day and month in dates that are given for this stream."""
        span = (self.first_time, self.last_time) if self.dated else None
        return DateClues(self.reading.get("time_format"), span)

    @property
    def unfinished(self) -> bool:
        """Whether the data stops well before the last window ends."""
        return self.snapshots[-1].covered < 1

    @cached_property
    def signed(self) -> bool:
        """Whether some weights are negative. Snapshots add up their sizes, without the signs."""
        return any(each.negative for each in self.snapshots)

    @property
    def may_be_undirected(self) -> bool:
        """Whether it was read as directed, though the order of a row's nodes seems arbitrary."""
        return any(each.kind == "direction" for each in self.warnings)

    @property
    def literal_options(self) -> dict[str, Any]:
        """The options that undo what BSC did to read the data as it is meant."""
        notes = (each for each in self.warnings if isinstance(each, Adjustment))
        return {name: value for each in notes for name, value in each.settings.items()}

    @property
    def zone_words(self) -> str:
        """Which clock the times are on, as in "times in UTC". Empty for plain numbers."""
        if self.window.zone:
            return f"times in {zone_label(self.window.zone)}"
        if not self.dated:
            return ""
        return "times as written" if self.as_written else f"times in {UTC}"

    @cached_property
    def digest(self) -> str:
        """A hash of the snapshots, direction, window and unit; the order of rows plays no part."""
        digest = hashlib.sha256(f"{self.directed} {self.window} {self.ties} {self.unit!a}".encode())
        digest.update((self.window.zone or "").encode())
        if self.by is not None:
            digest.update(f"by {self.by!a}".encode())
        for snapshot in (each.whole for each in self.snapshots):
            head = [plain_time(snapshot.time), int(snapshot.index), len(snapshot.edges)]
            digest.update(json.dumps([*head, snapshot.names.tolist()]).encode())
            digest.update(snapshot.edges.astype("<i4").tobytes())
            digest.update(snapshot.weights.astype("<f8").tobytes())
            if snapshot.by_value or snapshot.negative:
                shares = snapshot.by_value, snapshot.negative, snapshot.negative_by_node
                digest.update(json.dumps(shares).encode())
        if self.unfinished:
            digest.update(f"covered {self.snapshots[-1].covered}".encode())
        return digest.hexdigest()

    def inspect(self) -> dict[str, Any]:
        """How the data was read, as a dictionary ready for JSON. `bsc inspect` prints the same.

        >>> import bsc
        >>> report = bsc.read_stream([[("a", "b"), ("b", "c")], [("a", "c")]]).inspect()
        >>> report["rows"], report["nodes"], report["snapshots"]
        (3, 3, 2)
        """
        return {
            "rows": self.counts.total,
            "rows_skipped": self.counts.unreadable + self.counts.without_partner,
            "self_loops": self.counts.self_loops,
            "nodes": self.nodes,
            "first_time": plain_time(self.first_time),
            "last_time": plain_time(self.last_time),
            "directed": self.directed,
            "window": str(self.window),
            **({"timezone": self.window.zone} if self.window.zone else {}),
            "snapshots": len(self),
            "columns": {},
            **self.reading,
            "accounting": self.counts.as_dict(),
            "unfinished": self.unfinished,
            "suggested_window": self.suggested_window,
            "warnings": list(self.warnings),
        }

    def __repr__(self) -> str:
        sizes = f"{counted(len(self), 'snapshot')}, {counted(self.nodes, 'node')}"
        warnings = f", {counted(len(self.warnings), 'warning')}" if self.warnings else ""
        return f"<Stream: {sizes}, window {self.window_option}{warnings}>"

    def _repr_html_(self) -> str:
        roles = self.reading.get("columns", {})
        facts = {
            "Snapshots": f"{len(self):,}, with the window {self.window_option}",
            "Times": f"{plain_time(self.first_time)} to {plain_time(self.last_time)}",
            "Rows": f"{self.counts.total:,}",
            "Nodes": f"{self.nodes:,}",
            "Edges": "directed" if self.directed else "undirected",
            "Columns": ", ".join(f"{role}: {name}" for role, name in roles.items() if name),
            "Filters": "; ".join(self.filter_words),
            "Warnings": " ".join(self.warnings),
        }
        return notebook_html("Stream", [fact for fact in facts.items() if fact[1]])
