"""One window's row of results."""

import math
from dataclasses import dataclass, make_dataclass
from typing import Any

from bsc.detection.signals.tracker import SIGNALS
from bsc.times.values import Time, plain_time

COLUMNS = (
    *("time", "nodes", "edges", "k", "superedges", "code_length"),
    *("phi", "epsilon", "threshold", "alarm"),
)
SIGNAL_COLUMNS = ("surprise", "surprise_threshold", "unusual", "cause", *SIGNALS, "incident")

_SignalScores: Any = make_dataclass(
    "_SignalScores", [(name, float, math.nan) for name in SIGNALS], frozen=True, kw_only=True
)


@dataclass(frozen=True, eq=False)
class Step(_SignalScores):
    """One window's scores and flags, with a field for each signal; see docs/api.md.

    A score that is missing, as in the first window, is NaN. Two steps that lack the same scores can
    still be equal.
    """

    time: Time
    nodes: int
    edges: int
    k: int
    superedges: int
    code_length: float
    phi: float = math.nan
    epsilon: float = math.nan
    threshold: float = math.nan
    alarm: bool = False
    warmup: bool = False
    surprise: float = math.nan
    surprise_threshold: float = math.nan
    unusual: bool = False
    cause: str | None = None
    incident: int | None = None

    @property
    def flagged(self) -> bool:
        """Whether the window raised an alarm or was unusual."""
        return self.alarm or self.unusual

    def to_dict(self, signals: bool = False) -> dict[str, object]:
        """The columns of `bsc detect`, or of `bsc detect --signals`, ready for JSON."""
        row, names = self._values(), COLUMNS + SIGNAL_COLUMNS if signals else COLUMNS
        return {name: row[name] for name in names} | {"time": plain_time(self.time)}

    # From Python 3.13 on, the generated comparison finds a NaN unequal even to itself.
    def __eq__(self, other: object) -> bool:
        return self._values() == other._values() if isinstance(other, Step) else NotImplemented

    def __hash__(self) -> int:
        return hash(frozenset(self._values().items()))

    def _values(self) -> dict[str, object]:
        """The fields, with `None` in place of NaN."""
        return {name: None if value != value else value for name, value in vars(self).items()}
