"""The timeline: the change score, the total weight and surprise, each against what it should be."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from bsc.detection.verdicts.step import Step
from bsc.engine.result import Result
from bsc.explanation.incidents import Incident
from bsc.figures.axis.alarm_line import alarm_line, groups_held, surprise_line
from bsc.figures.axis.event_flags import event_marks
from bsc.figures.axis.marks import alarm_marks, dot_marks, limit_line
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
    Kind,
    kind_of_incident,
    short_note,
    when_words,
)
from bsc.wording import counted

# With more incidents than this, only the strongest are shaded, or the shading would fill the chart.
_MOST_BANDS = 120
# The panels touch, so that no click falls between two. The lower ones hold their titles.
_DOMAINS = [0.66, 1], [0.3, 0.66], [0, 0.3]
_DOMAINS_WITHOUT_SCORE = [0.45, 1], [0, 0.45]
# The room above a panel's highest value, as a share of its values' range.
_ROOM_FOR_MARKS, _ROOM_FOR_TITLE = 0.18, 0.5
# In pixels: the row of the first title, and the two rows of known events.
_TITLE_HEIGHT, _FLAGS_HEIGHT = 20, 28
_GROUPS_HELD = "<b>The groups held</b>: the change score Φ never passed its alarm line"
_RAISED_LINE = "line, raised at routine peaks"
_WHY_RAISED = (
    "Not flagged. The line is raised where such peaks are routine,<br>"
    "as on the same day of earlier weeks, or where there is little history."
)


def timeline_figure(
    result: Result, time: TimeAxis, events: KnownEvents = (), always_score: bool = False
) -> Figure:
    """A click reports the snapshot's row or, on a silence's mark, minus the incident's number.

    If the groups held, a line of words stands in for the panel of Φ, unless `always_score`.
    """
    steps, expected = result.steps, result.expected_incidents()
    muted = {
        row: each
        for each in result.incidents
        if each.expected or each.dismissed
        for row in each.flagged
    }
    panels = {"2": _weight(result, time, muted), "3": _surprise(steps, time, muted)}
    if has_score := always_score or not groups_held(steps):
        panels = {"": _change_score(steps, time, muted)} | panels
    domains = _DOMAINS if has_score else _DOMAINS_WITHOUT_SCORE
    # With no panel of Φ, the top of the chart holds a title.
    shapes, notes = _caveats(steps, time, "top" if has_score else "bottom", domains[0])
    shapes += _bands([*result.ranked_incidents(), *expected][:_MOST_BANDS], time)
    lines, flags = event_marks(time, events)
    above = _FLAGS_HEIGHT if flags else 0
    traces, axes, titles = [], {}, []
    for (suffix, panel), domain in zip(panels.items(), domains, strict=True):
        traces += [trace | {"yaxis": f"y{suffix}"} for trace in panel.traces]
        # The ticks are placed to fit, so Plotly need not measure them at every redraw.
        place = axis(domain=domain, automargin=False, ticklabeloverflow="allow")
        axes[f"yaxis{suffix}"] = place | panel.scale
        titles.append(_title(panel.title, domain[1]))
    lines += [_divider(top) for _, top in domains[has_score:]]
    if not has_score:
        titles.insert(0, _title(_GROUPS_HELD, 1))
    titles[0] |= {"yanchor": "bottom", "yshift": above + 2}
    traces += _silence_marks(result, time, panels["2"])
    return figure(
        traces,
        **time.layout(shapes + lines, notes + flags + titles, anchor="y3", **compact_dates(time)),
        **axes,
        margin=margins(top=_TITLE_HEIGHT + above),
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
    }
    return [marks]


def _change_score(steps: Sequence[Step], time: TimeAxis, muted: Mapping[int, Incident]) -> Panel:
    phi, floor = np.array([(step.phi, step.epsilon) for step in steps]).T
    line = alarm_line(steps)
    scale = _scale(phi, line, time)
    traces = [limit_line("Threshold", scale(line), time)]
    keys = [_key("━", palette.THRESHOLD, "alarm line")]
    if (line > floor).any():
        traces.insert(0, limit_line("Bound ε", scale(floor), time, "dot"))
        keys.append(_key("···", palette.GREY, "ε"))
    keys += [_mark_key(ALARM) if any(step.alarm for step in steps) else "no alarm"]
    heights = finite(scale(phi))
    tips = list(map(_score_tip, steps, line.tolist(), time.labels))
    alarmed = [row for row, step in enumerate(steps) if step.alarm and row not in muted]
    alarms = alarm_marks(alarmed, heights, time)
    traces += [
        _line("Change score Φ", heights, time),
        alarms | {"name": ALARM.title},
        pointer_targets(time, tips, heights),
    ]
    title = f"<b>Change score Φ</b>: the evidence that the groups changed{scale.caveat}"
    return Panel(_with_keys(title, keys), traces, scale.low_panel(_ROOM_FOR_MARKS))


def _weight(result: Result, time: TimeAxis, muted: Mapping[int, Incident]) -> Panel:
    panel, heights = weight_panel(result, time, _ROOM_FOR_TITLE)
    dots = dot_marks(_unusual_rows(result.steps, muted), heights, time, size=6)
    keys = [_mark_key(SILENT)] if result.fit.silences else []
    title = _with_keys(f"{panel.title}, with the usual range in grey", keys)
    return Panel(title, [*panel.traces, dots], panel.scale)


def _surprise(steps: Sequence[Step], time: TimeAxis, muted: Mapping[int, Incident]) -> Panel:
    surprise, line = np.array([step.surprise for step in steps]), surprise_line(steps)
    scale = _scale(surprise, line, time)
    heights = finite(scale(surprise))
    tips = list(map(_surprise_tip, steps, line.tolist(), time.labels))
    # These peaks would have been flagged if the line were as low as it mostly is.
    level = np.median(line[np.isfinite(line)]) if np.isfinite(line).any() else np.inf
    excused = np.flatnonzero((level < surprise) & (surprise <= line)).tolist()
    for row in excused:
        tips[row] += f"<br>{_WHY_RAISED}"
    for row, incident in muted.items():
        note = f": {literal(short_note(incident))}" if incident.note else ""
        tips[row] += f"<br>{incident.status.capitalize()}{note}"
    traces = [
        limit_line("Surprise threshold", scale(line), time, width=1.2),
        _line("Surprise", heights, time),
        dot_marks(_unusual_rows(steps, muted), heights, time) | {"name": UNUSUAL.title},
        pointer_targets(time, tips, heights),
    ]
    keys = [_mark_key(UNUSUAL)]
    for kind, symbol in (EXPECTED, "circle-open"), (DISMISSED, "x-thin-open"):
        if rows := [row for row, each in muted.items() if each.dismissed == (kind is DISMISSED)]:
            marks = dot_marks(rows, heights, time)
            marks["marker"] |= {"symbol": symbol, "color": kind.colour}
            traces.append(marks | {"name": kind.title})
            keys.append(_mark_key(kind))
    keys.append(_key("━", palette.THRESHOLD, _RAISED_LINE if excused else "line"))
    title = f"<b>Surprise</b>: how far the activity is from usual{scale.caveat}"
    return Panel(_with_keys(title, keys), traces, scale.low_panel(_ROOM_FOR_TITLE))


def _with_keys(title: str, keys: Sequence[str]) -> str:
    """A panel's title explains its own marks. A legend would run into it in a narrow window."""
    return "\N{EM SPACE}".join([title, *keys])


