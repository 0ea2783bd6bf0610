"""Turns the source and target cells of each row into pairs of numbered nodes."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bsc.errors import Message
from bsc.reading.assembly.skips import Skips
from bsc.reading.cells.names import are_among, node_names, placeholders
from bsc.reading.cells.node_lists import node_lists
from bsc.reading.columns import distinct, flags, matches
from bsc.reading.options import ReadOptions
from bsc.reading.sizes import check_size
from bsc.reading.table import Table
from bsc.reading.vocabulary import side_names
from bsc.wording import quoted

# One example is enough for the warning about lists, so the search for it stops early.
_CHECKED_NAMES = 20


class _Side(NamedTuple):
    """The source or the target column, stored by its distinct cells."""

    codes: np.ndarray
    """Each row's cell."""
    counts: np.ndarray
    """The nodes in each cell."""
    names: pa.Array
    """Those nodes, cell after cell."""


class Ends:
    """The nodes in the source and target columns. Rows that lack one are reported to `skips`."""

    def __init__(self, table: Table, roles: ReadOptions, skips: Skips) -> None:
        self.labels: dict[str, str] = {}
        self._table, self._roles, self._skips = table, roles, skips
        prefixes = side_names(str(roles.source), str(roles.target)) if roles.two_sided else ("", "")
        self._sides = [
            self._side(*each) for each in zip(("source", "target"), prefixes, strict=True)
        ]
        self.listed = any((side.counts > 1).any() for side in self._sides)

    def pairs(
        self, readable: np.ndarray, two_way: np.ndarray | None
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The names in use, and each edge's row (as a mask or a position), source and target."""
        # UTF-8 sorts in code-point order.
        names = pa.concat_arrays([side.names for side in self._sides]).unique().sort()
        if len(rounded := names.filter(matches(names, r"^\d(\.\d{1,9})?E\+\d\d$"))):
            cause = (
                f"Ids such as {quoted(rounded[0].as_py())} were rounded by a spreadsheet, so "
                "different nodes may have merged."
            )
            self._skips.warnings.append(Message(cause, "Export them as text.", kind="rounded_ids"))
        if self._roles.split is None:
            self._warn_of_lists(names)
        rows, places = self._crossed(readable) if self.listed else (readable, (0, 0))
        ends = []
        for side, place in zip(self._sides, places, strict=True):
            nodes = pc.index_in(side.names, names).to_numpy()
            firsts = (np.cumsum(side.counts) - side.counts).astype(np.int32)
            ends.append(nodes[firsts[side.codes[rows]] + place])
        sources, targets = ends
        if two_way is not None:
            rows = rows if self.listed else np.flatnonzero(rows)
            twice = np.repeat(np.arange(len(rows)), 1 + (two_way[rows] & (sources != targets)))
            back = np.diff(twice, prepend=-1) == 0
            rows, sources, targets = rows[twice], sources[twice], targets[twice]
            sources, targets = np.where(back, targets, sources), np.where(back, sources, targets)
        used = np.zeros(len(names), bool)
        used[sources] = used[targets] = True
        renumbered = (np.cumsum(used) - 1).astype(np.int32)
        kept = names.filter(used).to_numpy(zero_copy_only=False)
        return kept, rows, renumbered[sources], renumbered[targets]

    def _warn_of_lists(self, names: pa.Array) -> None:
        """Warn of lists that inference missed, as they were rare or came late in a growing file."""
        for name in names.filter(matches(names, r"[^;|][;|][^;|]"))[:_CHECKED_NAMES].to_pylist():
            pieces = pa.array(re.split(r"\s*[;|]\s*", name)[:_CHECKED_NAMES]).unique()
            if pc.sum(pc.is_in(names, pieces)).as_py() == len(pieces):
                cause = f"{quoted(name)} is read as one node, though its parts are nodes too."
                remedy = "If it is a list, set {split}."
                self._skips.warnings.append(Message(cause, remedy, kind="lists"))
                return

    def _crossed(self, readable: np.ndarray) -> tuple[np.ndarray, tuple[np.ndarray, np.ndarray]]:
        """A row once for each of its sources and targets, with their places in their cells."""
        sources, targets = (side.counts[side.codes] for side in self._sides)
        edges = sources * targets * readable
        check_size(int(edges.sum()), 1)
        rows = np.repeat(np.arange(len(edges)), edges)
        within = np.arange(len(rows)) - (np.cumsum(edges) - edges)[rows]
        return rows, np.divmod(within, targets[rows])

    def _side(self, role: str, prefix: str) -> _Side:
        codes, cells = self._cells(getattr(self._roles, role))
        names, counts, labels = node_lists(cells, self._roles.split)
        kept = ~self._are_gaps(names)
        if not kept.all():
            counts = np.add.reduceat(kept.astype(np.int64), np.cumsum(counts) - counts)
            names = names.filter(kept)
            self._skips.add((counts == 0)[codes], f"there is no {role}", ordinary=True)
        if prefix:
            names = pc.binary_join_element_wise(prefix, names, " ")
        self.labels |= {f"{prefix} {node}".lstrip(): label for node, label in labels.items()}
        return _Side(codes, counts, names)

    def _cells(self, name: str) -> tuple[np.ndarray, pa.Array]:
        """An id that spans columns is missing if a part of it is."""
        first, *others = map(distinct, self._table.columns(self._table.parts(name)))
        codes, cells = first
        if earlier := self._table.earlier_cells.get(name):
            cells = pa.concat_arrays([cells, pa.array(earlier, cells.type)])
        for more_codes, more in others:
            both, codes = np.unique(codes.astype(np.int64) * len(more) + more_codes, False, True)
            places = np.divmod(both, max(len(more), 1))
            parts = [node_names(a).take(b) for a, b in zip((cells, more), places, strict=True)]
            gaps = [self._are_gaps(part) for part in parts]
            cells = pc.if_else(gaps[0] | gaps[1], "", pc.binary_join_element_wise(*parts, " "))
        return codes, cells

    def _are_gaps(self, names: pa.Array) -> np.ndarray:
        """Which names are empty or placeholders. The placeholders are noted for the warning."""
        found = are_among(names, placeholders(self._roles.missing, names))
        seen = {*self._skips.placeholders, *names.filter(found).to_pylist()}
        self._skips.placeholders = sorted(seen)
        return found | flags(pc.equal(names, ""))
