"""Print a row of scores for each non-empty window."""

import sys
from argparse import ArgumentParser, Namespace

from bsc.commands import options
from bsc.commands.console import say

# More would bury the other messages; `bsc incidents` lists them all.
_SILENCES_NAMED, _PERIODS_NAMED = 5, 3


def add_arguments(parser: ArgumentParser) -> None:
    options.add_files(parser)
    options.add_format(parser)
    options.add_signals(parser)
    options.add_reading(parser)
    options.add_method(parser)


def run(arguments: Namespace) -> None:
    from bsc.commands.loading import load_stream
    from bsc.commands.noisy_node import offer_leaving_out
    from bsc.commands.scoring import checked_settings, offer_holidays, score_stream
    from bsc.export.scores import as_csv, as_json
    from bsc.figures.panels.incidents import short_note
    from bsc.wording import counted, first_few
    from bsc.words.silences import dated_words

    checked_settings(arguments)
    result = score_stream(load_stream(arguments), arguments)
    as_text = as_json if arguments.format == "json" else as_csv
    sys.stdout.write(as_text(result.steps, arguments.signals))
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
    offer_holidays(result, arguments)
    offer_leaving_out(result, arguments)
    unusual = sum(result.steps[row].unusual for each in unexpected for row in each.rows)
    if unusual and not arguments.signals:
        say(
            f"{counted(unusual, 'window')} had unusual activity. `bsc incidents` describes "
            f"{'it' if unusual == 1 else 'them'}, and --signals adds the scores."
        )
