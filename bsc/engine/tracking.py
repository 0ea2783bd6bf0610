"""Adds the signals to each window's fit, keeping flagged windows out of what is usual."""

from collections.abc import Sequence

from bsc.detection.change.comparison import Comparison
from bsc.detection.signals.tracker import Activity, SignalTracker
from bsc.engine.scoring import Scorer, judge_for
from bsc.engine.settings import FitSettings, score_settings
from bsc.engine.window_fit import WindowFit
from bsc.summary.code import SnapshotFit
from bsc.times.windows import Window


class Tracking:
    """The signals of windows in time order.

    *Flagged* here means at the default λ and δ, so that a fit depends on neither slider.
    """

    def __init__(self, settings: FitSettings, directed: bool, window: Window) -> None:
        self.tracker = SignalTracker(settings.rhythm, settings.calendar_for(window))
        self._directed, self._method = directed, settings.method
        self._defaults = score_settings(settings.method)
        self.judge = judge_for(settings, self._defaults, window)

    def finish(self, own: SnapshotFit, comparisons: list[Comparison]) -> WindowFit:
        """The next window's whole fit."""

        def is_flagged(activity: Activity) -> bool:
            return self._last_is_flagged([WindowFit(own, comparisons, activity)])

        return WindowFit(own, comparisons, self.tracker.update(own.snapshot, is_flagged))

    def take_up(self, windows: Sequence[WindowFit]) -> None:
        """Continue after windows that are finished already."""
        snapshots = [window.own.snapshot for window in windows]
        self.tracker.recall(snapshots, (window.activity.record for window in windows))
        self._last_is_flagged(windows)

    def _last_is_flagged(self, windows: Sequence[WindowFit]) -> bool:
        scorer = Scorer(windows, self._directed, self._method)
        return scorer.score(self._defaults.lam, self.judge)[0][-1].flagged
