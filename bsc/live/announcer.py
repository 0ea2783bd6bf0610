"""Decides what to announce: each incident as it starts, each silence, and lost rows."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from bsc.engine.online import Scored
from bsc.live.losses import MISSING_FILE, Loss
from bsc.live.notifying.notification import LOST, Notification
from bsc.times.values import Time, plain_time
from bsc.times.windows import Window
from bsc.usual.silence import Silence
from bsc.words.silences import ongoing_words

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
    pauses: dict[str, Any] = field(default_factory=dict)
    """The detector's `PauseLog`."""
    losses: dict[str, int] = field(default_factory=dict)
    """For each cause, the latest window in which rows were lost."""


class Announcer:
    """Makes the notifications, and records them in `announced`."""

    def __init__(self, window: Window, announced: Announced, origin: str) -> None:
        """`origin` keeps apart the ids of losses, which may come before any window is scored."""
        self._window, self.announced, self._origin = window, announced, origin

    def incident(
        self, scored: Scored, sentence: Callable[[], str] | None, held_back: bool = False
    ) -> list[Notification]:
        """The notification for an incident that starts in this window, if one does.

        Call it for every scored window. Without `sentence`, the incident is only marked as
        announced. If `held_back`, it is announced only if it goes on in a later window.
        """
        step, snapshot = scored.step, scored.fit.own.snapshot
        if not self.announced.stream:
            graph = snapshot.names.tolist(), snapshot.edges.tolist()
            self.announced.stream = _hash(str(self._window), snapshot.index, graph)
        run = scored.detail.run
        if not run or run.label or run.number == self.announced.incident or held_back:
            return []
        self.announced.incident = run.number
        details = {"incident": step.incident, "cause": step.cause, "alarm": bool(step.alarm)}
        return (
            [self._notification("incident", step.time, sentence(), **details)] if sentence else []
        )

    def loss(self, loss: Loss) -> list[Notification]:
        """The notification for lost rows, unless they only add to a loss that was announced."""
        if loss.first is None:
            return []
        latest = self.announced.losses.get(loss.cause)
        windows = (each for each in (latest, loss.first, loss.last) if each is not None)
        self.announced.losses[loss.cause] = max(windows)
        between = 0 if loss.cause == MISSING_FILE else _WINDOWS_BETWEEN_LOSSES
        if latest is not None and loss.first <= latest + between:
            return []
        when = plain_time(self._window.start(loss.first))
        id = _hash(self._origin, LOST, loss.cause, when)
        return [Notification(id, LOST, when, loss.sentence, {"cause": loss.cause})]

    def silence(self, silence: Silence) -> Notification:
        """The notification for a silence that is still going on."""
        self.announced.silent_after = silence.last_active
        missed = self._window.start(silence.window)
        return self._notification("silence", missed, ongoing_words(silence))

    def past_silence(self, silence: Silence, sentence: str) -> Notification | None:
        """For a silence that is found only after rows resume; `None` if it was announced."""
        if silence.last_active in (self.announced.silent_after, self.announced.last_silence):
            return None
        self.announced.last_silence = silence.last_active
        span = {"start": plain_time(silence.start), "end": plain_time(silence.end)}
        return self._notification("silence", self._window.start(silence.window), sentence, **span)

    def resumption(self, current: int) -> Notification:
        """The notification that an announced silence has ended."""
        self.announced.last_silence = self.announced.silent_after
        self.announced.silent_after, start = None, self._window.start(current)
        sentence = f"The silence is over: rows have come for the window at {plain_time(start)}."
        return self._notification("resumed", start, sentence)

    def _notification(
        self, kind: str, time: Time, sentence: str, **details: object
    ) -> Notification:
        when = plain_time(time)
        return Notification(_hash(self.announced.stream, kind, when), kind, when, sentence, details)


def _hash(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:_ID_LENGTH]
