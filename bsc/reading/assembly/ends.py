"""The nodes in the source and target cells, and the names and groups that rows give them."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bsc.errors import Message
from bsc.reading.assembly.skips import Skips
from bsc.reading.cells.names import are_among, hold_something, node_names, placeholders
from bsc.reading.cells.node_lists import node_lists
from bsc.reading.columns import distinct, flags, matches
from bsc.reading.events import Events, NodeTable
from bsc.reading.options import ReadOptions
from bsc.reading.sizes import check_size
from bsc.reading.table import Table
from bsc.reading.vocabulary import side_names
from bsc.wording import quoted

NodeColumns: TypeAlias = dict[str, tuple[str, str]]
"""For `name` and `group`, the column that describes the source and the one for the target."""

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

    def nodes(self, cells: np.ndarray, places: np.ndarray | int, names: pa.Array) -> np.ndarray:
        """The node at each place in each cell, as its position among `names`."""
        firsts = (np.cumsum(self.counts) - self.counts).astype(np.int32)
        return pc.index_in(self.names, names).to_numpy()[firsts[cells] + places]


class Ends:
    """The source and target columns. Rows that lack a node are reported to `skips`."""

    def __init__(self, table: Table, roles: ReadOptions, skips: Skips) -> None:
        self._table, self._roles, self._skips = table, roles, skips
        self._labels: dict[str, str] = {}
        left, right = side_names(str(roles.source), str(roles.target))
        self.source, self.target = self._side("source", left), self._side("target", right)
        self._listed = (self.source.counts > 1).any() or (self.target.counts > 1).any()

    def as_nodes(self, events: Events) -> Events:
        """Turns an edge between two cells into one for each source and target that they list."""
        source_places = target_places = 0
        if self._listed:
            targets = self.target.counts[events.targets]
            edges = self.source.counts[events.sources] * targets
            check_size(int(edges.sum()), 1)
            rows = np.repeat(np.arange(len(edges)), edges)
            within = np.arange(len(rows)) - (np.cumsum(edges) - edges)[rows]
            source_places, target_places = np.divmod(within, targets[rows])
            events = events.take(rows)
        # UTF-8 sorts in code-point order.
        names = pa.concat_arrays([self.source.names, self.target.names]).unique().sort()
        return replace(
            events,
            names=names.to_numpy(zero_copy_only=False),
            sources=self.source.nodes(events.sources, source_places, names),
            targets=self.target.nodes(events.targets, target_places, names),
            warnings=(*events.warnings, *self._warnings(names)),
        ).without_unused_names()

    def node_table(self, events: Events, columns: NodeColumns) -> NodeTable | None:
        """What the `columns`, or the names beside mail addresses, say about the nodes."""
        columns = {} if self._listed else columns
        found = {role: self._by_node(events, pair) for role, pair in columns.items()}
        labels = {node: self._labels[node] for node in self._labels.keys() & events.names}
        names, groups = found.get("name") or labels, found.get("group", {})
        used = tuple(name for pair in columns.values() for name in pair)
        return NodeTable(dict(sorted(names.items())), groups, used) if names or groups else None

    def _by_node(self, events: Events, pair: tuple[str, str]) -> dict[str, str]:
        """Where rows disagree, the last one holds."""
        chunks = [chunk for column in self._table.columns(pair) for chunk in column.chunks]
        codes, values = distinct(pa.chunked_array(chunks, pa.string()))
        codes = codes.reshape(2, -1).T[events.edge_rows]
        filled = hold_something(values := node_names(values))[codes]
        latest = np.full(len(events.names), -1)
        latest[np.column_stack([events.sources, events.targets])[filled]] = codes[filled]
        known = latest >= 0
        return dict(zip(events.names[known], values.take(latest[known]).to_pylist(), strict=True))

    def _warnings(self, names: pa.Array) -> Iterator[Message]:
        if len(rounded := names.filter(matches(names, r"^\d(\.\d{1,9})?E\+\d\d$"))):
            cause = (
                f"Ids such as {quoted(rounded[0].as_py())} were rounded by a spreadsheet, so "
                "different nodes may have merged."
            )
            yield Message(cause, "Export them as text.", kind="rounded_ids")
        # Inference misses lists that are rare, or that come late in a growing file.
        for name in names.filter(matches(names, r"[^;|][;|][^;|]"))[:_CHECKED_NAMES].to_pylist():
            pieces = set(re.split(r"\s*[;|]\s*", name)[:_CHECKED_NAMES])
            if self._roles.split is None and are_among(names, pieces).sum() == len(pieces):
                cause = f"{quoted(name)} is read as one node, though its parts are nodes too."
                yield Message(cause, "If it is a list, set {split}.", kind="lists")
                return

    def _side(self, role: str, prefix: str) -> _Side:
        codes, cells = self._cells(getattr(self._roles, role))
        names, counts, labels = node_lists(cells, self._roles.split)
        kept = ~self._are_gaps(names)
        if not kept.all():
            counts = np.add.reduceat(kept.astype(np.int64), np.cumsum(counts) - counts)
            names = names.filter(kept)
            self._skips.add((counts == 0)[codes], f"there is no {role}", ordinary=True)
        if self._roles.two_sided:
            names = pc.binary_join_element_wise(prefix, names, " ")
            labels = {f"{prefix} {node}": label for node, label in labels.items()}
        self._labels |= labels
        return _Side(codes, counts, names)

    def _cells(self, name: str) -> tuple[np.ndarray, pa.Array]:
        """An id that spans columns is missing if a part of it is."""
        (codes, cells), *others = map(distinct, self._table.columns(self._table.parts(name)))
        if earlier := self._table.earlier_cells.get(name):
            cells = pa.concat_arrays([cells, pa.array(earlier, cells.type)])
        for more_codes, more in others:
            both, codes = np.unique(codes.astype(np.int64) * len(more) + more_codes, False, True)
            places = np.divmod(both, max(len(more), 1))
            parts = [node_names(a).take(b) for a, b in zip((cells, more), places, strict=True)]
            gaps = self._are_gaps(parts[0]) | self._are_gaps(parts[1])
            cells = pc.if_else(gaps, "", pc.binary_join_element_wise(*parts, " "))
        return codes, cells

    def _are_gaps(self, names: pa.Array) -> np.ndarray:
        """Which names are empty or placeholders. The placeholders are noted for the warning."""
        found = are_among(names, placeholders(self._roles.missing, names))
        self._skips.placeholders.update(names.filter(found).to_pylist())
        return found | flags(pc.equal(names, ""))
