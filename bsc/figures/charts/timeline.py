"""The timeline: the change score, the total weight and surprise, each against what it should be."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from bsc.detection.verdicts.step import Step
from bsc.engine.result import Result
from bsc.explanation.incidents import Incident
from bsc.figures.axis.event_flags import event_marks
from bsc.figures.axis.marks import alarm_marks, dot_marks, event_key, limit_line, marks_legend
from bsc.figures.axis.panels import Panel, compact_dates, margins, pointer_targets
from bsc.figures.axis.time_axis import KnownEvents, TimeAxis
from bsc.figures.charts.total_weight import weight_panel
from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import literal, number
from bsc.figures.drawing.plot import Figure, Part, ScoreScale, axis, figure, finite, shading
from bsc.figures.panels.incidents import (
    ALARM,
    DISMISSED,
    EXPECTED,
    SILENT,
    UNUSUAL,
    kind_of_incident,
    short_note,
    when_words,
)

# With more incidents than this, only the strongest are shaded, or the shading would fill the chart.
_MOST_BANDS = 120
# The panels touch, so that no click falls between two. The lower ones hold their titles.
_DOMAINS = [0.7, 1], [0.33, 0.7], [0, 0.33]
# The room above a panel's highest value, as a share of its values' range.
_ROOM_FOR_MARKS, _ROOM_FOR_TITLE = 0.18, 0.5
# In pixels: the row of the legend, and the two rows of known events.
_LEGEND_HEIGHT, _FLAGS_HEIGHT = 24, 28
# The threshold is in view in this share of windows. Its rare spikes would flatten the scores,
# and so would any stretch at more than this many times the highest score.
_THRESHOLD_IN_VIEW, _HIGHEST_THRESHOLD = 0.9, 1000
# Where words about a stretch stand: at the top, or below a threshold that runs along the top.
_AT_THE_TOP, _BELOW_THRESHOLD = 1, 0.95


def timeline_figure(result: Result, time: TimeAxis, events: KnownEvents = ()) -> Figure:
    """A click reports the snapshot's row or, on a silence's mark, minus the incident's number."""
    steps, expected = result.steps, result.expected_incidents()
    muted = {
        row: each
        for each in result.incidents
        if each.expected or each.dismissed
        for row in each.flagged
    }
    panels = (
        _change_score(steps, time, muted),
        _weight(result, time, muted),
        _surprise(steps, time, muted),
    )
    shapes, notes = _caveats(steps, time)
    shapes += _bands([*result.ranked_incidents(), *expected][:_MOST_BANDS], time)
    lines, flags = event_marks(time, events)
    above = _FLAGS_HEIGHT if flags else 0
    traces, axes, titles = [], {}, []
    for suffix, panel, domain in zip(("", "2", "3"), panels, _DOMAINS, strict=True):
        traces += [trace | {"yaxis": f"y{suffix}"} for trace in panel.traces]
        # The ticks are placed to fit, so Plotly need not measure them at every redraw.
        place = axis(domain=domain, automargin=False, ticklabeloverflow="allow")
        axes[f"yaxis{suffix}"] = place | panel.scale
        titles.append(_title(panel.title, domain[1]))
    lines += [_divider(top) for _, top in _DOMAINS[1:]]
    titles[0] |= {"yanchor": "bottom", "yshift": above}
    traces += _silence_marks(result, time, panels[1])
    if flags:
        traces.append(event_key())
    return figure(
        traces,
        **time.layout(shapes + lines, notes + flags + titles, anchor="y3", **compact_dates(time)),
        **axes,
        showlegend=True,
        legend=marks_legend(bool(flags)),
        margin=margins(top=_LEGEND_HEIGHT + above),
    )


def gap_before(row: int, time: TimeAxis) -> list[object]:
    """Where the empty windows before a row begin and end."""
    return [time.ends(row - 1, row - 1)[1], time.ends(row, row)[0]]


