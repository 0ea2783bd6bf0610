"""What an analyst decided about a stretch of time and its nodes, and what that applies to.

A verdict names times and nodes, because incidents and findings are renumbered, split and joined
whenever λ, δ, the window or a filter changes.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bsc.explanation.incidents import CONFIRMED, DISMISSED, EXPECTED, Incident
from bsc.stream.stream import Stream
from bsc.times.periods import UNLABELLED, Period
from bsc.times.values import Time
from bsc.times.windows import EachTime
from bsc.times.zones import UTC
from bsc.wording import counted

STATUSES = (CONFIRMED, EXPECTED, DISMISSED)
INCIDENT, PASSING, LASTING = KINDS = ("incident", "passing", "lasting")
"""What a verdict was given on: an incident, a finding of one unbroken event, or any other."""
MOST_NODES = 50
"""A verdict keeps so many of its nodes, the strongest."""

# A monitor may notice a lasting change this many windows before or after its first.
_ONSET_REACH = 2
# So many of a window's most unusual nodes stand for it even if λ keeps no part.
_LEADING_NODES = 5


class Verdict(NamedTuple):
    """An analyst's status and note for a stretch of time and its nodes."""

    start: str
    end: str
    """Both are written as those of an expected period."""
    status: str
    """One of `STATUSES`, or empty for a note alone."""
    note: str = ""
    nodes: tuple[str, ...] = ()
    """Empty for the whole graph."""
    kind: str = INCIDENT
    """One of `KINDS`."""
    measure: str = ""
    """That of its finding, as the option spells it; empty for the weight and for an incident."""

    @property
    def period(self) -> Period:
        """Without the note, which must stay out of fits: they are shared, and saved to disk."""
        return Period(self.start, self.end, UNLABELLED)

    @property
    def covers_its_period(self) -> bool:
        """Whether it speaks for all that happened in its time."""
        return self.kind == INCIDENT or (self.kind == PASSING and not (self.nodes or self.measure))


class FindingKey(NamedTuple):
    """A finding, as far as a verdict concerns it."""

    start: Time
    end: Time
    """The start of its last window."""
    nodes: tuple[str, ...]
    kind: str
    measure: str = ""


Topic = Incident | FindingKey
"""What a verdict can be about."""


def periods_marked(status: str, verdicts: Iterable[Verdict]) -> tuple[Period, ...]:
    """The periods that verdicts with this status cover whole."""
    return tuple(e.period for e in verdicts if e.status == status and e.covers_its_period)


