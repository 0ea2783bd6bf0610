"""The public fit and result."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

import pandas as pd
import plotly.graph_objects as go

from bsc.engine import batch, result
from bsc.export.files import incident_table
from bsc.figures.charts.timeline import timeline_figure
from bsc.figures.panels.incidents import when_words
from bsc.figures.presentation import Presentation
from bsc.notebook.display import MOST_ROWS, FitProgress, plotly_figure, rest_words, table_html

_Options = ParamSpec("_Options")
_TIMELINE_HEIGHT = 460


class Result(result.Result):
    __doc__ = result.Result.__doc__

    def plot(self) -> go.Figure:
        """Φ against its threshold, and below it each window's total weight and surprise."""
        drawn = timeline_figure(self, Presentation.of(self).time, always_score=True)
        return plotly_figure(drawn, "", _TIMELINE_HEIGHT)

    @property
    def incident_table(self) -> pd.DataFrame:
        """A row for each incident, in time order, with the columns of `bsc incidents`."""
        times = {name: [getattr(e, name) for e in self.incidents] for name in ("start", "end")}
        return incident_table(Presentation.of(self)).assign(**times)

    def _repr_html_(self) -> str:
        shown = Presentation.of(self)
        ranked = [*self.ranked_incidents(), *self.expected_incidents()]
        # A sentence takes time, so only those that are shown are worded.
        rows = [
            (when_words(each, shown.time), shown.incident_sentence(each), each.status, each.note)
            for each in ranked[:MOST_ROWS]
        ]
        table = pd.DataFrame(rows, columns=["When", "What happened", "Status", "Note"])
        return table_html(repr(self)[1:-1], table, rest_words(len(ranked), "incident_table"))


class Fit(batch.Fit):
    __doc__ = batch.Fit.__doc__
    result_type = Result


def _public(fitting: Callable[_Options, batch.Fit]) -> Callable[_Options, Fit]:
    """The same function, which shows its progress and gives the public kind of fit."""

    @wraps(fitting, assigned=("__name__", "__qualname__", "__doc__"))
    def public(*args: _Options.args, **options: _Options.kwargs) -> Fit:
        options["progress"] = options.get("progress") or FitProgress()
        fitted = fitting(*args, **options)
        return Fit(fitted.stream, fitted.settings, fitted.windows)

    return public


fit = _public(batch.fit)
