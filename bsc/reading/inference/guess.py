"""What each step of inference gives, and the sample edges by which a user can choose otherwise."""

from dataclasses import dataclass, field, replace
from typing import Any

import pyarrow as pa

from bsc.errors import Message
from bsc.reading.cells.names import hold_something
from bsc.reading.cells.node_lists import node_lists
from bsc.reading.doubts import Doubt, Reading
from bsc.reading.options import ROLES, ReadOptions
from bsc.reading.table import Table
from bsc.reading.vocabulary import side_names
from bsc.wording import counted, shortened

MOST_RIVALS = 3
"""The alternatives that are offered. With the one taken, four fit side by side on a page."""
CLEAR_MARGIN = 0.3
"""A candidate that scores within this of the best is offered as an alternative."""
_EDGES, _SEARCHED_ROWS = 4, 200


@dataclass(frozen=True)
class Guess:
    options: dict[str, Any] = field(default_factory=dict)
    warning: Message | None = None
    question: str = ""
    readings: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The options of each way to read the file, by its label. The one taken comes first."""
    doubtful: bool = True
    """If not, `warning` only says what was taken, as nothing speaks against it."""

    def with_samples(self, sample: Table, roles: ReadOptions, is_whole: bool) -> Message:
        """Its warning, with sample edges for each reading if there is a choice to offer."""
        assert self.warning
        of_ends = self.warning.kind == "ends"
        if len(self.readings) < 2 and not of_ends:
            return self.warning
        readings = []
        for label, options in self.readings.items():
            read = replace(roles, **options)
            size = _size(sample, read, is_whole) if of_ends else ""
            readings.append(Reading(label, options, _edges(sample, read), size))
        return Doubt(self.warning).asking(self.question, readings)


def _edges(sample: Table, roles: ReadOptions) -> tuple[str, ...]:
    rows, names = sample.head(_SEARCHED_ROWS), (getattr(roles, role) for role in ROLES)
    columns = [
        sample.column(name, rows).to_pylist() if sample.parts(name) else [""] * len(rows)
        for name in names
    ]
    sides = side_names(str(roles.source), str(roles.target)) if roles.two_sided else ("", "")
    edges: list[str] = []
    for *ends, start, end, weight in zip(*columns, strict=True):
        sources, targets = (_nodes(*each, roles.split) for each in zip(ends, sides, strict=True))
        when = " to ".join(shortened(time, 30) for time in (start, end) if time)
        detail = ", ".join(filter(None, (when, weight and f"weight {shortened(weight, 20)}")))
        detail = f"  ({detail})" if detail else ""
        edges += [f"{a} → {b}{detail}" for a in sources for b in targets]
        if len(edges) >= _EDGES:
            break
    return tuple(edges[:_EDGES])


def _size(sample: Table, roles: ReadOptions, is_whole: bool) -> str:
    """How many nodes and rows a source and a target give, in words."""
    cells = [sample.column(str(name)).combine_chunks() for name in (roles.source, roles.target)]
    kept = hold_something(cells[0]) & hold_something(cells[1])
    nodes = node_lists(pa.concat_arrays([each.filter(kept) for each in cells]).unique()).names
    rows = counted(len(sample), "row" if is_whole else "sampled row")
    return f"{counted(len(nodes.unique()), 'node')}; keeps {kept.sum():,} of {rows}"


def _nodes(cell: str, side: str, split: str | None) -> list[str]:
    names = node_lists(pa.array([cell]), split).names[:_EDGES]
    names = names.filter(hold_something(names)).to_pylist()
    return [f"{side} {shortened(name, 40)}".lstrip() for name in names]
