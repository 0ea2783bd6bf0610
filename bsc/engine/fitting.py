"""Fitting one window after another. Batch and online fits both come through here."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from bsc.detection.change.comparison import Comparison
from bsc.detection.signals.tracker import Activity, SignalTracker
from bsc.engine.cache import FitCache
from bsc.engine.graph_fits import GraphFitter
from bsc.engine.saved_fit import SavedFit, WindowKeys, encode
from bsc.engine.scoring import Scorer, judge_for
from bsc.engine.settings import FitSettings, score_settings
from bsc.engine.window_fit import WindowFit
from bsc.engine.workers import THIS_THREAD, Workers
from bsc.stream.snapshot import Snapshot
from bsc.summary.code import SnapshotFit
from bsc.times.windows import Window


@dataclass
class _Job:
    """A window on its way: first its own graph is fitted, and then its pairs, which need that."""

    key: str | None
    saved: SavedFit | None
    own: SnapshotFit
    lagged: list[tuple[SnapshotFit, float]] = field(default_factory=list)
    """The earlier windows to compare it with, each with the share of the lags that lead there."""


class Fitter:
    """Fits windows in time order, holding only those that a lag or a signal can still reach."""

    def __init__(
        self, settings: FitSettings, directed: bool, window: Window, cache: FitCache | None = None
    ) -> None:
        self._settings, self._directed, self._cache = settings, directed, cache
        self._keys = WindowKeys(settings, directed, window) if cache else None
        self._defaults = score_settings(settings.method)
        self.tracker = SignalTracker(settings.rhythm, settings.calendar_for(window))
        self.judge = judge_for(settings, self._defaults, window)
        """It keeps flagged windows out of the usual. Its λ and δ are the defaults, so that a fit
        depends on neither slider."""
        self._unjudged: list[WindowFit] = []
        """Finished windows that the judge has not seen. A wholly cached fit judges none."""
        self.recent: list[SnapshotFit] = []
        """The windows that a lag can still reach."""

    def fit(
        self, snapshots: Iterable[Snapshot], workers: Workers = THIS_THREAD
    ) -> Iterator[WindowFit]:
        """Yield each window's fit, while the workers go on with later ones."""
        graphs = GraphFitter(self._settings, self._directed, self._cache, workers.call)
        # Keys run ahead of the fits, so they are out of step if this is abandoned.
        keys, self._keys = self._keys, None
        keyed = ((keys.next(each) if keys else None, each) for each in snapshots)
        jobs = self._with_lags(workers.map(partial(self._start, graphs), keyed))
        for job, comparisons in workers.map(partial(_compare, graphs), jobs):
            if job.saved:
                window = WindowFit(job.own, comparisons, job.saved.activity(self.tracker.snapshots))
                self._take_up([window])
            else:
                window = self.with_signals(job.own, comparisons)
                if self._cache and job.key:
                    self._cache.write(job.key, encode(window))
            self.recent = self._within_reach([*self.recent, job.own])
            yield window
        self._keys = keys

    def with_signals(self, own: SnapshotFit, comparisons: list[Comparison]) -> WindowFit:
        """The next window's whole fit, given its graphs'."""

        def is_flagged(activity: Activity) -> bool:
            return self._is_flagged(WindowFit(own, comparisons, activity))

        return WindowFit(own, comparisons, self.tracker.update(own.snapshot, is_flagged))

    def take_up(self, windows: Sequence[WindowFit]) -> None:
        """Continue after windows that are finished already."""
        self._keys, self.recent = None, self._within_reach([window.own for window in windows])
        self._take_up(windows)

    def recall(self, snapshots: Iterable[Snapshot]) -> None:
        """Fit the graphs of windows that were scored already, for later ones to be compared to."""
        graphs = GraphFitter(self._settings, self._directed, self._cache, THIS_THREAD.call)
        self._keys, self.recent = None, list(map(graphs.own_fit, snapshots))

    def catch_up(self) -> None:
        """Judge the windows that are waiting, so that they can be freed from memory."""
        if self._unjudged:
            self._is_flagged(self._unjudged.pop())

    def _take_up(self, windows: Sequence[WindowFit]) -> None:
        snapshots = [window.own.snapshot for window in windows]
        self.tracker.recall(snapshots, (window.activity.record for window in windows))
        self._unjudged += windows

    def _is_flagged(self, latest: WindowFit) -> bool:
        """Let the judge learn from the windows up to this one, and give its verdict on this one."""
        windows, self._unjudged = [*self._unjudged, latest], []
        scorer = Scorer(windows, self._directed, self._settings.method)
        changes = scorer.changes(self._defaults.lam, self._defaults.delta)
        for window, change in zip(windows, changes, strict=True):
            verdict, _ = self.judge.judge(window.activity, change)
        return "incident" in verdict

    def _start(self, graphs: GraphFitter, keyed: tuple[str | None, Snapshot]) -> _Job:
        key, snapshot = keyed
        content = self._cache.read(key) if self._cache and key else None
        saved = SavedFit(content, snapshot) if content else None
        return _Job(key, saved, saved.own if saved else graphs.own_fit(snapshot))

    def _with_lags(self, jobs: Iterable[_Job]) -> Iterator[_Job]:
        """Each lag leads to the latest non-empty window at or before t − lag, if there is one."""
        earlier = self.recent
        for job in jobs:
            index = job.own.snapshot.index
            reach = (_count_up_to(earlier, index - lag) for lag in self._settings.lag)
            lags = Counter(earlier[count - 1] for count in reach if count)
            job.lagged = [(fit, count / lags.total()) for fit, count in lags.items()]
            earlier = self._within_reach([*earlier, job.own])
            yield job

    def _within_reach(self, fits: list[SnapshotFit]) -> list[SnapshotFit]:
        horizon = fits[-1].snapshot.index + 1 - max(self._settings.lag)
        return fits[max(_count_up_to(fits, horizon) - 1, 0) :]


def _compare(graphs: GraphFitter, job: _Job) -> tuple[_Job, list[Comparison]]:
    fitted = (graphs.pair_fit(earlier, job.own) for earlier, _ in job.lagged)
    pairs = job.saved.pairs if job.saved else fitted
    return job, [Comparison(*lag, *pair) for lag, pair in zip(job.lagged, pairs, strict=True)]


def _count_up_to(fits: list[SnapshotFit], index: int) -> int:
    return bisect_right(fits, index, key=lambda fit: fit.snapshot.index)
