"""Choosing a snapshot, playing through the stream, and the verdict on the one selected."""

import math
from functools import partial

import streamlit as st

from bsc.explanation.incidents import Incident
from bsc.figures.axis.alarm_line import alarm_line
from bsc.figures.axis.calendar_periods import Span
from bsc.figures.drawing.labels import number
from bsc.figures.panels.incidents import kind_of, kind_of_incident, when_words
from bsc.findings.finding import Finding
from bsc.ui.frame.shell import link_to
from bsc.ui.story_view import StoryView
from bsc.ui.view import View, period_rows
from bsc.ui.widgets import text
from bsc.ui.widgets.components import ticker
from bsc.ui.widgets.controls import mirror, side_by_side
from bsc.wording import capitalised

# Play lingers on an incident, so that its sentence can be read.
_STEP_SECONDS, _INCIDENT_SECONDS = 0.35, 2.0


def snapshot_selector(view: View) -> None:
    """A time slider that lines up with the timeline. It skips empty windows, but not a silence."""
    rows, here = dict(view.time.stops), view.position
    if len(rows) < 2:
        return

    # An empty window's row lies half way between its neighbours'.
    silences = {each.lead - 0.5: each for each in view.result.incidents if each.silence}
    current = view.time.labels[here]
    if view.silence:
        current = next((label for label, row in rows.items() if row == here + 0.5), current)

    def moved(label: str) -> None:
        if (silence := silences.get(rows[label])) and silence != view.silence:
            view.select_incident(silence.number)
        else:
            view.select(math.ceil(rows[label]) if rows[label] > here else math.floor(rows[label]))

    st.html(f"<style>.st-key-selector {{ --bsc-stops: {len(rows)}; }}</style>")
    with st.container(key="selector"):
        tied = mirror("snapshot", current, moved)
        st.select_slider("Snapshot", list(rows), label_visibility="collapsed", **tied)


def period_slider(view: View, label: str, name: str) -> list[int]:
    """The rows chosen."""
    session, labels = view.session, [view.time.labels[row] for row in view.time.usual]
    rows = period_rows(session, name)

    def moved() -> None:
        first, last = st.session_state[key]
        start, end = Span.of_rows(view.time, *map(view.time.labels.index, (first, last)))
        ends = None if first == labels[0] else start, None if last == labels[-1] else end
        session.periods[name] = None if ends == (None, None) else ends

    # A range needs its `value`, which rules out `mirror`; a new key brings in a new stream's.
    key = f"period_{name}_{view.stream.digest}_{labels[0]}"
    if len(labels) > 2:
        ends = view.time.labels[rows[0]], view.time.labels[rows[-1]]
        st.select_slider(label, labels, ends, key=key, on_change=moved)
    return rows


def transport(view: View, told: StoryView) -> None:
    """Play, jumps from incident to incident, and the verdict on the selected snapshot."""
    playing = view.session.playing
    with side_by_side(key="transport", gap="xsmall", wrap=False):
        if len(view.stream) > 1:
            label, icon = ("Pause", "pause") if playing else ("Play", "play_arrow")
            play = partial(_play, view, not playing)
            st.button(label, key="play", icon=f":material/{icon}:", on_click=play)
            _jump(view, "previous")
            _jump(view, "next")
        finding = told.finding
        if finding and view.at(finding.start).position != view.position:
            finding = None
        _verdict(view, finding)
        if view.incident or finding:
            page = "Alarms" if view.incident else "Story"
            link_to(view.session, page, ":blue[**Explain** :material/arrow_forward:]")


def play_on(view: View) -> None:
    """Asks for the next snapshot while playing. It comes last, when the page is complete."""

    def step() -> None:
        if view.session.playing:
            position = view.now().position + 1
            view.select(position)
            view.session.playing = position < view.time.usual[-1]

    if view.session.playing:
        flagged = view.result.steps[view.position].flagged
        ticker("play", view.session.runs, _INCIDENT_SECONDS if flagged else _STEP_SECONDS, step)


def _play(view: View, playing: bool) -> None:
    """Plays on from a snapshot that the visitor chose, and otherwise from the start."""
    session = view.session
    if playing and (session.moment is None or view.now().position >= view.time.usual[-1]):
        view.select(view.time.usual[0])
    session.playing = playing


def _verdict(view: View, finding: Finding | None) -> None:
    """`finding` is the selected one, if it starts in this window or in the gap after it."""
    step, label = view.result.steps[view.position], view.label
    incident = view.incident
    if incident and incident.silence:
        kind = kind_of_incident(incident)
        badge = f"{kind.title}, {when_words(incident, view.time)}"
        text.verdict(badge, incident.sentence, kind.look)
    elif incident:
        kind = kind_of_incident(incident) if incident.status else kind_of(step.alarm)
        sentence = view.shown.sentence(view.position)
        caveat = " This is early in the stream, so it is less certain." if step.warmup else ""
        badge = f"{kind.title} at {label}"
        if incident.lead == view.position and len(incident.flagged) > 1:
            sentence = view.shown.incident_sentence(incident)
            badge = f"{kind.title}, {when_words(incident, view.time)}"
        text.verdict(badge, sentence + caveat, kind.look)
    elif finding:
        words = f"{capitalised(finding.headline)}. {_hindsight(view, finding)}"
        start = label if finding.start == step.time else view.time.name(finding.start)
        text.verdict(f"Finding {finding.rank:,} starts at {start}", words)
    elif view.result.details[view.position].comparison is None:
        text.verdict(f"No score at {label}", "There is no earlier snapshot to compare it with.")
    else:
        score, line = number(step.phi), number(alarm_line(view.result.steps)[view.position])
        scores = f"The change score is {score}, which does not pass the alarm line at {line}."
        if step.phi < 0:
            scores += " A score below zero is evidence that the groups held."
        text.verdict(f"No incident at {label}", scores)


def _hindsight(view: View, finding: Finding) -> str:
    """Why a finding can start in a window that has no incident."""
    words = "That is judged in hindsight, over the whole finding"
    for each in view.result.incidents:
        if each.start <= finding.last and finding.start <= each.end:
            return f"{words}. The first incident in that time is {when_words(each, view.time)}."
    return f"{words}. At the time, no window was flagged."


def _neighbour(view: View, way: str) -> Incident | None:
    """The previous or the next incident that still counts."""
    here = view.silence.start if view.silence else view.time.times[view.position]
    onsets = [each for each in view.result.incidents if not (each.expected or each.dismissed)]
    if way == "next":
        return next((each for each in onsets if each.start > here), None)
    return next((each for each in reversed(onsets) if each.start < here), None)


def _jump(view: View, way: str) -> None:
    def jump() -> None:
        incident = _neighbour(view.now(), way)
        if incident and incident.silence:
            view.select_incident(incident.number)
        elif incident:
            view.select(incident.rows[0])

    label, icon = f"{way.capitalize()} incident", f":material/skip_{way}:"
    st.button(label, f"{way}_alarm", icon=icon, disabled=not _neighbour(view, way), on_click=jump)
