"""Edges from rows that point at a parent row, as the spans of a trace and replies to posts do.

Such a row links its own service or author with that of its parent.
"""

from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from bsc.errors import Message
from bsc.reading import vocabulary
from bsc.reading.columns import matches, trimmed
from bsc.reading.inference.profiles import ENOUGH_ROWS, Profile, profiles
from bsc.reading.options import ReadOptions
from bsc.reading.table import Table
from bsc.wording import quoted

_OF_PARENT = "parent's "
# The share of rows with an id of their own. A client and a server may both report one span.
_DISTINCT_IDS = 0.6


def with_parents_owners(table: Table, options: ReadOptions) -> Table:
    """Adds a column such as `parent's service`, unless other columns are named as the ends."""
    ends = options.source or table.stated.source, options.target or table.stated.target
    given = [str(end) for end in ends if end is not None]
    asked = [end.removeprefix(_OF_PARENT) for end in given if end.startswith(_OF_PARENT)]
    if not asked and (len(given) == 2 or len(table) < ENOUGH_ROWS):
        return table
    for pointer, key in vocabulary.pointers(table.names):
        rest = table.without([key, pointer])
        if not asked and vocabulary.names_a_pair(rest.names):
            continue
        ids, parents = map(trimmed, table.columns([key, pointer]))
        rows = pc.index_in(pc.if_else(pc.equal(parents, ""), None, parents), ids.combine_chunks())
        if not (asked or _point_at_rows(ids, parents.filter(rows.is_valid()))):
            continue
        columns = profiles(rest)
        owners = [columns[name] for name in asked or given if name in columns]
        owners = owners or [column for column in columns.values() if _could_own(column)]
        for owner in sorted(owners, key=lambda c: (-vocabulary.owner_score(c.name), c.position)):
            own = table.column(owner.name)
            # A trace's or thread's id is the same in parent and child.
            if asked or pc.any(pc.not_equal(own, own.take(rows))).as_py():
                table = table.with_column(_OF_PARENT + owner.name, own.take(rows).fill_null(""))
                return table if given else _linking(table, owner.name, pointer)
    return table


def _point_at_rows(ids: pa.ChunkedArray, found: pa.ChunkedArray) -> bool:
    """`found` are the pointers that equal an id. So do the few small numbers of any code."""
    targets = found.unique()
    is_code = matches(targets, r"^\d\d?$").all() and len(targets) ** 2 < len(found)
    own_ids = len(ids.unique()) >= _DISTINCT_IDS * len(ids)
    return own_ids and len(found) >= ENOUGH_ROWS / 2 and not is_code


def _could_own(column: Profile) -> bool:
    named = vocabulary.owner_score(column.name) > 0
    return named and not (column.constant or column.unique or column.measured or column.not_names)


def _linking(table: Table, owner: str, pointer: str) -> Table:
    # A person answers the parent's author, but a service is called by the parent's.
    ends = [owner, _OF_PARENT + owner]
    source, target = ends[::-1] if "service" in vocabulary.words(owner) else ends
    warning = Message(
        f"Rows point at a parent row by {quoted(pointer)}, so edges go from {quoted(source)} to "
        f"{quoted(target)}.",
        "Set {source} and {target} if this is wrong.",
        kind="ends",
    )
    stated = replace(table.stated, source=source, target=target)
    return replace(table, stated=stated, warnings=(*table.warnings, warning))
