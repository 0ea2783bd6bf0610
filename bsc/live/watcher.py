"""Score each window of a feed as it closes, and keep the state that lets this resume."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import asdict
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from bsc.detection.verdicts.step import Step
from bsc.engine.cache import FitCache
from bsc.engine.online import Detector, Past
from bsc.live import saved_reading
from bsc.live import state as saved
from bsc.live.announcer import Announced, Announcer
from bsc.live.feed import Feed
from bsc.live.first_rows import Cutting, Reading
from bsc.live.incident_words import sentence_for
from bsc.live.losses import IF_EMPTY, Loss
from bsc.live.notifying.notification import Notification
from bsc.live.notifying.outbox import Outbox
from bsc.live.resumed_options import part_of, resumed, settings_of
from bsc.live.saved_reading import Progress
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
    `notifying`, losses of rows are put in `outbox`, and so are incidents and silences that do not
    begin in a `dismissed` period. What an earlier run left in the outbox is kept either way.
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
        if state and state_path:
            saved.check_origin(state, source, state_path)
        # Until the layout is known nothing depends on the options, so they are free to change.
        if state and state.progress.reading:
            options = resumed(options, state.options, state.progress.reading)
        self._origin = saved.origin_of(source)
        self.settings, self._scoring = settings_of(options)
        # Defaults are written out, so that a release with other ones resumes the same way.
        self._options = options | asdict(self.settings) | asdict(self._scoring)
        reading, cutting = part_of(ReadOptions, options), part_of(Cutting, options)
        self.feed = Feed(source, reading, cutting, warn, clock, resumable=bool(state_path))
        self.outbox = Outbox(warn, state.undelivered if state else ())
        self._unsaved: list[Notification] = []
        """Those for losses. They join the outbox at the next save."""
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
            if self.feed.source.endless and (self.feed.busy or not self._checkpoint):
                self._save_place()
            return
        if not self.feed.busy:
            self._check_for_silence(reading)
            return
        if not has_begun:
            self._begin(reading, Announced())
        self._check_for_resumption(reading)
        # Which stream these rows are of is not known until the newest file is reached.
        if not (self.feed.behind and self.feed.steady_nodes):
            self._announce_losses([each for each in reading.losses.recent if not each.doubt])
        for scored in self._detector.update(closed, executor, ahead):
            yield scored.step
            unsaved = self._announce_past_silence(scored.silence, reading)
            sentence = partial(sentence_for, scored, reading, self.settings, self._scoring)
            posted = self._is_posted(scored.fit.own.snapshot.index)
            rows = reading.windower.usual_rows
            self._announce_losses(reading.losses.confirmed_by(scored.fit.compared))
            held_back = reading.losses.explain_incident(scored.fit.compared, rows)
            unsaved += self._announcer.incident(scored, sentence if posted else None, held_back)
            self._save(unsaved)
        if not (self.feed.behind or self.feed.awaits_writer):
            self._check_ended_pause(reading)
        # A backlog that is being held can be read again, and would make every save slow.
        if closed or not self.feed.behind:
            self._save_place()

    def _begin(self, reading: Reading, announced: Announced) -> None:
        directed, window = reading.windower.directed, reading.windower.window
        self._detector = Detector(self.settings, self._scoring, directed, window, self._cache)
        self._detector.pauses.log = PauseLog(**announced.pauses)
        self._announcer = Announcer(window, announced, self._origin)
        suited = [each for each in self._dismissed if each.dated == reading.layout.dated]
        self._muted = Calendar(window, suited)

    def _resume(self, state: saved.State) -> None:
        (bookmark, held, reading), source = state.progress, self.feed.source
        self.feed.reading = reading
        if isinstance(source, FileSource) and bookmark:
            source.bookmark, self.feed.input.held = bookmark, held
            # An older state does not list the rotated files that it has passed.
            source.since = (reading and reading.arrived) or source.since
        elif reading:
            reading.position.line, reading.position.new_file = 1, True
            reading.windower.expect_replay()
        if reading and state.past:
            self._begin(reading, state.announced)
            self._detector.recall(state.past)
            self.feed.steady_nodes = _steady_nodes(state.past)
        self._save_place()

    def _check_for_silence(self, reading: Reading) -> None:
        current = reading.windower.current
        if current is None or self._announcer.announced.silent_after is not None:
            return
        if self.feed.is_overdue(current + 1):
            silence = self._detector.pauses.if_it_lasts()
            if not (silence and self.feed.is_overdue(silence.window)):
                return
            if not self._is_due_to_losses(silence, reading):
                self._announce(self._announcer.silence(silence))
            elif self._unsaved:
                self._save([])

    def _check_for_resumption(self, reading: Reading) -> None:
        current, silent_after = reading.windower.current, self._announcer.announced.silent_after
        if current is not None and silent_after is not None and current > silent_after:
            self._announce(self._announcer.resumption(current))

    def _check_ended_pause(self, reading: Reading) -> None:
        """As rows resume, without waiting for their window to close."""
        windower, current = reading.windower, reading.windower.current
        # Until the wait is over, late rows may yet fill the pause.
        if current is None or windower.oldest_open != current or not windower.is_over(current - 1):
            return
        if unsaved := self._announce_past_silence(self._detector.pauses.ended_by(current), reading):
            self._save(unsaved)

    def _announce_past_silence(
        self, silence: Silence | None, reading: Reading
    ) -> list[Notification]:
        """Says it on standard error, and gives what is to be posted."""
        if not silence or self._is_due_to_losses(silence, reading):
            return []
        unit = self._scoring.unit or unit_of(reading.layout.options.weight)
        signed = any(each.negative for each in self._detector.past.kept)
        notification = self._announcer.past_silence(silence, dated_words(silence, unit, signed))
        if not notification:
            return []
        self._warn(notification.sentence)
        return [notification] if self._is_posted(silence.first) and not silence.label else []

    def _is_due_to_losses(self, silence: Silence, reading: Reading) -> bool:
        """If so, the losses are announced in its place."""
        rows = reading.windower.usual_rows
        losses = reading.losses.behind_silence(silence.last_active, silence.last, rows)
        self._announce_losses(losses)
        return bool(losses)

    def _announce_losses(self, losses: list[Loss]) -> None:
        """The feed has said on standard error all but the least likely."""
        for loss in losses:
            for notification in self._announcer.loss(loss):
                if loss.doubt == IF_EMPTY:
                    self._warn(notification.sentence)
                self._unsaved += [notification] if self._notifying else []

    def _is_posted(self, window: int) -> bool:
        return self._notifying and not self._muted.label(window)

    def _announce(self, notification: Notification) -> None:
        self._warn(notification.sentence)
        self._save([notification] if self._notifying else [])

    def _save_place(self) -> None:
        if self._state_path:
            progress = Progress(self.feed.source.bookmark, self.feed.input.held, self.feed.reading)
            self._checkpoint = saved_reading.written(progress)
        self._save([])

    def _save(self, fresh: Sequence[Notification]) -> None:
        save, past, announced = None, None, Announced()
        if self._state_path:
            if self.feed.reading:
                past, announced = self._detector.past, self._announcer.announced
                announced.pauses = asdict(self._detector.pauses.log)
            own = {"options": self._options, "origin": self._origin, "feed": self._checkpoint}
            save = saved.saver(self._state_path, own, past, announced)
        fresh, self._unsaved = [*self._unsaved, *fresh], []
        self.outbox.add(fresh, save)


def _steady_nodes(past: Past) -> set[str]:
    """All the nodes that it remembers, unless they change from one window to the next."""
    names = [set(each.names) for each in past.kept]
    steady = len(names) > 1 and all(one & other for one, other in pairwise(names))
    return set().union(*names) if steady else set()
