"""From a command's arguments and a stream to a story."""

from argparse import Namespace

from bsc.analysis.judging import judged
from bsc.commands.analysis import expected_option
from bsc.commands.console import say, warn
from bsc.commands.options import given
from bsc.engine.settings import fit_settings, score_settings
from bsc.explanation.verdicts import VerdictsOnStream
from bsc.figures.axis.time_axis import TimeAxis
from bsc.findings.measures import checked_measures
from bsc.findings.scan import with_columns
from bsc.findings.search import search
from bsc.findings.stories import Story, story_of
from bsc.reading import NodeTable
from bsc.stream.build import Stream
from bsc.summary.naming import Naming

_SCORING, _CALENDAR = ("lam", "delta", "unit"), ("rhythm", "holidays", "expected")


def check_story_options(arguments: Namespace) -> None:
    """Refuses bad ones before the data is read."""
    score_settings(**given(arguments, _SCORING))
    checked_measures(arguments.measure)


def tell_story(
    stream: Stream, nodes: NodeTable, verdicts: VerdictsOnStream, arguments: Namespace
) -> Story:
    if arguments.window is None:
        say(f"The window is {stream.window}. Choose another with --window.")
    scoring = score_settings(**given(arguments, _SCORING))
    settings = fit_settings(**given(arguments, _CALENDAR) | expected_option(arguments, stream))
    calendar, wanted = settings.calendar_for(stream.window), checked_measures(arguments.measure)
    found = with_columns(search(stream, settings.rhythm), stream.origin, wanted, settings.rhythm)
    if found.unscanned:
        warn(found.unscanned)
    naming, time = Naming(nodes.names, nodes.groups), TimeAxis(stream, stream.in_seconds)
    told = judged(story_of(found, scoring, calendar, naming, time.name), verdicts)
    if told.shortfall:
        say(told.shortfall)
    return told
