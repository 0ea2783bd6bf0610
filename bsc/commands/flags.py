"""The commands and their flags. An option that is not given stays `None`."""

from argparse import Action, ArgumentParser, Namespace
from collections.abc import Callable
from typing import Any, NoReturn

from bsc import __version__, options
from bsc.commands.console import write_out
from bsc.database.query import Query
from bsc.errors import InputError
from bsc.options import OPTIONS, Option, as_text

_Part = str | Callable[[Any], object]
"""The name of a declared option, or a function that adds arguments to a parser."""


def _flag(usage: str, meaning: str, **settings: Any) -> _Part:
    """`usage` is as help shows it: `--port N`, or a flag alone for a switch."""
    flag, _, value = usage.partition(" ")
    settings |= {"metavar": value} if value else {"action": "store_true"}
    return lambda parser: parser.add_argument(*flag.split("/"), help=meaning, **settings)


def _section(title: str, *parts: _Part) -> _Part:
    return lambda parser: _add(parser.add_argument_group(title), *parts)


_FILES = _flag(
    "files FILE",
    "The data: an edge list, a graph file or an archive. Several files, or a folder, may hold one "
    "snapshot each.",
    nargs="*",
)
_DATABASE = _flag(
    "--database URL",
    "The database's URL, such as postgresql://user@host/name. Write env:NAME to take the URL from "
    "the environment variable NAME.",
)
_QUERY = _flag("--query SQL", "A SELECT statement whose rows are the edges.")
_ANALYSIS = _flag(
    "--analysis FILE",
    "Use the settings, names, verdicts and notes of an analysis that was saved in the dashboard. "
    "Other flags override its settings.",
)
_READING = _section(
    "how the data is read (inferred unless given)", *options.READING, *options.CUTTING
)
_DATA = _FILES, _ANALYSIS, _section("a database, in place of FILE", _DATABASE, _QUERY), _READING
_METHOD = _section("how changes are found", *options.SCORING, *options.FITTING, *options.RUNNING)
_TELLING = _section("how the story is told", *options.TELLING)
_FORMAT = _flag(
    "--format {csv,json}",
    "The format of the output. Default: csv.",
    choices=("csv", "json"),
    default="csv",
)
_SIGNALS = _flag(
    "--signals",
    "Also print the surprise score, the five signals behind it and the incident number.",
)
_NODES = _flag("--nodes FILE", "A table that gives the nodes readable names or groups.")
_EVENTS = _flag(
    "--events EVENTS.csv",
    "A CSV file of known events, with a time and a label on each line. Default: those of "
    "--analysis.",
)
_TOP_FINDINGS = _flag(
    "--top N",
    "List only this many findings. Default: all that --lambda and --delta keep.",
    type=int,
)
_TOP_NODES = _flag(
    "--top N", "How many nodes to list for each window. Default: 5.", type=int, default=5
)
_OUTPUT = _flag("-o/--output REPORT.html", "The file to write.", required=True)
_TITLE = _flag(
    "--title TEXT", "The report's title. Default: that of the analysis, or else the file's name."
)
_GROWING_FILE = _flag(
    "file FILE",
    "The growing file, as CSV, TSV or JSON Lines. Give - to read standard input.",
    nargs="?",
)
_FOLLOWING = _section(
    "following a growing file",
    _flag("--follow", "Keep reading FILE as it grows, and update the pages."),
    "lateness",
    "grace",
)
_SERVING = _section(
    "who can open it",
    _flag("--port N", "The port to listen on. Default: 8501, or the next free one.", type=int),
    _flag(
        "--host ADDRESS",
        "The address to listen on. Default: %(default)s, for this machine only.",
        default="127.0.0.1",
    ),
    _flag(
        "--allow-host NAME",
        "A host name by which browsers may open the dashboard, such as bsc.example.com. Repeat "
        "the flag for several names.",
        action="append",
        default=[],
    ),
    _flag(
        "--no-token",
        "Let anyone who can reach the dashboard open it, as behind a proxy with its own login. By "
        "default, if a file or a database is named, visitors need the printed link.",
    ),
)

