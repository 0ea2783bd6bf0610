"""The `bsc` command."""

import io
import re
import sys
import time
from collections.abc import Sequence
from pkgutil import resolve_name

from bsc.commands.console import ReaderLeft, say
from bsc.commands.flags import build_parser
from bsc.commands.secret_urls import parse_without_quoting_urls, private_arguments
from bsc.errors import InputError, as_flag, is_out_of_memory, worded
from bsc.options import OPTIONS

# Exit codes. The last two are the shell's: 128 plus the number of SIGINT or SIGPIPE.
_BAD_INPUT, _INTERRUPTED, _CLOSED_PIPE = 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line `argv`, by default that of this process, and return the exit code."""
    if argv is None:
        argv = private_arguments()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        arguments = parse_without_quoting_urls(build_parser(), _with_offsets_joined(argv))
        # Taken before the slow imports, so that `watch` misses no rotation during them.
        arguments.started = time.time()
        resolve_name(arguments.run)(arguments)
    except InputError as error:
        say(f"error: {worded(error, as_flag)}")
        return _BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    except ReaderLeft:
        return _CLOSED_PIPE
    except Exception as error:
        if not is_out_of_memory(error):
            raise
        say("error: BSC ran out of memory. Allow it more, as with ulimit -v, or give it less data.")
        return _BAD_INPUT
    return 0


def _with_offsets_joined(argv: Sequence[str]) -> list[str]:
    """argparse would take the value in `--timezone -07:00` for a flag."""
    joined: list[str] = []
    for argument in argv:
        if joined[-1:] == [OPTIONS["timezone"].flag] and re.match(r"-\d", argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined
