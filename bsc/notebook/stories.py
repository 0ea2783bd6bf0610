"""The public story and its findings."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from textwrap import wrap
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from bsc.engine.batch import fit_onward
from bsc.engine.result import Result
from bsc.engine.settings import FitSettings, Periods, ScoreSettings, fit_settings, score_settings
from bsc.errors import InputError, explains_unknown_keywords
from bsc.explanation.placed_rows import PlacedRows
from bsc.export.report import Report
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.charts.finding_series import series_figure, series_words
from bsc.figures.charts.story import NARROW, story_figure, top_labels_height
from bsc.figures.drawing.labels import literal, window_words
from bsc.figures.presentation import Presentation
from bsc.findings import finding, stories
from bsc.findings.breakdown import on_its_pairs, periods_of
from bsc.findings.measures import checked_measures
from bsc.findings.scan import with_columns
from bsc.findings.search import search
from bsc.notebook.display import MOST_ROWS, FitProgress, plotly_figure, rest_words, table_html
from bsc.notebook.typed_rows import typed_rows
from bsc.reading.source_rows import NoRows
from bsc.replacing import replace_file
from bsc.stream.coordinates import coordinates_in
from bsc.stream.defaults import read_by_default
from bsc.stream.expected_periods import expected_periods
from bsc.stream.stream import Stream
from bsc.wording import counted

_PLOT_HEIGHT, _AXIS_LETTERS = 340, 40
_SENTENCES_PRINTED = 5


@dataclass(frozen=True, kw_only=True)
class Finding(finding.Finding):
    """One thing that happened in a stream. `sentence` says what; docs/story.md has the rest."""

    _story: stories.Story = field(repr=False, compare=False)
    _time: TimeAxis = field(repr=False, compare=False)

    def plot(self) -> go.Figure:
        """The weight or measure that it concerns, over time, with its levels before and during."""
        grid = self._story.grid
        drawn = series_figure(self, grid, self._time, self._story.naming)
        lines = wrap(series_words(self, grid, self._story.quantity), _AXIS_LETTERS)
        drawn["layout"]["yaxis"]["title"]["text"] = "<br>".join(map(literal, lines))
        return plotly_figure(drawn, self.sentence, _PLOT_HEIGHT)

    def rows(self) -> pd.DataFrame:
        """The rows on its pairs while it lasted, with all their columns.

        What stopped altogether has no such rows, and gives those from before. The index is each
        row's place in the data, counted from 0. Raises `InputError` if the rows cannot be had.
        """
        grid, origin = self._story.grid, self._story.grid.stream.origin
        if not (origin and origin.columns):
            raise NoRows("This stream has no rows to show. A matrix or a pickled stream has none.")
        placed = PlacedRows.of(origin.events, grid.stream, origin.start, origin.end)
        windows, *_ = periods_of(self.claim, grid).values()
        return typed_rows(origin, on_its_pairs(placed, self.claim).in_windows(windows).rows)

    def _repr_html_(self) -> str:
        return table_html(f"Finding {self.rank}", _listed([self]).drop(columns="Rank"))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Story(stories.Story):
    """What happened in a stream: a short list of findings. `bsc.story` makes it."""

    findings: list[Finding]  # type: ignore[assignment]
    _time: TimeAxis
    _fitting: FitSettings
    _scoring: ScoreSettings

    def plot(self) -> go.Figure:
        """The weight or the first named measure over time, with the top findings labelled."""
        quantity = self.measured or self.weight_name
        drawn = story_figure(self.findings, None, self._time, quantity, NARROW)
        return plotly_figure(drawn, "", _PLOT_HEIGHT + top_labels_height(drawn))

    def report(self, path: str | PathLike[str], *, title: str = "") -> None:
        """Write the report, as one HTML file that needs no network.

        Its appendix needs a fit of the stream, so this takes as long as `fit`.
        """
        stream, path = self.grid.stream, Path(path).expanduser()
        if path.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"The report is an HTML page, so '{path}' must end in .html.")
        if not path.parent.is_dir():
            raise InputError(f"Cannot write '{path}': its folder does not exist.")
        fitted = fit_onward(stream, self._fitting, progress=FitProgress())
        shown = Presentation.of(Result(fitted, self._scoring))
        name, places = title or "What happened", coordinates_in(stream.origin)
        page = Report(name, self, shown, coordinates=places).html()
        try:
            replace_file(path, page.encode(errors="replace"))
        except OSError as error:
            raise InputError(f"Cannot write '{path}': {error.strerror}.") from None

    def __str__(self) -> str:
        lines = [f"{each.rank}. {each.sentence}" for each in self.findings[:_SENTENCES_PRINTED]]
        return "\n".join([self._heading(), *lines, *self._remarks()])

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        table, rest = _listed(self.findings[:MOST_ROWS]), rest_words(len(self.findings), "table")
        return table_html(self._heading(), table, rest, *self._remarks())

    def _remarks(self) -> list[str]:
        """With the reader's warnings, as a program that starts at `story` never sees its stream."""
        return list(filter(None, [self.shortfall, self.unscanned, *self.grid.stream.warnings]))

    def _heading(self) -> str:
        window = window_words(self.grid.stream.window_option)
        return f"Story: {counted(len(self.findings), 'finding')}, with windows of {window}"


def _listed(findings: Sequence[Finding]) -> pd.DataFrame:
    rows = [(each.rank, each.kind, each.sentence, each.status, each.note) for each in findings]
    return pd.DataFrame(rows, columns=["Rank", "Kind", "What happened", "Status", "Note"])


@explains_unknown_keywords
def story(
    stream: object,
    *,
    lam: float = 1.0,
    delta: float = 0.05,
    measure: str | Sequence[str] = "auto",
    rhythm: str | int = "auto",
    holidays: str | Sequence[str] | None = None,
    expected: Periods | None = None,
    unit: str | None = None,
) -> Story:
    """Tell what happened in a whole stream. It needs no fit.

    Args:
        stream: What `read_stream` returned, or anything that it takes. Such data is cut into the
            windows that the dashboard would choose.
        lam: λ, the price of a finding. A larger value gives a shorter story.
        delta: δ, the aim for the chance that a stream with no change has any finding.
        measure: What the story is about. "auto" is the weight and a scan of the other columns, and
            "weight" is the weight alone. Or name figures, as in "mean:latency",
            "share:status=500", or "median:", "p95:", "sum:" or "empty:" with a column.
        rhythm, holidays, expected: As in `fit`.
        unit: What sentences call the weight, as in "flights". The default is its column's name.

    >>> import bsc
    >>> import networkx as nx
    >>> small, large = nx.complete_graph(10), nx.complete_graph(20)
    >>> [(each.kind, each.start) for each in bsc.story([small] * 12 + [large] * 12).findings]
    [('shift', 12)]
    """
    scoring = score_settings(lam=lam, delta=delta, unit=unit)
    wanted = checked_measures(measure)
    stream = stream if isinstance(stream, Stream) else read_by_default(stream, {})
    periods = expected_periods(expected, stream.date_clues)
    settings = fit_settings(rhythm=rhythm, holidays=holidays, expected=periods)
    calendar = settings.calendar_for(stream.window)
    found = with_columns(search(stream, settings.rhythm), stream.origin, wanted)
    time = TimeAxis(stream)
    told = stories.story_of(found, scoring, calendar, label=time.name)
    findings = [Finding(**vars(each), _story=told, _time=time) for each in told.findings]
    parts: dict[str, Any] = vars(told) | {"findings": findings}
    return Story(**parts, _time=time, _fitting=settings, _scoring=scoring)