# Each command is the function that runs it, as module:name, with its purpose and its flags.
_COMMANDS: dict[str, tuple[str, list[_Part]]] = {
    "dashboard:dashboard": (
        "Start the dashboard. By default, only this machine can open it.",
        [_SERVING, _FOLLOWING, _NODES, *_DATA, _METHOD, _TELLING],
    ),
    "story:story": (
        "Print what happened in the whole stream: a row for each finding, the most important "
        "first.",
        [_TOP_FINDINGS, _FORMAT, _NODES, *_DATA, _section("the story", *options.OF_THE_STORY)],
    ),
    "tables:detect": (
        "Print a row of scores for each non-empty window.",
        [_FORMAT, _SIGNALS, *_DATA, _METHOD],
    ),
    "tables:incidents": (
        "Print a row for each incident: when it was, what happened, and the nodes behind it.",
        [_FORMAT, _NODES, *_DATA, _METHOD],
    ),
    "tables:nodes": (
        "Print the nodes that were furthest from their usual weight in each window.",
        [_TOP_NODES, _FORMAT, *_DATA, _METHOD],
    ),
    "tables:groups": (
        "Print the group that each node belongs to over the whole stream.",
        [_FORMAT, _NODES, "seed", *_DATA],
    ),
    "inspect:inspect": (
        "Print, as JSON, how a file is read: its format, columns and windows.",
        [*_DATA],
    ),
    "tables:evaluate": (
        "Measure how well BSC and four other methods find a list of known events.",
        [_EVENTS, *options.EVALUATING, _FORMAT, *_DATA, _METHOD],
    ),
    "report:report": (
        "Write a report on what happened, as one HTML file that needs no network.",
        [_OUTPUT, _TITLE, _NODES, _EVENTS, *_DATA, _METHOD, _TELLING],
    ),
    "watch:watch": (
        "Follow a growing file, and print a JSON line as each window closes.",
        [_GROWING_FILE, _SIGNALS, _ANALYSIS, *options.WATCHING, _READING, _METHOD],
    ),
    "cache:cache": (
        "Show where fits are cached and how much room they take, or clear them.",
        [_flag("--clear", "Delete every cached fit.")],
    ),
}


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")

    def print_help(self, file: object = None) -> None:
        write_out(self.format_help())  # argparse would ignore a failure to write it.


class _ShowVersion(Action):
    """argparse's own action would not say if the version cannot be written."""

    def __call__(self, parser: ArgumentParser, *_: object) -> NoReturn:
        write_out(f"bsc {__version__}\n")
        parser.exit()


def build_parser() -> ArgumentParser:
    # Abbreviated flags are off, because a later flag could change what one means.
    parser = _Parser(
        prog="bsc",
        description="Find and explain the changes in a graph that is given as timed edges.",
        epilog="Start with `bsc dashboard`. `bsc COMMAND --help` lists a command's options.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for function, (purpose, parts) in _COMMANDS.items():
        name = function.partition(":")[2]
        command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        command.set_defaults(run=f"bsc.commands.{function}")
        _add(command, *parts)
    return parser


def given(arguments: Namespace, *names: str) -> dict[str, Any]:
    """Those of these options that the user set, by their Python names."""
    return {name: value for name in names if (value := vars(arguments).get(name)) is not None}


def named_query(arguments: Namespace) -> Query | None:
    """Refuses anything but files alone, or a database with its query."""
    if arguments.database is None:
        if arguments.query is not None:
            raise InputError("--query needs --database, with the database's URL.")
        return None
    if arguments.files:
        raise InputError("Give either FILE or --database, not both. Put the whole query in quotes.")
    if not (arguments.query or "").strip():
        raise InputError("--database needs a --query, as in --query 'SELECT * FROM edges'.")
    return Query(arguments.database, arguments.query)


def _add(parser: Any, *parts: _Part) -> None:
    for part in parts:
        if isinstance(part, str):
            _add_option(parser, OPTIONS[part])
        else:
            part(parser)


def _add_option(parser: Any, option: Option) -> None:
    if option.switches:
        either = parser.add_mutually_exclusive_group()
        for value, flag in option.switches.items():
            meaning = option.help if flag == option.flag else f"The opposite of {option.flag}."
            either.add_argument(
                flag, dest=option.name, action="store_const", const=value, help=meaning
            )
        return
    default = "" if option.default is None else f" Default: {as_text(option.default)}."
    parser.add_argument(
        option.flag,
        dest=option.name,
        action="append" if option.repeatable else "store",
        type=option.type,
        metavar=option.metavar,
        choices=option.choices or None,
        help=option.help.replace("%", "%%") + default,
    )