def _bands(incidents: Sequence[Incident], time: TimeAxis) -> list[Part]:
    """Shading behind the incidents: one shape for each colour, as Plotly draws many slowly."""
    stretches = defaultdict(list)
    for each in incidents:
        rows = each.rows
        ends = gap_before(each.lead, time) if each.silence else time.ends(rows[0], rows[-1])
        stretches[kind_of_incident(each).colour].append(ends)
    return [shading(own, palette.faded(colour, 0.16)) for colour, own in stretches.items()]


def _silence_marks(result: Result, time: TimeAxis, weight: Panel) -> list[Part]:
    """A square on the floor of the weight's panel for each silence."""
    if not (silences := [each for each in result.incidents if each.silence]):
        return []
    kinds = [kind_of_incident(each) for each in silences]
    tips = [
        f"<b>{when_words(each, time)}</b> · {literal(kind.title)}<br>No activity at all"
        for each, kind in zip(silences, kinds, strict=True)
    ]
    middles = [(each.silence.first + each.silence.last) // 2 for each in silences if each.silence]
    marks = {
        "type": "scatter",
        "name": SILENT.title,
        "meta": "magnet",
        "mode": "markers",
        "x": time.at([time.stream.window.start(index) for index in middles]),
        "y": [weight.scale["range"][0]] * len(silences),
        "yaxis": "y2",
        "cliponaxis": False,
        "customdata": [-each.number for each in silences],
        "marker": {"symbol": "square", "color": [kind.colour for kind in kinds], "size": 10},
        "hovertext": tips,
        "hoverinfo": "text",
        "legendrank": 3,
    }
    return [marks]


def _change_score(steps: Sequence[Step], time: TimeAxis, muted: Mapping[int, Incident]) -> Panel:
    phi, threshold, floor = np.array([(s.phi, s.threshold, s.epsilon) for s in steps]).T
    scale = _scale(phi, threshold, time)
    traces = [limit_line("Threshold", scale(threshold), time)]
    if (threshold > floor).any():
        traces.append(limit_line("Bound ε", scale(floor), time, "dot"))
    heights = finite(scale(phi))
    tips = [_score_tip(step, label) for step, label in zip(steps, time.labels, strict=True)]
    alarmed = [row for row, step in enumerate(steps) if step.alarm and row not in muted]
    alarms = alarm_marks(alarmed, heights, time)
    traces += [
        _line("Change score Φ", heights, time),
        alarms | {"name": ALARM.title, "legendrank": 1},
        pointer_targets(time, tips, heights),
    ]
    title = f"<b>Change score Φ</b> in nats{scale.caveat}"
    return Panel(title, traces, scale.low_panel(_ROOM_FOR_MARKS))


def _weight(result: Result, time: TimeAxis, muted: Mapping[int, Incident]) -> Panel:
    panel, heights = weight_panel(result, time, _ROOM_FOR_TITLE)
    dots = dot_marks(_unusual_rows(result.steps, muted), heights, time, size=6) | {
        "showlegend": False
    }
    return panel._replace(traces=[*panel.traces, dots])


def _surprise(steps: Sequence[Step], time: TimeAxis, muted: Mapping[int, Incident]) -> Panel:
    surprise, threshold = np.array([(s.surprise, s.surprise_threshold) for s in steps]).T
    scale = _scale(surprise, threshold, time)
    heights = finite(scale(surprise))
    tips = [_surprise_tip(step, label) for step, label in zip(steps, time.labels, strict=True)]
    for row, incident in muted.items():
        note = f": {literal(short_note(incident))}" if incident.note else ""
        tips[row] += f"<br>{incident.status.capitalize()}{note}"
    traces = [
        limit_line("Surprise threshold", scale(threshold), time, width=1.2) | {"showlegend": False},
        _line("Surprise", heights, time),
        dot_marks(_unusual_rows(steps, muted), heights, time)
        | {"name": UNUSUAL.title, "legendrank": 2},
        pointer_targets(time, tips, heights),
    ]
    for kind, symbol in (EXPECTED, "circle-open"), (DISMISSED, "x-thin-open"):
        if rows := [row for row, each in muted.items() if each.dismissed == (kind is DISMISSED)]:
            marks = dot_marks(rows, heights, time)
            marks["marker"] |= {"symbol": symbol, "color": kind.colour}
            traces.append(marks | {"name": kind.title, "legendrank": 4})
    title = f"<b>Surprise</b>: how far the activity is from usual{scale.caveat}"
    return Panel(title, traces, scale.low_panel(_ROOM_FOR_TITLE))


def _scale(scores: np.ndarray, threshold: np.ndarray, time: TimeAxis) -> ScoreScale:
    known = threshold[np.isfinite(threshold)]
    typical, high = np.quantile(known, [0.5, _THRESHOLD_IN_VIEW]).tolist() if len(known) else (0, 0)
    highest = max(np.nanmax(scores[time.usual], initial=0), typical)
    ceiling = np.clip(high, highest, _HIGHEST_THRESHOLD * highest)
    in_view = np.concatenate([scores[time.usual], threshold[time.usual].clip(max=ceiling)])
    return ScoreScale.fitting(in_view, typical)


def _unusual_rows(steps: Sequence[Step], muted: Mapping[int, Incident]) -> list[int]:
    return [row for row, step in enumerate(steps) if step.unusual and row not in muted]


def _line(name: str, heights: Sequence[float | None], time: TimeAxis) -> Part:
    return time.line(heights, palette.SCORE, name=name, showlegend=False, hoverinfo="skip")


def _title(words: str, top: float) -> Part:
    place = {"xref": "paper", "x": 0, "xanchor": "left", "yref": "paper", "y": top}
    look = {"showarrow": False, "font": {"size": 12}, "borderpad": 0, "yshift": 1}
    return {"text": words, "yanchor": "top"} | place | look


def _divider(y: float) -> Part:
    ends = {"xref": "paper", "x0": 0, "x1": 1, "yref": "paper", "y0": y, "y1": y}
    return {"type": "line", "line": {"color": palette.faded(palette.GREY, 0.6), "width": 1}} | ends


def _score_tip(step: Step, label: str) -> str:
    heading = f"<b>{label}</b>"
    if step.alarm:
        heading += " · groups changed"
    if step.warmup:
        heading += " · warm-up"
    return (
        f"{heading}<br>Score {number(step.phi)}, threshold {number(step.threshold)}"
        f"<br>{step.nodes:,} nodes, {step.edges:,} edges"
    )


def _surprise_tip(step: Step, label: str) -> str:
    verdict = " · unusual activity" if step.unusual else ""
    return (
        f"<b>{label}</b>{verdict}<br>Surprise {number(step.surprise)}, "
        f"threshold {number(step.surprise_threshold)}"
    )


def _caveats(steps: Sequence[Step], time: TimeAxis) -> tuple[list[Part], list[Part]]:
    """Shading and a word for the stretches whose scores deserve less trust."""
    stretches = []
    if warm := [row for row in time.usual if steps[row].warmup]:
        stretches.append(("warm-up", time.usual[0], warm[-1], "left"))
    if time.stream.unfinished:
        stretches.append(("unfinished", len(steps) - 1, len(steps) - 1, "right"))
    shapes, notes = [], []
    y = _AT_THE_TOP if any(step.alarm for step in steps) else _BELOW_THRESHOLD
    for word, first, last, side in stretches:
        shapes.append(time.band(first, last, palette.faded(palette.GREY, 0.12)))
        place = {"x": shapes[-1]["x0" if side == "left" else "x1"], "y": y, "yref": "paper"}
        look = {"showarrow": False, "font": {"size": 11}, "opacity": 0.7}
        notes.append({"text": word, "xanchor": side, "yanchor": "top"} | place | look)
    return shapes, notes
