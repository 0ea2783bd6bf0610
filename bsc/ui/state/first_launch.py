"""Shortening the first launch: while this process compiles the search, another does the rest."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from functools import cache
from threading import Thread

import bsc.engine.fitting  # noqa: F401 - the other process must know every entry point
from bsc.blocks.kernels.schedule import find_partitions
from bsc.jit import ENTRY_POINTS
from bsc.reading.machine import usable_cores
from bsc.ui.state.isolation import child_environment

# How soon the other process notices that the server has gone.
_POLL_SECONDS = 0.2


@cache
def share_compiling() -> Thread | None:
    """Start the other process if that can help, and return the thread that waits for it."""
    missing = [e for e in ENTRY_POINTS if e is not find_partitions and not e.is_compiled()]
    if usable_cores() < 2 or not missing:
        return None
    thread = Thread(target=_run_child, args=[e.function.__name__ for e in missing], daemon=True)
    thread.start()
    return thread


def _run_child(*names: str) -> None:
    command = [sys.executable, "-P", "-m", __name__, *names]
    # Whatever the other process fails to leave on disk is compiled here when it is first called.
    with suppress(OSError):
        subprocess.run(command, env=child_environment(), capture_output=True)


def _end_with_the_server() -> None:
    """Writing to the server's pipe fails once it has gone, even if it was killed."""
    with suppress(OSError):
        while os.write(sys.stdout.fileno(), b"."):
            time.sleep(_POLL_SECONDS)
    os._exit(1)


if __name__ == "__main__":
    Thread(target=_end_with_the_server, daemon=True).start()
    for entry in ENTRY_POINTS:
        if entry.function.__name__ in sys.argv[1:] and not entry.is_compiled():
            entry.load()
