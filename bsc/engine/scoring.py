"""From kept fits to rows of scores, for any λ and δ."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bsc.codes.frontier import Frontiers
from bsc.detection.change.threshold import LagScore, epsilon
from bsc.detection.flagging.judge import Judge, PhiScores
from bsc.detection.flagging.runs import Run
from bsc.detection.flagging.step import Step
from bsc.engine.settings import FitSettings, ScoreSettings
from bsc.engine.window_fit import WindowFit
from bsc.times.windows import Window
from bsc.usual.rhythm import calendar_periods


class Detail(NamedTuple):
    """The figures behind a `Step` that are not among its columns."""

    data_length: float
    joint_k: int | None
    comparison: int | None
    """Which of the window's comparisons gave most of Φ."""
    run: Run | None
    """If the window is flagged, its incident as far as it had come."""


def judge_for(fitting: FitSettings, scoring: ScoreSettings, window: Window) -> Judge:
    """A new `Judge`, which turns scores into alarms under these settings."""
    longest = max([*fitting.periods_for(window), *calendar_periods(window)])
    adaptive = scoring.threshold == "adaptive"
    return Judge(scoring.delta, adaptive, fitting.calendar_for(window), longest)


class Scorer:
    """The frontiers of a run of windows, laid out once so that every λ is a single pass."""

    def __init__(self, windows: Sequence[WindowFit], directed: bool, method: str) -> None:
        self._windows, self._directed, self._method = windows, directed, method
        self._comparisons = [each for window in windows for each in window.comparisons]
        tables = [each.codes.frontier for each in self._comparisons]
        self._pairs = Frontiers(tables, 2) if method == "paper" else Frontiers(tables, by_k=True)

    def score(self, lam: float, judge: Judge) -> tuple[list[Step], list[Detail]]:
        """Each window's step and detail at this λ. The `judge` learns from them, in order."""
        chosen, marks = self._own.choose(lam)
        summaries, lengths = chosen[["k", "marked", "data"]].tolist(), chosen["model"] + marks
        steps, details = [], []
        for window, change, (k, marked, data), length in zip(
            self._windows, self.changes(lam, judge.delta), summaries, lengths.tolist(), strict=True
        ):
            snapshot = window.own.snapshot
            row = snapshot.time, len(snapshot.names), len(snapshot.edges), k, marked, length
            verdict, strongest = judge.judge(window.activity, change)
            steps.append(Step(*row, **verdict))
            run = judge.run if steps[-1].flagged else None
            details.append(Detail(data, change.joint_k if change else None, strongest, run))
        return steps, details

    def changes(self, lam: float, delta: float) -> Iterator[PhiScores | None]:
        """What each window's comparisons give, if it has any."""
        phis, joint_ks = self._change_scores(lam)
        nodes = [each.nodes for each in self._comparisons]
        floors = epsilon(nodes, joint_ks, self._directed, lam, delta, self._method).tolist()
        scores = zip(self._comparisons, phis, strict=True)
        lags = [LagScore(each.earlier.snapshot.index, each.share, phi) for each, phi in scores]
        first = 0
        for window in self._windows:
            if count := len(window.comparisons):
                turnover = window.comparisons[0].codes.turnover
                yield PhiScores(
                    lags[first : first + count], floors[first], turnover, joint_ks[first]
                )
            else:
                yield None
            first += count

    @cached_property
    def _own(self) -> Frontiers:
        return Frontiers([window.own.frontier for window in self._windows])

    @cached_property
    def _earlier(self) -> Frontiers:
        return Frontiers([each.earlier.frontier for each in self._comparisons])

    def _change_scores(self, lam: float) -> tuple[list[float], list[int]]:
        """Φ and k⊕ of every comparison."""
        chosen, marks = self._pairs.choose(lam)
        if self._method == "paper":
            (own, own_marks), (old, old_marks) = self._own.choose(lam), self._earlier.choose(lam)
            counts = [len(window.comparisons) for window in self._windows]
            later = np.repeat(own["model"] + own_marks, counts)
            phi = chosen["model"] + marks - later - (old["model"] + old_marks)
            return phi.tolist(), chosen["k"].tolist()
        costs = chosen["model"] + chosen["data"] + marks
        separate = -np.logaddexp.reduceat(-costs, self._pairs.first_of_table)
        joint = np.array([each.codes.joint_length for each in self._comparisons])
        return (joint - separate).tolist(), [each.codes.joint_k for each in self._comparisons]
