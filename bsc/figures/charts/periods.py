"""The weight over time, with the two periods that are being compared."""

from collections.abc import Mapping
from typing import Any

from bsc.figures.axis.folding import as_numbers
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import literal
from bsc.figures.drawing.plot import Figure, axis, figure, shading
from bsc.wording import amount

_COLOURS = (palette.BLUE, palette.GREY)


def periods_figure(time: TimeAxis, periods: Mapping[str, range], unit: str) -> Figure:
    """`periods` hold the numbers of their windows. A drag reports the first and last rows in it."""
    totals = [float(each.whole.weights.sum()) for each in time.stream.snapshots]
    line = time.line(totals, palette.SCORE, hoverinfo="skip")
    # Plotly selects only markers.
    rows = {
        "type": "scatter",
        "mode": "markers",
        "x": time.x,
        "y": totals,
        "marker": {"opacity": 0},
    }
    tips = [
        f"<b>{when}</b><br>{literal(unit)}: {amount(total)}"
        for when, total in zip(time.labels, totals, strict=True)
    ]
    rows |= {"customdata": list(range(len(totals))), "hovertext": tips, "hoverinfo": "text"}
    hidden = {"marker": {"opacity": 0}}
    bands, names = [], []
    for (name, own), colour in zip(periods.items(), _COLOURS, strict=True):
        ends = _ends(time, own)
        bands.append(shading([ends], palette.faded(colour, 0.22)))
        place = {"x": ends[0], "xanchor": "left", "y": 0, "yref": "paper"}
        names.append({"text": name, "showarrow": False, "yanchor": "bottom"} | place)
    return figure(
        [line, rows | {"selected": hidden, "unselected": hidden}],
        **time.layout(bands, names),
        yaxis=axis(rangemode="tozero"),
        dragmode="select",
        selectdirection="h",
    )


def _ends(time: TimeAxis, windows: range) -> list[Any]:
    """A window's point is drawn at its start, so the shading reaches half a window around them."""
    around = windows.start - 1, windows.start, windows.stop - 1, windows.stop
    starts = as_numbers([time.stream.window.start(index) for index in around])
    return time.placed(starts.reshape(2, 2).mean(axis=1))
