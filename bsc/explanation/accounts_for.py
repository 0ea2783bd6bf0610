"""The value of another column, such as one airline, that accounts for most of a change."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from bsc.changes.summary import Changes
from bsc.errors import InputError
from bsc.explanation.other_columns import FEW_VALUES, MOST_COLUMNS, Column, RowTable, most_columns
from bsc.explanation.placed_rows import PlacedRows
from bsc.reading.source_rows import SourceRows
from bsc.stream.origin import Origin
from bsc.stream.stream import Stream
from bsc.summary.naming import Naming
from bsc.wording import shortened
from bsc.words.amounts import percent
from bsc.words.places import members_words

# A change of less than this share of the usual weight is put down to no value.
_LEAST_CHANGE = 0.1
# A value must have more than this share of the change, and clearly more than of the usual weight.
_MOST, _CLEARLY_MORE = 0.5, 0.3
# A value with more of the usual weight leads nearly any change, so naming it says nothing.
_DOMINANT = 0.6
# One heavy row has some value in every column, and none of them explains it.
_FEWEST_ROWS = 5
# High enough that chance seldom reaches it, though every value of every column is tried.
_STANDARD_ERRORS = 4.0
# The factor by which a value must rise or fall outside an incident's leading part.
_MOVED_ELSEWHERE = 1.5
# A value whose share of the rows grew by this factor only restates the change.
_GROWS_WITH_IT = 2


class Sides(NamedTuple):
    """A `RowTable`'s lines during a change and in its usual, and how many windows each has."""

    now: np.ndarray
    before: np.ndarray
    windows_now: int
    windows_before: int


@dataclass(frozen=True)
class LeadingValue:
    column: str
    value: str
    share: float
    """Its share of the rise or fall. It is 1 too where the other values moved the opposite way."""
    usual_share: float
    rose: bool
    nodes: tuple[str, ...] = ()
    """Those whose pairs were judged, if the sentence must name them."""
    is_new: bool = False
    """Whether the pairs have no usual, so that `usual_share` is of all the rows."""

    def sentence(self, names: Naming) -> str:
        """Plain text, which holds the user's own."""
        change = "rise" if self.rose else "fall"
        if self.nodes:
            change += f" involving {members_words(self.nodes, names)}"
        column, value = shortened(self.column), shortened(self.value)
        holds = f"{column} = {value}" if value else f"an empty {column}"
        usually = percent(self.usual_share) if self.usual_share else "none"
        against = "all rows" if self.is_new else "the usual"
        where = f"{self.share:.0%} of the {change} is in rows with {holds}"
        return f"{where}, against {usually} of {against}."


def leading_value(
    judge: Callable[[np.ndarray, Column, Sides], LeadingValue | None],
    amounts: np.ndarray,
    columns: list[Column],
    sides: Sides,
) -> LeadingValue | None:
    """The most telling of the values that `of_sum` or `of_mean` finds in these columns."""
    found = filter(None, (judge(amounts, each, sides) for each in columns))
    return max(found, key=lambda each: each.share - each.usual_share, default=None)


def incident_values(
    stream: Stream, origin: Origin | None, windows: Mapping[int, Changes]
) -> dict[int, LeadingValue | None]:
    """The `incident_value` of each, from one reading of the stream's other columns."""
    if not (windows and origin and origin.other_columns):
        return {}
    placed = PlacedRows.of(origin.events, stream, origin.start, origin.end)
    placed = placed.in_windows(n for each in windows.values() for n in _windows_of(each))
    rows, places = np.unique(placed.table["row"].to_numpy(), return_inverse=True)
    names = origin.other_columns[: most_columns(len(rows))]
    try:
        source = SourceRows(pa.table(origin.read(names, rows), names))
    except InputError:
        # A pipe cannot be read again, and the incidents stand without their values.
        return {}
    placed = replace(placed, table=placed.table.assign(row=places))
    return {
        key: incident_value(each, placed, source, names) for key, each in windows.items() if names
    }


def _windows_of(changes: Changes) -> list[int]:
    return [changes.window.now.index, *(each.index for each in changes.window.peers)]


def incident_value(
    changes: Changes, placed: PlacedRows, source: SourceRows, names: Sequence[str]
) -> LeadingValue | None:
    """Judges the pairs of the leading part first, and then the whole window."""
    rows = RowTable(
        placed.in_windows(_windows_of(changes)),
        names[:MOST_COLUMNS],
        lambda wanted, at: source.cells.select(list(wanted)).take(at).columns,
    )
    columns = [each for each in rows.columns.values() if each.could_explain]
    is_now, peers = rows.windows == changes.window.now.index, len(changes.window.peers)

    def among(judged: np.ndarray) -> Sides:
        return Sides(np.flatnonzero(judged & is_now), np.flatnonzero(judged & ~is_now), 1, peers)

    whole = leading_value(of_sum, rows.weights, columns, among(np.ones_like(is_now)))
    if changes.widely_spread:
        return whole
    part = changes.parts[0]
    in_part = rows.placed.table.index.isin(rows.placed.within(part.where).table.index)
    if within := leading_value(of_sum, rows.weights, columns, among(in_part)):
        return replace(within, nodes=tuple(part.nodes))
    if not whole:
        return None
    # When an airline stops, the part is the routes that only it flies, and there it is dominant.
    # It must have moved on the other pairs too, or it would merely be another name for the part.
    column = rows.columns[whole.column]
    elsewhere = among(~in_part & (column.codes == column.values.index(whole.value).as_py()))
    now, usual = rows.weights[elsewhere.now].sum(), rows.weights[elsewhere.before].sum() / peers
    larger, smaller = (now, usual) if whole.rose else (usual, now)
    return whole if larger > _MOVED_ELSEWHERE * smaller else None


