"""`bsc dashboard`. To start quickly, it imports only what the given flags need."""

import os
from argparse import Namespace
from pathlib import Path

from bsc.commands.flags import given, named_query
from bsc.commands.serving import serve
from bsc.database.connecting import engine_for
from bsc.errors import InputError
from bsc.options import CUTTING, FITTING, READING, RUNNING, SCORING, TELLING
from bsc.ui.state import launch


def dashboard(arguments: Namespace) -> None:
    launch.current = launch_of(arguments)
    serve(arguments, launch.current.needs_token)


def launch_of(arguments: Namespace) -> launch.Launch:
    """What the app is to open. This is the only way that a path on the server reaches it.

    Bad arguments are refused here, rather than in the browser.
    """
    query = named_query(arguments)
    if arguments.follow and query:
        raise InputError("--follow is for a growing file. For a database, use the Reload button.")
    if arguments.follow and (len(arguments.files) != 1 or Path(arguments.files[0]).is_dir()):
        raise InputError("--follow needs exactly one FILE, which must not be a folder.")
    if given(arguments, "analysis", *FITTING, *SCORING, *TELLING):
        _settle_settings(arguments)
    chosen = given(arguments, *READING, *CUTTING, *FITTING, *RUNNING, *SCORING, *TELLING)
    if waiting := given(arguments, "lateness", "grace"):
        from bsc.live.waiting import Waiting

        if not arguments.follow:
            raise InputError(f"--{next(iter(waiting))} is for a growing file. Add --follow.")
        Waiting(**waiting)
    beside_the_data = given(arguments, "nodes", "analysis")
    chosen |= waiting | {name: _existing(path) for name, path in beside_the_data.items() if path}
    files = [Path(_existing(name)) for pattern in arguments.files for name in _matching(pattern)]
    if query:
        engine_for(query)
    # A link gives a repeated option as a tuple, and the two must compare equal.
    chosen |= {name: tuple(value) for name, value in chosen.items() if isinstance(value, list)}
    return launch.Launch(tuple(files), arguments.follow, chosen, query, not arguments.no_token)


def _matching(pattern: str) -> list[str]:
    if os.path.lexists(pattern):
        return [pattern]
    from bsc.reading.containers.files import expanded

    return list(map(str, expanded(pattern)))


def _existing(name: str) -> str:
    if not os.access(name, os.R_OK):
        raise InputError(f"Cannot open '{name}'. Check the path and its permissions.")
    return str(Path(name).absolute())


def _settle_settings(arguments: Namespace) -> None:
    """The app reads expected periods before any stream, so it must not be left with 02/04/2011."""
    from bsc.commands.inputs import Inputs
    from bsc.reading import AmbiguousTimeFormat
    from bsc.stream.date_order import DateClues
    from bsc.stream.expected_periods import expected_periods

    inputs = Inputs(arguments, as_the_dashboard=True)
    try:
        expected_periods(arguments.expected)
    except AmbiguousTimeFormat:
        clues = DateClues(arguments.time_format)
        if arguments.files and not clues.order:
            clues = inputs.stream.date_clues
        arguments.expected = expected_periods(arguments.expected, clues)
