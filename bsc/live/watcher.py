"""Score each window of a feed as it closes, and keep the state that lets this resume."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from bsc.detection.flagging.step import Step
from bsc.engine.cache import FitCache
from bsc.engine.online import Detector, Past
from bsc.engine.workers import THIS_THREAD, Workers
from bsc.live import saved_reading, state
from bsc.live.announcer import Announced, Announcer
from bsc.live.feed import Feed
from bsc.live.first_rows import Cutting, FeedReading
from bsc.live.incident_words import sentence_for
from bsc.live.notifying.notification import Notification
from bsc.live.notifying.outbox import Outbox
from bsc.live.resumed_options import part_of, resumed, settings_of
from bsc.live.saved_past import PastWriter
from bsc.live.saved_reading import canonical
from bsc.live.sources import FileSource, PipeSource
from bsc.live.wall_clock import WallClock
from bsc.reading import ReadOptions
from bsc.times.calendar import Calendar
from bsc.times.periods import Period


class Watcher:
    """Scores a feed's windows as they close.

    `options` are the reading and method options that were given, by their Python names. If
    `notifying`, losses of rows are put in `outbox`, and so are incidents and silences that do not
    begin in a `dismissed` period. What an earlier run left in the outbox is kept either way.
    """

    _detector: Detector
    _announcer: Announcer

    def __init__(
        self,
        source: FileSource | PipeSource,
        options: dict[str, Any],
        warn: Callable[[str], object],
        state_path: Path | None = None,
        cache: FitCache | None = None,
        *,
        clock: WallClock | None = None,
        notifying: bool = False,
        dismissed: Sequence[Period] = (),
    ) -> None:
        self._state_path, self._cache = state_path, cache
        self._warn, self._notifying, self._dismissed = warn, notifying, dismissed
        saved = state.load(state_path, source) if state_path else None
        # Until the layout is known nothing depends on the options, so they are free to change.
        if saved and saved.reading:
            options = resumed(options, saved.options, saved.reading)
        self.settings, self._scoring = settings_of(options)
        # Defaults are written out, so that a release with other ones resumes the same way.
        in_full = options | asdict(self.settings) | asdict(self._scoring)
        self._identity = {"options": in_full, "origin": source.origin}
        reading, cutting = part_of(ReadOptions, options), part_of(Cutting, options)
        self.feed = Feed(source, reading, cutting, warn, clock, resumable=bool(state_path))
        self.outbox = Outbox(warn, saved.undelivered if saved else ())
        self._announced = saved.announced if saved else Announced()
        self._fresh: list[Notification] = []
        self._past_writer, self._checkpoint = PastWriter(), ""
        """Where the feed stood when every window that it had closed was scored."""
        if saved:
            self.feed.resume(saved.bookmark, saved.held, saved.reading)
            if saved.reading and saved.past:
                self._begin(saved.reading)
                self._detector.recall(saved.past)
                self.feed.steady_nodes = _steady_nodes(saved.past)
            self._save_place()

    def poll(self, workers: Workers = THIS_THREAD) -> Iterator[Step]:
        """Yield a step for each newly closed window.

        The state is saved when the caller asks for the next step, so after a kill the last step
        handed out may come again, and none is lost.
        """
        feed, has_begun = self.feed, self.feed.reading is not None
        closed = feed.poll()
        if (reading := feed.reading) is None:
            if feed.source.endless and (feed.busy or not self._checkpoint):
                self._save_place()
            return
        if not has_begun:
            self._begin(reading)
        if not feed.busy:
            self._announcer.check_for_silence(feed.is_overdue)
            if self._fresh:
                self._save()
            return
        self._announcer.check_for_resumption()
        # Which stream these rows are of is not known until the newest file is reached.
        if not (feed.behind and feed.steady_nodes):
            self._announcer.lost([each for each in reading.losses.recent if not each.doubt])
        for scored in self._detector.update(closed, workers):
            yield scored.step
            sentence = partial(sentence_for, scored, reading, self.settings, self._scoring)
            self._announcer.scored(scored, sentence)
            self._save()
        if not (feed.behind or feed.awaits_writer):
            self._announcer.check_for_past_silence()
        # A backlog that is being held can be read again, and would make every save slow.
        if closed or not feed.behind:
            self._save_place()

    def _begin(self, reading: FeedReading) -> None:
        directed, window = reading.windower.directed, reading.windower.window
        self._detector = Detector(self.settings, self._scoring, directed, window, self._cache)
        self._detector.pauses.log = self._announced.pauses
        muted = Calendar(window, [e for e in self._dismissed if e.dated == reading.layout.dated])
        self._announcer = Announcer(
            reading=reading,
            detector=self._detector,
            announced=self._announced,
            origin=self.feed.source.origin,
            warn=self._warn,
            is_posted=lambda index: self._notifying and not muted.label(index),
            unit=self._scoring.unit,
            fresh=self._fresh,
        )

    def _save_place(self) -> None:
        if self._state_path:
            self._checkpoint = saved_reading.written(self.feed)
        self._save()

    def _save(self) -> None:
        """The outbox saves this moment again whenever a notification has been delivered."""
        save = None
        if self._state_path:
            own = self._identity | {"told": self._announced}
            parts = {key: canonical(value) for key, value in own.items()}
            parts |= self._past_writer.parts(self._detector.past) if self.feed.reading else {}
            save = partial(state.save, self._state_path, parts | {"feed": self._checkpoint})
        self.outbox.add(self._fresh if self._notifying else [], save)
        self._fresh.clear()


def _steady_nodes(past: Past) -> set[str]:
    """All the nodes that it remembers, unless they change from one window to the next."""
    names = [set(each.names) for each in past.kept]
    steady = len(names) > 1 and all(one & other for one, other in pairwise(names))
    return set().union(*names) if steady else set()