class VerdictsOnStream:
    """Verdicts laid over a stream's time axis. A lasting change counts only where it begins."""

    def __init__(self, verdicts: Iterable[Verdict], stream: Stream) -> None:
        self.all, self._stream = tuple(verdicts), stream
        self._zone = getattr(stream.window.start(0), "tzinfo", None) if self.all else None
        self._spans = [
            (each, *each.period.span(self._zone))
            for each in self.all
            if each.period.dated == stream.dated
        ]

    @property
    def misfit_words(self) -> str:
        """What to say if some count in dates and the stream in plain numbers, or the reverse."""
        if not (misfits := len(self.all) - len(self._spans)):
            return ""
        given, own = "dates", "plain numbers"
        if self._stream.dated:
            given, own = own, given
        cause = f"the analysis has {given} as times, and this stream has {own}"
        return f"{counted(misfits, 'verdict')} cannot be used: {cause}."

    def on(self, subject: Topic) -> list[Verdict]:
        """The verdicts that belong to this incident or finding."""
        if not self._spans:
            return []
        whole = self._span(subject.start, subject.end)
        lasting = isinstance(subject, FindingKey) and subject.kind == LASTING
        near = self._span(subject.start, subject.start if lasting else subject.end, _ONSET_REACH)
        found = []
        for each, first, stop in self._spans:
            if each.kind == LASTING:
                meets = near[0] <= first and self._overlap((first, stop), near)
            else:
                meets = self._overlap((first, stop), near if lasting else whole)
            if meets and _shares_nodes(each, subject):
                found.append(each)
        return found

    def applied_to(self, incident: Incident) -> Incident:
        """The incident with its status and note. Only the fit makes a whole period `expected`."""
        if not (verdicts := self.on(incident)):
            return incident
        direct = [e for e in verdicts if e.status != EXPECTED or not e.covers_its_period]
        status = leading_status(direct) or incident.status
        label = (incident.note or UNLABELLED) if status == EXPECTED else ""
        return replace(incident, status=status, note=joined_notes(verdicts) or label)

    def as_long_as_marked(self, incidents: Sequence[Incident]) -> list[Incident]:
        """These runs of flagged windows, with the expected ones as long as when they were marked.

        Nothing is learned from an expected period, so fewer of its windows may be flagged now.
        """
        widened, snapshots = list(incidents), self._stream.snapshots
        taken = {row for each in incidents for row in each.rows}
        expected = {place: self.on(each) for place, each in enumerate(incidents) if each.expected}
        for verdict, *span in self._spans:
            inside = [place for place, verdicts in expected.items() if verdict in verdicts]
            if not inside or (verdict.status, verdict.kind) != (EXPECTED, INCIDENT):
                continue
            for place, step in (inside[0], -1), (inside[-1], 1):
                rows = widened[place].rows
                row = rows[0] if step < 0 else rows[-1]
                while row + step not in taken and self._is_marked(row + step, span):
                    row += step
                    taken.add(row)
                rows = range(min(row, rows[0]), max(row, rows[-1]) + 1)
                start, end = snapshots[rows[0]].time, snapshots[rows[-1]].time
                widened[place] = replace(widened[place], start=start, end=end, rows=rows)
        return widened

    def _is_marked(self, row: int, span: Sequence[Any]) -> bool:
        """Whether there is such a row, and its window lies wholly in a verdict's span."""
        if not 0 <= row < len(self._stream):
            return False
        time = self._stream.snapshots[row].time
        start, stop = self._span(time, time)
        return bool(span[0] <= start and stop <= span[1])

    def changed(
        self, subject: Topic, status: str, note: str, others: Sequence[Topic]
    ) -> tuple[Verdict, ...]:
        """All verdicts, with a new one for this subject. Neither status nor note removes it.

        Those among `others`, its fellows in a list, that shared the old verdict keep it. A new note
        leaves a verdict's times alone. So does taking back `expected`, under which an incident
        may have come apart.
        """
        old = self.on(subject)
        kept = [each for each in self.all if each not in old]
        # One that came from the other list is edited where it is, so that both still show it.
        own = [each for each in old if (each.kind == INCIDENT) == isinstance(subject, Incident)]
        edited = [each._replace(status=status) for each in old if each not in own]
        was = leading_status(old)
        keeps_times = was in (status, EXPECTED)
        for each in own:
            fellows = [other for other in others if other != subject and each in self.on(other)]
            share, *rest = self._divided(each, [subject, *fellows])
            kept += rest
            if keeps_times:
                edited.append(share if status == was else share._replace(status=status))
        if not old or (own and not keeps_times):
            edited.append(self._verdict(subject, status, note))
        kept += [each._replace(note=note) for each in edited if each.status or note]
        return tuple(sorted(kept, key=lambda each: (each.period.dated, each.period.span())))

    def _divided(self, verdict: Verdict, subjects: Sequence[Topic]) -> list[Verdict]:
        """A verdict for each of those that share one. Incidents divide all its time among them."""
        if len(subjects) == 1:
            return [verdict]
        shares = [self._verdict(each, verdict.status, verdict.note) for each in subjects]
        if verdict.kind != INCIDENT:
            return shares
        window, start = self._stream.window, verdict.start
        in_order = sorted(range(len(subjects)), key=lambda place: subjects[place].start)
        for place, following in pairwise(in_order):
            last = window.start(window.index(subjects[following].start) - 1)
            shares[place] = shares[place]._replace(start=start, end=self._times_of(last, last)[1])
            start = shares[following].start
        shares[in_order[-1]] = shares[in_order[-1]]._replace(start=start, end=verdict.end)
        return shares

    def _verdict(self, subject: Topic, status: str, note: str) -> Verdict:
        times = self._times_of(subject.start, subject.end)
        if isinstance(subject, FindingKey):
            return Verdict(*times, status, note, subject.nodes, subject.kind, subject.measure)
        return Verdict(*times, status, note, _nodes_of(subject)[:MOST_NODES])

    def _overlap(self, one: tuple[Any, Any], other: tuple[Any, Any]) -> bool:
        if self._stream.dated:
            return one[0] < other[1] and other[0] < one[1]
        return one[0] <= other[1] and other[0] <= one[1]

    def _span(self, start: Time, end: Time, reach: int = 0) -> tuple[Any, Any]:
        """As `Period.span` gives it, widened by `reach` windows on both sides."""
        if reach:
            window = self._stream.window
            lowest, highest = (self._stream.snapshots[row].index for row in (0, -1))
            start = window.start(max(window.index(start) - reach, lowest))
            end = window.start(min(window.index(end) + reach, highest))
        return Period(*self._times_of(start, end), "").span(self._zone)

    def _times_of(self, start: Time, last: Time) -> tuple[str, str]:
        window, end = self._stream.window, last
        if not isinstance(window, EachTime):
            end = window.end(window.index(end))
            if not isinstance(end, pd.Timestamp):
                end = _just_before(end, last)
        return self._written(start), self._written(end)

    def _written(self, time: Time) -> str:
        """A time as text. An absolute one gets its offset, so it outlives a change of zone."""
        if isinstance(time, float):
            return np.format_float_positional(time, trim="-")
        if not isinstance(time, pd.Timestamp):
            return str(time)
        if self._stream.as_written:
            return time.tz_localize(None).isoformat()
        return (time if time.tzinfo else time.tz_localize(UTC)).isoformat()


