"""How a window's weight divides among a column's values, or between its two signs."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from bsc.stream.snapshot import Snapshot
from bsc.usual.totals import usual_of

NEGATIVE = "negative"
# Two shares that trade places have the same gap but for rounding, which must not pick between them.
_GAP_DECIMALS = 6
_MOST_OF_A_SHIFT = 2 / 3


class Shift(NamedTuple):
    """The value whose share of the weight moved most."""

    value: str = ""
    share: float = 0.0
    usual: float = 0.0

    @property
    def gap(self) -> float:
        """The change in arcsin √share, which chance moves alike for large and small shares."""
        return abs(math.asin(math.sqrt(self.share)) - math.asin(math.sqrt(self.usual)))


def value_shares(snapshot: Snapshot) -> Mapping[str, float]:
    """The share of the window's weight that each value of the `by` column has."""
    total = sum(snapshot.by_value.values()) or 1
    return {value: weight / total for value, weight in snapshot.by_value.items()}


def sign_shares(snapshot: Snapshot) -> Mapping[str, float]:
    """The share of the weight that comes from negative rows, or nothing if there are none."""
    if not snapshot.negative:
        return {}
    return {NEGATIVE: min(snapshot.negative / (float(snapshot.weights.sum()) or 1), 1)}


def nodes_behind(shift: Shift, now: Snapshot, peers: Sequence[Snapshot]) -> tuple[str, ...]:
    """The nodes whose own rows make up most of a shift in the negative share, strongest first."""

    def share_at(node: str, snapshot: Snapshot) -> float:
        return snapshot.negative_by_node.get(node, 0.0) / (snapshot.total or 1)

    def own_shift(node: str) -> float:
        """Positive if it goes the way of the whole shift."""
        usual = usual_of(sum(share_at(node, each) for each in peers), len(peers))
        return (share_at(node, now) - usual) * (1 if shift.share > shift.usual else -1)

    nodes = sorted({node for each in (now, *peers) for node in each.negative_by_node})
    least = _MOST_OF_A_SHIFT * abs(shift.share - shift.usual)
    behind = (node for node in nodes if own_shift(node) > least)
    return tuple(sorted(behind, key=own_shift, reverse=True))


def largest_shift(
    now: Snapshot, peers: Sequence[Snapshot], shares_of: Callable[[Snapshot], Mapping[str, float]]
) -> Shift:
    """The share that is furthest from its usual in `peers`.

    Of two values that trade places, it is the one that rose.
    """
    own, others = shares_of(now), list(map(shares_of, peers))
    shifts = (
        Shift(
            value,
            own.get(value, 0.0),
            usual_of(sum(each.get(value, 0.0) for each in others), len(others)),
        )
        for value in sorted({*own}.union(*others))
    )
    return max(
        shifts,
        key=lambda each: (round(each.gap, _GAP_DECIMALS), each.share - each.usual),
        default=Shift(),
    )
