"""What each way to read a table gives, so that the user can choose among them."""

import pyarrow as pa

from bsc.reading.cells.names import PLACEHOLDERS, hold_something
from bsc.reading.cells.node_lists import node_lists
from bsc.reading.options import ROLES, ReadOptions
from bsc.reading.table import Table
from bsc.reading.vocabulary import side_names
from bsc.wording import counted, shortened

_EDGES = 4
_SEARCHED_ROWS = 200


def sample_edges(sample: Table, roles: ReadOptions) -> tuple[str, ...]:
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


def sample_size(sample: Table, roles: ReadOptions, is_whole: bool) -> str:
    """How many nodes and rows a source and a target give, in words."""
    cells = [sample.column(str(name)).combine_chunks() for name in (roles.source, roles.target)]
    kept = hold_something(cells[0]) & hold_something(cells[1])
    nodes = node_lists(pa.concat_arrays([each.filter(kept) for each in cells]).unique()).names
    rows = counted(len(sample), "row" if is_whole else "sampled row")
    return f"{counted(len(nodes.unique()), 'node')}; keeps {kept.sum():,} of {rows}"


def _nodes(cell: str, side: str, split: str | None) -> list[str]:
    names = node_lists(pa.array([cell]), split).names[:_EDGES].to_pylist()
    return [f"{side} {shortened(n, 40)}".lstrip() for n in names if n and n not in PLACEHOLDERS]
