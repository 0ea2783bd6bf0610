"""Reading an upload in a process of its own, so that a crash costs nobody else their work.

The readers check sizes first, but a decompressor or a workbook parser can still abort, and the
system may kill whatever takes the last memory.
"""

import contextlib
import os
import pickle
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from subprocess import PIPE, Popen
from typing import Any, TypeVar

from bsc.errors import InputError
from bsc.reading import Upload
from bsc.reading.containers.files import is_packed
from bsc.reading.sizes import within_memory

T = TypeVar("T")

# Plain text up to this size is read in less time than a process takes to start.
_HARMLESS_BYTES = 1 << 19
# How soon a reading stops once its visitor has moved on.
_POLL_SECONDS = 0.2


def read_safely(
    files: Sequence[Upload | Path], read: Callable[[], T], waiting: Callable[[], object] = object
) -> T:
    """The outcome of `read`, which must pickle. If `waiting` raises, the reading is stopped."""
    uploads = [file.data for file in files if isinstance(file, Upload)]
    binary = any(is_packed(data) or b"\0" in data[:1024] for data in uploads)
    if not binary and sum(map(len, uploads)) <= _HARMLESS_BYTES:
        return read()
    return in_child(read, waiting)


def in_child(work: Callable[[], T], waiting: Callable[[], object] = object) -> T:
    """Run `work` in a new Python process, and return its result.

    An `InputError` from `work` is raised here. One is also raised if the process dies.
    """
    command = [sys.executable, "-P", "-m", __name__]
    env = child_environment()
    with Popen(command, stdin=PIPE, stdout=PIPE, env=env) as child, ThreadPoolExecutor(1) as pool:
        try:
            answer = pool.submit(_ask, child, work)
            while not wait([answer], _POLL_SECONDS).done:
                waiting()
        finally:
            child.kill()
    if isinstance(outcome := answer.result(), InputError):
        raise outcome
    return outcome


def child_environment() -> dict[str, str]:
    """The variables under which a child process imports the same BSC as this one."""
    return os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}


@within_memory()
def _ask(child: Popen[bytes], work: Callable[[], object]) -> Any:
    assert child.stdin and child.stdout
    try:
        with child.stdin:
            pickle.dump(work, child.stdin, pickle.HIGHEST_PROTOCOL)
        return pickle.load(child.stdout)
    except (OSError, EOFError, pickle.UnpicklingError):
        return InputError(
            "Reading stopped short: the file is damaged, or passes the limit of free memory.",
            "Split it by time, or save the edges as CSV.",
        )


def _answer() -> None:
    with contextlib.suppress(OSError):
        # If memory runs out, Linux is to end this process and not the server.
        Path("/proc/self/oom_score_adj").write_text("1000")
    try:
        with within_memory():
            outcome = pickle.load(sys.stdin.buffer)()
    except InputError as error:
        outcome = error
    pickle.dump(outcome, sys.stdout.buffer, pickle.HIGHEST_PROTOCOL)
    sys.stdout.flush()


if __name__ == "__main__":
    _answer()