def joined_notes(verdicts: Iterable[Verdict]) -> str:
    """The verdicts' distinct notes, one a line."""
    return "\n".join(dict.fromkeys(each.note for each in verdicts if each.note))


def leading_status(verdicts: Iterable[Verdict]) -> str:
    """Where a wider window joins several, what was confirmed must not be muted."""
    given = {each.status for each in verdicts}
    return next((each for each in (CONFIRMED, DISMISSED, EXPECTED) if each in given), "")


def _shares_nodes(verdict: Verdict, subject: Topic) -> bool:
    """Whether a verdict at the subject's time is also about its nodes and its measure."""
    if verdict.measure != (subject.measure if isinstance(subject, FindingKey) else ""):
        return False
    own = set(verdict.nodes)
    if isinstance(subject, Incident):
        return verdict.kind == INCIDENT or not own or not own.isdisjoint(_nodes_of(subject))
    shared = len(own.intersection(subject.nodes))
    if verdict.kind == INCIDENT:
        return bool(shared) or not subject.nodes or (not own and subject.kind == PASSING)
    # Findings can begin together and have a node in common, so it takes half of them.
    return verdict.kind == subject.kind and 2 * shared >= max(len(own), len(subject.nodes))


def _nodes_of(incident: Incident) -> tuple[str, ...]:
    changes = None if incident.silence else incident.explainer.changes_at(incident.lead)
    leading = changes.nodes["node"].head(_LEADING_NODES).tolist() if changes else []
    return tuple(dict.fromkeys([*leading, *incident.nodes]))


def _just_before(end: float, start: Time) -> float:
    """A period of plain numbers includes its end, which a window does not."""
    whole = isinstance(start, int | float) and start % 1 == end % 1 == 0
    return end - 1 if whole else math.nextafter(end, -math.inf)
