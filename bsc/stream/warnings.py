"""What an analyst should know about a stream before trusting its scores."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from bsc.errors import Message
from bsc.reading import Events
from bsc.reading.vocabulary import are_symmetric
from bsc.stream import advice
from bsc.stream.snapshot import Snapshot
from bsc.times.values import plain_time
from bsc.times.windows import SECOND, EachTime, Window, as_time
from bsc.wording import counted, first_few

# Samples, so that warnings cost little on a long stream.
_SCANNED_ROWS, _SAMPLED_SNAPSHOTS = 100_000, 200
_EXAMPLES = 3
# Proximity sensors scan every few seconds to every five minutes.
_LONGEST_SCAN_SECONDS = 300

NEARLY_COMPLETE = Message(
    "Most pairs are linked in every window, so the links alone show few groups.",
    "Set {ties:strong} to keep the pairs that weigh more than their nodes' totals predict.",
    kind="nearly_complete",
)


def shortfall(
    snapshots: Sequence[Snapshot], events: Events, line: advice.Timeline, window: Window
) -> tuple[Message | None, str | None]:
    """A warning if alarms are hardly possible, and a window that would help."""
    count, edges = len(snapshots), np.median([len(snapshot.edges) for snapshot in snapshots])
    if count == 1:
        problem = "There is only one snapshot, so no change can be scored."
    elif edges < advice.FEWEST_EDGES:
        problem = f"The usual snapshot has {counted(int(edges), 'edge')}, too few for an alarm."
    elif count < advice.FEWEST_SNAPSHOTS:
        problem = (
            f"With only {count} snapshots, every score is in the warm-up and is less reliable."
        )
    elif count < advice.FEWEST_FOR_A_STORY:
        # Alarms are possible, so only the story names the better window.
        problem = ""
    else:
        return None, None
    wider = count > 1 and edges < advice.FEWEST_EDGES
    for better in (advice.default_window(events, line), advice.round_window(events, line)):
        others = len(line.times)
        if not isinstance(better, EachTime):
            others = len(np.unique(better.indices(line.times)))
        helps = advice.FEWEST_SNAPSHOTS <= others < count if wider else others > count
        if helps and str(better) != str(window):
            return Message(f"{problem} Try the window {better}.") if problem else None, str(better)
    return Message(problem) if problem else None, None


def other_offsets(events: Events) -> Message | None:
    """A warning if times have local offsets, but are cut in UTC because no zone was given."""
    offsets = events.offsets
    if events.zone or offsets is None or offsets.all_utc:
        return None
    names = offsets.names
    if offsets.declared and offsets.zone:
        found = f"The time column is in the zone {offsets.zone}"
    else:
        noun = "offset" if len(names) == 1 else "offsets"
        found = f"The times carry the {noun} {first_few(names, _EXAMPLES)}"
    remedy = "No single time zone has all these offsets. Choose one with {timezone}."
    if offsets.zone:
        remedy = f"Set {{timezone:{offsets.zone}}} to follow the local clock."
    return Message(f"{found}, but windows are cut and times are shown in UTC.", remedy)


def outliers(line: advice.Timeline, zone: str | None) -> Message | None:
    """A warning if some times lie far from the rest."""
    if not line.outlying_rows:
        return None
    shown = [_written(time, zone) for time in line.outlying_times[:_EXAMPLES]]
    return Message(
        f"Outlying times in {counted(line.outlying_rows, 'row')}: {', '.join(shown)}"
        f"{' and more' if len(line.outlying_times) > _EXAMPLES else ''}. The rest run from "
        f"{_written(line.times[0], zone)} to {_written(line.times[-1], zone)}. The outliers "
        "are kept, but play no part in choosing the window.",
        "To leave them out, set {start} and {end}.",
    )


def light_weights(events: Events, min_weight: float | None) -> Message | None:
    """A warning if some weights are zero or negative."""
    if events.weights is None or not (light := int((events.weights <= 0).sum())):
        return None
    rule = "These rows still count as edges. To leave them out, set {min_weight}."
    if min_weight is not None:
        rule = "Weights are added with their signs before {min_weight} is applied."
    signs = " Totals ignore signs." if (events.weights < 0).any() else ""
    return Message(f"Zero or negative weight in {counted(light, 'row')}.{signs}", rule)


def doubtful_direction(snapshots: Sequence[Snapshot], events: Events) -> Message | None:
    """A warning if a stream that was guessed to be directed does not look it."""
    edges = returned = 0
    for snapshot in snapshots[:: len(snapshots) // _SAMPLED_SNAPSHOTS + 1]:
        sources, targets = snapshot.edges.astype(np.int64).T
        size = len(snapshot.names)
        edges += len(sources)
        returned += int(np.isin(targets * size + sources, sources * size + targets).sum())
    source_column, target_column = str(events.guesses.source), str(events.guesses.target)
    if not 0 < returned < edges:
        reason = (
            "every edge has its reverse" if returned else "no edge has its reverse in its window"
        )
    elif are_symmetric(source_column, target_column) and _are_scans(events):
        reason = "contacts that sensors record at regular times may be written in either order"
    else:
        return None
    return Message(
        f"Read as directed, though {reason}.",
        "Set {directed:false} if direction means nothing.",
        kind="direction",
    )


def _are_scans(events: Events) -> bool:
    """Whether times are ticks some seconds apart. Whole minutes are merely rounded."""
    if events.times.dtype.kind == "f":
        return False
    tick = np.gcd.reduce(np.diff(events.times[:_SCANNED_ROWS].view(np.int64)))
    seconds = tick / SECOND if events.dated else tick
    return bool(1 < seconds <= _LONGEST_SCAN_SECONDS and seconds != 60)


def bare_width(window: object, events: Events) -> Message | None:
    """A warning if dates are cut by a bare number, which the user may not have meant as seconds."""
    unit = events.guesses.time_format
    bare = str(window).replace(".", "", 1).isdecimal()
    if not (bare and events.dated) or unit == "epoch-s":
        return None
    cause = f"The times are dates, so the window {window} is in seconds."
    return Message(cause, "Add a unit, as in 1h or 1d.")


def unfinished(line: advice.Timeline, last: Snapshot, zone: str | None) -> Message:
    """The warning for a last window that the data does not fill."""
    return Message(
        f"The last window, from {plain_time(last.time)}, is unfinished: the data stops at "
        f"{_written(line.times[-1], zone)}. It is compared with what is usual up to that point."
    )


def _written(time: np.generic, zone: str | None) -> str:
    return str(plain_time(as_time(time, zone)))
