"""From a command's arguments and a stream to a result."""

from argparse import Namespace

from bsc.blocks import is_compiled
from bsc.commands.analysis import expected_option, saved_analysis
from bsc.commands.console import Progress, say, warn
from bsc.commands.options import given
from bsc.engine.batch import fit
from bsc.engine.result import Result
from bsc.engine.settings import FitSettings, ScoreSettings, fit_settings, score_settings
from bsc.explanation.verdicts import VerdictsOnStream
from bsc.options import FITTING, RUNNING, SCORING
from bsc.reading import AmbiguousTimeFormat
from bsc.stream.build import Stream


def checked_settings(arguments: Namespace) -> tuple[FitSettings, ScoreSettings]:
    """Refuses bad settings before the data is read."""
    try:
        expected = expected_option(arguments)
    except AmbiguousTimeFormat:
        # The stream may yet show which way round the dates are.
        expected = {"expected": None}
    fitting = fit_settings(**given(arguments, FITTING) | expected)
    return fitting, score_settings(**given(arguments, SCORING), method=fitting.method)


def mention_compiling(settings: FitSettings) -> None:
    if settings.engine == "native" and not is_compiled():
        say("compiling the search for this machine; this happens once")


def score_stream(stream: Stream, arguments: Namespace) -> Result:
    mention_compiling(checked_settings(arguments)[0])
    verdicts = VerdictsOnStream(saved_analysis(arguments).verdicts, stream)
    if verdicts.misfit_words:
        warn(verdicts.misfit_words)
    options = given(arguments, FITTING, RUNNING) | expected_option(arguments, stream)
    fitted = fit(stream, **options, progress=Progress("fitted"))
    return fitted.score(**given(arguments, SCORING)).with_verdicts(verdicts)


def offer_holidays(result: Result, arguments: Namespace) -> None:
    if arguments.holidays is None and (offer := result.holiday_offer):
        say(f"{offer.words} With --holidays {offer.country}, those days are expected.")