def _key(mark: str, colour: str, words: str) -> str:
    return f'<span style="color:{colour}">{mark}</span> {words}'


def _mark_key(kind: Kind) -> str:
    return _key(kind.mark, kind.colour, kind.title.lower())


def _scale(scores: np.ndarray, line: np.ndarray, time: TimeAxis) -> ScoreScale:
    known = line[np.isfinite(line)]
    in_view = np.concatenate([scores[time.usual], line[time.usual]])
    return ScoreScale.fitting(in_view, float(np.median(known)) if len(known) else 0)


def _unusual_rows(steps: Sequence[Step], muted: Mapping[int, Incident]) -> list[int]:
    return [row for row, step in enumerate(steps) if step.unusual and row not in muted]


def _line(name: str, heights: Sequence[float | None], time: TimeAxis) -> Part:
    return time.line(heights, palette.SCORE, name=name, hoverinfo="skip")


def _title(words: str, top: float) -> Part:
    place = {"xref": "paper", "x": 0, "xanchor": "left", "yref": "paper", "y": top}
    look = {"showarrow": False, "font": {"size": 12}, "borderpad": 0, "yshift": 1}
    return {"text": words, "yanchor": "top"} | place | look


def _divider(y: float) -> Part:
    ends = {"xref": "paper", "x0": 0, "x1": 1, "yref": "paper", "y0": y, "y1": y}
    return {"type": "line", "line": {"color": palette.faded(palette.GREY, 0.6), "width": 1}} | ends


def _score_tip(step: Step, line: float, label: str) -> str:
    heading = f"<b>{label}</b>"
    if step.alarm:
        heading += " · groups changed"
    if step.warmup:
        heading += " · warm-up"
    size = f"{counted(step.nodes, 'node')}, {counted(step.edges, 'edge')}"
    return f"{heading}<br>{_against_line('Φ', step.phi, line, step.threshold)}<br>{size}"


def _surprise_tip(step: Step, line: float, label: str) -> str:
    verdict = " · unusual activity" if step.unusual else ""
    scores = _against_line("Surprise", step.surprise, line, step.surprise_threshold)
    return f"<b>{label}</b>{verdict}<br>{scores}"


def _against_line(name: str, score: float, line: float, threshold: float) -> str:
    words = f"{name} {number(score)}, line {number(line)}"
    return (
        f"{words}; this window's own threshold is {number(threshold)}"
        if threshold > line
        else words
    )


def _caveats(
    steps: Sequence[Step], time: TimeAxis, edge: str, domain: Sequence[float]
) -> tuple[list[Part], list[Part]]:
    """Shading and a word for the stretches whose scores deserve less trust.

    The words stand at the top or the bottom `edge` of the panel with this `domain`.
    """
    stretches = []
    if warm := [row for row in time.usual if steps[row].warmup]:
        stretches.append(("warm-up", time.usual[0], warm[-1], "left"))
    if time.stream.unfinished:
        stretches.append(("unfinished", len(steps) - 1, len(steps) - 1, "right"))
    shapes, notes, y = [], [], domain[edge == "top"]
    for word, first, last, side in stretches:
        shapes.append(time.band(first, last, palette.faded(palette.GREY, 0.12)))
        place = {"x": shapes[-1]["x0" if side == "left" else "x1"], "y": y, "yref": "paper"}
        look = {"showarrow": False, "font": {"size": 11}, "opacity": 0.7}
        notes.append({"text": word, "xanchor": side, "yanchor": edge} | place | look)
    return shapes, notes
