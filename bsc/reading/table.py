"""The form every format is brought to before columns and times are inferred."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bsc.errors import Message
from bsc.options import OPTIONS
from bsc.reading.columns import PADDING, Fetch, rearranged, selected, stored, trimmed
from bsc.reading.errors import ColumnError
from bsc.reading.options import NONE, ReadOptions
from bsc.wording import hiding_urls, listing, quoted

PREVIEW_ROWS = 20
BOUNDS = "interval bounds"
"""A column that says which bounds of each interval are open: `[]`, `[)`, `(]` or `()`."""
EDGE_TYPE = "edge type"
"""A column that says of each edge whether it is directed, as Gephi's `Type` does."""


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of text, in which an empty string is a missing value."""

    names: tuple[str, ...]
    fetch: Fetch
    lines: np.ndarray
    """Each row's 1-based place in its file."""
    format: str
    named: bool = True
    """False if the names only number the columns."""
    broken: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
    """Rows whose fields do not line up with the columns."""
    files: tuple[str, ...] = ("",)
    file_starts: tuple[int, ...] = (0,)
    """The first row of each file."""
    stated: ReadOptions = field(default_factory=ReadOptions)
    """The options that the format itself fixes, or that were chosen while parsing it."""
    directed: bool | None = None
    bipartite: bool = False
    """The format numbers sources and targets apart, so equal ids are different nodes."""
    symmetric: bool = False
    """Every edge is undirected and listed both ways, as in a symmetric matrix."""
    stepwise: bool = False
    """The rows came as ready-made snapshots."""
    sparse: bool = False
    """Each row names its own fields, so a file may lack a column by chance."""
    partitions: tuple[str, ...] = ()
    """The columns that come from folders named like `date=2024-01-31`."""
    zones: dict[str, str] = field(default_factory=dict)
    """The time zone of each typed column that has one."""
    sheets: tuple[str, ...] = ()
    warnings: tuple[Message, ...] = ()
    earlier_cells: dict[str, list[str]] = field(default_factory=dict)
    """For a piece of a growing file, some first cells of each id column, so all are read alike."""
    origins: np.ndarray | None = None
    """After `take`, each row's position in the table as it was opened."""

    def __len__(self) -> int:
        return len(self.lines)

    def columns(
        self, names: Sequence[str] | None = None, rows: np.ndarray | None = None
    ) -> list[pa.ChunkedArray]:
        """The named columns at the given rows. `None` means all columns, or all rows."""
        places = range(len(self.names)) if names is None else list(map(self.names.index, names))
        return self.fetch(places, rows)

    def column(self, name: str, rows: np.ndarray | None = None) -> pa.ChunkedArray:
        """A column, or several joined by blanks for `date+clock`."""
        parts = self.columns(self.parts(name), rows)
        if len(parts) == 1:
            return parts[0]
        return pc.binary_join_element_wise(*map(trimmed, parts), " ")

    def row(self, row: int) -> list[str]:
        return [column[0].as_py() for column in self.columns(rows=np.array([row]))]

    def head(self, count: int) -> np.ndarray:
        return np.arange(min(count, len(self)))

    def parts(self, name: object) -> list[str]:
        """The columns that a role's name stands for."""
        if name in self.names:
            return [str(name)]
        return [] if name in (None, NONE) else str(name).split("+")

    def find(self, wanted: str | int, role: str, remedy: str = "") -> str:
        """The name of the column a user means by a name in any case or a 1-based position."""
        text = str(wanted).strip()
        if isinstance(wanted, str):
            alike = [name for name in self.names if name.casefold() == text.casefold()]
            if alike:
                return text if text in alike else alike[0]
        if text.isdecimal() and len(text) < 9 and 1 <= int(text) <= len(self.names):
            return self.names[int(text) - 1]
        if role in ("source", "target", "time", "until") and "+" in text:
            return "+".join(self.find(part, role) for part in text.split("+"))
        if role in OPTIONS:
            remedy = f"Check {{{role}}}."
        near = difflib.get_close_matches(text, self.names, 1)
        hint = f" Did you mean {quoted(near[0])}?" if near else ""
        shown = quoted(hiding_urls(wanted))
        raise self.error(f"There is no column {shown} for the {role}.{hint}", remedy)

    def error(self, cause: str, remedy: str = "") -> ColumnError:
        """An error that lists the columns and carries a preview, so that the user can choose."""
        return ColumnError(f"{cause} Columns found: {listing(self.names)}.", self.preview(), remedy)

    def preview(self) -> pd.DataFrame:
        cells = [column.to_pylist() for column in self.columns(rows=self.head(PREVIEW_ROWS))]
        return pd.DataFrame(dict(zip(self.names, cells, strict=True)), dtype=object)

    def file_numbers(self, rows: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.file_starts, rows, side="right") - 1

    def take(self, rows: np.ndarray) -> Table:
        """The given rows, which are in order and may repeat."""
        return replace(
            self,
            fetch=selected(self.fetch, rows),
            lines=self.lines[rows],
            origins=rows if self.origins is None else self.origins[rows],
            broken=np.flatnonzero(np.isin(rows, self.broken)),
            file_starts=tuple(np.searchsorted(rows, self.file_starts).tolist()),
        )

    def only(self, names: Iterable[str]) -> Table:
        """A table of just these columns, which are fetched at once and kept in memory."""
        kept = tuple(dict.fromkeys(names))
        return replace(self, names=kept, fetch=stored(self.columns(kept)))

    def without(self, names: Iterable[str]) -> Table:
        dropped = set(names)
        return self._laid_out({n: p for p, n in enumerate(self.names) if n not in dropped})

    def with_column(self, name: str, cells: pa.ChunkedArray | str) -> Table:
        """The table with a column replaced or added. A text fills every row."""
        return self._laid_out({**{n: p for p, n in enumerate(self.names)}, name: cells})

    def warned(self, cause: str, remedy: str = "", *, kind: str) -> Table:
        """The table with one more warning."""
        return replace(self, warnings=(*self.warnings, Message(cause, remedy, kind=kind)))

    def _laid_out(self, layout: dict[str, Any]) -> Table:
        fetch = rearranged(self.fetch, len(self), list(layout.values()))
        return replace(self, names=tuple(layout), fetch=fetch)


def column_names(cells: Iterable[object]) -> tuple[str, ...]:
    """Distinct names; an empty or repeated one is told apart by its position."""
    names: dict[str, None] = {}
    for position, cell in enumerate(cells, 1):
        name = str(cell).strip(PADDING) or f"column {position}"
        while name in names:
            name = f"{name} ({position})"
        names[name] = None
    return tuple(names)


def are_real_names(names: Sequence[str]) -> bool:
    """Whether the names say more than a position, unlike `column 1` or pandas' 0, 1, 2."""
    return not all(re.fullmatch(r"(column )?\d*", name) for name in names)
