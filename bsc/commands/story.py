"""Print what happened in the whole stream: a row for each finding, the most important first."""

import sys
from argparse import ArgumentParser, Namespace

from bsc.commands import analysis, options
from bsc.commands.console import warn
from bsc.errors import InputError
from bsc.options import OF_THE_STORY


def add_arguments(parser: ArgumentParser) -> None:
    options.add_files(parser)
    meaning = "List only this many findings. Default: all that --lambda and --delta keep."
    parser.add_argument("--top", metavar="N", type=int, help=meaning)
    options.add_format(parser)
    options.add_node_table(parser)
    options.add_reading(parser)
    options.add(parser.add_argument_group("how the story is told"), *OF_THE_STORY)


def run(arguments: Namespace) -> None:
    from bsc.commands.loading import load_stream
    from bsc.commands.telling import check_story_options, tell_story
    from bsc.explanation.verdicts import VerdictsOnStream
    from bsc.export.files import story_table, table_csv, table_json

    if arguments.top is not None and arguments.top < 1:
        raise InputError(f"--top must be 1 or more, not {arguments.top}.")
    check_story_options(arguments)
    nodes = analysis.node_table(arguments)
    stream = load_stream(arguments, as_the_dashboard=True)
    verdicts = VerdictsOnStream(analysis.saved_analysis(arguments).verdicts, stream)
    if verdicts.misfit_words:
        warn(verdicts.misfit_words)
    table = story_table(tell_story(stream, nodes, verdicts, arguments))[: arguments.top]
    sys.stdout.write(table_json(table) if arguments.format == "json" else table_csv(table))
