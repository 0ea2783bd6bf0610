"""From scores to flags: alarms, unusual windows and the incidents that they make.

A window raises an *alarm* if Φ passes its threshold, and is *unusual* if its surprise passes the
threshold for that. Both thresholds are learned from earlier scores; see docs/signals.md.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from bsc.detection.change.threshold import LagScore, mix_lags
from bsc.detection.flagging.control_limit import Prior, ScoreHistory
from bsc.detection.flagging.runs import Run, extended, passed
from bsc.detection.signals.kinds import GROUPS, lesser, surprise_of
from bsc.detection.signals.tracker import FAR, SIGNALS, Activity
from bsc.times.calendar import Calendar
from bsc.usual.peers import RECENT, WARM_UP
from bsc.usual.rhythm import CYCLES

_LEAST_UNUSUAL = 0.55
"""No lower surprise is unusual. A very steady stream would otherwise flag a share δ of its windows
for mere noise."""
_LEAST_UNUSUAL_WITH_FEW_PEERS = 0.8
"""The same while the usual rests on fewer periods than it will later."""
_LEAST_UNUSUAL_IN_FIRST_TIME_OFF = 1.0
"""The same in the first night or weekend, of which only the size is allowed for."""
_PHI_SCALE = 10
"""In nats: about the size of ε."""
_PHI_PRIOR = Prior(spread=0.3, weight=2, centred=False, margin=1.0)
"""On the scale of `phi_level`. How high Φ usually is depends on the stream, so the prior gives no
centre, and soon yields to the stream's own scores."""
_SURPRISE_PRIOR = Prior(spread=0.3, weight=10, centred=True, margin=0.3)
"""Surprise is made of standardised scores, so it lies about 0 with a similar spread in any stream.
Its prior can therefore count for more."""
_PHI_SHARE_OF_DELTA = 0.1
"""Φ gets this share of the false alarms that δ allows. Surprise, which finds most real events, gets
the rest."""
_HIGHEST_LEVEL = 700
"""This level is far above that of any Φ, and sinh overflows a little above it."""
_MOST_TURNOVER = 0.1
"""The first comparison raises no alarm if nodes that came or went account for more of its changed
links. A node's absence takes all its links at once, so ε proves nothing there."""
_HIGHEST_LEARNED = 1.0
"""A surprise is learned as at most this, so that one long incident does not hide the next."""
_ALARMS_UNTIL_ROUTINE = 2
"""After this many alarms in a row, their level of Φ counts as routine until the control limit has
caught up. A stream that has become more changeable would otherwise alarm in every window."""


class PhiScores(NamedTuple):
    """What a window's comparisons gave."""

    lag_scores: Sequence[LagScore]
    """Shortest lag first."""
    epsilon: float
    turnover: float
    """The share of the flips that belong to nodes active in only one of the two snapshots."""
    joint_k: int = 0
    """k⊕ at the shortest lag."""


class _Phi(NamedTuple):
    """A window's Φ, and what the rhythm makes of it."""

    nats: float
    level: float
    """The same on the scale of `phi_level`."""
    routine: float
    """The level that is normal at this phase of the rhythm, or −∞ if there is none."""
    beyond_routine: float
    """Its own level, less the part that is routine."""


