"""Shortening the first launch: while this process compiles the search, another does the rest."""

from contextlib import suppress
from functools import cache
from threading import Thread

import bsc.engine.fitting  # noqa: F401 - the other process must know every entry point
from bsc.blocks.kernels.schedule import find_partitions
from bsc.errors import InputError
from bsc.jit import ENTRY_POINTS, compiled
from bsc.reading.machine import usable_cores
from bsc.ui.state.isolation import in_child


@cache
def share_compiling() -> Thread | None:
    """Start the other process if that can help, and return the thread that waits for it."""
    if usable_cores() < 2 or not _missing():
        return None
    thread = Thread(target=_wait_for_child, daemon=True)
    thread.start()
    return thread


def _missing() -> list[compiled]:
    return [each for each in ENTRY_POINTS if each is not find_partitions and not each.is_compiled()]


def _wait_for_child() -> None:
    # Whatever the other process fails to leave on disk is compiled here when it is first called.
    with suppress(InputError, OSError):
        in_child(_compile_missing)


def _compile_missing() -> None:
    for each in _missing():
        each.load()
