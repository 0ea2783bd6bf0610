"""`bsc story`, which needs no fit."""

from argparse import Namespace

from bsc.analysis.judging import judged
from bsc.commands.console import say, warn, write_out
from bsc.commands.inputs import Inputs
from bsc.engine.settings import fit_settings
from bsc.export.files import story_table, table_csv, table_json
from bsc.figures.axis.time_axis import TimeAxis
from bsc.findings.scan import with_columns
from bsc.findings.search import search
from bsc.findings.stories import Story, story_of
from bsc.summary.naming import Naming


def story(arguments: Namespace) -> None:
    table = story_table(tell(Inputs(arguments, as_the_dashboard=True)))[: arguments.top]
    write_out(table_json(table) if arguments.format == "json" else table_csv(table))


def tell(inputs: Inputs) -> Story:
    stream, verdicts, rhythm = inputs.stream, inputs.verdicts, inputs.fitting.rhythm
    if inputs.arguments.window is None:
        say(f"The window is {stream.window}. Choose another with --window.")
    calendar = fit_settings(**inputs.fit_options(stream)).calendar_for(stream.window)
    found = with_columns(search(stream, rhythm), stream.origin, inputs.measures)
    if found.unscanned:
        warn(found.unscanned)
    naming = Naming(inputs.nodes.names, inputs.nodes.groups)
    time = TimeAxis(stream)
    told = judged(story_of(found, inputs.scoring, calendar, naming, time.name), verdicts)
    if told.shortfall:
        say(told.shortfall)
    return told
