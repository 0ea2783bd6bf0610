"""The small tables that go with a stream, and the one that describes its nodes."""

import math
from collections.abc import Sequence, Set

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bsc.errors import InputError
from bsc.reading.cells.mailboxes import mailboxes
from bsc.reading.cells.names import node_names
from bsc.reading.columns import trimmed
from bsc.reading.containers.files import File, open_files
from bsc.reading.events import NodeTable
from bsc.reading.formats import read_table
from bsc.reading.formats.frames import frame_table
from bsc.reading.inference.profiles import Profile, profiles
from bsc.reading.options import NONE, ReadOptions
from bsc.reading.table import Table
from bsc.reading.vocabulary import GROUPS, NAMES, has_word, words
from bsc.wording import quoted

# A CSV export puts an apostrophe before what a spreadsheet would run as a formula.
_ESCAPED = r"^'('*[-=+@\t\r])"
_NODE_SHEETS = "vertices nodes"
_ID_WORDS = {"id", "node", "vertex", "key", "i"}
# A column holds names if over this share of its cells differ.
_DISTINCT_NAMES = 0.9
# Numbered groups are at most twice the square root of the rows. Named ones are at most half of the
# rows, unless they are few.
_GROUPS_PER_ROOT, _FEW_GROUPS = 2, 10


def open_node_table(data: File | pd.DataFrame) -> Table:
    return small_table(data, _ID_WORDS | NAMES | GROUPS, _NODE_SHEETS)


def nodes_in(table: Table, reserved: Sequence[str] = (), **given: str | int | None) -> NodeTable:
    """The nodes' display names and groups. Columns that are not `given` are inferred.

    The `reserved` columns describe the nodes in another way, so they get no role.
    """

    def choose(role: str, *guesses: Profile | None) -> str | None:
        if wanted := given.get(role):
            return None if wanted == NONE and role != "id" else table.find(wanted, role)
        return next((column.name for column in guesses if column), None)

    def free(*taken: str | None) -> list[Profile]:
        return [column for column in columns if column.filled and column.name not in taken]

    columns = list(profiles(table).values())
    columns = [column for column in columns if column.name not in reserved] or columns
    key = str(choose("id", *(c for c in free() if set(words(c.name)) <= _ID_WORDS), columns[0]))
    # `group_name` says more than the number in `group`, and is no node's name.
    of_groups = [c for c in free(key) if has_word(c.name, GROUPS) and has_word(c.name, NAMES)]
    name = choose("name", titled([c for c in free(key) if c not in of_groups], NAMES))
    of_groups = [column for column in of_groups if column.name != name]
    group = choose("group", titled(of_groups, GROUPS), titled(free(key, name), GROUPS))
    name = name or choose("name", *filter(_could_be_names, free(key, group)))
    group = group or choose("group", _likely_groups(free(key, name)))
    if not (name or group or given.get("name") or given.get("group") or reserved):
        raise table.error("A node table needs an id column and a column of names or groups.")
    chosen = {"id": key, "name": name, "group": group}
    return NodeTable(_by_id(table, key, name), _by_id(table, key, group), table.names, chosen)


def _could_be_names(column: Profile) -> bool:
    return not column.numeric and len(column.values) > _DISTINCT_NAMES * len(column.cells)


def _likely_groups(columns: list[Profile]) -> Profile | None:
    """The first column if it could hold groups, or else the only one that could."""
    fitting = list(filter(_could_be_groups, columns))
    return fitting[0] if fitting and fitting[0] in (columns[0], fitting[-1]) else None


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
    ids = node_names(pa.array(cells_of(table, key))).to_pylist()
    for node, value, line in zip(ids, cells_of(table, column), table.lines, strict=True):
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
        first = [words(cell) for cell in (table.row(0) if len(table) else ())]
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
    numbered = any(word.isdigit() for cell in cells for word in cell)
    return not numbered and any(cell and cell[-1] in titles for cell in cells)


def titled(columns: list[Profile], titles: Set[str]) -> Profile | None:
    """The first column named by one of the titles, or else whose name holds one."""
    exact = [c for c in columns if set(words(c.name)) <= titles and c.filled]
    partly = [c for c in columns if has_word(c.name, titles) and c.filled]
    return next(iter(exact + partly), None)


def cells_of(table: Table, name: str) -> list[str]:
    cells = trimmed(table.column(name))
    return trimmed(pc.replace_substring_regex(cells, _ESCAPED, r"\1")).to_pylist()
