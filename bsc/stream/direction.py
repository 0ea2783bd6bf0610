"""Whether edges have a direction, where the user does not say."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bsc.errors import Adjustment, Message
from bsc.reading import Events
from bsc.reading.table import are_real_names
from bsc.reading.vocabulary import are_symmetric, words
from bsc.stream.snapshot import Snapshot
from bsc.times.windows import SECOND
from bsc.wording import quoted

# Samples, so that these cost little on a long stream.
_SCANNED_ROWS, _SAMPLED_SNAPSHOTS = 100_000, 200
# Proximity sensors scan every few seconds to every five minutes.
_LONGEST_SCAN_SECONDS = 300


def is_directed(events: Events) -> bool:
    """As the file says, or else if some pair appears both ways and the order means something."""
    if events.directed is not None:
        return events.directed
    return events.two_way and not _is_in_any_order(events)


def direction_note(snapshots: Sequence[Snapshot], events: Events) -> Message | None:
    """What to say of a direction that was guessed."""
    if not events.two_way:
        return None
    if _is_in_any_order(events):
        return Adjustment(
            f"Read as undirected, as {quoted(events.guesses.source)} and "
            f"{quoted(events.guesses.target)} only number the two ends of a contact.",
            "Set {directed:true} if their order matters.",
            kind="any_order",
        )
    edges = returned = 0
    for snapshot in snapshots[:: len(snapshots) // _SAMPLED_SNAPSHOTS + 1]:
        sources, targets = snapshot.edges.astype(np.int64).T
        size = len(snapshot.names)
        edges += len(sources)
        returned += int(np.isin(targets * size + sources, sources * size + targets).sum())
    if not 0 < returned < edges:
        reason = (
            "every edge has its reverse" if returned else "no edge has its reverse in its window"
        )
    elif are_symmetric(*_ends(events)) and _are_scans(events):
        reason = "contacts that sensors record at regular times may be written in either order"
    else:
        return None
    return Message(
        f"Read as directed, though {reason}.",
        "Set {directed:false} if direction means nothing.",
        kind="direction",
    )


def _ends(events: Events) -> tuple[str, str]:
    return str(events.guesses.source), str(events.guesses.target)


def _is_in_any_order(events: Events) -> bool:
    """Whether rows are contacts: between `node1` and `node2`, or `i` and `j` from a sensor."""
    ends = _ends(events)
    if events.guesses.source is None or not (are_real_names(ends) and are_symmetric(*ends)):
        return False
    first, second = map(set, map(words, ends))
    numbered = first - second in ({"1"}, {"a"}) and bool(first & second)
    return (numbered or _are_scans(events)) and not _are_flows(events)


def _are_flows(events: Events) -> bool:
    """Whether pairs often have a different weight each way at the same time."""
    if events.weights is None:
        return False
    columns = events.sources, events.targets, events.times, events.weights
    rows = pd.DataFrame({n: each[:_SCANNED_ROWS] for n, each in zip("abtw", columns, strict=True)})
    rows = rows.drop_duplicates(["a", "b", "t"])
    both = rows.merge(rows, left_on=["a", "b", "t"], right_on=["b", "a", "t"])
    return bool(4 * (both["w_x"] != both["w_y"]).sum() > len(rows))


def _are_scans(events: Events) -> bool:
    """Whether times are ticks some seconds apart. Whole minutes are merely rounded."""
    if events.times.dtype.kind == "f":
        return False
    tick = np.gcd.reduce(np.diff(events.times[:_SCANNED_ROWS].view(np.int64)))
    seconds = tick / SECOND if events.dated else tick
    return bool(1 < seconds <= _LONGEST_SCAN_SECONDS and seconds != 60)
