"""How incidents and signals are named and marked, the same in every view."""

from collections.abc import Sequence
from typing import NamedTuple

from bsc.detection.signals.kinds import KINDS, NODE, VOLUME
from bsc.explanation.incidents import CONFIRMED, Incident, Judgeable
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.drawing import palette
from bsc.times.periods import UNLABELLED
from bsc.wording import shortened


class Badge(NamedTuple):
    title: str
    mark: str
    colour: str
    look: str


ALARM = Badge("Groups changed", "▲", palette.ALARM, "alarming")
UNUSUAL = Badge("Unusual activity", "●", palette.UNUSUAL, "unusual")
SILENT = Badge("Silence", "■", palette.PINK, "alarming")
EXPECTED = Badge("Expected", "○", palette.GREY, "")
DISMISSED = Badge("Dismissed", "✕", palette.GREY, "")

_MARKS = {CONFIRMED: "✓", "expected": EXPECTED.mark, "dismissed": DISMISSED.mark}
# A badge shares its line with a sentence.
_LONGEST_LABEL = 40


def kind_of(alarm: bool) -> Badge:
    """How a flagged window is shown: as a change of groups, or as unusual activity."""
    return ALARM if alarm else UNUSUAL


def kind_of_incident(incident: Incident) -> Badge:
    """How an incident is shown, given its cause and the analyst's verdict."""
    if incident.dismissed:
        return DISMISSED
    if incident.expected:
        label = "" if incident.note == UNLABELLED else f" ({short_note(incident)})"
        return EXPECTED._replace(title=EXPECTED.title + label)
    kind = SILENT if incident.silence else kind_of(incident.alarm)
    if incident.status == CONFIRMED:
        return kind._replace(title=f"{kind.title} ({CONFIRMED})")
    return kind


def short_note(incident: Incident) -> str:
    """An incident's note, cut to fit in a badge."""
    return shortened(" ".join(incident.note.split()), _LONGEST_LABEL)


def status_words(judged: Judgeable) -> str:
    """As in "✓ confirmed"; empty for an incident or finding with neither a verdict nor a note."""
    if judged.status:
        return f"{_MARKS[judged.status]} {judged.status}"
    return "✎ note" if judged.note else ""


def cause_words(incident: Incident) -> str:
    """With the analyst's verdict, as in "● volume · ✓ confirmed"."""
    status = "" if incident.expected else status_words(incident)
    return " · ".join(filter(None, [_marked_cause(incident), status]))


def _marked_cause(incident: Incident) -> str:
    if incident.silence:
        return f"{SILENT.mark} {incident.cause}"
    # A hub that only moved with the whole can give `node` the highest score.
    with_the_whole = incident.cause == NODE.name and not _singles_out_a_node(incident)
    cause = (VOLUME if with_the_whole else KINDS[incident.cause]).title.lower()
    also = "groups, " if incident.alarm and incident.cause != "groups" else ""
    return f"{kind_of(incident.alarm).mark} {also}{cause}"


def _singles_out_a_node(incident: Incident) -> bool:
    """Whether a node moved by itself, and the sentence is about more than the whole."""
    if incident.mover is None:
        return False
    told = incident.explainer.telling(incident.lead)
    return told.is_about_groups or any(each.where.nodes for each in told.clauses)


def when_words(incident: Incident, time: TimeAxis) -> str:
    """The time that an incident covers, as in "8 to 9 Feb 2013"."""
    if not incident.silence:
        return span_words(incident.rows, time)
    # Beside its neighbours, a silence is labelled as precisely as they are.
    around = time.times[incident.lead - 1 : incident.lead + 1]
    ends = list(dict.fromkeys([incident.start, incident.end]))
    labels = time.label([around[0], *ends, around[1]])
    return _from_to(labels[1], labels[-2], time)


def span_words(rows: Sequence[int], time: TimeAxis) -> str:
    """The time from the first of these rows to the last."""
    return _from_to(time.labels[rows[0]], time.labels[rows[-1]], time)


def _from_to(start: str, end: str, time: TimeAxis) -> str:
    """As in "8 to 9 Feb 2013": what both ends share is said once."""
    first, last = start.split(), end.split()
    if first == last:
        return " ".join(first)
    if first[:-1] == last[:-1] and ":" in last[-1]:
        last = last[-1:]
    elif time.stream.dated and ":" not in last[-1]:
        while len(first) > 1 and first[-1] == last[len(first) - 1]:
            first.pop()
    return f"{' '.join(first)} to {' '.join(last)}"
