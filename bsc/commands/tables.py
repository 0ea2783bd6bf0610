"""The commands that fit a stream and print a table."""

import shlex
from argparse import Namespace
from functools import partial

from bsc.blocks import is_compiled
from bsc.commands.console import ProgressLine, say, warn, write_out
from bsc.commands.flags import given
from bsc.commands.inputs import Inputs
from bsc.engine.batch import fit
from bsc.engine.result import Result
from bsc.engine.settings import FitSettings
from bsc.errors import InputError
from bsc.evaluation import compare
from bsc.explanation.noisy_node import noisy_node
from bsc.export.files import (
    incident_table,
    node_evidence_table,
    scores_table,
    table_csv,
    table_json,
)
from bsc.figures.panels.incidents import short_note
from bsc.figures.presentation import Presentation
from bsc.options import EVALUATING, OPTIONS, RUNNING, SCORING
from bsc.reading import ReadOptions
from bsc.reading.filters.conditions import as_list, nodes_left_out
from bsc.summary.groups import groups_of, steady_groups
from bsc.wording import counted, first_few, quoted
from bsc.words.silences import dated_words

_AS_TEXT = {"csv": table_csv, "json": table_json}
# More would bury the other messages; `bsc incidents` lists them all.
_SILENCES_NAMED, _PERIODS_NAMED = 5, 3


def detect(arguments: Namespace) -> None:
    result = score(Inputs(arguments))
    write_out(_AS_TEXT[arguments.format](scores_table(result.steps, arguments.signals)))
    if arguments.rhythm in (None, "auto") and result.fit.periods:
        say(f"rhythm found: {result.fit.rhythm_words}. To choose another, give --rhythm.")
    unexpected = result.ranked_incidents()
    silences = [each.silence for each in unexpected if each.silence]
    for silence in sorted(silences[:_SILENCES_NAMED], key=lambda each: each.first):
        words = dated_words(silence, result.unit, result.fit.stream.signed)
        say(f"{words} Empty windows have no row here.")
    if rest := silences[_SILENCES_NAMED:]:
        say(f"`bsc incidents` also lists {counted(len(rest), 'smaller silence')}.")
    if expected := result.expected_incidents():
        labels = first_few(list(dict.fromkeys(map(short_note, expected))), _PERIODS_NAMED)
        say(f"{counted(len(expected), 'incident')} fell in an expected period: {labels}.")
    offer_remedies(result, arguments)
    unusual = sum(result.steps[row].unusual for each in unexpected for row in each.rows)
    if unusual and not arguments.signals:
        say(
            f"{counted(unusual, 'window')} had unusual activity. `bsc incidents` describes "
            f"{'it' if unusual == 1 else 'them'}, and --signals adds the scores."
        )


def incidents(arguments: Namespace) -> None:
    result = score(inputs := Inputs(arguments))
    offer_remedies(result, arguments)
    shown = Presentation.of(result, inputs.nodes)
    write_out(_AS_TEXT[arguments.format](incident_table(shown)))


def nodes(arguments: Namespace) -> None:
    table = node_evidence_table(score(Inputs(arguments)), arguments.top)
    write_out(_AS_TEXT[arguments.format](table))


def groups(arguments: Namespace) -> None:
    inputs = Inputs(arguments)
    steady = partial(steady_groups, inputs.stream, inputs.fitting.seed, inputs.nodes.names)
    # An analysis gives the groups as they were named in the dashboard.
    found = steady() if arguments.nodes else groups_of(inputs.stream, inputs.nodes, steady)
    write_out(_AS_TEXT[arguments.format](found.table))


def evaluate(arguments: Namespace) -> None:
    inputs = Inputs(arguments)
    if not (arguments.events or inputs.saved.known_events):
        raise InputError(
            "Known events are required. Give --events, or an --analysis that has some."
        )
    events, result = inputs.known_events(), score(inputs)
    baselines = compare.baseline_scores(inputs.stream, ProgressLine("baselines scored"))
    evaluation = compare.evaluate(result, baselines, events, **given(arguments, *EVALUATING))
    for warning in evaluation.warnings:
        warn(warning)
    write_out(_AS_TEXT[arguments.format](evaluation.table))


def score(inputs: Inputs) -> Result:
    stream, verdicts = inputs.stream, inputs.verdicts
    mention_compiling(inputs.fitting)
    options = inputs.fit_options(stream) | given(inputs.arguments, *RUNNING)
    fitted = fit(stream, **options, progress=ProgressLine("fitted"))
    return fitted.score(**given(inputs.arguments, *SCORING)).with_verdicts(verdicts)


def mention_compiling(settings: FitSettings) -> None:
    if settings.engine == "native" and not is_compiled():
        say("compiling the search for this machine; this happens once")


def offer_remedies(result: Result, arguments: Namespace) -> None:
    """For incidents that holidays or one noisy node account for."""
    if arguments.holidays is None and (offer := result.holiday_offer):
        say(f"{offer.words} With --holidays {offer.country}, those days are expected.")
    if noisy := noisy_node(result.ranked_incidents()):
        left_out = [*nodes_left_out(ReadOptions(without=arguments.without)), noisy.name]
        flag = shlex.join(OPTIONS["without"].arguments(as_list(left_out)))
        say(
            f"The node {quoted(noisy.name)} is behind {counted(noisy.incidents, 'incident')}. "
            f"If its ups and downs are routine, leave it out with {flag}"
        )
