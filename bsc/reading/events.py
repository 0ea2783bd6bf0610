"""The reader's result: edges with times, not yet cut into windows."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bsc.errors import Message
from bsc.reading.doubts import Doubt
from bsc.reading.options import ROLES, ReadOptions
from bsc.times.own_zone import WrittenOffsets
from bsc.times.values import Time
from bsc.times.windows import as_time

FLOAT_STEP = 1e-9
"""Relative to a time that is a float, a step too small to matter but too large to round away."""
_LONGEST_SHORT_CELL = 2000


class SkippedRow(NamedTuple):
    """A row that gave no edge, and why."""

    file: str
    line: int
    """1-based: a line of text, a row of a sheet or frame, or an edge of a graph file."""
    reason: str

    def __str__(self) -> str:
        return f"line {self.line}{f' of {self.file}' if self.file else ''}: {self.reason}"


@dataclass(frozen=True)
class NodeTable:
    """Display names and groups by node id. Either may be empty or lack some nodes."""

    names: dict[str, str]
    groups: dict[str, str]
    columns: tuple[str, ...] = ()
    chosen: dict[str, str | None] = field(default_factory=dict)
    """The column used as `id`, as `name` and as `group`."""
    steady: bool = False
    """Whether `groups` are BSC's steady groups, renamed. Nodes that they lack then join them."""
    coordinates: dict[str, tuple[float, float]] = field(default_factory=dict)
    """Latitude and longitude, for the map."""


class WatchedColumn(NamedTuple):
    """The column that the option `by` names."""

    name: str
    codes: np.ndarray
    """Each edge's position in `values`."""
    values: np.ndarray
    """Distinct `str` objects in code-point order."""


