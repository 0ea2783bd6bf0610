"""What an analyst should know about a stream before trusting its scores."""

from collections.abc import Sequence

import numpy as np

from bsc.errors import Adjustment, Message
from bsc.reading import Events
from bsc.stream import advice
from bsc.stream.snapshot import Snapshot
from bsc.times.values import plain_time
from bsc.times.windows import EachTime, Window, as_time
from bsc.wording import counted, first_few

_EXAMPLES = 3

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


def own_zone_note(zone: str) -> Message:
    cause = f"Windows and times follow the data's own time zone, {zone}."
    return Adjustment(cause, "For UTC, set {timezone:UTC}.", kind="own_zone")


def zone_note(events: Events) -> Message | None:
    """Which clock the windows follow, if none was given and the times have local offsets."""
    offsets = events.offsets
    if offsets is None or offsets.all_utc:
        return None
    if offsets.zone:
        return own_zone_note(offsets.zone)
    return Message(
        f"The times carry the offsets {first_few(offsets.names, _EXAMPLES)}, but windows are cut "
        "and times are shown in UTC.",
        "No single time zone has all these offsets. Choose one with {timezone}.",
    )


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
    if events.weights is None:
        return None
    if events.idle is not None:
        if min_weight is not None or not events.idle.any() or events.guesses.counters:
            return None
        cause = f"Left out {counted(int(events.idle.sum()), 'row')} with a count of 0."
        return Adjustment(cause, "Set {min_weight:0} to keep them.", kind="zero_counts")
    # Blank amounts and other currencies also weigh 0, and have warnings of their own.
    told = any(each.kind in ("missing_weights", "currencies") for each in events.warnings)
    if not (light := int((events.weights < 0 if told else events.weights <= 0).sum())):
        return None
    rule = "These rows still count as edges. To leave them out, set {min_weight}."
    if min_weight is not None:
        rule = "Weights are added with their signs before {min_weight} is applied."
    signs = " Totals ignore signs." if (events.weights < 0).any() else ""
    which = "Negative" if told else "Zero or negative"
    return Message(f"{which} weight in {counted(light, 'row')}.{signs}", rule)


def heavy_loops(events: Events) -> Message | None:
    """A warning if self-loops, which are left out, hold most of the weight."""
    loops = events.sources == events.targets
    sizes = None if events.weights is None else np.abs(events.weights)
    if (sizes is None or sizes.any()) and (share := np.average(loops, weights=sizes)) > 0.5:
        return Message(
            f"Rows from a node to itself are left out. They hold {share:.1%} of the "
            f"{'rows' if sizes is None else 'weight'}, and totals do not include them.",
            kind="self_loops",
        )
    return None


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
        f"{_written(line.times[-1], zone)}. It is compared with what is usual up to that point.",
        kind="unfinished",
    )


def _written(time: np.generic, zone: str | None) -> str:
    return str(plain_time(as_time(time, zone)))
