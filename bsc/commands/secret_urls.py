"""Keeps a receiver's or a database's URL out of the process list, and out of messages.

Such a URL holds a password or a token, and an error about an argument quotes the argument. So a
misplaced URL is refused here, before any code that could quote it sees it.
"""

import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from bsc.errors import InputError
from bsc.options import OPTIONS
from bsc.wording import HIDDEN_URL, hiding_urls

# The first two take a secret URL, and never quote it. The others name things in the data, where a
# column, a value or a node may well be a URL.
_MAY_HOLD_A_URL = {
    *("notify", "database", "query", "where", "without", "missing", "unit"),
    *(name for name, option in OPTIONS.items() if option.metavar == "COLUMN"),
}
_WHERE_URLS_GO = "A database's URL goes after --database, and a receiver's after --notify."
_VARIABLE = "BSC_ARGUMENT_{place}"


def private_arguments() -> list[str]:
    """This process's arguments, as they were typed.

    If one holds a URL, the process first starts afresh with `<URL>` in its place, and passes the
    URL in the environment, which only its owner can read. Overwriting the arguments in memory, as
    setproctitle does, fails silently in some environments, such as that of `env -i`.
    """
    words = sys.argv[1:]
    shown = list(map(hiding_urls, words))
    start, rest = sys.orig_argv[1 : -len(words)], sys.orig_argv[-len(words) :]
    # Windows cannot replace a process, and does not show its arguments to other users.
    if shown != words and rest == words and os.name == "posix":
        hidden = {
            _VARIABLE.format(place=place): word
            for place, word in enumerate(words)
            if word != shown[place]
        }
        os.execve(sys.executable, [sys.executable, *start, *shown], os.environ | hidden)
    # Taken out of the environment, so that no child inherits them.
    return [
        os.environ.pop(_VARIABLE.format(place=place), word) if HIDDEN_URL in word else word
        for place, word in enumerate(words)
    ]


def parse_without_quoting_urls(parser: ArgumentParser, words: Sequence[str]) -> Namespace:
    """Parse a command line. Raises `InputError` if it has a URL where none belongs."""
    hidden = [hiding_urls(word) for word in words]
    if hidden != list(words):
        # argparse quotes what it cannot use, so it must first accept the line without the URLs.
        for name, value in vars(parser.parse_args(hidden)).items():
            if name not in _MAY_HOLD_A_URL and HIDDEN_URL in str(value):
                raise _misplaced(name)
    return parser.parse_args(words)


def _misplaced(name: str) -> InputError:
    if name in ("file", "files"):
        return InputError(f"FILE is a URL, but must be a file's path. {_WHERE_URLS_GO}")
    if name == "scheduler":
        return InputError(
            "That URL is not the address of a Dask scheduler.",
            "Give {scheduler} one such as tcp://10.0.0.5:8786.",
        )
    flag = OPTIONS[name].flag if name in OPTIONS else f"--{name.replace('_', '-')}"
    return InputError(f"{flag} does not take a URL. {_WHERE_URLS_GO}")
