"""Start the dashboard. By default, only this machine can open it."""

import json
import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from bsc.commands import options, serving
from bsc.commands.database import named_query
from bsc.database.connecting import engine_for
from bsc.errors import InputError
from bsc.options import CUTTING, FITTING, READING, RUNNING, SCORING, TELLING
from bsc.ui.state import launch

_WAITING = ("lateness", "grace")


def add_arguments(parser: ArgumentParser) -> None:
    options.add_files(parser, required=False)
    serving.add_arguments(parser)
    parser.add_argument(
        "--follow", action="store_true", help="Keep reading FILE as it grows, and update the pages."
    )
    options.add(parser.add_argument_group("with --follow"), *_WAITING)
    options.add_node_table(parser)
    options.add_reading(parser)
    options.add_method(parser)
    options.add(parser.add_argument_group("how the story is told"), *TELLING)


def run(arguments: Namespace) -> None:
    os.environ[launch.VARIABLE] = json.dumps(launch_request(arguments))
    serving.serve(arguments, launch.read_launch().needs_token)


def launch_request(arguments: Namespace) -> dict[str, object]:
    """What the app is to open. This is the only way that a path on the server reaches it."""
    if arguments.follow and arguments.database:
        raise InputError("--follow is for a growing file. For a database, use the Reload button.")
    if arguments.follow and (len(arguments.files) != 1 or Path(arguments.files[0]).is_dir()):
        raise InputError("--follow needs exactly one FILE, which must not be a folder.")
    if options.given(arguments, FITTING, SCORING):
        from bsc.commands.scoring import checked_settings

        checked_settings(arguments)
        _settle_expected_dates(arguments)
    if arguments.measure:
        from bsc.findings.measures import checked_measures

        checked_measures(arguments.measure)
    chosen = options.given(
        arguments,
        READING,
        CUTTING,
        FITTING,
        RUNNING,
        SCORING,
        TELLING,
    )
    if waiting := options.given(arguments, _WAITING):
        from bsc.live.waiting import Waiting

        if not arguments.follow:
            raise InputError(f"--{next(iter(waiting))} is for a growing file. Add --follow.")
        Waiting(**waiting)  # Refuses a bad duration here, rather than in the browser.
        chosen |= waiting
    if arguments.nodes:
        chosen["nodes"] = _existing(arguments.nodes)
    if arguments.analysis:
        chosen["analysis"] = _existing(arguments.analysis)
    files = [_existing(name) for pattern in arguments.files for name in _matching(pattern)]
    request = {"files": files, "follow": arguments.follow, "options": chosen}
    if query := named_query(arguments):
        engine_for(query)  # Refuses a bad URL or a missing driver here, rather than in the browser.
        request |= {"database": query.database, "query": query.sql}
    if not arguments.token:
        request["token"] = False
    return request


def _matching(pattern: str) -> list[str]:
    if os.path.lexists(pattern):
        return [pattern]
    from bsc.reading.containers.files import expanded

    return list(map(str, expanded(pattern)))


def _existing(name: str) -> str:
    if not os.access(name, os.R_OK):
        raise InputError(f"Cannot open '{name}'. Check the path and its permissions.")
    return str(Path(name).absolute())


def _settle_expected_dates(arguments: Namespace) -> None:
    """The app reads the periods before any stream, so it must not be left with 02/04/2011."""
    from bsc.commands.loading import load_stream
    from bsc.reading import AmbiguousTimeFormat
    from bsc.stream.date_order import DateClues
    from bsc.stream.expected_periods import expected_periods

    try:
        expected_periods(arguments.expected)
    except AmbiguousTimeFormat:
        clues = DateClues(arguments.time_format)
        if arguments.files and not clues.order:
            clues = load_stream(arguments, as_the_dashboard=True).date_clues
        arguments.expected = expected_periods(arguments.expected, clues)
