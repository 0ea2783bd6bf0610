"""Turns rows that add and remove edges, as DyNetx and KONECT write them, into intervals."""

from dataclasses import replace

import numpy as np
import pandas as pd

from bsc.errors import Message
from bsc.reading.assembly.skips import Skips
from bsc.reading.assembly.spans import smallest_step
from bsc.reading.columns import distinct
from bsc.reading.events import Events
from bsc.reading.options import NONE
from bsc.reading.table import Table
from bsc.reading.vocabulary import ADDITIONS, REMOVALS, marks_changes
from bsc.wording import counted

# A column with more distinct values than this holds something else, such as times.
_MOST_MARKS = 100


def are_additions(table: Table, until: str, skips: Skips) -> np.ndarray | None:
    """Which rows add an edge; `None` unless the column `until` says add or remove."""
    if until == NONE:
        return None
    codes, values = distinct(table.column(until))
    marks = [value.lower() for value in values[:_MOST_MARKS].to_pylist()]
    if len(values) > _MOST_MARKS or not marks_changes(marks):
        return None
    known = np.isin(marks, [*ADDITIONS, *REMOVALS])
    skips.add(~known[codes], "it neither adds nor removes an edge")
    return np.isin(marks, list(ADDITIONS))[codes]


def with_lifetimes(events: Events, added: np.ndarray) -> Events:
    """Each addition lasts until just before its pair is next removed, or else to the end."""
    times, ends = events.times, np.array([events.sources, events.targets])
    # An undirected edge may be removed with its ends in the other order.
    ordered, unordered = [ends], [np.sort(ends, axis=0)]
    orders = {True: ordered, False: unordered, None: ordered + unordered}[events.directed]
    removals = max((_next_removals(each, times, added) for each in orders), key=_used)
    cause = (
        "Each edge lasts from the row that adds it to the row that removes it "
        f"({counted(added.sum(), 'addition')}, {counted((~added).sum(), 'removal')})."
    )
    if unused := (~added).sum() - _used(removals):
        cause += f" Left out {counted(unused, 'removal')} of an edge that was not there."
    remedy = "Set {until:none} to take every row as an edge."
    events = events.take(added).noting(Message(cause, remedy, kind="removals"))
    if (removals >= 0).all():
        return replace(events, ends=times[removals], open_ends=True)
    just_before = np.maximum(times[removals] - smallest_step(times), events.times)
    return replace(events, ends=np.where(removals < 0, times.max(), just_before))


def _next_removals(ends: np.ndarray, times: np.ndarray, added: np.ndarray) -> np.ndarray:
    """For each addition, the row that ends it, or -1."""
    order = np.argsort(times, kind="stable")
    removals = pd.Series(order, index=order).mask(added[order])
    following = removals.groupby(list(ends[:, order])).bfill()
    return following.sort_index().fillna(-1).to_numpy(np.int64)[added]


def _used(removals: np.ndarray) -> int:
    return len(np.unique(removals[removals >= 0]))
