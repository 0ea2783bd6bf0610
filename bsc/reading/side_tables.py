"""The small tables that go with a stream, and the one that describes its nodes."""

from __future__ import annotations

import math
from collections.abc import Sequence, Set

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bsc.errors import InputError
from bsc.reading import vocabulary
from bsc.reading.cells.mailboxes import mailboxes
from bsc.reading.cells.names import node_names
from bsc.reading.columns import trimmed
from bsc.reading.containers.files import File, open_files
from bsc.reading.events import NodeTable
from bsc.reading.formats import read_table
from bsc.reading.formats.frames import frame_table
from bsc.reading.inference.profiles import Profile, profiles
from bsc.reading.options import NONE, ReadOptions
from bsc.reading.sizes import within_memory
from bsc.reading.table import Table
from bsc.wording import quoted

# A CSV export puts an apostrophe before what a spreadsheet would run as a formula.
_ESCAPED = r"^'('*[-=+@\t\r])"
_NODE_SHEETS = "vertices nodes"
_ID_WORDS = {"id", "node", "vertex", "key", "i"}
_NAME_WORDS, _GROUP_WORDS = vocabulary.NAMES, vocabulary.GROUPS
# A column holds names if over this share of its cells differ.
_DISTINCT_NAMES = 0.9
# Numbered groups are at most twice the square root of the rows. Named ones are at most half of the
# rows, unless they are few.
_GROUPS_PER_ROOT, _FEW_GROUPS = 2, 10


@within_memory()
def read_node_table(
    data: File | pd.DataFrame,
    *,
    id: str | int | None = None,
    name: str | int | None = None,
    group: str | int | None = None,
) -> NodeTable:
    """Read the nodes' display names and groups.

    Give each column by name, by 1-based position or as `NONE`. Those left out are inferred.
    """
    return nodes_in(open_node_table(data), id=id, name=name, group=group)


def open_node_table(data: File | pd.DataFrame) -> Table:
    return small_table(data, _ID_WORDS | _NAME_WORDS | _GROUP_WORDS, _NODE_SHEETS)


def nodes_in(table: Table, reserved: Sequence[str] = (), **given: str | int | None) -> NodeTable:
    """The `reserved` columns describe the nodes in another way, so no role is inferred for them."""
    id, name, group = map(given.get, ("id", "name", "group"))
    columns = list(profiles(table).values())
    columns = [column for column in columns if column.name not in reserved] or columns
    key = (
        table.find(id, "id") if id else (titled(columns, _ID_WORDS, whole=True) or columns[0]).name
    )
    others = [column for column in columns if column.name != key and column.filled]
    chosen: dict[str, str | None] = {"id": key}
    # `group_name` says more than the number in `group`, and is no node's name.
    of_groups = [c for c in others if _has_word(c, _GROUP_WORDS) and _has_word(c, _NAME_WORDS)]
    for role, wanted, words in (("name", name, _NAME_WORDS), ("group", group, _GROUP_WORDS)):
        if wanted:
            chosen[role] = None if wanted == NONE else table.find(wanted, role)
        else:
            among = [column for column in others if (column in of_groups) == (role == "group")]
            found = titled(among, words) or (titled(others, words) if role == "group" else None)
            chosen[role] = found.name if found else None
        others = [column for column in others if column.name != chosen[role]]
    if not (name or chosen["name"]):
        chosen["name"] = next((column.name for column in others if _could_be_names(column)), None)
    if not (group or chosen["group"]):
        chosen["group"] = _likely_groups([c for c in others if c.name != chosen["name"]])
    if not (chosen["name"] or chosen["group"] or name or group or reserved):
        raise table.error("A node table needs an id column and a column of names or groups.")
    names, groups = (_by_id(table, key, chosen[role]) for role in ("name", "group"))
    return NodeTable(names, groups, table.names, chosen)


def _has_word(column: Profile, words: Set[str]) -> bool:
    return not words.isdisjoint(vocabulary.words(column.name))


