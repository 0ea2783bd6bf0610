"""BSC beside the baselines, judged against known events."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from numbers import Integral
from statistics import NormalDist, median

import numpy as np
import pandas as pd
from scipy import sparse
from threadpoolctl import threadpool_limits  # type: ignore[import-untyped]

from bsc.detection.flagging.control_limit import MAD_TO_SIGMA
from bsc.engine.result import Result
from bsc.errors import InputError
from bsc.evaluation.baselines import Adjacency, Baseline, baselines_for
from bsc.evaluation.metrics import AlarmCounts, auc, benefits, distances, tally
from bsc.reading import parse_time
from bsc.stream.snapshot import Snapshot
from bsc.stream.stream import Stream
from bsc.times.values import Time
from bsc.usual.peers import WARM_UP
from bsc.wording import counted, listing, quoted

BSC, WITH_SIGNALS = "BSC", "BSC with signals"
TITLES = {BSC: "BSC, Φ alone"}
"""The dashboard's names for the methods, where they differ from those in `bsc evaluate`."""
BASELINE_RULE = (
    "The baselines have no threshold of their own. So each raises an alarm when its score is so "
    "far above the median of its recent scores that, for normally distributed scores, the chance "
    f"would be δ. That needs {WARM_UP} earlier scores."
)
MAX_TOLERANCE = 1_000_000
# Past this, a baseline's digits are rounding noise, which must not break ties or raise alarms.
_DECIMALS = 12
# How many scores count as recent in `BASELINE_RULE`.
_BASELINE_HISTORY = 30
_EVENTS_NAMED = 3


@dataclass(frozen=True, eq=False)
class Evaluation:
    """`scores`, `thresholds` and `alarms` have a row per snapshot, indexed by time, and a column
    per method: BSC first, and BSC with signals last."""

    scores: pd.DataFrame
    thresholds: pd.DataFrame
    alarms: pd.DataFrame
    events: pd.DataFrame
    """By time: `time`, `label`, the `window` it counts in (missing if it is left out), and for
    each method whether it was hit."""
    tallies: dict[str, AlarmCounts]
    aucs: dict[str, float]
    warnings: tuple[str, ...]

    @property
    def table(self) -> pd.DataFrame:
        """A row per `method`: `auc` (NaN if undefined), `hits`, `misses` and `false_alarms`."""
        rows = [(name, self.aucs[name], *counts[:3]) for name, counts in self.tallies.items()]
        return pd.DataFrame(rows, columns=["method", "auc", *AlarmCounts._fields[:3]])


def standard_baselines(stream: Stream) -> dict[str, Baseline]:
    largest = max(len(snapshot.names) for snapshot in stream.snapshots)
    return baselines_for(len(_node_numbers(stream)), largest, stream.directed)


def baseline_scores(
    stream: Stream,
    progress: Callable[[int, int], object] | None = None,
    *,
    baselines: dict[str, Baseline] | None = None,
    weighted: bool = False,
) -> pd.DataFrame:
    """A row per snapshot, indexed by time, and a column per baseline. The first row is NaN.

    This is the slow part, and depends on the stream alone. `progress` gets the snapshots done and
    their total; an exception raised in it stops the work.
    """
    snapshots, numbers = stream.snapshots, _node_numbers(stream)
    baselines = baselines or standard_baselines(stream)
    rows = []
    # On matrices this small, BLAS threads wait for each other longer than they work.
    with threadpool_limits(1, "blas"):
        for snapshot in snapshots:
            graph = _adjacency(snapshot, numbers, stream.directed, weighted)
            rows.append([baseline.update(graph) for baseline in baselines.values()])
            if progress:
                progress(len(rows), len(snapshots))
    return pd.DataFrame(np.round(rows, _DECIMALS), _times(stream), list(baselines))


def evaluate(
    result: Result,
    baselines: pd.DataFrame | None,
    events: Iterable[tuple[Time | str, str]],
    tolerance: int = 1,
) -> Evaluation:
    """Judge BSC's Φ and alarms, and the `baseline_scores` if given, against `(time, label)` events.

    An alarm counts for an event less than `tolerance` windows away. An event in an empty window
    counts in the next snapshot, the first that can show it, and so does a silence. All methods are
    judged on the snapshots that BSC scores.
    """
    if not isinstance(tolerance, Integral) or not 1 <= int(tolerance) <= MAX_TOLERANCE:
        raise InputError(
            f"The tolerance must be a whole number of windows from 1 to {MAX_TOLERANCE:,}, "
            f"not {quoted(tolerance)}."
        )
    stream = result.fit.stream
    scores, thresholds, alarms = _series(result, baselines)
    scored = scores[BSC].notna().to_numpy()
    indices = np.array([snapshot.index for snapshot in stream.snapshots])
    listed, rows = _placed(events, stream, indices, scored)
    places = indices - _silent_windows_before(result)
    windows, changes, kept = places[scored], places[rows[rows >= 0]], rows >= 0
    benefit = benefits(windows, changes, tolerance)
    tallies, aucs = {}, {}
    for method in scores:
        raised = alarms[method].to_numpy()[scored]
        tallies[method] = tally(windows, raised, changes, tolerance)
        aucs[method] = auc(scores[method].to_numpy()[scored], benefit)
        listed[method] = kept & (distances(places[rows], windows[raised]) < tolerance)
    warnings = _warnings(listed["label"][~kept].tolist(), changes, benefit)
    return Evaluation(scores, thresholds, alarms, listed, tallies, aucs, warnings)