@dataclass(frozen=True, eq=False)
class Events:
    """The readable rows in file order, self-loops and repeats included.

    A row that lists several nodes or times counts as a row for each. Every array but `names` has
    one value for each edge.
    """

    names: np.ndarray
    """Distinct `str` objects in code-point order."""
    sources: np.ndarray
    """int32 positions in `names`."""
    targets: np.ndarray
    times: np.ndarray
    """`datetime64[us]`, int64 or float64. Dates are in UTC, unless `without_offset`."""
    weights: np.ndarray | None = None
    ends: np.ndarray | None = None
    """Where each row's interval ends, if rows are intervals."""
    open_ends: bool = False
    """Whether an interval stops just before its end."""
    directed: bool | None = None
    """What the file says about direction, if anything."""
    mirrored: bool = False
    """Whether each row stands for both directions, as from a symmetric matrix."""
    stepwise: bool = False
    """Whether the data came as ready-made snapshots: files, graphs or matrices."""
    rows_skipped: int = 0
    skipped: tuple[SkippedRow, ...] = ()
    """Up to a thousand of them."""
    format: str = ""
    preview: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The first rows of every column, as text."""
    guesses: ReadOptions = field(default_factory=ReadOptions)
    """The options in effect, inferred or given. Those that do not apply stay `None`."""
    sheets: tuple[str, ...] = ()
    warnings: tuple[Message, ...] = ()
    guessed_ends: Doubt | None = None
    """Which columns were taken, if their names left it open. If doubtful, also in `warnings`."""
    rows_without_partner: int = 0
    """The skipped rows that merely lack a source or a target."""
    node_table: NodeTable | None = None
    """The names and groups that the rows give their own nodes."""
    without_offset: np.ndarray | bool = True
    """Which dates were written without a UTC offset. A single value stands for all rows."""
    offsets: WrittenOffsets | None = None
    """What the data says about its own time zone."""
    zone: str | None = None
    """The time zone that the rows were put in."""
    row_keys: np.ndarray | None = None
    """From a growing file read with `unique`: a uint64 for each edge, shared only by repeats."""
    rows_removed: dict[str, int] = field(default_factory=dict)
    """How many rows an option took out, by their field of `RowCounts`."""
    origins: np.ndarray | None = None
    """Each edge's row in the table that was opened. `None` saves memory if edge i is row i."""
    table_rows: int | None = None
    """How many rows that table had."""
    by: WatchedColumn | None = None
    two_way_unfiltered: bool | None = None
    """`two_way` as it was before a filter, which must not change the direction."""
    filtered_out: np.ndarray | None = None
    """From a growing file, the edges that a filter removes. They are kept to close windows."""
    idle: np.ndarray | None = None
    """If the weights are counts, the rows whose count is zero. They give no edge."""
    lengths: np.ndarray | None = None
    """If each weight is spread over its interval, how many seconds or steps that lasts."""
    currency: list[str] | None = None
    """The column that names each amount's currency, and the one currency that is added up."""
    counter_label: str | None = None
    """If each pair has several counters, the column that tells them apart."""
    aliases: dict[str, str] = field(default_factory=dict)
    """Other spellings of some of the `names`."""

    def __len__(self) -> int:
        return len(self.times)

    @property
    def rows(self) -> int:
        """The number of data rows, including those that were skipped or removed."""
        return len(self) + self.rows_skipped + sum(self.rows_removed.values())

    @property
    def edge_rows(self) -> np.ndarray:
        """Each edge's row in the table that was opened."""
        return np.arange(len(self)) if self.origins is None else self.origins

    def take(self, chosen: np.ndarray) -> Events:
        """The edges that a mask or positions pick. All the names stay."""
        arrays: dict[str, Any] = {n: v for n, v in vars(self).items() if isinstance(v, np.ndarray)}
        taken = {name: values[chosen] for name, values in arrays.items() if name != "names"}
        by = self.by and self.by._replace(codes=self.by.codes[chosen])
        return replace(self, by=by, **(taken | {"origins": self.edge_rows[chosen]}))

    def without_unused_names(self) -> Events:
        used = np.zeros(len(self.names), bool)
        used[self.sources] = used[self.targets] = True
        places = (np.cumsum(used) - 1).astype(np.int32)
        sources, targets = places[self.sources], places[self.targets]
        return replace(self, names=self.names[used], sources=sources, targets=targets)

    def noting(self, note: Message) -> Events:
        """With one more warning."""
        return replace(self, warnings=(*self.warnings, note))

    def guessing(self, **options: Any) -> Events:
        """With more of the options in effect."""
        return replace(self, guesses=replace(self.guesses, **options))

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of all the table's columns."""
        return tuple(self.preview.columns)

    @property
    def other_columns(self) -> list[str]:
        """Those that are no part of the source, target, time, interval end or weight."""
        roles = [str(getattr(self.guesses, role)) for role in ROLES]
        used = {*roles, *(part for each in roles for part in each.split("+"))}
        return [name for name in self.columns if name not in used]

    @property
    def short_other_columns(self) -> list[str]:
        """Without columns of long texts, which would take too much memory to load whole."""
        longest = {name: self.preview[name].str.len().max() for name in self.other_columns}
        return [name for name, length in longest.items() if length <= _LONGEST_SHORT_CELL]

    @property
    def own_zone(self) -> str | None:
        """The time zone that the data says it is in, other than UTC."""
        return self.offsets.zone if self.offsets else None

    @property
    def dated(self) -> bool:
        """Whether the times are dates rather than plain numbers."""
        return self.times.dtype.kind == "M"

    @property
    def first_time(self) -> Time:
        """The earliest time of any row."""
        return as_time(self.times.min(), self.zone)

    @property
    def last_time(self) -> Time:
        """The latest time of any row, or the latest end of an interval."""
        return as_time((self.times if self.ends is None else self.ends).max(), self.zone)

    @cached_property
    def two_way(self) -> bool:
        """Whether some pair of nodes appears in both directions."""
        if self.two_way_unfiltered is not None:
            return self.two_way_unfiltered
        size = len(self.names)
        pairs = pd.unique(self.sources.astype(np.int64) * size + self.targets)
        sources, targets = np.divmod(pairs, max(size, 1))
        return bool(np.isin((targets * size + sources)[sources != targets], pairs).any())
