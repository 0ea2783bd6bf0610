"""What a change of λ does to the summaries, the thresholds and the alarms."""

import math
from collections.abc import Mapping, Sequence

import pandas as pd

from bsc.changes.summary import Changes
from bsc.figures.drawing import palette, plot
from bsc.figures.drawing.labels import literal, short_number
from bsc.figures.drawing.plot import Figure, Piece, axis, figure, finite, line, margin, upright

# An axis of counts gets whole-number ticks, and about this many at most.
_MOST_TICKS = 6
_PARTS = {
    "data": ("Edges", palette.faded(palette.GREY, 0.55)),
    "partition": ("Memberships", palette.BLUE),
    "superedges": ("Superedges", palette.ORANGE),
    "k": ("k", palette.GREEN),
}


def lambda_axis(narrow: bool = False) -> Piece:
    """A logarithmic axis over the λ slider's range. A `narrow` one has few ticks and no title."""
    ticks = [10.0**power for power in (range(0, 7, 2) if narrow else range(-1, 7))]
    texts = ["λ = 1" if narrow and tick == 1 else short_number(tick) for tick in ticks]
    title = "" if narrow else "Compression λ"
    return axis(title, type="log", tickvals=ticks, ticktext=texts, tickangle=0, hoverformat=",~r")


def parts_figure(
    windows: Mapping[str, Changes], lambdas: Sequence[float], current: float
) -> Figure:
    """The parts kept across λ, a line for each window and the first in bold. A click reports λ."""
    traces, top = [], 1
    for place, (label, changes) in enumerate(windows.items()):
        kept = [len(changes.at_lambda(lam).parts) for lam in lambdas]
        curve = _curve(lambdas, kept, palette.category(place), 1.5 if place else 4, "%{y} kept")
        look = {"name": literal(label), "showlegend": True, "marker": {"size": 3 if place else 6}}
        traces.append(curve | look)
        top = max(top, *kept)
    return figure(
        traces,
        xaxis=lambda_axis(),
        yaxis=axis("Parts kept", range=[-0.05 * top, 1.12 * top], dtick=top // _MOST_TICKS + 1),
        shapes=[upright(current, palette.GREY, "dot")],
        showlegend=True,
        hovermode="x unified",
    )


def sweep_figure(
    lambdas: Sequence[float],
    values: Sequence[float],
    current: float,
    colour: str,
    matters: tuple[float, float] | None = None,
) -> Figure:
    """One quantity across λ, shaded where λ `matters`. A click reports that λ."""
    curve = _curve(lambdas, values, colour, 2.2, "%{y:,.4~r} at λ = %{x:,}<extra></extra>")
    curve["marker"] = {"size": [12 if lam == current else 5 for lam in lambdas], "opacity": 1}
    top = max((value for value in values if not math.isnan(value)), default=0) or 1
    counts = all(float(value).is_integer() for value in values)
    whole = {"dtick": 1} if counts and top + 1 < _MOST_TICKS else {}
    band = [plot.shading([matters], palette.faded(palette.GREEN, 0.1))] if matters else []
    return figure(
        [curve],
        xaxis=lambda_axis(narrow=True),
        yaxis=axis(range=[-0.08 * top, 1.15 * top]) | whole,
        shapes=[*band, upright(current, palette.GREY, "dot")],
        margin=margin(36, 10, 2, 22),
    )


def breakdown_figure(lengths: pd.DataFrame, chosen: int) -> Figure:
    """Stacked code lengths for each k of `Result.lengths_by_k`, the chosen k pointed out."""
    ks = [str(k) for k in lengths.index]
    bar = plot.trace("bar", x=ks, showlegend=True, hovertemplate="%{y:,.1f} nats")
    bars = [
        bar | {"name": name, "y": finite(lengths[part]), "marker": {"color": colour}}
        for part, (name, colour) in _PARTS.items()
    ]
    total, tallest = float(lengths.loc[chosen, "total"]), float(lengths["total"].max())
    level = plot.stroke(palette.GREY, 1, "dot")
    pointer = {"x": ks.index(str(chosen)), "y": total, "ax": 0, "ay": -26, "arrowhead": 2}
    return figure(
        bars,
        barmode="stack",
        xaxis=axis("Supernodes k", type="category"),
        yaxis=axis("Code length (nats)", tickformat=",~r", range=[0, 1.3 * tallest]),
        shapes=[plot.shape("line", y=(total, total), line=level, layer="above")],
        annotations=[pointer | {"text": "<b>shortest</b>", "arrowcolor": palette.GREY}],
        showlegend=True,
        hovermode="x unified",
    )


def _curve(
    lambdas: Sequence[float], values: Sequence[float], colour: str, width: float, tip: str
) -> Piece:
    points = zip(lambdas, finite(values), strict=True)
    look = {"mode": "lines+markers", "hovertemplate": tip}
    return line(points, colour, width, customdata=list(lambdas)) | look
