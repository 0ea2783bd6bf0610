"""What becomes of supernodes, and of their members, between two summaries."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from bsc.summary.graph import Membership, Summary
from bsc.summary.identity import best_matches, overlaps
from bsc.wording import first_few

# A supernode merges into the one that gets most of its members, and splits off from the one that
# most of its members came from.
_MOST = 0.5
# A smaller part of the whole is a splinter, which makes no split or merge.
_LEAST_SHARE = {"merge": 0.125, "split": 0.25}
# Two counts that differ by fewer standard deviations could do so by chance.
_STEADY_WITHIN_DEVIATIONS = 2
_PARTS_NAMED = 3


class LifeEvent(NamedTuple):
    kind: str
    """`merge`, `split`, `birth` or `end`."""
    supernode: int
    parts: dict[int, np.ndarray]
    """The supernodes that merged into it or split from it, or else itself, with their nodes."""
    words: str

    @property
    def begins(self) -> bool:
        """Whether its supernode is one of the later summary."""
        return self.kind in ("merge", "birth")


def shared_members(before: Membership, after: Membership) -> pd.DataFrame:
    """The nodes active in both: `node`, `name`, and the supernodes `source` and `target`."""
    was = before.members[["node", "name", "supernode"]].rename(columns={"supernode": "source"})
    now = after.members[["node", "supernode"]].rename(columns={"supernode": "target"})
    return was.merge(now, on="node")


def flows(before: Membership, after: Membership) -> pd.DataFrame:
    """How many `nodes` go from each `source` supernode to each `target`."""
    by_route = shared_members(before, after).groupby(["source", "target"])
    return by_route.size().reset_index(name="nodes")


def moves(before: Membership, after: Membership) -> pd.DataFrame:
    """The shared members that did not stay with the bulk of their supernode.

    `kind` is "merge" if the source has no successor, "split" if the target has no predecessor,
    and otherwise "move".
    """
    members = shared_members(before, after)
    (sources, rows), (targets, columns) = (
        np.unique(members[end], return_inverse=True) for end in ("source", "target")
    )
    table = overlaps(rows, columns, (len(sources), len(targets)))
    successor = {sources[row]: targets[column] for row, column in best_matches(table).items()}
    moved = members[members["source"].map(successor) != members["target"]]
    kind = np.select(
        [~moved["source"].isin(successor), ~moved["target"].isin(successor.values())],
        ["merge", "split"],
        "move",
    )
    return moved.assign(kind=kind).reset_index(drop=True)


def life_events(before: Membership, after: Membership) -> list[LifeEvent]:
    """The merges and splits, and then the births and ends of the other supernodes."""
    events = [*_unions("merge", before, after), *_unions("split", after, before)]
    involved = {number for each in events for number in (each.supernode, *each.parts)}
    sides = ("birth", "formed", after, before), ("end", "fell silent", before, after)
    for kind, verb, own, other in sides:
        for number, nodes in own.members.groupby("supernode")["node"]:
            if number not in other.names and number not in involved:
                words = f"“{own.names[number]}” {verb}"
                events.append(LifeEvent(kind, number, {number: nodes.to_numpy(object)}, words))
    return events


def _unions(kind: str, apart: Membership, together: Membership) -> Iterator[LifeEvent]:
    """The supernodes of `together` that hold the bulk of two or more of `apart`."""
    shared = shared_members(apart, together)
    sizes = shared["source"].value_counts()
    for number, members in shared.groupby("target"):
        parts = {
            part: nodes.to_numpy(object)
            for part, nodes in members.groupby("source")["node"]
            if len(nodes) > _MOST * sizes[part] and len(nodes) >= _LEAST_SHARE[kind] * len(members)
        }
        if len(parts) > 1:
            one = f"“{together.names[number]}”"
            many = first_few([f"“{apart.names[part]}”" for part in parts], _PARTS_NAMED)
            words = f"{many} merged into {one}" if kind == "merge" else f"{one} split into {many}"
            yield LifeEvent(kind, number, parts, words)


def superedge_changes(before: Summary, after: Summary) -> pd.DataFrame:
    """Each superedge of either summary: `source`, `target`, edges `before` and `after`, `change`.

    `change` is appeared, vanished, grew, shrank, or steady where the counts differ by no more
    than chance would make them. The count is 0 on a side where the cell is no superedge.
    """
    was, now = (
        summary.superedges[["source", "target", "edges"]].rename(columns={"edges": side})
        for side, summary in (("before", before), ("after", after))
    )
    both = was.merge(now, how="outer", on=["source", "target"])
    rise = both["after"] - both["before"]
    noise = _STEADY_WITHIN_DEVIATIONS * np.sqrt(both["after"] + both["before"])
    change = np.select(
        [both["before"].isna(), both["after"].isna(), rise > noise, rise < -noise],
        ["appeared", "vanished", "grew", "shrank"],
        "steady",
    )
    return both.fillna(0).astype(np.int64).assign(change=change)
