"""The timeline: the change score, the total weight and surprise, each against what it should be."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from bsc.detection.flagging.step import Step
from bsc.engine.result import Result
from bsc.explanation.incidents import Incident
from bsc.figures.axis.alarm_line import alarm_line, groups_held, surprise_line
from bsc.figures.axis.event_flags import FLAGS_HEIGHT, event_marks
from bsc.figures.axis.marks import Heights, against_usual, limit_line, pointer_targets, row_marks
from bsc.figures.axis.scale import ScoreScale, usual_level
from bsc.figures.axis.time_axis import KnownEvents, TimeAxis
from bsc.figures.charts.total_weight import weight_title
from bsc.figures.drawing import palette
from bsc.figures.drawing.labels import literal, number
from bsc.figures.drawing.plot import Figure, Piece, axis, dots, finite, note, shading, shape, stroke
from bsc.figures.panels import incidents as badges
from bsc.wording import counted

# With more incidents than this, only the strongest are shaded, or the shading would fill the chart.
_MOST_BANDS = 120
# The panels touch, so that no click falls between two. The lower ones hold their titles.
_DOMAINS = [0.66, 1], [0.3, 0.66], [0, 0.3]
_DOMAINS_WITHOUT_SCORE = [0.45, 1], [0, 0.45]
# The room above a panel's highest value, as a share of its values' range.
_ROOM_FOR_MARKS, _ROOM_FOR_TITLE = 0.18, 0.5
_TITLE_PIXELS = 20
_GROUPS_HELD = "<b>The groups held</b>: the change score Φ never passed its alarm line"
_LINE_KEY = palette.coloured("━", palette.THRESHOLD)
_WHY_RAISED = (
    "Not flagged. The line is raised where such peaks are routine,<br>"
    "as on the same day of earlier weeks, or where there is little history."
)


class _Panel(NamedTuple):
    title: list[str]
    """Its name, and the keys to its marks. A legend would run into it in a narrow window."""
    traces: list[Piece]
    scale: Piece


# The weight's traces are free of λ and δ, so they are kept for as long as their axis is in use.
_weights: WeakKeyDictionary[TimeAxis, tuple[object, ScoreScale, list[Piece], Heights]]
_weights = WeakKeyDictionary()


def timeline_figure(
    result: Result, time: TimeAxis, events: KnownEvents = (), always_score: bool = False
) -> Figure:
    """A click reports the snapshot's row or, on a silence's mark, minus the incident's number.

    If the groups held, a line of words stands in for the panel of Φ, unless `always_score`.
    """
    steps = result.steps
    set_aside = [each for each in result.incidents if each.expected or each.dismissed]
    muted = {row: each for each in set_aside for row in each.flagged}
    unusual = [row for row, step in enumerate(steps) if step.unusual and row not in muted]
    panels = {"2": _weight(result, time, unusual), "3": _surprise(steps, time, unusual, muted)}
    if has_score := always_score or not groups_held(steps):
        panels = {"": _change_score(steps, time, muted)} | panels
    domains = _DOMAINS if has_score else _DOMAINS_WITHOUT_SCORE
    # With no panel of Φ, the top of the chart holds a title.
    shapes, notes = _caveats(steps, time, "top" if has_score else "bottom", domains[0])
    shapes += _bands([*result.ranked_incidents(), *result.expected_incidents()], time)
    lines, flags = event_marks(time, events)
    traces, titles = [], [] if has_score else [_title(_GROUPS_HELD, 1)]
    axes: Piece = {"xaxis": {"anchor": "y3"}}
    for (suffix, panel), domain in zip(panels.items(), domains, strict=True):
        traces += [trace | {"yaxis": f"y{suffix}"} for trace in panel.traces]
        # The ticks are placed to fit, so Plotly need not measure them at every redraw.
        place = axis(domain=domain, automargin=False, ticklabeloverflow="allow")
        axes[f"yaxis{suffix}"] = place | panel.scale | {"tickfont": {"size": 11}}
        titles.append(_title("\N{EM SPACE}".join(panel.title), domain[1]))
    divider = stroke(palette.faded(palette.GREY, 0.6), 1)
    lines += [shape("line", y=(y, y), yref="paper", line=divider) for _, y in domains[has_score:]]
    above = FLAGS_HEIGHT if flags else 0
    titles[0] |= {"yanchor": "bottom", "yshift": above + 2}
    top = _TITLE_PIXELS + above
    return time.figure(traces, shapes + lines, notes + flags + titles, top=top, **axes)


def gap_before(row: int, time: TimeAxis) -> list[object]:
    """Where the empty windows before a row begin and end."""
    return [time.ends(row - 1, row - 1)[1], time.ends(row, row)[0]]


def _bands(incidents: Sequence[Incident], time: TimeAxis) -> list[Piece]:
    """Shading behind the incidents: one shape for each colour, as Plotly draws many slowly."""
    stretches = defaultdict(list)
    for each in incidents[:_MOST_BANDS]:
        rows = each.rows
        ends = gap_before(each.lead, time) if each.silence else time.ends(rows[0], rows[-1])
        stretches[badges.kind_of_incident(each).colour].append(ends)
    return [shading(own, palette.faded(colour, 0.16)) for colour, own in stretches.items()]


def _change_score(steps: Sequence[Step], time: TimeAxis, muted: Mapping[int, Incident]) -> _Panel:
    phi, floor = np.array([(step.phi, step.epsilon) for step in steps]).T
    line, badge = alarm_line(steps), badges.ALARM
    scale = _scale(phi, line, time)
    title = [f"<b>Change score Φ</b>: the evidence that the groups changed{scale.caveat}"]
    title.append(f"{_LINE_KEY} alarm line")
    traces = [limit_line("Threshold", scale(line), time)]
    if (line > floor).any():
        traces.insert(0, limit_line("Bound ε", scale(floor), time, "dot"))
        title.append(f"{palette.coloured('···', palette.GREY)} ε")
    title.append(_key(badge) if any(step.alarm for step in steps) else "no alarm")
    heights = finite(scale(phi))
    alarmed = [row for row, step in enumerate(steps) if step.alarm and row not in muted]
    traces += [
        time.line(heights, name="Change score Φ"),
        row_marks(badge.title, alarmed, heights, time, 13, badge.colour, "triangle-up"),
        pointer_targets(time, list(map(_score_tip, steps, line.tolist(), time.labels)), heights),
    ]
    return _Panel(title, traces, scale.low_panel(_ROOM_FOR_MARKS))


def _weight(result: Result, time: TimeAxis, unusual: list[int]) -> _Panel:
    if time not in _weights or _weights[time][0] is not result.fit:
        levels = [window.compared.total for window in result.fit.windows]
        scale = ScoreScale.of_weights(np.array([levels[row].now for row in time.usual]))
        _weights[time] = result.fit, scale, *against_usual("Total weight", levels, time, scale)
    _, scale, traces, heights = _weights[time]
    traces = [*traces, row_marks("Unusual", unusual, heights, time, size=6)]
    name = f"<b>{literal(weight_title(result))}</b> in each window{scale.caveat}"
    title = [f"{name}, with the usual range in grey"]
    if result.fit.silences:
        title.append(_key(badges.SILENT))
        traces.append(_silence_marks(result, time, floor=scale.span(_ROOM_FOR_TITLE)[0]))
    return _Panel(title, traces, scale.low_panel(_ROOM_FOR_TITLE))


def _silence_marks(result: Result, time: TimeAxis, floor: float) -> Piece:
    times, colours, tips, picks = [], [], [], []
    for each in result.incidents:
        if silence := each.silence:
            badge, when = badges.kind_of_incident(each), badges.when_words(each, time)
            times.append(time.stream.window.start((silence.first + silence.last) // 2))
            colours.append(badge.colour)
            tips.append(f"<b>{when}</b> · {literal(badge.title)}<br>No activity at all")
            picks.append(-each.number)
    marks = dots(((x, floor) for x in time.at(times)), colours, 10, "square", tips=tips)
    return marks | {"name": "Silence", "meta": "magnet", "customdata": picks, "cliponaxis": False}


def _surprise(
    steps: Sequence[Step], time: TimeAxis, unusual: list[int], muted: Mapping[int, Incident]
) -> _Panel:
    surprise, line = np.array([step.surprise for step in steps]), surprise_line(steps)
    scale = _scale(surprise, line, time)
    heights = finite(scale(surprise))
    tips = list(map(_surprise_tip, steps, line.tolist(), time.labels))
    # These peaks would have been flagged if the line were as low as it mostly is.
    excused = np.flatnonzero((usual_level(line) < surprise) & (surprise <= line)).tolist()
    for row in excused:
        tips[row] += f"<br>{_WHY_RAISED}"
    for row, incident in muted.items():
        remark = f": {literal(badges.short_note(incident))}" if incident.note else ""
        tips[row] += f"<br>{incident.status.capitalize()}{remark}"
    traces = [
        limit_line("Surprise threshold", scale(line), time, width=1.2),
        time.line(heights, name="Surprise"),
        row_marks(badges.UNUSUAL.title, unusual, heights, time),
        pointer_targets(time, tips, heights),
    ]
    name = f"<b>Surprise</b>: how far the activity is from usual{scale.caveat}"
    title = [name, _key(badges.UNUSUAL)]
    for badge, symbol in (badges.EXPECTED, "circle-open"), (badges.DISMISSED, "x-thin-open"):
        if rows := [
            r for r, each in muted.items() if each.dismissed == (badge is badges.DISMISSED)
        ]:
            traces.append(row_marks(badge.title, rows, heights, time, 8, badge.colour, symbol))
            title.append(_key(badge))
    title.append(f"{_LINE_KEY} line{', raised at routine peaks' if excused else ''}")
    return _Panel(title, traces, scale.low_panel(_ROOM_FOR_TITLE))


def _key(badge: badges.Badge) -> str:
    return f"{palette.coloured(badge.mark, badge.colour)} {badge.title.lower()}"


def _scale(scores: np.ndarray, line: np.ndarray, time: TimeAxis) -> ScoreScale:
    in_view = np.concatenate([scores[time.usual], line[time.usual]])
    return ScoreScale.fitting(in_view, usual_level(line))


def _title(words: str, top: float) -> Piece:
    return note(words, 0, top, "left top", 12, borderpad=0, yshift=1)


def _score_tip(step: Step, line: float, label: str) -> str:
    verdict = (" · groups changed" if step.alarm else "") + (" · warm-up" if step.warmup else "")
    scores = _against_line("Φ", step.phi, line, step.threshold)
    size = f"{counted(step.nodes, 'node')}, {counted(step.edges, 'edge')}"
    return f"<b>{label}</b>{verdict}<br>{scores}<br>{size}"


def _surprise_tip(step: Step, line: float, label: str) -> str:
    verdict = " · unusual activity" if step.unusual else ""
    scores = _against_line("Surprise", step.surprise, line, step.surprise_threshold)
    return f"<b>{label}</b>{verdict}<br>{scores}"


def _against_line(name: str, score: float, line: float, threshold: float) -> str:
    own = f"; this window's own threshold is {number(threshold)}" if threshold > line else ""
    return f"{name} {number(score)}, line {number(line)}{own}"


def _caveats(
    steps: Sequence[Step], time: TimeAxis, edge: str, domain: Sequence[float]
) -> tuple[list[Piece], list[Piece]]:
    """Shading and a word for the stretches whose scores deserve less trust.

    The words stand at the top or the bottom `edge` of the panel with this `domain`.
    """
    stretches = []
    if warm := [row for row in time.usual if steps[row].warmup]:
        stretches.append(("warm-up", time.ends(time.usual[0], warm[-1]), "left"))
    if time.stream.unfinished:
        stretches.append(("unfinished", time.ends(len(steps) - 1, len(steps) - 1), "right"))
    shapes, notes, y = [], [], domain[edge == "top"]
    for word, ends, side in stretches:
        shapes.append(shape("rect", ends, fillcolor=palette.faded(palette.GREY, 0.12)))
        x = ends[side == "right"]
        notes.append(note(word, x, y, f"{side} {edge}", 11, xref="x", opacity=0.7))
    return shapes, notes
