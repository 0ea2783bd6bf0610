"""Refuses data that passes a limit or would not fit in memory, before it is allocated."""

import contextlib
from collections.abc import Iterator

from bsc import limits
from bsc.errors import InputError
from bsc.reading.machine import free_memory

# The peak from parsing a row to cutting it into a snapshot, its text aside.
ROW_BYTES = 130
# Arrow keeps a 32-bit offset for every cell of text, even an empty one.
CELL_BYTES = 4
# Rough allowances for the copies that a library holds while it parses bytes, or turns them to text.
PARSING_COPIES, TEXT_COPIES = 3, 4
# Less than this is never refused, which spares asking the system for every small piece.
_NEGLIGIBLE_BYTES = 1 << 26
_NO_MEMORY = "The data needs more than the limit of free memory"
_SPLIT = "Split it by time, or drop the columns that are not needed."


def check_size(rows: int, columns: int) -> None:
    """Raise `InputError` if a table of this size passes a limit or the free memory."""
    for count, limit, what, remedy in (
        (columns, limits.MAX_COLUMNS, "columns", "Keep only source, target, time and weight"),
        (rows, limits.MAX_ROWS, "rows", "Split it by time"),
        (rows * columns, limits.MAX_CELLS, "cells", "Drop the columns that are not needed"),
    ):
        if count > limit:
            raise InputError(f"The data has more than the limit of {limit:,} {what}.", f"{remedy}.")
    check_memory(rows * ROW_BYTES)


def check_unpacked(size: int) -> None:
    """Raise `InputError` if this many unpacked bytes pass the limit."""
    if size > limits.MAX_UNPACKED_BYTES:
        cause = f"The data unpacks to more than the limit of {limits.MAX_UNPACKED_BYTES:,} bytes."
        raise InputError(cause, _SPLIT)


def check_line(size: int) -> None:
    if size > limits.MAX_LINE_BYTES:
        raise InputError(
            f"A line is longer than the limit of {limits.MAX_LINE_BYTES:,} bytes. "
            "The file needs one edge on each line."
        )


def check_memory(needed: float) -> None:
    """Raise `InputError` if this many bytes are not free. Native code would abort instead."""
    if needed > _NEGLIGIBLE_BYTES and needed > (free := free_memory()):
        raise InputError(f"{_NO_MEMORY}, {free / 1e9:.1f} GB.", _SPLIT)


@contextlib.contextmanager
def within_memory() -> Iterator[None]:
    """Turn a `MemoryError` into an `InputError` that says what to do."""
    try:
        yield
    except MemoryError:
        raise InputError(f"{_NO_MEMORY}.", _SPLIT) from None