def _silent_windows_before(result: Result) -> np.ndarray:
    """For each row. They add no distance, or a silence would seem to come long after its cause."""
    lengths = np.zeros(len(result.steps), int)
    for row, silence in result.fit.silences.items():
        lengths[row] = silence.windows
    return lengths.cumsum()


def _times(stream: Stream) -> pd.Index:
    return pd.Index([snapshot.time for snapshot in stream.snapshots], name="time")


def _node_numbers(stream: Stream) -> dict[str, int]:
    everyone: set[str] = set()
    for snapshot in stream.snapshots:
        everyone.update(snapshot.names.tolist())
    return {name: number for number, name in enumerate(sorted(everyone))}


def _adjacency(
    snapshot: Snapshot, numbers: dict[str, int], directed: bool, weighted: bool
) -> Adjacency:
    arcs = snapshot.edges if directed else np.vstack([snapshot.edges, snapshot.edges[:, ::-1]])
    entries = np.resize(snapshot.weights if weighted else 1.0, len(arcs))
    size = len(snapshot.names)
    matrix = sparse.csr_array((entries, (arcs[:, 0], arcs[:, 1])), shape=(size, size))
    return Adjacency(np.array([numbers[name] for name in snapshot.names.tolist()]), matrix)


def _series(
    result: Result, baselines: pd.DataFrame | None
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Every method's scores, thresholds and alarms."""
    times = _times(result.fit.stream)
    if baselines is None:
        baselines = pd.DataFrame(index=times)
    if not baselines.index.equals(times):
        raise InputError("The baseline scores are of another stream. Compute them for this one.")
    own, delta = result.table.set_index(times), result.settings.delta
    scores = baselines.copy()
    thresholds = pd.DataFrame({name: _thresholds(scores[name], delta) for name in scores}, times)
    alarms = scores > thresholds
    for frame, column in (scores, "phi"), (thresholds, "threshold"), (alarms, "alarm"):
        frame.insert(0, BSC, own[column])
    learned = result.signals.set_index(times)
    of_silence = np.full(len(times), np.nan)
    for incident in result.incidents:
        if incident.silence:
            of_silence[incident.lead] = incident.surprise
    scores[WITH_SIGNALS] = np.fmax(learned["surprise"], of_silence)
    thresholds[WITH_SIGNALS] = learned["surprise_threshold"]
    alarms[WITH_SIGNALS] = learned["unusual"] | own["alarm"] | np.isfinite(of_silence)
    return scores, thresholds, alarms


def _thresholds(scores: pd.Series, delta: float) -> list[float]:
    """`BASELINE_RULE`; NaN until it has enough scores."""
    values, thresholds = scores.to_numpy(), [math.nan] * len(scores)
    for row in range(WARM_UP + 1, len(values)):
        past = values[max(row - _BASELINE_HISTORY, 1) : row].tolist()
        centre = median(past)
        spread = MAD_TO_SIGMA * median(abs(score - centre) for score in past)
        thresholds[row] = centre - NormalDist().inv_cdf(delta) * spread
    return thresholds


def _placed(
    events: Iterable[tuple[Time | str, str]],
    stream: Stream,
    indices: np.ndarray,
    scored: np.ndarray,
) -> tuple[pd.DataFrame, np.ndarray]:
    """The events in order of time, and the row that each counts in, or -1."""
    zone = stream.window.zone
    known = sorted((parse_time(time, stream.dated, zone), str(label)) for time, label in events)
    start, end = stream.snapshots[0].time, stream.window.end(int(indices[-1]))
    rows = np.full(len(known), -1)
    for number, (time, _) in enumerate(known):
        if start <= time < end:
            row = np.searchsorted(indices, stream.window.index(time))
            rows[number] = row if row < len(scored) and scored[row] else -1
    listed = pd.DataFrame(known, columns=["time", "label"])
    starts = [stream.snapshots[row].time if row >= 0 else None for row in rows]
    return listed.assign(window=pd.Series(starts, dtype=object)), rows


def _warnings(left_out: list[str], changes: np.ndarray, benefit: np.ndarray) -> tuple[str, ...]:
    warnings = []
    if left_out:
        examples = listing(left_out, _EVENTS_NAMED)
        warnings.append(
            f"Left out {counted(len(left_out), 'event')} before the first score or after the last "
            f"snapshot: {examples}."
        )
    if (distinct := len(np.unique(changes))) < len(changes):
        warnings.append(
            f"Events that share a window count once, so {len(changes)} events make "
            f"{counted(distinct, 'change')} to find."
        )
    if not len(changes):
        warnings.append("No event falls among the scored snapshots, so there is no AUC.")
    elif benefit.all():
        warnings.append(
            "Every scored snapshot is near an event, so there is no AUC. Lower the tolerance or "
            "narrow the window."
        )
    return tuple(warnings)
