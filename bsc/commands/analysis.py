"""`--analysis`: a saved analysis supplies every setting that no flag gives."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

from bsc.errors import InputError

if TYPE_CHECKING:
    from bsc.analysis.contents import Analysis
    from bsc.figures.axis.time_axis import KnownEvents
    from bsc.reading import NodeTable
    from bsc.stream.build import Stream


def add_flag(parser: ArgumentParser) -> None:
    """Add `--analysis` to a command."""
    meaning = (
        "Use the settings, names, verdicts and notes of an analysis that was saved in the "
        "dashboard. Other flags override its settings."
    )
    parser.add_argument("--analysis", metavar="FILE", help=meaning)


def take_settings(arguments: Namespace) -> None:
    """Reads the file, if one is named, and fills in the options that no flag has set."""
    if getattr(arguments, "analysis", None) is None:
        return
    from bsc.analysis.reading import read_analysis

    arguments.saved_analysis = saved = read_analysis(arguments.analysis)
    for name, value in saved.settings.items():
        if name in arguments and getattr(arguments, name) is None:
            setattr(arguments, name, value)


def saved_analysis(arguments: Namespace) -> Analysis:
    """The analysis that `--analysis` names, or an empty one."""
    from bsc.analysis.contents import Analysis

    return getattr(arguments, "saved_analysis", None) or Analysis()


def expected_option(arguments: Namespace, stream: Stream | None = None) -> dict[str, Any]:
    """`--expected` replaces an analysis's periods, but not the times that its verdicts expect."""
    from bsc.explanation.incidents import EXPECTED
    from bsc.explanation.verdicts import periods_marked
    from bsc.stream.date_order import DateClues
    from bsc.stream.expected_periods import expected_periods

    saved, given = saved_analysis(arguments), arguments.expected
    if given is None and getattr(arguments, "analysis", None) is None:
        return {}
    clues = DateClues(arguments.time_format) if stream is None else stream.date_clues
    periods = saved.expected if given is None else expected_periods(given, clues)
    return {"expected": (*periods, *periods_marked(EXPECTED, saved.verdicts))}


def node_table(arguments: Namespace) -> NodeTable:
    from bsc.stream.coordinates import read_nodes

    return read_nodes(arguments.nodes) if arguments.nodes else saved_analysis(arguments).nodes


def known_events(arguments: Namespace, stream: Stream) -> KnownEvents:
    from bsc.stream.known_events import placed_events, read_known_events

    if arguments.events:
        events = read_known_events(arguments.events, stream.dated, stream.date_clues)
        return placed_events(events, stream.dated, stream.window.zone)
    saved = saved_analysis(arguments).known_events
    try:
        return placed_events(saved, stream.dated, stream.window.zone)
    except InputError as error:
        lead = "The analysis's known events cannot be used with this stream."
        raise InputError(error.message.after(lead)) from None
