"""The online path for Python callers: one graph in, one row out."""

from __future__ import annotations

import datetime as dt
import warnings
from collections.abc import Sequence
from dataclasses import replace
from numbers import Real

import numpy as np

from bsc.detection.flagging.step import Step
from bsc.engine.online import Detector
from bsc.engine.settings import Numbers, Periods, fit_settings, score_settings
from bsc.errors import InputError, explains_unknown_keywords
from bsc.reading import Events, ReadOptions, parse_time, read_edges
from bsc.stream.cutting import cut, linking_rows
from bsc.stream.direction import is_directed
from bsc.stream.ties import check_ties, with_ties
from bsc.times.values import Time, plain_time
from bsc.times.windows import STEPS, Window, as_element, as_time, parse_window
from bsc.times.zones import from_wall_clock, known_zone, to_wall_clock
from bsc.usual.silence import Silence


class Monitor:
    """Scores snapshots one at a time, with the same numbers as `fit(...).score(...)`.

    Its memory stays bounded however long it runs.

    Args:
        lam, delta, threshold: As in `Fit.score`.
        directed: Whether a → b and b → a are different edges. By default the first snapshot
            decides: it is directed if it says so, or if some pair appears both ways.
        window: The time that a snapshot covers, as in "1h". Each update then needs a time, and
            skipped windows count towards a lag and a rhythm. By default, each update is the next
            window.
        timezone: The clock that windows follow, as do times without an offset.
        ties: "all", or "strong" to keep only pairs that weigh more than their nodes' totals
            predict.
        by: A column of each DataFrame whose values are also watched.
        k, lag, method, count_volume, seed, engine, rhythm, holidays, expected: As in `fit`.

    >>> import bsc
    >>> import networkx as nx
    >>> four, five = nx.caveman_graph(4, 10), nx.caveman_graph(5, 8)
    >>> monitor = bsc.Monitor(delta=0.01)
    >>> steps = [monitor.update(graph) for graph in [four] * 8 + [five] * 2]
    >>> [step.time for step in steps if step.alarm]
    [8]
    """

    @explains_unknown_keywords
    def __init__(
        self,
        lam: float = 1.0,
        delta: float = 0.05,
        *,
        threshold: str | None = None,
        directed: bool | None = None,
        window: str | float | dt.timedelta | None = None,
        timezone: str | None = None,
        ties: str | None = None,
        by: str | int | None = None,
        k: Numbers | None = None,
        lag: Numbers = "1",
        method: str = "conditional",
        count_volume: bool = False,
        seed: int = 0,
        engine: str = "native",
        rhythm: str | int = "auto",
        holidays: str | Sequence[str] | None = None,
        expected: Periods | None = None,
    ) -> None:
        self._settings = fit_settings(
            k=k,
            lag=lag,
            method=method,
            count_volume=count_volume,
            seed=seed,
            engine=engine,
            rhythm=rhythm,
            holidays=holidays,
            expected=expected,
        )
        self._scoring = score_settings(method, lam=lam, delta=delta, threshold=threshold)
        self._window, self._ties = window, ties
        check_ties(self._ties)
        self._zone = known_zone(timezone)
        if window is not None:
            parse_window(window, bool(self._zone) or not isinstance(window, Real), self._zone)
        self._directed = directed
        self._reading = ReadOptions(by=by)
        self._detector: Detector | None = None
        self._guessed_direction = directed is None
        self._last: tuple[Time, int] | None = None
        self.silence: Silence | None = None
        """The unusual run of empty windows that the latest update ended, if it did."""

    def update(self, edges: object, time: Time | str | None = None) -> Step:
        """Score the next snapshot. An update that raises leaves the monitor as it was.

        Args:
            edges: (source, target) pairs, a DataFrame, a networkx graph or an adjacency matrix.
            time: A date or a number, later than the one before. The default is 0, 1, 2 and so on.

        The first snapshot, and any without an edge, gives a `Step` whose scores are NaN.

        >>> import bsc
        >>> step = bsc.Monitor(window="1d").update([("a", "b"), ("b", "c")], time="2024-01-31")
        >>> step.nodes, step.edges, step.alarm
        (3, 2, False)
        """
        start, index, window = self._place(time)
        events = read_edges(edges, self._reading)
        step, silence = Step(start, 0, 0, 0, 0, 0.0), None
        if len(linking_rows(events)):
            detector = self._detector_for(events, window or STEPS)
            [only], _ = cut(events, STEPS, detector.directed)
            snapshot = replace(only, time=start, index=index)
            [scored] = detector.update([with_ties(snapshot, detector.directed, self._ties)])
            step, silence = scored.step, scored.silence
        self._last, self.silence = (start, index), silence
        return step

    def _place(self, time: Time | str | None) -> tuple[Time, int, Window | None]:
        index = self._last[1] + 1 if self._last else 0
        if time is None and self._window is not None:
            raise InputError("A monitor with a window needs each update's time. Pass time=.")
        dated = not isinstance(time, Real | None)
        if self._last and dated != isinstance(self._last[0], dt.datetime):
            raise InputError("Times must be all dates or all plain numbers. Pass time= as before.")
        start = parse_time(index if time is None else time, dated, self._zone)
        window = None if self._window is None else parse_window(self._window, dated, self._zone)
        if self._zone and self._last and start <= self._last[0] and _lacks_offset(time):
            start = _second_occurrence(start, self._zone)
        if window is not None:
            index = window.index(start)
            start = window.start(index)
        if self._last and start <= self._last[0]:
            raise InputError(
                f"The time {plain_time(start)} does not come after {plain_time(self._last[0])}. "
                "Give each window once, in order."
            )
        return start, index, window

    def _detector_for(self, events: Events, window: Window) -> Detector:
        if self._detector is None:
            directed = is_directed(events) if self._directed is None else bool(self._directed)
            self._detector = Detector(self._settings, self._scoring, directed, window)
        elif self._guessed_direction and not self._detector.directed and is_directed(events):
            warnings.warn(
                "This snapshot looks directed, but the first did not, so directions are ignored. "
                "Pass directed=True or directed=False to Monitor.",
                stacklevel=3,
            )
            self._guessed_direction = False
        return self._detector


def _lacks_offset(time: object) -> bool:
    """Whether a time is written without an offset, so that its moment depends on the zone."""
    return parse_time(time, True, "+00:00") != parse_time(time, True, "+01:00")


def _second_occurrence(time: Time, zone: str) -> Time:
    """In the hour that repeats when clocks go back, the later moment. Other times stay as given."""
    shown = to_wall_clock(np.array([as_element(time)]), zone)
    return as_time(from_wall_clock(shown, zone)[1][0], zone)
