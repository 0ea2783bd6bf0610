"""Cells that list several nodes: arrays, mail recipients, or names with a separator."""

import contextlib
import json
import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bsc.reading.cells.mailboxes import mailboxes
from bsc.reading.cells.names import node_names
from bsc.reading.columns import PADDING, flags, matches, text_column
from bsc.reading.options import BLANKS, NONE
from bsc.reading.sizes import check_size

# JSON, Python and NumPy arrays, R's vectors, and PostgreSQL's arrays.
_BRACKETED = r"(?s)^(\[.*\]|\{[^:]*\}|(c|frozenset)\(.*\)|character\(0\))$"
# `[deleted]` and `{3F2504E0}` are names, unless the column holds lists.
_SURELY_LISTED = r"""(?s)^[cf]|,|^.\s*(['"{].*|[-\d\s.]*.)$"""
_MAIL = r"(?s)@.*[\s,;>\]A-Z']|[\s<:A-Z].*@|:\s*;$"
_ITEM = re.compile(r""""((?:[^"\\]|\\.)*+)"|'((?:[^'\\]|\\.)*+)'|([^\s,][^,]*+)""")
_NUMBERS = re.compile(r"[-\d\s.]*")
_NO_ITEM = ("None", "NULL", "NA", "nan", "null")
_ID_KEYS = ("address", "email", "id", "id_str", "username", "screen_name", "login", "name")
_DECODER = json.JSONDecoder(parse_int=str, parse_float=str)


class NodeLists(NamedTuple):
    """The nodes of some cells, one cell after the other."""

    names: pa.Array
    counts: np.ndarray
    """How many each cell holds. An empty cell holds one, with an empty name."""
    labels: dict[str, str]
    """The display names that came with mail addresses."""


def node_lists(cells: pa.Array, split: str | None = None) -> NodeLists:
    """Split cells at `split`. Arrays and addresses need none; with `NONE`, nothing is split."""
    counts, labels = np.ones(len(cells), np.int64), dict[str, str]()
    if split == NONE:
        return NodeLists(node_names(cells), counts, labels)
    mark = " " if split == BLANKS else split
    arrays = _are_arrays(cells)
    special = arrays | matches(cells, _MAIL)
    if mark:
        special |= flags(pc.match_substring(cells, mark))
    if not special.any():
        return NodeLists(node_names(cells), counts, labels)
    lists, total = [], 0
    for cell, array in zip(cells.filter(special).to_pylist(), arrays[special], strict=True):
        items = _array_items(cell) if array else _split_at(cell, mark)
        found = [name for item in items for name in _addresses(item.strip(PADDING), labels)]
        lists.append(list(dict.fromkeys(filter(None, found))) or [""])
        check_size(total := total + len(lists[-1]), 1)
    counts[special] = list(map(len, lists))
    listed = text_column([name for names in lists for name in names]).combine_chunks()
    names = pc.if_else(special, "", cells).take(np.repeat(np.arange(len(cells)), counts))
    names = pc.replace_with_mask(names, np.repeat(special, counts), listed)
    return NodeLists(node_names(names), counts, labels)


def _are_arrays(cells: pa.Array) -> np.ndarray:
    bracketed = matches(cells, _BRACKETED)
    if not bracketed.any():
        return bracketed
    sure = bracketed & matches(cells, _SURELY_LISTED)
    # A title such as `[Draft] Plans, part 2 [old]` only starts and ends like an array.
    sure &= ~matches(cells, r"""^\[[^\[\]'"]*\].""")
    return bracketed if sure.any() and bracketed.sum() == matches(cells, ".").sum() else sure


def _array_items(cell: str) -> list[str]:
    with contextlib.suppress(ValueError, RecursionError):
        if isinstance(items := _DECODER.decode(cell), list):
            return [_identity(item) for item in items]
    cell = cell[len("frozenset(") : -1] if cell.startswith("frozenset(") else cell
    inside = "" if cell == "character(0)" else cell.removeprefix("c")[1:-1]
    if _NUMBERS.fullmatch(inside):
        return inside.split()
    return [
        re.sub(r"""\\(['"\\])""", r"\1", double or single) or bare
        for double, single, bare in _ITEM.findall(inside)
        if bare.strip() not in _NO_ITEM
    ]


def _identity(item: object) -> str:
    """An object, such as a mention or a recipient, goes by its address or id."""
    while isinstance(item, dict):
        keys = [key for key in _ID_KEYS if item.get(key)] or list(item)
        item = item[keys[0]] if keys else None
    return "" if item is None else str(item)


def _split_at(cell: str, mark: str | None) -> list[str]:
    # A display name may contain the separator, so lists of addresses are left to `mailboxes`.
    if not mark or (mark in ",; " and "@" in cell and mailboxes(cell)):
        return [cell]
    return cell.split(mark)


def _addresses(item: str, labels: dict[str, str]) -> list[str]:
    if "@" not in item:
        # As in `undisclosed-recipients:;`
        return [] if item.replace(" ", "").endswith(":;") else [item]
    boxes = mailboxes(item)
    labels.update({box.address: box.name for box in boxes if box.name})
    return [box.address for box in boxes] or [item]
