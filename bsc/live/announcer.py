"""Decides what to announce: each incident as it starts, each silence, and lost rows."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from bsc.engine.online import Detector, Scored
from bsc.live.first_rows import FeedReading
from bsc.live.losses import IF_EMPTY, MISSING_FILE, LostRows
from bsc.live.notifying.notification import LOST, Notification
from bsc.stream.build import unit_of
from bsc.times.values import plain_time
from bsc.usual.silence import Silence
from bsc.usual.time_off import PauseLog
from bsc.words.silences import dated_words, ongoing_words

# In hex digits: 128 bits, as in a UUID, so that two ids are never the same by chance.
_ID_LENGTH = 32
# Rows that are lost for the same cause are announced again only after this many windows of none.
_WINDOWS_BETWEEN_LOSSES = 24


@dataclass
class Announced:
    """What has been announced. It is saved, so a restart repeats nothing and keeps its ids."""

    stream: str = ""
    """A hash of the first window, which keeps ids apart from those of other streams."""
    incident: int = 0
    silent_after: int | None = None
    """The last active window, during a silence that has been announced."""
    last_silence: int | None = None
    """The last active window before the latest silence that was announced and is over."""
    pauses: PauseLog = field(default_factory=PauseLog)
    """The detector's own."""
    losses: dict[str, int] = field(default_factory=dict)
    """For each cause, the latest window in which rows were lost."""


@dataclass
class Announcer:
    """Puts notifications in `fresh`, and records them in `announced`. It warns of silences too."""

    reading: FeedReading
    detector: Detector
    announced: Announced
    origin: str
    """Keeps apart the ids of losses, which may come before any window is scored."""
    warn: Callable[[str], object]
    is_posted: Callable[[int], bool]
    """Whether an incident or a past silence that begins in this window is to be posted."""
    unit: str | None
    """What sentences call the weight, if that was given."""
    fresh: list[Notification]

    def scored(self, scored: Scored, sentence: Callable[[], str]) -> None:
        """Call it for every scored window."""
        step, snapshot, run = scored.step, scored.fit.own.snapshot, scored.detail.run
        windower, losses = self.reading.windower, self.reading.losses
        if not self.announced.stream:
            graph = snapshot.names.tolist(), snapshot.edges.tolist()
            self.announced.stream = _hash(str(windower.window), snapshot.index, graph)
        self._past_silence(scored.silence)
        self.lost(losses.confirmed_by(scored.fit.compared))
        if not run or run.label or run.number == self.announced.incident:
            return
        # If lost rows explain it, it is announced only if it goes on in a later window.
        if not losses.explain_incident(scored.fit.compared, windower.usual_rows):
            self.announced.incident = run.number
            if self.is_posted(snapshot.index):
                details = {
                    "incident": step.incident,
                    "cause": step.cause,
                    "alarm": bool(step.alarm),
                }
                self._post("incident", snapshot.index, sentence(), details)

    def lost(self, losses: list[LostRows]) -> None:
        """Announce these losses, except those that only continue one already announced."""
        for loss in losses:
            if loss.first is None:
                continue
            latest = self.announced.losses.get(loss.cause)
            windows = (each for each in (latest, loss.first, loss.last) if each is not None)
            self.announced.losses[loss.cause] = max(windows)
            between = 0 if loss.cause == MISSING_FILE else _WINDOWS_BETWEEN_LOSSES
            if latest is None or loss.first > latest + between:
                when = self._start(loss.first)
                id = _hash(self.origin, LOST, loss.cause, when)
                self.fresh.append(
                    Notification(id, LOST, when, loss.sentence, {"cause": loss.cause})
                )
                # The feed has warned of all but the least likely.
                if loss.doubt == IF_EMPTY:
                    self.warn(loss.sentence)

    def check_for_silence(self, is_overdue: Callable[[int], bool]) -> None:
        """Announce a silence that is still going on."""
        current = self.reading.windower.current
        if (
            current is None
            or self.announced.silent_after is not None
            or not is_overdue(current + 1)
        ):
            return
        silence = self.detector.pauses.if_it_lasts()
        if silence and is_overdue(silence.window) and not self._is_due_to_losses(silence):
            self.announced.silent_after = silence.last_active
            self.warn(sentence := ongoing_words(silence))
            self._post("silence", silence.window, sentence, {})

    def check_for_resumption(self) -> None:
        current, silent_after = self.reading.windower.current, self.announced.silent_after
        if current is not None and silent_after is not None and current > silent_after:
            self.announced.last_silence, self.announced.silent_after = silent_after, None
            start = self._start(current)
            self.warn(sentence := f"The silence is over: rows have come for the window at {start}.")
            self._post("resumed", current, sentence, {})

    def check_for_past_silence(self) -> None:
        """Announce a silence that new rows have ended, before their window closes."""
        windower, current = self.reading.windower, self.reading.windower.current
        # Until the wait is over, late rows may yet fill the pause.
        if (
            current is not None
            and windower.oldest_open == current
            and windower.is_over(current - 1)
        ):
            self._past_silence(self.detector.pauses.ended_by(current))

    def _past_silence(self, silence: Silence | None) -> None:
        known = self.announced.silent_after, self.announced.last_silence
        if not silence or self._is_due_to_losses(silence) or silence.last_active in known:
            return
        self.announced.last_silence = silence.last_active
        unit = self.unit or unit_of(self.reading.layout.options.weight)
        signed = any(each.negative for each in self.detector.past.kept)
        self.warn(sentence := dated_words(silence, unit, signed))
        if self.is_posted(silence.first) and not silence.label:
            span = {"start": plain_time(silence.start), "end": plain_time(silence.end)}
            self._post("silence", silence.window, sentence, span)

    def _is_due_to_losses(self, silence: Silence) -> bool:
        """Whether lost rows explain the silence. If they do, this announces the losses instead."""
        rows = self.reading.windower.usual_rows
        self.lost(losses := self.reading.losses.behind_silence(silence, rows))
        return bool(losses)

    def _post(self, kind: str, window: int, sentence: str, details: dict[str, Any]) -> None:
        when = self._start(window)
        id = _hash(self.announced.stream, kind, when)
        self.fresh.append(Notification(id, kind, when, sentence, details))

    def _start(self, window: int) -> str | float:
        return plain_time(self.reading.windower.window.start(window))


def _hash(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:_ID_LENGTH]