def of_sum(weights: np.ndarray, column: Column, sides: Sides) -> LeadingValue | None:
    """The value behind a change in the sum of the lines' `weights`, which are never negative."""
    now, before, windows_now, windows_before = sides
    usual = _totals(column, before, weights) / windows_before
    gaps = _totals(column, now, weights) / windows_now - usual
    if abs(gaps.sum()) <= _LEAST_CHANGE * usual.sum():
        return None
    # Pairs that are new have no usual mix of their own, so that of all the rows stands in.
    sizes = np.array([_effective_rows(weights[each]) for each in (now, before)])
    mix = usual / usual.sum() if sizes[1] >= _FEWEST_ROWS else column.shares
    code, found = _leader(column, gaps, mix)
    if not found or not sizes[0]:
        return None
    found = replace(found, is_new=bool(sizes[1] < _FEWEST_ROWS))
    own_now, own_before = (each[column.codes[each] == code] for each in (now, before))
    if _effective_rows(weights[own_now if found.rose else own_before]) < _fewest_rows(column):
        return None
    # A test of two proportions: could values dealt to the rows at random differ as much?
    sizes[1] = sizes[1] if sizes[1] >= _FEWEST_ROWS else len(weights)
    shares = np.array([weights[own_now].sum() / weights[now].sum(), mix[code]])
    pooled = min(float(np.average(shares, weights=sizes)), 1.0)
    error = math.sqrt(pooled * (1 - pooled) * (1 / sizes).sum())
    # A value that comes in bursts differs as much from one usual window to the next.
    each_window = np.bincount(pd.factorize(column.rows.windows[own_before])[0], weights[own_before])
    swing = np.pad(each_window, (0, max(windows_before - len(each_window), 0))).std()
    is_clear = abs(shares[0] - shares[1]) > _STANDARD_ERRORS * error
    return found if is_clear and abs(gaps[code]) * math.sqrt(windows_now) > 3 * swing else None


def of_mean(scores: np.ndarray, column: Column, sides: Sides) -> LeadingValue | None:
    """The value behind a change in the mean of `scores`, each held against its own usual."""
    now, before = (each[np.isfinite(scores[each])] for each in (sides.now, sides.before))
    if min(len(now), len(before)) < _FEWEST_ROWS:
        return None
    counts, earlier = _totals(column, now), _totals(column, before)
    overall = scores[before].mean()
    usual = np.where(earlier, _totals(column, before, scores) / np.maximum(earlier, 1), overall)
    gaps = _totals(column, now, scores) - counts * usual
    change = scores[now].sum() - len(now) * overall
    if not change or gaps.sum() / change < _MOST:
        return None
    code, found = _leader(column, gaps, earlier / len(before))
    if not found:
        return None
    share = counts[code] / len(now)
    error = scores[now].std() * math.sqrt(len(now) * share * (1 - share))
    is_clear = abs(gaps[code] - share * gaps.sum()) > _STANDARD_ERRORS * error
    # As "cancelled" does for a missing time, a value may restate the change, and so grow with it.
    if earlier[code]:
        restates = share > _GROWS_WITH_IT * found.usual_share
    else:
        restates = scores[now[column.codes[now] == code]].std() == 0
    return found if is_clear and counts[code] >= _fewest_rows(column) and not restates else None


def _leader(column: Column, gaps: np.ndarray, mix: np.ndarray) -> tuple[int, LeadingValue | None]:
    """The value with most of these gaps, if that is far more than its share of the usual `mix`."""
    code = int((gaps / gaps.sum()).argmax())
    share, usual = min(float(gaps[code] / gaps.sum()), 1.0), float(mix[code])
    if share <= max(_MOST, usual + _CLEARLY_MORE) or max(usual, column.shares[code]) > _DOMINANT:
        return code, None
    return code, LeadingValue(column.name, column.text(code), share, usual, bool(gaps.sum() > 0))


def _fewest_rows(column: Column) -> int:
    """Among many values, such as aircraft, one often has a few rows in a row."""
    return _FEWEST_ROWS if len(column.values) <= FEW_VALUES else 10 * _FEWEST_ROWS


def _totals(column: Column, lines: np.ndarray, amounts: np.ndarray | None = None) -> np.ndarray:
    """For each value, the sum of its `amounts` among these lines, or else their number."""
    own = None if amounts is None else amounts[lines]
    return np.bincount(column.codes[lines], own, len(column.values))


def _effective_rows(weights: np.ndarray) -> float:
    """How many rows of equal weight would say as much: (Σw)² / Σw²."""
    return float(1 / np.square(weights / weights.sum()).sum()) if weights.any() else 0.0
