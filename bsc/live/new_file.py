"""How to read the file that follows a rotation: by its own header, or else as the one before."""

from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any

from bsc.errors import InputError
from bsc.reading import ReadOptions
from bsc.reading.containers.decoding import decode, marked_encoding
from bsc.reading.formats import is_json, records
from bsc.reading.formats.dialect import head_lines, sniff
from bsc.reading.incremental import Layout, infer_layout, row_ends
from bsc.reading.options import NONE

_SAMPLE_BYTES = 2**20
_ROLES = ("source", "target", "time", "weight")
_FEWEST_COLUMNS = 3
_NUMBER = r"[-+]?[\d.,]+([eE][-+]?\d+)?"


def layout_of_new_file(
    data: bytes, known: Layout, given: ReadOptions, first_weight: str | int | None
) -> Layout | None:
    """`None` if there is no row yet. Raises `InputError` if its header leaves the rows unreadable.

    A column keeps its role wherever it has moved. Only a role whose column is gone is inferred.
    `first_weight` is the stream's first weight column, which takes its role back when it returns.
    """
    encoding, head = str(known.options.encoding), data[:_SAMPLE_BYTES]
    if encoding.startswith(("utf-16", "utf-32")) and b"\0" not in head:
        encoding = given.encoding or "utf-8"
    # The mark of UTF-32 begins like that of UTF-16.
    if not encoding.startswith("utf-32"):
        encoding = marked_encoding(data) or encoding
    head = head[: row_ends.whole_lines(head, encoding, row_ends.has_lone_cr(head, encoding))]
    text = decode(head, encoding)[0]
    options = replace(known.options, encoding=encoding, header=given.header)
    only_ascii = known.only_ascii and encoding == "utf-8"
    known = replace(known, options=replace(known.options, encoding=encoding), only_ascii=only_ascii)
    if not text.strip():
        return None
    if given.separator is None and is_json(text):
        names = records.read_json_lines(text).names
        if known.dialect is None and set(names) <= set(known.names):
            return known
        options = replace(options, separator=None, header=None)
        return _inferred(head, names, known, _weighted(options, names, first_weight))
    lines, bare = head_lines(text), without_header(known)
    dialect = sniff(lines, options) if known.dialect else None
    if dialect is None or len(dialect.names) < _FEWEST_COLUMNS:
        options = replace(options, separator=given.separator)
        dialect = sniff(lines, options)
    if not dialect.header or len(bare.read(lines[dialect.header - 1].encode(encoding))):
        rows = bare.read(head)
        # A line on its own may be a header.
        return bare if len(rows) or rows.rows > 1 else None
    if not any(map(str.strip, lines[dialect.first_line - 1 :])):
        return None
    before = known.dialect
    if before and (before.names, before.separator) == (dialect.names, dialect.separator):
        same = replace(known, dialect=dialect)
        with suppress(InputError):
            return same if len(same.read(head)) else _inferred(head, same.names, known, options)
        return same
    return _inferred(head, dialect.names, known, _weighted(options, dialect.names, first_weight))


def without_header(layout: Layout) -> Layout:
    """The layout for rows that start at line 1."""
    return replace(layout, dialect=layout.dialect and replace(layout.dialect, first_line=1))


def renamed_roles(known: Layout, found: Layout) -> dict[Any, Any]:
    """For each column that has lost its role, the one that has it now."""
    pairs = ((getattr(known.options, role), getattr(found.options, role)) for role in _ROLES)
    return {old: new for old, new in pairs if old != new}


def _weighted(options: ReadOptions, names: tuple[str, ...], first: str | int | None) -> ReadOptions:
    returns = options.weight == NONE or _is_among(first, names)
    return replace(options, weight=first) if returns else options


def _inferred(head: bytes, names: tuple[str, ...], known: Layout, options: ReadOptions) -> Layout:
    gone = [role for role in _ROLES if not _is_among(getattr(options, role), names)]
    renamed = dict(zip(known.names, names, strict=False))
    in_same_place = {
        role: name
        for role in gone
        if (name := renamed.get(getattr(options, role))) and name not in known.names
    }
    unknown: dict[str, Any] = dict.fromkeys(gone)
    failure = InputError("Its times are not of the same kind as the earlier ones.")
    for roles, time_format in product(
        (unknown, unknown | in_same_place), (options.time_format, None)
    ):
        attempt = replace(options, **roles, time_format=time_format)
        try:
            found = infer_layout(head, attempt)
        except InputError as error:
            failure = error
            continue
        if found and found.dated == known.dated:
            found = _with_places(found, head, attempt, in_same_place)
            if "weight" in gone and found.options.weight == NONE:
                found = _with_new_weight(found, head, known, in_same_place.get("weight"))
            return _carrying_on(found, known)
    raise failure


def _with_places(
    found: Layout, head: bytes, options: ReadOptions, in_same_place: dict[str, Any]
) -> Layout:
    """Where the new names say nothing, a role stays with the column in its old place."""
    settled = {role: name for role, name in in_same_place.items() if role in ("source", "target")}
    if settled and found.pending_warnings:
        with suppress(InputError):
            return infer_layout(head, replace(options, **settled)) or found
    return found


def _with_new_weight(found: Layout, head: bytes, known: Layout, in_place: str | None) -> Layout:
    """It is the new column of numbers in the weight's old place, or else the only one."""
    taken = {*known.names, *(getattr(found.options, role) for role in _ROLES)}
    numbers = [
        name
        for name, cells in found.read(head).preview.items()
        if name not in taken and cells.astype(str).str.fullmatch(_NUMBER).any()
    ]
    name = numbers[0] if len(numbers) == 1 else in_place
    if name in numbers:
        with suppress(InputError):
            return infer_layout(head, replace(found.options, weight=str(name))) or found
    return found


def _carrying_on(found: Layout, known: Layout) -> Layout:
    """With what the earlier files showed about their numbers, ids and times."""
    new_name = renamed_roles(known, found)
    ids = {new_name.get(name, name): cells for name, cells in known.first_ids.items()}
    return replace(
        found,
        options=replace(
            found.options, timezone=known.options.timezone, counters=known.options.counters
        ),
        decimal_commas=known.decimal_commas | found.decimal_commas,
        first_ids={name: ids.get(name, cells) for name, cells in found.first_ids.items()},
        last_tick=known.last_tick,
        meaning=known.meaning,
        only_ascii=known.only_ascii,
    )


def _is_among(role: object, names: tuple[str, ...]) -> bool:
    wanted, present = str(role).lower(), {name.lower() for name in names}
    return role == NONE or wanted in present or set(wanted.split("+")) <= present
