"""What a command's arguments name: its settings, its data, and the files that go with the data."""

from argparse import Namespace
from contextlib import suppress
from functools import cached_property
from typing import Any

from bsc.analysis.contents import Analysis, read_literally
from bsc.analysis.reading import read_analysis
from bsc.commands.console import say, warn
from bsc.commands.flags import given, named_query
from bsc.database.fetching import fetch_rows
from bsc.engine.settings import fit_settings, score_settings
from bsc.errors import InputError, as_flag, worded
from bsc.explanation.incidents import EXPECTED
from bsc.explanation.verdicts import VerdictsOnStream, periods_marked
from bsc.findings.measures import checked_measures
from bsc.options import CUTTING, FITTING, READING, SCORING
from bsc.reading import AmbiguousTimeFormat
from bsc.stream.build import read_stream
from bsc.stream.coordinates import read_nodes
from bsc.stream.date_order import DateClues
from bsc.stream.defaults import read_by_default
from bsc.stream.expected_periods import expected_periods
from bsc.stream.known_events import placed_events, read_known_events
from bsc.stream.stream import Stream
from bsc.times.values import Time


class Inputs:
    """Fills in `arguments` from the saved analysis, and refuses bad ones before any data is read.

    If `as_the_dashboard`, the stream has the dashboard's window and ties, unless others are given.
    """

    def __init__(self, arguments: Namespace, as_the_dashboard: bool = False) -> None:
        self.arguments, self._as_the_dashboard = arguments, as_the_dashboard
        self.saved = Analysis() if arguments.analysis is None else read_analysis(arguments.analysis)
        flags = vars(arguments)
        for name, value in self.saved.settings.items():
            if name in flags and flags[name] is None:
                flags[name] = value
        if (top := flags.get("top")) is not None and top < 1:
            raise InputError(f"--top must be 1 or more, not {top}.")
        # The stream may yet show which way round the dates are.
        with suppress(AmbiguousTimeFormat):
            self.fit_options()
        self.fitting = fit_settings(**given(arguments, *set(FITTING) - {"expected"}))
        """Without the expected periods."""
        self.scoring = score_settings(**given(arguments, *SCORING), method=self.fitting.method)
        self.measures = checked_measures(flags.get("measure"))
        self.nodes = read_nodes(arguments.nodes) if flags.get("nodes") else self.saved.nodes

    def fit_options(self, stream: Stream | None = None) -> dict[str, Any]:
        """`--expected` replaces an analysis's periods, but not the times that its verdicts mark."""
        options, periods = given(self.arguments, *FITTING), self.saved.expected
        if "expected" in options:
            clues = DateClues(self.arguments.time_format) if stream is None else stream.date_clues
            periods = expected_periods(options["expected"], clues)
        elif self.arguments.analysis is None:
            return options
        return options | {"expected": (*periods, *periods_marked(EXPECTED, self.saved.verdicts))}

    @cached_property
    def stream(self) -> Stream:
        files, query = self.arguments.files, named_query(self.arguments)
        if not (files or query):
            raise InputError("A FILE is required, or else --database and --query.")
        data = fetch_rows(query) if query else files if len(files) > 1 else files[0]
        stream = self._read(data, options := given(self.arguments, *READING, *CUTTING))
        while self.saved.literal and (undo := stream.literal_options).keys() - options:
            stream = self._read(data, options := undo | options)
            say(worded(read_literally(undo), as_flag))
        if stream.guessed_ends and stream.guessed_ends not in stream.warnings:
            say(worded(stream.guessed_ends, as_flag))
        for warning in stream.warnings:
            warn(warning)
        return stream

    @cached_property
    def verdicts(self) -> VerdictsOnStream:
        verdicts = VerdictsOnStream(self.saved.verdicts, self.stream)
        if verdicts.misfit_words:
            warn(verdicts.misfit_words)
        return verdicts

    def known_events(self) -> list[tuple[Time, str]]:
        stream, events = self.stream, self.saved.known_events
        if self.arguments.events:
            events = read_known_events(self.arguments.events, stream.dated, stream.date_clues)
        try:
            return placed_events(events, stream.dated, stream.window.zone)
        except InputError as error:
            lead = "The known events cannot be used with this stream."
            raise InputError(error.message.after(lead)) from None

    def _read(self, data: object, options: dict[str, Any]) -> Stream:
        if self._as_the_dashboard:
            return read_by_default(data, options)
        return read_stream(data, **options)
