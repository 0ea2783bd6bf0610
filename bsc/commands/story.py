"""Print what happened in the whole stream: a row for each finding, the most important first."""

import sys
from argparse import ArgumentParser, Namespace

from bsc.commands import analysis, options
from bsc.commands.console import say, warn
from bsc.errors import InputError
from bsc.options import OF_THE_STORY

_SCORING, _CALENDAR = ("lam", "delta", "unit"), ("rhythm", "holidays", "expected")


def add_arguments(parser: ArgumentParser) -> None:
    options.add_files(parser)
    meaning = "List only this many findings. Default: all that --lambda and --delta keep."
    parser.add_argument("--top", metavar="N", type=int, help=meaning)
    options.add_format(parser)
    options.add_node_table(parser)
    options.add_reading(parser)
    options.add(parser.add_argument_group("how the story is told"), *OF_THE_STORY)


def run(arguments: Namespace) -> None:
    from bsc.analysis.judging import judged
    from bsc.commands.loading import load_stream
    from bsc.engine.settings import fit_settings, score_settings
    from bsc.explanation.verdicts import VerdictsOnStream
    from bsc.export.files import story_table, table_csv, table_json
    from bsc.figures.axis.time_axis import TimeAxis, counts_seconds
    from bsc.findings.measures import checked_measures
    from bsc.findings.scan import with_columns
    from bsc.findings.search import search
    from bsc.findings.stories import story_of
    from bsc.summary.naming import Naming

    if arguments.top is not None and arguments.top < 1:
        raise InputError(f"--top must be 1 or more, not {arguments.top}.")
    scoring = score_settings(**options.given(arguments, _SCORING))
    wanted, nodes = checked_measures(arguments.measure), analysis.node_table(arguments)
    stream = load_stream(arguments, as_the_dashboard=True)
    if arguments.window is None:
        say(f"The window is {stream.window}. Choose another with --window.")
    settings = fit_settings(
        **options.given(arguments, _CALENDAR) | analysis.expected_option(arguments, stream)
    )
    calendar = settings.calendar_for(stream.window)
    time = TimeAxis(stream, counts_seconds(stream, arguments.window))
    verdicts = VerdictsOnStream(analysis.saved_analysis(arguments).verdicts, stream)
    if verdicts.misfit_words:
        warn(verdicts.misfit_words)
    found = with_columns(search(stream, settings.rhythm), stream.origin, wanted, settings.rhythm)
    if found.unscanned:
        warn(found.unscanned)
    told = judged(
        story_of(found, scoring, calendar, Naming(nodes.names, nodes.groups), time.name), verdicts
    )
    if told.shortfall:
        say(told.shortfall)
    table = story_table(told)[: arguments.top]
    sys.stdout.write(table_json(table) if arguments.format == "json" else table_csv(table))
