"""Fit a whole stream once, then score it as often as wanted."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import ClassVar

from bsc.engine.cache import open_cache
from bsc.engine.fit_memory import estimate, set_aside
from bsc.engine.fitted import FittedStream
from bsc.engine.fitting import Fitter
from bsc.engine.result import Result
from bsc.engine.settings import FitSettings, Numbers, Periods, fit_settings, score_settings
from bsc.engine.window_fit import WindowFit
from bsc.engine.workers import checked_workers, open_workers
from bsc.errors import InputError, explains_unknown_keywords
from bsc.stream.expected_periods import expected_periods
from bsc.stream.stream import Stream
from bsc.wording import counted


class Fit(FittedStream):
    """What `fit` found in a stream. You can `score` it many times, with any λ and δ."""

    result_type: ClassVar[type[Result]] = Result

    def score(
        self,
        lam: float = 1.0,
        delta: float = 0.05,
        threshold: str | None = None,
        unit: str | None = None,
    ) -> Result:
        """Work out the summaries, the change score Φ and the alarms. This is fast.

        Args:
            lam: λ, how hard summaries are compressed. A larger value drops weak superedges.
            delta: δ, the accepted chance of a false alarm in each snapshot.
            threshold: "adaptive" rises in a stream that is always changing, and "theory" is the
                proved bound alone. The default is "adaptive", or "theory" for the paper's method.
            unit: What sentences call the weight, as in "flights". The default is its column's name.

        >>> import bsc
        >>> import networkx as nx
        >>> four, five = nx.caveman_graph(4, 10), nx.caveman_graph(5, 8)
        >>> fit = bsc.fit(bsc.read_stream([four] * 8 + [five] * 2))
        >>> fit.score(lam=2, delta=0.01).alarms
        [8]
        """
        settings = score_settings(
            self.settings.method, lam=lam, delta=delta, threshold=threshold, unit=unit
        )
        return self.result_type(self, settings)

    def with_signals_for(self, settings: FitSettings) -> "Fit":
        """The same fit under the rhythm and calendar in `settings`. The groups stay as found."""
        fitter = Fitter(settings, self.stream.directed, self.stream.window)
        windows = [fitter.with_signals(each.own, each.comparisons) for each in self.windows]
        return type(self)(self.stream, settings, windows)

    def __repr__(self) -> str:
        return f"<Fit of {counted(len(self.windows), 'snapshot')}, method {self.settings.method}>"


@explains_unknown_keywords
def fit(
    stream: Stream,
    *,
    k: Numbers | None = None,
    lag: Numbers = "1",
    method: str = "conditional",
    count_volume: bool = False,
    seed: int = 0,
    engine: str = "native",
    rhythm: str | int = "auto",
    holidays: str | Sequence[str] | None = None,
    expected: Periods | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
    progress: Callable[[int, int], object] | None = None,
) -> Fit:
    """Find the groups of nodes in each snapshot, and compare each snapshot with earlier ones.

    This is the slow step. Call `score` on what it returns to get the alarms.

    Args:
        stream: What `read_stream` returned.
        k: The numbers of supernodes to try, as in 8, [2, 3, 4] or "1-12". By default the range
            grows with the snapshot. Each snapshot takes the number that describes it best.
        lag: How many windows back to compare. Several lags, as in "1,4,16", also find slow drift.
        method: "conditional" scores which links appeared and vanished. "paper" is the published
            algorithm, which compares only the summaries.
        count_volume: Also raise an alarm when the whole graph just gets busier or quieter.
        seed: Seeds the search for groups. The same seed always gives the same result.
        engine: What searches for groups: "native", or "graph-tool" if that is installed.
        rhythm: The period after which activity repeats: a number of windows, "month", "none", or
            "auto" to detect it.
        holidays: A country or region, as in "US" or "DE-BY". Incidents on its public holidays are
            marked as expected.
        expected: Periods in which incidents are expected: (start, end, label) triples, or a CSV
            file or DataFrame of them.
        workers: The number of threads. By default all cores are used, or fewer if memory is short.
        scheduler: The address of a Dask scheduler, to fit on its cluster.
        cache: Whether to read and write saved fits on disk.
        progress: Called in the caller's thread with the number of snapshots done and their total.
            An exception that it raises stops the fit. By default, a long fit shows a line of
            progress in a notebook or on a terminal.

    `workers`, `scheduler` and `cache` never change the result.

    Raises:
        InputError: If an option cannot be used, or memory is too short even for one worker.

    >>> import bsc
    >>> import networkx as nx
    >>> four, five = nx.caveman_graph(4, 10), nx.caveman_graph(5, 8)
    >>> stream = bsc.read_stream([four] * 8 + [five] * 2)  # four teams regroup as five
    >>> bsc.fit(stream, k="1-6").score().alarms
    [8]
    """
    if not isinstance(stream, Stream):
        raise InputError(
            f"fit needs a stream, not a {type(stream).__name__}. Make one with bsc.read_stream."
        )
    settings = fit_settings(
        k=k,
        lag=lag,
        method=method,
        count_volume=count_volume,
        seed=seed,
        engine=engine,
        rhythm=rhythm,
        holidays=holidays,
        expected=expected_periods(expected, stream.date_clues),
    )
    return fit_onward(
        stream, settings, workers=workers, scheduler=scheduler, cache=cache, progress=progress
    )


def fit_onward(
    stream: Stream,
    settings: FitSettings,
    done: Sequence[WindowFit] = (),
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
    progress: Callable[[int, int], object] | None = None,
) -> Fit:
    """Fit a stream whose first windows are `done` already, with these same settings."""
    # A calendar that does not suit the stream is refused before the slow part.
    settings.calendar_for(stream.window)
    fitter = Fitter(settings, stream.directed, stream.window, open_cache(cache))
    windows = list(done)
    if windows:
        fitter.take_up(windows)
    # The last finished windows count too, as the new ones are compared with them.
    first = max(len(done) - max(settings.lag), 0)
    need = estimate(stream.snapshots[first:], settings)
    if scheduler is not None:
        need = replace(need, working=0)

    def report() -> None:
        if progress:
            progress(len(windows), len(stream.snapshots))

    with (
        set_aside(need, checked_workers(workers), report) as allowed,
        open_workers(allowed, scheduler, settings.engine) as running,
    ):
        for window in fitter.fit(stream.snapshots[len(done) :], running):
            windows.append(window)
            report()
    return Fit(stream, settings, windows)