class Judge:
    """Judges one window after another, remembering a bounded number of scores.

    If not `adaptive`, the threshold of Φ is always ε. `longest_period` is the longest rhythm that
    the stream may turn out to have, in windows.
    """

    def __init__(
        self, delta: float, adaptive: bool, calendar: Calendar, longest_period: int = 0
    ) -> None:
        self.delta, self._adaptive, self._calendar = delta, adaptive, calendar
        self._phis = ScoreHistory(_PHI_PRIOR, longest_period)
        self._surprises = ScoreHistory(_SURPRISE_PRIOR, longest_period)
        self._last_alarm: int | None = None
        self.run: Run | None = None
        """The latest incident, as far as it has come."""
        self._scored = 0
        self._stale_for = 0
        """For how many more windows the usual still shows the groups as they were."""
        self._high_levels: list[float] = []
        """The latest levels of Φ in a run of scores above the control limit."""
        self._was_unusual = False

    def judge(
        self, activity: Activity, change: PhiScores | None
    ) -> tuple[dict[str, Any], int | None]:
        """The window's fields of a `Step`, and which of its lag scores gave most of Φ.

        `change` is `None` if there is no earlier window to compare with.
        """
        window, strongest = activity.record.window, None
        tick = window + activity.clock_shift
        verdict: dict[str, Any] = {}
        # Φ gives the signal `groups`, the signals decide `unusual`, and that bears on Φ's alarm.
        if change:
            nats, strongest = mix_lags(change.lag_scores, self._last_alarm)
            level, routine = phi_level(nats), self._phis.routine(tick, activity.phi_period)
            phi = _Phi(nats, level, routine, self._phis.beyond(level, routine))
            verdict = {"phi": nats, "epsilon": change.epsilon}
            verdict[GROUPS.name] = self._phis.standardise(phi.beyond_routine)
            if activity.phi_is_moot:
                verdict[GROUPS.name] = min(verdict[GROUPS.name], 0.0)
        if activity.signals:
            verdict |= self._judge_surprise(activity, tick, verdict.get(GROUPS.name, 0.0))
        if change:
            verdict |= self._judge_phi(phi, change, activity, tick, verdict.get("unusual", False))
        if verdict.get("alarm") or verdict.get("unusual"):
            figures = verdict.get("surprise", 0.0), verdict.get("alarm", False)
            self.run = extended(self.run, activity, *figures, self._expected_label(activity))
            verdict["incident"] = self.run.number
        else:
            self.run = passed(self.run, activity)
        return verdict, strongest

    def saved(self) -> dict[str, Any]:
        """All that is remembered, ready for JSON."""
        return {
            "phis": list(self._phis.entries.items()),
            "surprises": list(self._surprises.entries.items()),
            "last_alarm": self._last_alarm,
            "run": self.run and self.run._asdict(),
            "settling": self._stale_for,  # The saved format fixes this key.
            "scored": self._scored,
            "high_levels": self._high_levels,
            "was_unusual": self._was_unusual,
        }

    def recall(self, saved: dict[str, Any]) -> None:
        """Resume from what `saved` returned."""
        for history, name in (self._phis, "phis"), (self._surprises, "surprises"):
            for window, entry in saved[name]:
                history.add(window, *entry)
        self._last_alarm = saved["last_alarm"]
        self.run = saved["run"] and Run.from_json(saved["run"])
        self._stale_for, self._scored = saved["settling"], saved["scored"]
        self._high_levels, self._was_unusual = saved["high_levels"], saved["was_unusual"]

    def _expected_label(self, activity: Activity) -> str | None:
        """Its expected period or, if it was quiet, the holiday in whose long weekend it lies."""
        calendar, window = self._calendar, activity.record.window
        if not calendar:
            return None
        label = calendar.label(window)
        return label or (calendar.long_weekend(window) if activity.is_lull else None)

    def _judge_phi(
        self, phi: _Phi, change: PhiScores, activity: Activity, tick: int, unusual: bool
    ) -> dict[str, Any]:
        """Decide on the alarm, and then learn from this Φ."""
        threshold = self._phi_threshold(phi, change, unusual)
        if self._adaptive and activity.phi_is_moot:
            threshold = max(threshold, phi.nats)
        high = phi.nats > threshold
        if self._adaptive and high and len(self._high_levels) == _ALARMS_UNTIL_ROUTINE:
            threshold = max(threshold, _phi_at(min(self._high_levels) + _PHI_PRIOR.margin))
        alarm = phi.nats > threshold
        warmup = self._adaptive and len(self._phis.learned) < WARM_UP
        if alarm:
            self._last_alarm = activity.record.window
        if not activity.record.expected:
            self._phis.add(tick, phi.level, None if activity.phi_is_moot else phi.beyond_routine)
            high_levels = [*self._high_levels, phi.level] if high else []
            self._high_levels = high_levels[-_ALARMS_UNTIL_ROUTINE:]
        return {"threshold": threshold, "alarm": alarm, "warmup": warmup}

    def _phi_threshold(self, phi: _Phi, change: PhiScores, unusual: bool) -> float:
        """ε, or the control limit of earlier scores where that is higher."""
        if not self._adaptive:
            return change.epsilon
        if not self._phis.learned:
            too_much_turnover = change.turnover > _MOST_TURNOVER
            return max(change.epsilon, phi.nats) if too_much_turnover else change.epsilon
        if max(self._phis.learned[-1], phi.routine) <= 0:
            return change.epsilon
        # An alarm in a window that is unusual anyway flags no further window, so it gets all of δ.
        chance = self.delta if unusual else self.delta * _PHI_SHARE_OF_DELTA
        return max(change.epsilon, _phi_at(self._phis.control_limit(chance, phi.routine)))

    def _judge_surprise(self, activity: Activity, tick: int, groups: float) -> dict[str, Any]:
        """Decide whether the window is unusual, and then learn from its surprise."""
        others = activity.after_regrouping if self._stale_for else activity.signals
        self._stale_for = RECENT if groups > FAR else max(self._stale_for - 1, 0)
        signals = {name: groups if name == GROUPS.name else others[name] for name in SIGNALS}
        surprise = unexplained = surprise_of(signals)
        if activity.period:
            # A Saturday differs from its Friday, which is no surprise if other Saturdays did.
            unexplained = surprise_of(lesser(signals, activity.from_usual))
        verdict = signals | {"surprise": surprise, "cause": max(signals, key=signals.__getitem__)}
        if activity.rhythm_is_new:
            # Earlier scores took the rhythm for a surprise, and would hold the threshold up.
            self._surprises.clear()
        excess = 0.0
        if self._scored >= WARM_UP - 1:
            threshold = self._surprise_limit(activity, tick) + max(surprise - unexplained, 0)
            excess = surprise - threshold
            verdict |= {"surprise_threshold": threshold, "unusual": excess > 0}
        # A clear fault must not raise the threshold for the next. But a window that only just
        # passes, or that follows another unusual one, may show that the threshold is too low.
        clear_fault = excess > _SURPRISE_PRIOR.margin and not self._was_unusual
        if not activity.record.expected:
            level, unlearned = min(unexplained, _HIGHEST_LEARNED), activity.record.is_explained
            self._surprises.add(tick, level, None if clear_fault or unlearned else level)
        self._scored, self._was_unusual = self._scored + 1, excess > 0
        return verdict

    def _surprise_limit(self, activity: Activity, tick: int) -> float:
        """The most surprise that is ordinary, besides the part that the rhythm explains."""
        routine = self._surprises.routine(tick, activity.period)
        chance = self.delta * (1 - _PHI_SHARE_OF_DELTA)
        few_peers = activity.period and len(activity.peers) < CYCLES
        least = _LEAST_UNUSUAL_WITH_FEW_PEERS if few_peers else _LEAST_UNUSUAL
        if activity.record.first_time_off:
            least = _LEAST_UNUSUAL_IN_FIRST_TIME_OFF
        return max(self._surprises.control_limit(chance, routine), least)


def phi_level(phi: float) -> float:
    """Φ on the scale that its history is kept on: linear near ε, logarithmic far above it."""
    return math.asinh(phi / _PHI_SCALE)


def _phi_at(level: float) -> float:
    return _PHI_SCALE * math.sinh(min(level, _HIGHEST_LEVEL))
