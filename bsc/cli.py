"""The `bsc` command."""

import io
import re
import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from contextlib import redirect_stdout
from typing import NoReturn, TextIO, cast

from bsc import __version__
from bsc.commands import (
    analysis,
    cache,
    dashboard,
    database,
    detect,
    evaluate,
    groups,
    incidents,
    inspect,
    nodes,
    report,
    story,
    watch,
)
from bsc.commands.console import GuardedOutput, ReaderLeft, say
from bsc.commands.process_list import private_arguments
from bsc.commands.secret_urls import parse_without_quoting_urls
from bsc.errors import InputError, as_flag, is_out_of_memory, worded
from bsc.options import OPTIONS

_COMMANDS = (
    dashboard,
    story,
    detect,
    incidents,
    nodes,
    groups,
    inspect,
    evaluate,
    report,
    watch,
    cache,
)
# Exit codes. The last two are the shell's: 128 plus the number of SIGINT or SIGPIPE.
_BAD_INPUT, _INTERRUPTED, _CLOSED_PIPE = 2, 130, 141


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def build_parser() -> ArgumentParser:
    """The parser of `bsc`, with a subcommand for each module in `_COMMANDS`."""
    # Abbreviated flags are off, because a later flag could change what one means.
    parser = _Parser(
        prog="bsc",
        description="Find and explain the changes in a graph that is given as timed edges.",
        epilog="Start with `bsc dashboard`. `bsc COMMAND --help` lists a command's options.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"bsc {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in _COMMANDS:
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.add_arguments(command)
        if module is not cache:
            analysis.add_flag(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line `argv`, by default that of this process, and return the exit code."""
    if argv is None:
        argv = private_arguments()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    output = GuardedOutput(sys.stdout)
    try:
        with redirect_stdout(cast(TextIO, output)):
            try:
                arguments = parse_without_quoting_urls(build_parser(), _with_offsets_joined(argv))
                database.check_choice_of_data(arguments)
                analysis.take_settings(arguments)
                arguments.run(arguments)
            finally:
                output.flush()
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