def _could_be_names(column: Profile) -> bool:
    return not column.numeric and len(column.values) > _DISTINCT_NAMES * len(column.cells)


def _likely_groups(columns: list[Profile]) -> str | None:
    """The first column if it could hold groups, or else the only one that could."""
    fitting = list(filter(_could_be_groups, columns))
    return fitting[0].name if fitting and fitting[0] in (columns[0], fitting[-1]) else None


def _could_be_groups(column: Profile) -> bool:
    """Whether the values are few and recur, unlike those of a measurement."""
    rows = int(column.present.sum())
    most = _GROUPS_PER_ROOT * math.sqrt(rows) if column.numeric else max(rows / 2, _FEW_GROUPS)
    few = len(column.values) <= min(most, _DISTINCT_NAMES * rows)
    return few and not (column.measured or column.written_time or column.constant)


def _by_id(table: Table, key: str, column: str | None) -> dict[str, str]:
    found: dict[str, str] = {}
    if column is None:
        return found
    ids = _unescaped(table, key)
    rows = zip(node_names(ids).to_pylist(), cells_of(table, column), table.lines, strict=True)
    for node, value, line in rows:
        if node and value and found.setdefault(node, value) != value:
            raise table.error(
                f"Line {line} gives the node {quoted(node)} a second {quoted(column)}.",
                "Keep one row for each node.",
            )
    # In an edge list, `Ann <Ann@x.org>` goes by its address.
    addresses = {
        boxes[0].address: value
        for node, value in found.items()
        if "@" in node and len(boxes := mailboxes(node)) == 1
    }
    return addresses | found


def small_table(data: File | pd.DataFrame, titles: Set[str], sheets: str) -> Table:
    if isinstance(data, pd.DataFrame):
        table = frame_table(data)
    else:
        files = open_files([data])
        if len(files) > 1:
            raise InputError(f"Expected one table but found {len(files)} files. Give just one.")
        table = read_table(files[0].data, ReadOptions())
        sheet = next((name for name in table.sheets if name.lower() in sheets.split()), None)
        if sheet:
            table = read_table(files[0].data, ReadOptions(sheet=sheet))
        # A table without numbers or dates shows its header only by the words in it.
        first = [vocabulary.words(cell) for cell in (table.row(0) if len(table) else ())]
        if not table.named and _are_titles(first, titles):
            options = ReadOptions(sheet=sheet, header=int(table.lines[0]))
            table = read_table(files[0].data, options)
        if sheets == _NODE_SHEETS and table.stated.header == 1 and table.stated.comments:
            # Below a header, `#tag` is a node.
            as_rows = read_table(files[0].data, ReadOptions(header=1, comments=NONE))
            table = as_rows if as_rows.names == table.names and not len(as_rows.broken) else table
    if not len(table):
        raise InputError("The table has no rows. Give one for each node or event.")
    if len(table.broken):
        raise table.error(
            f"Line {table.lines[table.broken[0]]} does not have the {len(table.names)} fields of "
            "the others.",
            "Put quotes around text that holds the separator.",
        )
    return table


def _are_titles(cells: list[tuple[str, ...]], titles: Set[str]) -> bool:
    numbered = any(word.isdigit() for words in cells for word in words)
    return not numbered and any(words and words[-1] in titles for words in cells)


def titled(columns: list[Profile], titles: Set[str], whole: bool = False) -> Profile | None:
    """The first column named by one of the titles, or else whose name holds one."""
    exact = [c for c in columns if set(vocabulary.words(c.name)) <= titles and c.filled]
    partly = [c for c in columns if _has_word(c, titles) and c.filled]
    return next(iter(exact if whole else exact + partly), None)


def cells_of(table: Table, name: str) -> list[str]:
    return list(_unescaped(table, name).to_pylist())


def _unescaped(table: Table, name: str) -> pa.Array:
    cells = table.column(name).combine_chunks()
    return trimmed(pc.replace_substring_regex(trimmed(cells), _ESCAPED, r"\1"))
