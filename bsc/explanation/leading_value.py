"""The value of another column that accounts for most of an incident, if one stands out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bsc.changes.summary import Changes, Part
from bsc.explanation.placed_rows import PlacedRows
from bsc.explanation.telling_columns import could_explain
from bsc.reading import Events
from bsc.reading.columns import distinct_texts
from bsc.reading.options import ROLES
from bsc.reading.source_rows import SourceRows
from bsc.summary.naming import Naming
from bsc.wording import shortened
from bsc.words.places import members_words

_LEAST_DEPARTURE = 0.1
"""Of the usual weight, as for a part. A share of a smaller rise or fall would mean little."""
_MOST = 0.5
"""Of the departure. Only one value of a column can be said to account for more."""
_CLEARLY_MORE = 0.3
"""By how much the share of the departure must exceed the share of the usual weight."""
_DOMINANT = 0.6
"""A value with more of the usual weight leads nearly any change, so naming it says nothing."""
_FEWEST_ROWS = 5
"""One heavy row has some value in every column, and none of them explains it."""
_STANDARD_ERRORS = 4.0
"""High enough that chance seldom reaches it, though every value of every column is tried."""
_MOVED_ELSEWHERE = 1.5
"""The factor by which a value must rise or fall outside the leading part: more than a drift."""
_LONGEST_TEXT = 60


@dataclass(frozen=True)
class LeadingValue:
    column: str
    value: str
    share: float
    """Of the rise or fall. It is 1 too where the other values moved the opposite way."""
    usual_share: float
    rose: bool
    part: Part | None = None
    """The part whose pairs were judged, or `None` for the whole window."""

    def sentence(self, names: Naming) -> str:
        """Plain text, which holds the user's own."""
        change = "rise" if self.rose else "fall"
        if self.part:
            change += f" involving {members_words(self.part.nodes, names)}"
        column, value = (shortened(each, _LONGEST_TEXT) for each in (self.column, self.value))
        holds = f"{column} = {value}" if value else f"an empty {column}"
        usually = f"{self.usual_share:.0%}" if self.usual_share else "none"
        usually = "under 1%" if usually == "0%" else usually
        return f"{self.share:.0%} of the {change} has {holds}, against {usually} of the usual."


def other_columns(events: Events) -> list[str]:
    """Those that are not the source, target, time or weight."""
    taken = {getattr(events.guesses, role) for role in ROLES}
    return [name for name in events.columns if name not in taken]


def leading_value(
    changes: Changes, placed: PlacedRows, source: SourceRows, columns: Sequence[str]
) -> LeadingValue | None:
    """Judges the pairs of the leading part first, and then the whole window.

    For an incident that is not a silence:

        changes, placed = result.changes_at(incident.lead), PlacedRows.of(events, stream)
        leading_value(changes, placed, read_source_rows(path, options), other_columns(events))
    """
    window, peers = changes.window.now.index, [each.index for each in changes.window.peers]
    around = placed.in_windows([window, *peers])
    part = None if changes.widely_spread else changes.parts[0]
    rows = around.table
    tried = (_cells(source, name, rows["row"].to_numpy()) for name in columns)
    candidates = [cells for cells in tried if could_explain(cells, rows, window)]

    def best(judged: np.ndarray) -> LeadingValue | None:
        found = filter(
            None, (_leading_in(each, rows, judged, window, peers) for each in candidates)
        )
        return max(found, key=lambda each: each.share - each.usual_share, default=None)

    everywhere = np.ones(len(rows), bool)
    if not part:
        return best(everywhere)
    in_part = rows.index.isin(around.in_part(part, changes).table.index)
    if within := best(in_part):
        return replace(within, part=part)
    # When an airline stops, the part is the routes that only it flies, and there it is dominant.
    # It must have moved on the other pairs too, or it would merely be another name for the part.
    if not (whole := best(everywhere)):
        return None
    has_it = _cells(source, whole.column, rows["row"].to_numpy()).to_numpy() == whole.value
    elsewhere = rows[has_it & ~in_part]
    is_now = elsewhere["window"] == window
    now, usual = elsewhere["weight"][is_now].sum(), elsewhere["weight"][~is_now].sum() / len(peers)
    larger, smaller = (now, usual) if whole.rose else (usual, now)
    return whole if larger > _MOVED_ELSEWHERE * smaller else None


def _cells(source: SourceRows, column: str, rows: np.ndarray) -> pd.Series:
    """Trimmed, as a filter reads them."""
    codes, values = distinct_texts(source.cells.column(column).take(rows))
    return pd.Series(values[codes], name=column, dtype=object)


def _leading_in(
    cells: pd.Series,
    rows: pd.DataFrame,
    judged: np.ndarray,
    window: int,
    peers: Sequence[int],
) -> LeadingValue | None:
    codes, values = pd.factorize(cells)
    windows, weights = rows["window"].to_numpy(), rows["weight"].to_numpy()
    now, before = judged & (windows == window), judged & (windows != window)

    def totals(chosen: np.ndarray) -> np.ndarray:
        return np.bincount(codes[chosen], weights[chosen], len(values))

    usual = totals(before) / len(peers)
    gaps = totals(now) - usual
    departure = float(gaps.sum())
    if abs(departure) <= _LEAST_DEPARTURE * usual.sum():
        return None
    leader = int((gaps / departure).argmax())
    has_it, share = codes == leader, min(float(gaps[leader] / departure), 1.0)
    # Pairs that are new have no usual mix of their own, so the whole stream's stands in.
    reference = before if _effective_rows(weights[before]) >= _FEWEST_ROWS else windows != window
    usual_share = _share(weights, has_it, reference)
    stands_out = (
        share > _MOST
        and share - usual_share >= _CLEARLY_MORE
        and max(usual_share, _share(weights, has_it, windows != window)) <= _DOMINANT
        and _effective_rows(weights[has_it & (now if departure > 0 else before)]) >= _FEWEST_ROWS
        and _mix_differs(weights, has_it, now, reference)
        and _leaves_usual_range(
            gaps[leader], [weights[before & has_it & (windows == each)].sum() for each in peers]
        )
    )
    if not stands_out:
        return None
    return LeadingValue(str(cells.name), str(values[leader]), share, usual_share, departure > 0)


def _share(weights: np.ndarray, has_it: np.ndarray, among: np.ndarray) -> float:
    total = weights[among].sum()
    return float(weights[among & has_it].sum() / total) if total else 0.0


def _effective_rows(weights: np.ndarray) -> float:
    """How many rows of equal weight would say as much: (Σw)² / Σw²."""
    return float(1 / np.square(weights / weights.sum()).sum()) if weights.any() else 0.0


def _mix_differs(
    weights: np.ndarray, has_it: np.ndarray, now: np.ndarray, usual: np.ndarray
) -> bool:
    """A test of two proportions: could values dealt to the rows at random differ as much?"""
    sizes = np.array([_effective_rows(weights[each]) for each in (now, usual)])
    if not sizes.all():
        return False
    shares = np.array([_share(weights, has_it, each) for each in (now, usual)])
    pooled = min(float(np.average(shares, weights=sizes)), 1.0)
    error = math.sqrt(pooled * (1 - pooled) * (1 / sizes).sum())
    return bool(abs(shares[0] - shares[1]) > _STANDARD_ERRORS * error)


def _leaves_usual_range(gap: float, usual_totals: Sequence[float]) -> bool:
    """A value that comes in bursts differs as much from one usual window to the next."""
    return abs(gap) > max(usual_totals) - min(usual_totals)
