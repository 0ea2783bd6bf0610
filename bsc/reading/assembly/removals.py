"""Turns rows that add and remove edges, as DyNetx and KONECT write them, into intervals."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from bsc.errors import Message
from bsc.reading.assembly.skips import Skips
from bsc.reading.assembly.spans import Spans, smallest_step
from bsc.reading.columns import distinct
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


def lifetimes(
    sources: np.ndarray,
    targets: np.ndarray,
    spans: Spans,
    added: np.ndarray,
    directed: bool | None,
    warnings: list[Message],
) -> Spans:
    """Each addition lasts until just before its pair is next removed, or else to the end."""
    times = spans.starts
    orders = []
    if directed is not False:
        orders.append((sources, targets))
    if not directed:
        # An undirected edge may be removed with its ends in the other order.
        orders.append((np.minimum(sources, targets), np.maximum(sources, targets)))
    removals = max((_next_removals(*ends, times, added) for ends in orders), key=_used)
    starts = times[added]
    spans = spans.take(added)
    removal_rows = int((~added).sum())
    cause = (
        "Each edge lasts from the row that adds it to the row that removes it "
        f"({counted(len(starts), 'addition')}, {counted(removal_rows, 'removal')})."
    )
    if unused := removal_rows - _used(removals):
        cause += f" Left out {counted(unused, 'removal')} of an edge that was not there."
    warnings.append(
        Message(cause, "Set {until:none} to take every row as an edge.", kind="removals")
    )
    if (removals >= 0).all():
        return replace(spans, starts=starts, ends=times[removals], open_ends=True)
    just_before = np.maximum(times[removals] - smallest_step(times), starts)
    return replace(spans, starts=starts, ends=np.where(removals < 0, times.max(), just_before))


def _next_removals(
    sources: np.ndarray, targets: np.ndarray, times: np.ndarray, added: np.ndarray
) -> np.ndarray:
    """For each addition, the row that ends it, or -1."""
    order = np.lexsort((times, targets, sources))
    places = np.where(added[order], len(order), np.arange(len(order)))
    following = np.append(order, -1)[np.minimum.accumulate(places[::-1])[::-1]]
    same = (sources[following] == sources[order]) & (targets[following] == targets[order])
    removals = np.empty(len(order), np.int64)
    removals[order] = np.where(same, following, -1)
    return removals[added]


def _used(removals: np.ndarray) -> int:
    return len(np.unique(removals[removals >= 0]))
