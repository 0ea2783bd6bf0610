"""Several files as one table."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from posixpath import basename

import numpy as np

from bsc.errors import InputError
from bsc.reading.columns import rearranged, stacked, text_column
from bsc.reading.containers.files import natural_key
from bsc.reading.formats.header import is_value
from bsc.reading.inference.file_times import name_pattern
from bsc.reading.options import NONE, ROLES
from bsc.reading.sizes import check_size
from bsc.reading.table import Table
from bsc.reading.vocabulary import names_a_pair
from bsc.wording import counted, listing, quoted

Named = tuple[str, Table]
Failed = tuple[str, InputError]


def join_files(tables: Sequence[Named], failed: Sequence[Failed]) -> Table:
    """The edge lists among some files. Node lists and notes are left out with a warning."""
    usable = [(name, table) for name, table in tables if len(table) and len(table.names) > 1]
    if failed and not usable:
        raise failed[0][1]
    if not usable or len(tables) + len(failed) == 1:
        return tables[0][1]
    rows: Counter[object] = Counter()
    for _, table in tables:
        rows[_shape(table)] += len(table)
    main_name, main = max(usable, key=lambda entry: (*_merit(entry[1]), rows[_shape(entry[1])]))
    series = {name_pattern(name) for name, table in usable if _shape(table) == _shape(main)}
    for name, error in failed:
        if name_pattern(name) in series or _extension(name) == _extension(main_name):
            raise error
    kept, left_out = [], [name for name, _ in failed]
    for name, table in tables:
        if _belongs(table, main, name_pattern(name), series):
            kept.append((name, table))
        elif name_pattern(name) in series:
            raise InputError(
                f"{quoted(name)} has the columns {listing(table.names)}, but {quoted(main_name)} "
                f"has {listing(main.names)}. Give all files the same columns."
            )
        else:
            left_out.append(name)
    joined = concatenate(kept, main)
    cause = (
        f"Left out {counted(len(left_out), 'file')} without the columns of "
        f"{quoted(main_name)}: {listing(sorted(left_out, key=natural_key), 10)}."
    )
    return joined.warned(cause, kind="files_left_out") if left_out else joined


def _merit(table: Table) -> tuple[bool, bool]:
    """How much a table looks like an edge list, whatever its size."""
    declared = bool(table.stated.source) or names_a_pair(table.names)
    return declared, _values_by_column(table).count(True) > 1


def _extension(name: str) -> str:
    return name.rpartition(".")[2].lower()


def _shape(table: Table) -> object:
    if table.named or not len(table):
        return frozenset(name.casefold() for name in table.names)
    return _values_by_column(table)


def _values_by_column(table: Table) -> tuple[bool, ...]:
    return tuple(is_value(cell.strip()) for cell in table.row(len(table) // 2))


def _belongs(table: Table, main: Table, pattern: str, series: set[str]) -> bool:
    """`pattern` is that of the file's name, and `series` has those of the files like `main`."""
    in_series = pattern in series
    if not len(table):
        return in_series or _shape(table) == _shape(main)
    if table.sparse:
        # Records in files named alike belong together in any folder, as a chat's channels do.
        in_series = any(basename(pattern) == basename(each) for each in series)
    if table.named and main.named:
        shared = {name.casefold() for name in table.names} & {n.casefold() for n in main.names}
        if table.sparse and main.sparse and in_series:
            # A day of posts without a reply has no field for one.
            return 2 * len(shared) >= min(len(table.names), len(main.names))
        return _shape(table) == _shape(main) or (
            names_a_pair(sorted(shared)) and (in_series or len(shared) > 2)
        )
    if in_series:
        return len(table.names) == len(main.names)
    return _values_by_column(table) == _values_by_column(main)


def concatenate(tables: Sequence[Named], main: Table | None = None) -> Table:
    """Columns are matched by name in any case, or by position where there are no names."""
    parts = [table for _, table in tables]
    filled = [table for table in parts if len(table)] or parts
    main = filled[0] if main is None else main
    if not main.named:
        main = next((table for table in filled if table.named), main)
    names = {name.casefold(): name for table in filled if table.named for name in table.names}
    # The columns to which the format gives a role keep their spelling.
    stated = {getattr(main.stated, role) for role in ROLES}
    names |= {name.casefold(): name for name in main.names if names and name in stated}
    if len(parts) == 1 or not names:
        names = {name: name for name in main.names}
    check_size(sum(map(len, parts)), len(names))
    fetches = []
    for table in filled:
        own = table.names if table.named else main.names[: len(table.names)]
        places = {name.casefold(): place for place, name in enumerate(own)}
        layout = [own.index(n) if n in own else places.get(key, "") for key, n in names.items()]
        fetches.append(rearranged(table.fetch, len(table), layout))
    starts = np.cumsum([0, *map(len, parts)])[:-1]
    directions = {table.directed for table in filled} - {None}
    return replace(
        main,
        names=tuple(names.values()),
        fetch=stacked(fetches, list(map(len, filled))),
        lines=np.concatenate([table.lines for table in parts]),
        broken=np.concatenate([t.broken + start for t, start in zip(parts, starts, strict=True)]),
        files=tuple(name for name, _ in tables),
        file_starts=tuple(starts.tolist()),
        directed=any(directions) if directions else None,
        symmetric=all(table.symmetric for table in filled),
        warnings=tuple(dict.fromkeys(warning for table in parts for warning in table.warnings)),
    )


def with_steps(table: Table, times: Sequence[str] | None = None) -> Table:
    """A joined table whose parts become its steps 0, 1, 2, or take the given times."""
    times = times or [str(step) for step in range(len(table.files))]
    steps = text_column(times).take(table.file_numbers(np.arange(len(table))))
    stated = replace(table.stated, time="step", until=NONE)
    return replace(table.with_column("step", steps), stated=stated, stepwise=True)
