"""Keeps a receiver's or a database's URL out of the process list, which every user can read."""

import os
import sys

from bsc.wording import HIDDEN_URL, hiding_urls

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
