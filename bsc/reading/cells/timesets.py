"""Cells that hold several times: Gephi's `<[1, 2]; [5, 6]>` and Pajek's `[1-2,5]`.

Gephi writes a changing value likewise, as `<[time, value]>` or `<[start, end, value]>`.
"""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from bsc.reading.cells.numbers import PLAIN_NUMBER
from bsc.reading.columns import matches, spread, text_column, trimmed
from bsc.reading.options import NONE, ReadOptions
from bsc.reading.sizes import check_memory, check_size
from bsc.reading.table import BOUNDS, Table

TIMESET = "timeset"
_SHAPE = r"(?s)^(<?[\[(].*[\])]>?|<empty>)$"
_BRACKET = re.compile(r"[\[(]([^\[\]()]*)[\])]")
_PAJEK_RANGE = re.compile(r"(\d+)-(\d+|\*)")
_NUMBER = re.compile(PLAIN_NUMBER)
# What the Python lists below take for each character of a time set.
_BYTES_PER_CHARACTER = 40
_SAMPLE = 200

Spell = tuple[str, str]
Brackets = list[list[str]]


def are_timesets(cells: pa.Array) -> bool:
    """Whether most filled cells are bracketed lists of times."""
    shaped = matches(cells, _SHAPE)
    if 2 * shaped.sum() <= matches(cells, ".").sum():
        return False
    return bool(matches(cells.filter(shaped), r"^<|^.\s*['\"]?-?\d").mean() > 1 / 2)


def expand_timesets(table: Table, roles: ReadOptions) -> tuple[Table, ReadOptions]:
    """One row for each instant or interval, with the weight Gephi gives it there.

    A table whose times are no sets stays as it is.
    """
    time, weight = str(roles.time), str(roles.weight)
    if time == NONE or not are_timesets(trimmed(table.column(time, spread(len(table), _SAMPLE)))):
        return table, roles
    check_memory(_BYTES_PER_CHARACTER * table.column(time).nbytes)
    cells = trimmed(table.column(time)).to_pylist()
    amounts = [""] * len(cells) if weight == NONE else trimmed(table.column(weight)).to_pylist()
    sets, values = [_brackets(cell) for cell in cells], [_brackets(cell) for cell in amounts]
    intervals = roles.intervals
    if time == weight or (intervals is None and _end_in_values(sets)):
        # The times are those of the values.
        sets, values = [[] for _ in sets], sets
        weight = f"value in {time}" if time == weight or weight == NONE else weight
    elif intervals is None:
        intervals = _are_intervals(sets, values)
    rows = [_row(*each, bool(intervals)) for each in zip(cells, sets, amounts, values, strict=True)]
    check_size(sum(map(len, rows)), len(table.names))
    expanded = table.take(np.repeat(np.arange(len(table)), list(map(len, rows))))
    starts, ends, bounds, weights = ([each[n] for row in rows for each in row] for n in range(4))
    expanded = expanded.with_column(time, text_column(starts))
    if weight != NONE:
        expanded = expanded.with_column(weight, text_column(weights))
    if starts != ends:
        roles = replace(roles, until=f"end of {time}")
        expanded = expanded.with_column(f"end of {time}", text_column(ends))
        if set(bounds) - {"[]", "()"}:
            expanded = expanded.with_column(BOUNDS, text_column(bounds))
    return expanded, replace(roles, intervals=intervals, weight=weight)


def spells_in(cell: str, intervals: bool) -> list[Spell]:
    return _spells(_brackets(cell), intervals)


def _brackets(cell: str) -> Brackets:
    insides = (inside for inside in _BRACKET.findall(cell) if inside.strip())
    return [[item.strip(" '\"") for item in inside.split(",")] for inside in insides]


def _row(
    cell: str, times: Brackets, amount: str, values: Brackets, intervals: bool
) -> list[tuple[str, str, str, str]]:
    """The start, end, bounds and weight of each spell, from a row's time `cell` and `amount`."""
    of_values = [(items[0], items[-2]) for items in values if len(items) > 1]
    # A cell that yields no time stays as it is, to be reported as unreadable.
    spells = _spells(times, intervals) or of_values or [(cell, cell)]
    bounds = [each[0][0] + each[0][-1] for each in _BRACKET.finditer(cell) if each[1].strip()]
    bounds = bounds if len(bounds) == len(spells) else ["[]"] * len(spells)
    weights = {items[0]: items[-1] for items in values}
    return [
        (start, end, bound, weights.get(start, "") if weights else amount)
        for (start, end), bound in zip(spells, bounds, strict=True)
    ]


def _are_intervals(sets: list[Brackets], values: list[Brackets]) -> bool:
    """Guess whether brackets hold intervals or instants. Only intervals always have two items."""
    if widths := {len(items) for brackets in values for items in brackets}:
        return widths == {3}
    every = [items for brackets in sets for items in brackets]
    ranges = any(_PAJEK_RANGE.fullmatch(item) for items in every for item in items)
    return all(len(items) == 2 for items in every) and not ranges


def _end_in_values(sets: list[Brackets]) -> bool:
    """Whether brackets end in a number that cannot be a later time than their first."""

    def valued(items: list[str]) -> bool:
        if len(items) not in (2, 3) or not _NUMBER.fullmatch(items[-1]):
            return False
        if _NUMBER.fullmatch(items[0]):
            return float(items[-1]) < float(items[0])
        return items[0][:1].isdigit() and not _PAJEK_RANGE.fullmatch(items[0])

    every = [items for brackets in sets for items in brackets]
    return len(set(map(len, every))) == 1 and 2 * sum(map(valued, every)) > len(every)


def _spells(brackets: Brackets, intervals: bool) -> list[Spell]:
    if intervals:
        return [(items[0], items[-1]) for items in brackets]
    return [_instant_or_range(item) for items in brackets for item in items]


def _instant_or_range(item: str) -> Spell:
    bounds = _PAJEK_RANGE.fullmatch(item)
    # 2020-01 is a month, not a range.
    if bounds and (bounds[2] == "*" or float(bounds[1]) <= float(bounds[2])):
        return bounds[1], bounds[2]
    return item, item
