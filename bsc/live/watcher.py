"""Score each window of a feed as it closes, and keep the state that lets this resume."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from bsc.detection.verdicts.step import Step
from bsc.engine.cache import FitCache
from bsc.engine.online import Detector
from bsc.live import saved_reading
from bsc.live import state as saved
from bsc.live.announcer import Announced, Announcer
from bsc.live.feed import Feed
from bsc.live.first_rows import Cutting, Reading
from bsc.live.incident_words import sentence_for
from bsc.live.notifying.notification import Notification
from bsc.live.notifying.outbox import Outbox
from bsc.live.resumed_options import part_of, resumed, settings_of
from bsc.live.sources import FileSource, PipeSource
from bsc.live.wall_clock import WallClock
from bsc.reading import ReadOptions
from bsc.stream.build import unit_of
from bsc.times.calendar import Calendar
from bsc.times.periods import Period
from bsc.usual.silence import Silence
from bsc.usual.time_off import PauseLog
from bsc.words.silences import dated_words


class Watcher:
    """Scores a feed's windows as they close.

    `options` are the reading and method options that were given, by their Python names. If
    `notifying`, incidents and silences are put in `outbox`, unless they begin in a `dismissed`
    period. What an earlier run left in the outbox is kept either way.
    """

    _detector: Detector
    _announcer: Announcer
    _muted: Calendar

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
        state = saved.load(state_path) if state_path else None
        if state_path:
            saved.check_writable(state_path)
        if state:
            options = resumed(options, state)
        self.settings, self._scoring = settings_of(options)
        # Defaults are written out, so that a release with other ones resumes the same way.
        self._options = options | asdict(self.settings) | asdict(self._scoring)
        reading, cutting = part_of(ReadOptions, options), part_of(Cutting, options)
        self.feed = Feed(source, reading, cutting, warn, clock, resumable=bool(state_path))
        self.outbox = Outbox(warn, state.undelivered if state else ())
        self._checkpoint: dict[str, Any] = {}
        """Where the feed stood when every window that it had closed was scored."""
        if state:
            self._resume(state)

    def poll(self, executor: Executor | None = None, ahead: int = 0) -> Iterator[Step]:
        """Yield a step for each newly closed window.

        The state is saved when the caller asks for the next step, so after a kill the last step
        handed out may come again, and none is lost.
        """
        has_begun = self.feed.reading is not None
        closed = self.feed.poll()
        if (reading := self.feed.reading) is None:
            return
        if not self.feed.busy:
            self._check_for_silence(reading)
            return
        if not has_begun:
            self._begin(reading, Announced())
        self._check_for_resumption(reading)
        for scored in self._detector.update(closed, executor, ahead):
            yield scored.step
            unsaved = self._announce_past_silence(scored.silence, reading)
            sentence = partial(sentence_for, scored, reading, self.settings, self._scoring)
            posted = self._is_posted(scored.fit.own.snapshot.index)
            unsaved += self._announcer.incident(scored, sentence if posted else None)
            self._save(unsaved)
        self._check_ended_pause(reading)
        self._save_place(reading)

    def _begin(self, reading: Reading, announced: Announced) -> None:
        directed, window = reading.windower.directed, reading.windower.window
        self._detector = Detector(self.settings, self._scoring, directed, window, self._cache)
        self._detector.pauses.log = PauseLog(**announced.pauses)
        self._announcer = Announcer(window, announced)
        suited = [each for each in self._dismissed if each.dated == reading.layout.dated]
        self._muted = Calendar(window, suited)

    def _resume(self, state: saved.State) -> None:
        self.feed.reading = state.reading
        if isinstance(self.feed.source, FileSource) and state.bookmark:
            self.feed.source.bookmark = state.bookmark
        else:
            state.reading.line, state.reading.new_file = 1, True
        self._begin(state.reading, state.announced)
        self._detector.recall(state.past)
        self._save_place(state.reading)

    def _check_for_silence(self, reading: Reading) -> None:
        current = reading.windower.current
        if current is None or self._announcer.announced.silent_after is not None:
            return
        if self.feed.is_overdue(current + 1):
            silence = self._detector.pauses.if_it_lasts()
            if silence and self.feed.is_overdue(silence.window):
                self._announce(self._announcer.silence(silence))

    def _check_for_resumption(self, reading: Reading) -> None:
        current, silent_after = reading.windower.current, self._announcer.announced.silent_after
        if current is not None and silent_after is not None and current > silent_after:
            self._announce(self._announcer.resumption(current))

    def _check_ended_pause(self, reading: Reading) -> None:
        """As rows resume, without waiting for their window to close."""
        current = reading.windower.current
        # Late rows may yet fill the pause, so then it is judged when that window closes.
        if current is None or self._options.get("lateness"):
            return
        if unsaved := self._announce_past_silence(self._detector.pauses.ended_by(current), reading):
            self._save(unsaved)

    def _announce_past_silence(
        self, silence: Silence | None, reading: Reading
    ) -> list[Notification]:
        """Says it on standard error, and gives what is to be posted."""
        if not silence:
            return []
        unit = self._scoring.unit or unit_of(reading.layout.options.weight)
        notification = self._announcer.past_silence(silence, dated_words(silence, unit))
        if not notification:
            return []
        self._warn(notification.sentence)
        return [notification] if self._is_posted(silence.first) and not silence.label else []

    def _is_posted(self, window: int) -> bool:
        return self._notifying and not self._muted.label(window)

    def _announce(self, notification: Notification) -> None:
        self._warn(notification.sentence)
        self._save([notification] if self._notifying else [])

    def _save_place(self, reading: Reading) -> None:
        if self._state_path:
            self._checkpoint = saved_reading.written(self.feed.source.bookmark, reading)
            self._save([])

    def _save(self, fresh: Sequence[Notification]) -> None:
        save = None
        if self._state_path:
            past, announced = self._detector.past, self._announcer.announced
            announced.pauses = asdict(self._detector.pauses.log)
            save = saved.saver(self._state_path, self._options, self._checkpoint, past, announced)
        self.outbox.add(fresh, save)
