"""Which columns are the source, the target, the time and the weight, and how to read them."""

from dataclasses import replace
from typing import Any, NamedTuple

import pyarrow as pa

from bsc.errors import Message
from bsc.reading.columns import stored
from bsc.reading.doubts import Doubt
from bsc.reading.inference.end_columns import find_ends
from bsc.reading.inference.guess import Guess
from bsc.reading.inference.node_attributes import find_node_columns
from bsc.reading.inference.node_cells import find_missing, find_sides, find_split
from bsc.reading.inference.profiles import Profile, profiles
from bsc.reading.inference.time_column import find_time
from bsc.reading.inference.until_column import find_changes, find_until
from bsc.reading.inference.weight_column import find_weight, passed_over
from bsc.reading.options import NONE, ROLES, ReadOptions
from bsc.reading.table import BOUNDS, Table


class Inferred(NamedTuple):
    roles: ReadOptions
    """With every role set to a column's name or `NONE`."""
    warnings: list[Message]
    node_columns: dict[str, tuple[str, str]]
    """The columns that give both ends a `name` or a `group`."""
    guessed_ends: Doubt | None


def infer_roles(table: Table, options: ReadOptions, growing: bool = False) -> Inferred:
    """Guess each role that `options` leaves open. `growing` means that more rows will follow."""
    columns, roles = profiles(table), _fixed_roles(table, options)
    guesses: list[Guess] = []

    def take(guess: Guess) -> None:
        roles.update(guess.options)
        guesses.append(guess)

    def unused() -> list[Profile]:
        taken = {BOUNDS, *(part for role in ROLES for part in table.parts(roles.get(role)))}
        return [column for column in columns.values() if column.name not in taken]

    def free() -> list[Profile]:
        return [column for column in unused() if column.filled]

    def column(role: str) -> Profile | None:
        return columns[table.parts(roles[role])[-1]] if roles.get(role, NONE) != NONE else None

    if "source" not in roles or "target" not in roles:
        guess = find_ends(table, unused(), column("source"), column("target"), growing)
        take(replace(guess, options=guess.options | {e: roles[e] for e in ROLES[:2] if e in roles}))
    if time_was_open := "time" not in roles:
        take(find_time(table, free(), options.time_format))
    if "until" not in roles:
        take(find_changes(table, roles, free()))
    if "until" not in roles:
        take(find_until(table, columns.get(roles["time"]), free(), not time_was_open))
    source, target = column("source"), column("target")
    assert source and target
    if "weight" not in roles:
        take(find_weight(table, free(), (source, target), columns.get(roles["time"])))
        take(passed_over(free() if growing else unused(), roles["weight"]))
    node_columns = {}
    if roles["source"] in columns and roles["target"] in columns:
        ends = source, target
        if "split" not in roles:
            take(find_split(ends))
        if "missing" not in roles:
            take(find_missing(ends))
        if "two_sided" not in roles and not table.bipartite:
            take(find_sides(ends, table.named, len(source.rows) < len(table), growing))
        node_columns = find_node_columns(ends, free(), table.named)
    chosen = replace(options, **roles)
    cells = stored([pa.chunked_array([each.cells]) for each in columns.values()])
    sample = replace(table, fetch=cells, lines=source.rows)
    is_whole = len(sample) == len(table) - len(table.broken)
    warned = [(g, g.with_samples(sample, chosen, is_whole)) for g in guesses if g.warning]
    guessed_ends = next((w for _, w in warned if isinstance(w, Doubt) and w.kind == "ends"), None)
    return Inferred(chosen, [w for each, w in warned if each.doubtful], node_columns, guessed_ends)


def _fixed_roles(table: Table, options: ReadOptions) -> dict[str, Any]:
    """What the user or the format has fixed."""
    roles: dict[str, Any] = {}
    for role in ROLES:
        if (wanted := getattr(options, role)) is not None:
            absent = role not in ("source", "target") and str(wanted).lower() == NONE
            roles[role] = NONE if absent else table.find(wanted, role)
    for role in ROLES:
        stated = getattr(table.stated, role)
        obsolete = role == "until" and roles.get("time") != table.stated.time
        if stated and not obsolete and (stated == NONE or stated not in roles.values()):
            roles.setdefault(role, stated)
    if "source" in roles and roles["source"] == roles.get("target"):
        raise table.error("The source and the target are the same column.", "Choose two.")
    for name in ("two_sided", "split", "missing"):
        for value in (getattr(options, name), getattr(table.stated, name)):
            if value is not None:
                roles.setdefault(name, value)
    return roles
