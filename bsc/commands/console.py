"""A command's process: its messages, a standard output that says when it fails, and its stop."""

import errno
import os
import shlex
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from bsc.errors import InputError, as_flag, worded
from bsc.options import OPTIONS

# A terminal shows one line that is rewritten, but a log keeps every line.
_UPDATE_SECONDS_ON_A_TERMINAL, _UPDATE_SECONDS_IN_A_LOG = 0.1, 5


def say(message: str) -> None:
    """Write a line to standard error, after `bsc:`."""
    # Messages quote users' text, which must not be able to drive the terminal.
    printable = "".join(char if char.isprintable() else " " for char in message)
    _show(f"bsc: {printable}\n")


def warn(message: str) -> None:
    """Write a warning to standard error, with any option in it spelled as a flag."""
    say(f"warning: {worded(message, as_flag)}")
    for choice in choices(message):
        if choice["size"] and choice["examples"]:
            say(f"  {choice['flags']}: {choice['size']}, such as {choice['examples'][0]}")


def choices(message: str) -> list[dict[str, Any]]:
    """The ways to read a file that a warning offers, each with the flags that choose it."""
    return [
        {
            "flags": shlex.join(
                word
                for name, value in reading.options.items()
                for word in OPTIONS[name].arguments(value)
            ),
            "size": reading.size,
            "examples": list(reading.sample),
        }
        for reading in getattr(message, "readings", ())
    ]


class ProgressLine:
    """A counter that rewrites itself on a terminal, and adds a line now and then to a log."""

    def __init__(self, doing: str) -> None:
        self._doing, self._shown = doing, time.monotonic()
        self._terminal = sys.stderr is not None and sys.stderr.isatty()

    def __call__(self, done: int, total: int) -> None:
        interval = _UPDATE_SECONDS_ON_A_TERMINAL if self._terminal else _UPDATE_SECONDS_IN_A_LOG
        if self._terminal and done == total:
            _show("\r\x1b[K")
        elif time.monotonic() - self._shown > interval:
            self._shown = time.monotonic()
            _show(f"bsc: {self._doing} {done:,} of {total:,}" + ("\r" if self._terminal else "\n"))


@contextmanager
def exiting_on(signal_number: int, status: int) -> Iterator[None]:
    """While the block runs, this signal raises `SystemExit`, so that cleaning up is done."""
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            usual = signal.signal(signal_number, lambda *_: sys.exit(status))
            stack.callback(signal.signal, signal_number, usual)
        yield


class ReaderLeft(Exception):
    """Standard output is a pipe whose reader has gone, as `head` does."""


def write_out(text: str) -> None:
    """Send text to standard output at once, and in one write.

    Raises `ReaderLeft` if the pipe has closed, and `InputError` on any other failure.
    """
    if sys.stdout is None:
        raise InputError("Cannot write to standard output: it is closed.")
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        # Python would try what is left in the buffer again while exiting, and complain.
        with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), sys.stdout.fileno())
        # Windows reports a closed pipe as an invalid argument.
        if error.errno in (errno.EPIPE, errno.EINVAL):
            raise ReaderLeft from None
        raise InputError(f"Cannot write to standard output: {error.strerror}.") from None


def _show(text: str) -> None:
    """One write, as threads share the stream. A full or closed log must not stop a monitor."""
    if sys.stderr is not None:
        with suppress(OSError):
            sys.stderr.write(text)
            sys.stderr.flush()
