"""From kept fits to rows of scores, for any λ and δ."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bsc.codes.frontier import Frontiers
from bsc.detection.change.threshold import LagScore, epsilon
from bsc.detection.verdicts.judge import Change, Judge
from bsc.detection.verdicts.runs import Run
from bsc.detection.verdicts.step import Step
from bsc.engine.settings import FitSettings, ScoreSettings
from bsc.engine.window_fit import WindowFit
from bsc.times.windows import Window
from bsc.usual.rhythm import calendar_periods


@dataclass(frozen=True)
class Detail:
    """The figures behind a `Step` that are not among its columns."""

    data_length: float
    joint_nodes: int | None = None
    joint_k: int | None = None
    comparison: int | None = None
    """Which of the window's comparisons gave most of Φ."""
    run: Run | None = None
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
        comparisons = [each for window in windows for each in window.comparisons]
        self._nodes = [each.nodes for each in comparisons]
        self._joint_k = [each.codes.joint_k for each in comparisons]
        self._joint_lengths = np.array([each.codes.joint_length for each in comparisons])
        self._own = Frontiers([window.own.frontier for window in windows])
        tables = [each.codes.frontier for each in comparisons]
        self._pairs = Frontiers(tables, 2) if method == "paper" else Frontiers(tables, by_k=True)
        if method == "paper":
            self._earlier = Frontiers([each.earlier.frontier for each in comparisons])

    def score(self, lam: float, judge: Judge) -> tuple[list[Step], list[Detail]]:
        """Each window's step and detail at this λ. The `judge` learns from them, in order."""
        chosen, marks = self._own.choose(lam)
        lengths = chosen["model"] + marks
        phis, joint_ks = self._change_scores(lam, lengths)
        floors = epsilon(self._nodes, joint_ks, self._directed, lam, judge.delta, self._method)
        steps, details, first = [], [], 0
        summaries = chosen[["k", "marked", "data"]].tolist()
        for window, (k, marked, data), length in zip(
            self._windows, summaries, lengths.tolist(), strict=True
        ):
            snapshot = window.own.snapshot
            row = (snapshot.time, len(snapshot.names), len(snapshot.edges), k, marked, length)
            change, joint_nodes, joint_k = None, None, None
            if window.comparisons:
                lag_scores = [
                    LagScore(each.earlier.snapshot.index, each.share, phis[position])
                    for position, each in enumerate(window.comparisons, first)
                ]
                turnover = window.comparisons[0].codes.turnover
                change = Change(lag_scores, float(floors[first]), turnover)
                joint_nodes, joint_k = self._nodes[first], joint_ks[first]
                first += len(lag_scores)
            verdict, strongest = judge.judge(window.activity, change)
            steps.append(Step(*row, **verdict))
            run = judge.run if steps[-1].flagged else None
            details.append(Detail(data, joint_nodes, joint_k, strongest, run))
        return steps, details

    def _change_scores(self, lam: float, own: np.ndarray) -> tuple[list[float], list[int]]:
        """Φ and k⊕ of every comparison."""
        chosen, marks = self._pairs.choose(lam)
        if self._method == "paper":
            earlier, earlier_marks = self._earlier.choose(lam)
            later = np.repeat(own, [len(window.comparisons) for window in self._windows])
            phi = chosen["model"] + marks - later - (earlier["model"] + earlier_marks)
            return phi.tolist(), chosen["k"].tolist()
        costs = chosen["model"] + chosen["data"] + marks
        separate = -np.logaddexp.reduceat(-costs, self._pairs.first_of_table)
        return (self._joint_lengths - separate).tolist(), self._joint_k
