"""The picture of a silence: nothing at all, against what was usual."""

from bsc.engine.result import Result
from bsc.explanation.incidents import Incident
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.charts.total_weight import weight_title
from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import literal
from bsc.figures.drawing.plot import Figure, Piece, axis, figure, note, trace
from bsc.wording import amount

DESCRIPTION = "The windows around a silence: no activity, compared with the usual weight"
# In windows: enough before it to show what was usual, and few enough to tell the bars apart.
_BEFORE, _AFTER, _MOST_EMPTY = 10, 4, 48
_MOST_TICKS = 5


def silence_picture(result: Result, incident: Incident, time: TimeAxis) -> tuple[Figure, str]:
    """The figure, and a line on how to read it."""
    silence, fit = incident.silence, result.fit
    assert silence, "only a silence has this picture"
    key = "Filled bars show the actual activity. Outlined bars show the usual, now missing."
    empty = range(silence.first, silence.last + 1)[:_MOST_EMPTY]
    stop = min(empty.stop + _AFTER, fit.windows[-1].own.snapshot.index + 1)
    if len(empty) < silence.windows:
        key, stop = f"{key} The first {len(empty)} empty windows are drawn.", empty.stop
    shown = range(max(silence.first - _BEFORE, fit.windows[0].own.snapshot.index), stop)
    labels = dict(zip(shown, time.label([*map(fit.stream.window.start, shown)]), strict=True))
    rows = {index: fit.positions[index] for index in shown if index in fit.positions}
    came = {index: fit.windows[row].activity.record.total for index, row in rows.items()}
    usual = {index: total for index in empty if (total := silence.habit.usual(index).total)}
    colour = palette.GREY if incident.expected or incident.dismissed else palette.PINK
    outline = {"color": palette.faded(colour, 0.12), "line": {"color": colour, "width": 2}}

    def bars(name: str, totals: dict[int, float], marker: object, lead: str = "") -> Piece:
        tips = [f"<b>{labels[i]}</b><br>{lead}{amount(total)}" for i, total in totals.items()]
        x = [index - shown.start for index in totals]
        return trace("bar", tips, name=name, x=x, y=list(totals.values()), marker=marker)

    actual = bars("Actual", came, {"color": palette.SCORE})
    missing = bars("Usual, but missing", usual, outline, "0, usually ")
    step = len(shown) // _MOST_TICKS + 1
    ticks = range((silence.first - shown.start) % step, len(shown), step)
    dates = {"tickvals": list(ticks), "ticktext": [labels[shown[tick]] for tick in ticks]}
    drawn = figure(
        [actual, missing],
        xaxis=axis(showgrid=False) | dates,
        yaxis=axis(literal(weight_title(result)), rangemode="tozero"),
        annotations=[note("0", x, 0, "center bottom", xref="x") for x in missing["x"]],
        barmode="overlay",
        showlegend=True,
    )
    return drawn, key
