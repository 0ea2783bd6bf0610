"""Numbers and ids of a growing file, read one way throughout rather than as each piece suggests."""

import re
from collections.abc import Mapping
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from bsc.reading.cells.numbers import comma_lead, in_plain_notation
from bsc.reading.cells.times import NUMERIC_FORMATS
from bsc.reading.columns import distinct, matches
from bsc.reading.options import ReadOptions
from bsc.reading.table import Table
from bsc.wording import quoted

# Looks like a comma in a message, but can no longer be taken for a decimal one.
_INERT_COMMA = "\u201a"
_FLOAT_ID = r"^\s*(-?\d{1,15})\.0+\s*$"
_IDS_KEPT = 20


def with_steady_notation(
    table: Table, roles: ReadOptions, decimal_commas: Mapping[str, bool]
) -> tuple[Table, dict[str, bool]]:
    """The table with plain numbers, and `decimal_commas` extended by what these cells show."""
    known = dict(decimal_commas)
    for name in roles.weight, roles.time if roles.time_format in NUMERIC_FORMATS else None:
        if not isinstance(name, str) or name not in table.names:
            continue
        codes, values = distinct(table.column(name))
        if matches(values, r"^-?\d*$").all():
            continue
        if name not in known and (lead := comma_lead(values)):
            known[name] = lead > 0
        if name in known:
            plain = in_plain_notation(values, known[name])
            plain = pc.replace_substring(plain, ",", _INERT_COMMA)
            table = table.with_column(name, pa.chunked_array([plain.take(codes)]))
        elif table.stated.separator != ";" and (unclear := matches(values, r"\d,\d{3}$")).any():
            table = table.warned(
                f"The comma in {quoted(values[unclear.argmax()])} is taken to mark thousands, "
                "until a number shows that it is a decimal one.",
                kind="commas",
            )
    return table, known


def first_ids(table: Table, roles: ReadOptions) -> dict[str, list[str]]:
    """The first distinct cells of the source, the target and any `Type` column."""
    ends = roles.source, roles.target
    names = [name for name in table.names if name in ends or name.lower() == "type"]
    return {name: distinct(table.column(name))[1][:_IDS_KEPT].to_pylist() for name in names}


def with_steady_ids(table: Table, first: Mapping[str, list[str]]) -> Table:
    """Read a piece's ids as the `first` ones were: whether `7.0` is 7, or `[a]` a list."""
    earlier = {}
    for name, cells in first.items():
        if all(re.fullmatch(_FLOAT_ID, cell) for cell in cells if cell):
            whole = pc.replace_substring_regex(table.column(name), _FLOAT_ID, r"\1")
            table = table.with_column(name, whole)
        else:
            earlier[name] = cells
    return replace(table, earlier_cells=earlier)
