"""The one online path: snapshots in, steps out, in bounded memory."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from bsc.changes.evidence import WINDOWS_LEARNED
from bsc.detection.flagging.step import Step
from bsc.detection.signals.history import WindowRecord
from bsc.engine.cache import FitCache
from bsc.engine.fitting import Fitter
from bsc.engine.scoring import Detail, Scorer, judge_for
from bsc.engine.settings import FitSettings, ScoreSettings
from bsc.engine.window_fit import WindowFit
from bsc.engine.workers import THIS_THREAD, Workers
from bsc.stream.snapshot import Snapshot
from bsc.times.windows import Window
from bsc.usual.silence import Pauses, Silence, Size
from bsc.usual.totals import Compared


@dataclass(frozen=True)
class Past:
    """All that a detector remembers."""

    lagged: Sequence[Snapshot]
    """The snapshots that a lag can still reach."""
    kept: Sequence[Snapshot]
    """The snapshots that a signal can still reach."""
    records: Sequence[WindowRecord]
    verdicts: dict[str, Any]
    default_verdicts: dict[str, Any]
    """The same at the default λ and δ, which decide what is kept out of the usual."""
    compared: Sequence[Compared]
    """The latest windows, each with those usual for it: what a change summary learns from."""


@dataclass(frozen=True)
class Scored:
    """A window's step, with all that is needed to explain it."""

    step: Step
    fit: WindowFit
    detail: Detail
    past: Sequence[Compared]
    silence: Silence | None = None
    """The silence that this window ends, if any."""


class Detector:
    """Scores windows as they come, with the same `Fitter`, `Scorer` and `Judge` as `fit`."""

    def __init__(
        self,
        fitting: FitSettings,
        scoring: ScoreSettings,
        directed: bool,
        window: Window,
        cache: FitCache | None = None,
    ) -> None:
        self.directed = directed
        self._lam, self._method = scoring.lam, fitting.method
        self._fitter = Fitter(fitting, directed, window, cache)
        self._judge = judge_for(fitting, scoring, window)
        self.pauses = Pauses(fitting.calendar_for(window), fitting.periods_for(window))
        self._compared = deque[Compared](maxlen=WINDOWS_LEARNED)

    def update(
        self, snapshots: Iterable[Snapshot], workers: Workers = THIS_THREAD
    ) -> Iterator[Scored]:
        """A step for each snapshot. Any that comes again, as after a restart, is passed over."""
        done = self._fitter.recent[-1:]
        fresh = (each for each in snapshots if not done or each.index > done[0].snapshot.index)
        for window in self._fitter.fit(fresh, workers):
            self._fitter.catch_up()
            scorer = Scorer([window], self.directed, self._method)
            [step], [detail] = scorer.score(self._lam, self._judge)
            past = tuple(self._compared)
            if window.teaches:
                self._compared.append(window.compared)
            record = window.activity.record
            silence = self.pauses.add(record.window, record.size, record.rhythm)
            yield Scored(step, window, detail, past, silence)

    @property
    def past(self) -> Past:
        """What to save so that `recall` can resume from here."""
        fitter = self._fitter
        return Past(
            lagged=[each.snapshot for each in fitter.recent],
            kept=sorted(fitter.tracker.snapshots.values(), key=lambda each: each.index),
            records=fitter.tracker.records,
            verdicts=self._judge.saved(),
            default_verdicts=fitter.judge.saved(),
            compared=tuple(self._compared),
        )

    def recall(self, past: Past) -> None:
        """Resume from a saved `past`. Call it before the first `update`."""
        self._fitter.recall(past.lagged)
        self._fitter.tracker.recall(past.kept, past.records)
        self._fitter.judge.recall(past.default_verdicts)
        self._judge.recall(past.verdicts)
        self._compared.extend(past.compared)
        sizes = {each.index: Size(len(each.edges), each.total) for each in past.kept}
        sizes |= {each.window: each.size for each in past.records}
        if past.records:
            self.pauses.recall(sizes, past.records[-1].rhythm)
