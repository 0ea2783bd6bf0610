"""Flagged windows joined into incidents, one window at a time, for a file and a feed alike."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

from bsc.detection.signals.kinds import NOTABLE, off_usual
from bsc.detection.signals.tracker import Activity
from bsc.usual.peers import Mover

# In windows that are not flagged. One node's fault is one incident across a short break, and across
# a longer one once it has come back before.
_SHORT_BREAK, _LONG_BREAK = 1, 4
# A later window leads if it is this many times as far from the usual. A near tie goes to the start.
_FURTHER = 1.1
# Where no weight is far from its usual, a later window leads only if it is this many times as
# surprising, since the start of a change of groups tells it best.
_MORE_SURPRISING = 1.5


class Run(NamedTuple):
    """An incident as far as it has come. Windows go by their numbers."""

    number: int
    first: int
    last: int
    peak: float
    """Its highest surprise."""
    label: str | None = None
    """The expected period that accounts for it."""
    fading: bool = False
    """Whether that period is over, and the last window was only the way back to normal."""
    alarm: bool = False
    lead: int = 0
    """Its worst window, which the sentence describes."""
    lead_surprise: float = 0.0
    lead_distance: float = 0.0
    mover: Mover = Mover()
    """That of its last window."""
    holds_until: int | None = None
    """The latest window up to which that change has been in force without a break."""
    breaks: int = 0
    """How often the same mover has come back soon, counting the incidents just before."""

    @classmethod
    def from_json(cls, saved: Mapping[str, Any]) -> Self:
        """The inverse of `_asdict`."""
        run = cls(**saved)
        return run._replace(mover=Mover(*run.mover))


def passed(run: Run | None, activity: Activity) -> Run | None:
    """The latest incident, after a window that is not flagged."""
    if run and _still_holds(run, activity):
        return run._replace(holds_until=activity.record.window)
    return run


def extended(
    run: Run | None, activity: Activity, surprise: float, alarm: bool, label: str | None
) -> Run:
    """The incident of a flagged window: the latest one, `run`, made longer, or else a new one.

    `label` is the expected period that the window lies in, if any.
    """
    window = activity.record.window
    fresh = Run(
        number=run.number + 1 if run else 1,
        first=window,
        last=window,
        peak=surprise,
        label=label,
        alarm=alarm,
        lead=window,
        lead_surprise=surprise,
        lead_distance=activity.distance,
        holds_until=window,
        mover=activity.record.standing.mover,
    )
    if not run:
        return fresh
    pause = window - run.last - 1
    same = run.mover == activity.record.standing.mover and run.label == label
    recurs = same and run.mover.node is not None and pause <= _LONG_BREAK
    breaks = run.breaks + 1 if recurs else 0
    # A lasting change is not flagged in every window, but it departs from the usual in all of them.
    lasts = run.label == label and _still_holds(run, activity)
    goes_on = not pause or lasts or (recurs and (run.breaks or pause <= _SHORT_BREAK))
    if activity.record.standing.returned or not goes_on:
        return fresh._replace(breaks=breaks)
    # An incident is expected if its windows are. A fault that came before, or that goes on, is not.
    fading = not label and not run.fading and surprise <= run.peak
    kept = run if not _is_worse(activity, surprise, run) else fresh
    return kept._replace(
        number=run.number,
        first=run.first,
        last=window,
        peak=max(run.peak, surprise),
        label=run.label if fading or (label and not run.fading) else None,
        fading=fading,
        alarm=run.alarm or alarm,
        mover=activity.record.standing.mover,
        holds_until=window,
        breaks=breaks if pause else run.breaks,
    )


def _still_holds(run: Run, activity: Activity) -> bool:
    """Where several nodes are off at once, they take turns as the mover, so any node will do."""
    mover = activity.record.standing.mover
    alike = mover == run.mover or None not in (mover.node, run.mover.node)
    is_next = run.holds_until == activity.record.window - 1
    return is_next and alike and off_usual(activity.from_usual) >= NOTABLE


def _is_worse(activity: Activity, surprise: float, run: Run) -> bool:
    """Whether this window tells the incident better than its lead so far."""
    if activity.recovery:
        return False
    if off_usual(activity.from_usual) >= NOTABLE:
        return activity.distance > _FURTHER * run.lead_distance
    return surprise > _MORE_SURPRISING * run.lead_surprise
