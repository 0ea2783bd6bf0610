"""Fitting one window after another. Batch and online fits both come through here."""

from bisect import bisect_right
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, wait
from dataclasses import dataclass, field
from typing import Any

from bsc.detection.change.comparison import Comparison
from bsc.engine.cache import WINDOW, FitCache
from bsc.engine.cache_keys import WindowKeys
from bsc.engine.graph_fits import GraphFitter
from bsc.engine.settings import FitSettings
from bsc.engine.tracking import Tracking
from bsc.engine.window_fit import SavedFit, WindowFit, encode
from bsc.engine.workers import InlineExecutor, task_runner
from bsc.stream.snapshot import Snapshot
from bsc.summary.code import SnapshotFit
from bsc.times.windows import Window


@dataclass(eq=False)
class _Plan:
    """A window on its way: first its own graph is fitted, and then its pairs, which need that."""

    key: str | None
    start: Future[SnapshotFit] | SavedFit
    comparisons: list[Future[Comparison]] = field(default_factory=list)

    @property
    def own(self) -> SnapshotFit:
        return self.start.own if isinstance(self.start, SavedFit) else self.start.result()

    @property
    def unfinished(self) -> list[Future[Any]]:
        futures = self.start, *self.comparisons
        return [each for each in futures if isinstance(each, Future) and not each.done()]


class Fitter:
    """Fits windows in time order, holding only those that a lag or a signal can still reach."""

    def __init__(
        self,
        settings: FitSettings,
        directed: bool,
        window: Window,
        cache: FitCache | None = None,
    ) -> None:
        self.settings = settings
        self.directed = directed
        self.tracking = Tracking(settings, directed, window)
        self._cache = cache
        self._keys = WindowKeys(settings, directed, window) if cache else None
        self._recent: list[SnapshotFit] = []

    @property
    def recent(self) -> list[Snapshot]:
        return [fit.snapshot for fit in self._recent]

    def take_up(self, windows: Sequence[WindowFit]) -> None:
        """Continue after these windows."""
        self._keys = None
        self._recent = self._within_reach([window.own for window in windows])
        self.tracking.take_up(windows)

    def recall(self, snapshots: Iterable[Snapshot]) -> None:
        """Take up windows that were already scored, so that later ones can be compared to them."""
        self._keys = None
        for own in map(self._graphs(InlineExecutor()).own_fit, snapshots):
            self._recent = self._within_reach([*self._recent, own])

    def fit(
        self, snapshots: Iterable[Snapshot], executor: Executor | None = None, ahead: int = 0
    ) -> Iterator[WindowFit]:
        """Yield each window's fit, with work on up to twice `ahead` later windows under way."""
        executor = executor or InlineExecutor()
        # Keys run ahead of the fits, so they are out of step if this is abandoned.
        keys, self._keys = self._keys, None
        started = _buffered(self._started(snapshots, keys, executor), ahead)
        saving: deque[Future[None]] = deque()
        for plan in _buffered(self._paired(started, executor), ahead):
            window = self._finish(plan)
            if plan.key and not isinstance(plan.start, SavedFit):
                saving.append(executor.submit(self._save, plan.key, window))
            while saving and saving[0].done():
                saving.popleft().result()
            yield window
        for each in saving:
            each.result()
        self._keys = keys

    def _graphs(self, executor: Executor) -> GraphFitter:
        return GraphFitter(self.settings, self.directed, self._cache, task_runner(executor))

    def _started(
        self, snapshots: Iterable[Snapshot], keys: WindowKeys | None, executor: Executor
    ) -> Iterator[_Plan]:
        own_fit = self._graphs(executor).own_fit
        for snapshot in snapshots:
            key = keys.next(snapshot) if keys else None
            if self._cache and key and (saved := self._cache.read(key, WINDOW)):
                yield _Plan(key, SavedFit(saved, snapshot))
                continue
            yield _Plan(key, executor.submit(own_fit, snapshot))

    def _paired(self, plans: Iterable[_Plan], executor: Executor) -> Iterator[_Plan]:
        earlier, compare = self._recent, self._graphs(executor).comparison
        for plan in plans:
            own = plan.own
            if not isinstance(plan.start, SavedFit):
                lagged = self._lagged(earlier, own.snapshot.index)
                plan.comparisons = [executor.submit(compare, *each, own) for each in lagged]
            earlier = self._within_reach([*earlier, own])
            yield plan

    def _finish(self, plan: _Plan) -> WindowFit:
        own = plan.own
        if isinstance(plan.start, SavedFit):
            earlier = {fit.snapshot.index: fit for fit in self._recent}
            window = plan.start.whole(earlier, self.tracking.tracker.snapshots.__getitem__)
            self.tracking.take_up([window])
        else:
            comparisons = [each.result() for each in plan.comparisons]
            window = self.tracking.finish(own, comparisons)
        self._recent = self._within_reach([*self._recent, own])
        return window

    def _save(self, key: str, window: WindowFit) -> None:
        if self._cache:
            self._cache.write(key, WINDOW, encode(window))

    def _lagged(self, earlier: list[SnapshotFit], index: int) -> list[tuple[SnapshotFit, float]]:
        """Each lag leads to the latest non-empty window at or before t − lag, if there is one."""
        reach = (_count_up_to(earlier, index - lag) for lag in self.settings.lag)
        lags = Counter(earlier[count - 1] for count in reach if count)
        return [(fit, count / lags.total()) for fit, count in lags.items()]

    def _within_reach(self, fits: list[SnapshotFit]) -> list[SnapshotFit]:
        horizon = fits[-1].snapshot.index + 1 - max(self.settings.lag)
        return fits[max(_count_up_to(fits, horizon) - 1, 0) :]


def _count_up_to(fits: list[SnapshotFit], index: int) -> int:
    return bisect_right(fits, index, key=lambda fit: fit.snapshot.index)


def _buffered(plans: Iterable[_Plan], ahead: int) -> Iterator[_Plan]:
    """The same plans, each drawn `ahead` places before it is yielded."""
    waiting: deque[_Plan] = deque()
    for plan in plans:
        waiting.append(plan)
        if len(waiting) > ahead:
            # Waking once for several windows is cheaper than taking a core from a worker for each.
            if waiting[0].unfinished:
                wait(waiting[ahead // 2].unfinished)
            yield waiting.popleft()
    yield from waiting
