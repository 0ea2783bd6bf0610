"""How figures, tables and progress look in a notebook."""

import sys
import textwrap
import time
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from bsc.figures.drawing.labels import literal
from bsc.figures.drawing.plot import Figure
from bsc.notebook_html import notebook_html

MOST_ROWS = 10
_TITLE_LETTERS, _TITLE_LINE_HEIGHT = 95, 22
_QUIET_SECONDS, _UPDATE_SECONDS = 2, 0.5


def plotly_figure(drawn: Figure, title: str, height: int) -> go.Figure:
    """One of the pages' figures. `height` is in pixels, without the title."""
    lines = textwrap.wrap(title, _TITLE_LETTERS)
    above = _TITLE_LINE_HEIGHT * (len(lines) + 1)
    layout, margin = drawn["layout"], drawn["layout"]["margin"]
    heading = {"text": "<br>".join(map(literal, lines)), "font": {"size": 15}}
    layout = layout | {
        "title": heading | {"x": 0.01, "y": 1, "yanchor": "top", "pad": {"t": _TITLE_LINE_HEIGHT}},
        "margin": margin | {"t": margin["t"] + above, "b": margin["b"] + _TITLE_LINE_HEIGHT},
        "height": height + above,
        "template": "none",
        "paper_bgcolor": "white",
        "annotations": [
            {name: value for name, value in each.items() if name != "pick"}
            | ({"bgcolor": "white"} if "pick" in each else {})
            for each in layout.get("annotations", ())
        ],
    }
    return go.Figure(_without_formulas({"data": drawn["data"], "layout": layout}))


def _without_formulas(part: Any) -> Any:
    """Plotly takes text with two dollar signs for TeX, but shows the sign's entity as it is."""
    if isinstance(part, dict):
        return {name: _without_formulas(value) for name, value in part.items()}
    if isinstance(part, list):
        return list(map(_without_formulas, part))
    return part.replace("$", "&#36;") if isinstance(part, str) and part.count("$") > 1 else part


def table_html(title: str, table: pd.DataFrame, *remarks: str | None) -> str:
    """Without the columns that are empty."""
    shown = table.loc[:, (table != "").any()]
    return notebook_html(title, shown.to_numpy().tolist(), list(shown.columns), remarks)


def rest_words(count: int, attribute: str) -> str:
    """Where to find those of so many rows that a table leaves out."""
    rest = count - MOST_ROWS
    return f"{rest:,} more {'is' if rest == 1 else 'are'} in .{attribute}" if rest > 0 else ""


class FitProgress:
    """A line that rewrites itself once a fit has taken a while, in a notebook or on a terminal."""

    def __init__(self) -> None:
        self._watched = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
        self._due = time.monotonic() + _QUIET_SECONDS
        self._begun = False

    def __call__(self, done: int, total: int) -> None:
        ended = done == total
        if not self._watched or not (self._begun if ended else time.monotonic() >= self._due):
            return
        self._begun, self._due = True, time.monotonic() + _UPDATE_SECONDS
        line = f"\rFitted {done:,} of {total:,} snapshots"
        print(line, end="\n" * ended, file=sys.stderr, flush=True)
