"""What a change of λ does to the summaries, the thresholds and the alarms."""

import math
from collections.abc import Mapping, Sequence

import pandas as pd

from bsc.changes.summary import Changes
from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import literal
from bsc.figures.drawing.plot import Figure, axis, figure, finite, lambda_axis, lambda_band, upright

# An axis of counts gets whole-number ticks, and about this many at most.
_MOST_TICKS = 6
_PARTS = {
    "data": ("Edges", palette.faded(palette.GREY, 0.55)),
    "partition": ("Memberships", palette.BLUE),
    "superedges": ("Superedges", palette.ORANGE),
    "k": ("k", palette.GREEN),
}


def parts_figure(
    windows: Mapping[str, Changes], lambdas: Sequence[float], current: float
) -> Figure:
    """The parts kept across λ, a line for each window and the first in bold. A click reports λ."""
    kept = {
        label: [len(changes.at_lambda(lam).parts) for lam in lambdas]
        for label, changes in windows.items()
    }
    traces = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": literal(label),
            "x": list(lambdas),
            "y": counts,
            "customdata": list(lambdas),
            "line": {"color": palette.category(place), "width": 1.5 if place else 4},
            "marker": {"size": 3 if place else 6},
            "hovertemplate": "%{y} kept",
        }
        for place, (label, counts) in enumerate(kept.items())
    ]
    top = max(1, *map(max, kept.values()))
    return figure(
        traces,
        xaxis=lambda_axis() | {"hoverformat": ",~r"},
        yaxis=axis("Parts kept", range=[-0.05 * top, 1.12 * top], dtick=top // _MOST_TICKS + 1),
        shapes=[upright(current, palette.GREY, "dot")],
        showlegend=True,
        hovermode="x unified",
        margin={"l": 52, "r": 10, "t": 30, "b": 40},
    )


def sweep_figure(
    lambdas: Sequence[float],
    values: Sequence[float],
    current: float,
    colour: str,
    matters: tuple[float, float] | None = None,
) -> Figure:
    """One quantity across λ, shaded where λ `matters`. A click reports that λ."""
    trace = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": list(lambdas),
        "y": finite(values),
        "customdata": list(lambdas),
        "line": {"color": colour, "width": 2.2},
        "marker": {"size": [12 if lam == current else 5 for lam in lambdas], "opacity": 1},
        "hovertemplate": "%{y:,.4~r} at λ = %{x:,}<extra></extra>",
    }
    top = max((value for value in values if not math.isnan(value)), default=0) or 1
    counts = all(float(value).is_integer() for value in values)
    whole = {"dtick": 1} if counts and top + 1 < _MOST_TICKS else {}
    return figure(
        [trace],
        xaxis=lambda_axis(narrow=True),
        yaxis=axis(range=[-0.08 * top, 1.15 * top]) | whole,
        shapes=[*lambda_band(matters), upright(current, palette.GREY, "dot")],
        margin={"l": 36, "r": 10, "t": 2, "b": 22},
    )


def breakdown_figure(lengths: pd.DataFrame, chosen: int) -> Figure:
    """Stacked code lengths for each k of `Result.lengths_by_k`, the chosen k pointed out."""
    ks = [str(k) for k in lengths.index]
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": ks,
            "y": finite(lengths[part]),
            "marker": {"color": colour},
            "hovertemplate": "%{y:,.1f} nats",
        }
        for part, (name, colour) in _PARTS.items()
    ]
    total = float(lengths.loc[chosen, "total"])
    tallest = float(lengths["total"].max())
    level = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": total, "y1": total}
    pointer = {"x": ks.index(str(chosen)), "y": total, "ax": 0, "ay": -26, "arrowhead": 2}
    return figure(
        traces,
        barmode="stack",
        xaxis=axis("Supernodes k", type="category"),
        yaxis=axis("Code length (nats)", tickformat=",~r", range=[0, 1.3 * tallest]),
        shapes=[level | {"line": {"color": palette.GREY, "width": 1, "dash": "dot"}}],
        annotations=[pointer | {"text": "<b>shortest</b>", "arrowcolor": palette.GREY}],
        showlegend=True,
        hovermode="x unified",
        margin={"l": 60, "r": 10, "t": 30, "b": 40},
    )
