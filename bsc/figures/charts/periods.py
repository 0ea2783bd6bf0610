"""The weight over time, with the two periods that are being compared."""

from collections.abc import Mapping

from bsc.figures.axis.folding import as_numbers
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import literal
from bsc.figures.drawing.plot import Figure, axis, note, shading, trace
from bsc.wording import amount


def periods_figure(time: TimeAxis, periods: Mapping[str, range], unit: str) -> Figure:
    """`periods` hold the numbers of their windows. A drag reports the first and last rows in it."""
    totals = [float(each.whole.weights.sum()) for each in time.stream.snapshots]
    tips = time.tips(f"{literal(unit)}: {amount(total)}" for total in totals)
    # Plotly selects only markers.
    hidden = {"marker": {"opacity": 0}}
    rows = trace("scatter", tips, x=time.x, y=totals, customdata=list(range(len(totals))))
    rows |= hidden | {"mode": "markers", "selected": hidden, "unselected": hidden}
    bands, names = [], []
    for (name, own), colour in zip(periods.items(), (palette.BLUE, palette.GREY), strict=True):
        # A window's point is drawn at its start, so the shading reaches half a window around them.
        around = own.start - 1, own.start, own.stop - 1, own.stop
        starts = as_numbers([time.stream.window.start(index) for index in around])
        ends = time.placed(starts.reshape(2, 2).mean(axis=1))
        bands.append(shading([ends], palette.faded(colour, 0.22)))
        names.append(note(name, ends[0], 0, "left bottom", xref="x"))
    drawn = time.figure([time.line(totals), rows], bands, names, yaxis=axis(rangemode="tozero"))
    drawn["layout"] |= {"dragmode": "select", "selectdirection": "h"}
    return drawn
