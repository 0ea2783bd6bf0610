"""Two periods of a stream side by side: the picture, the sentence, and who came and went."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from bsc.changes.candidates import Grouping
from bsc.changes.periods import compare_periods
from bsc.changes.summary import Changes
from bsc.engine.fitted import FittedStream
from bsc.explanation.account import period_clauses
from bsc.figures.drawing.plot import Figure
from bsc.figures.networks.change_figure import change_figure
from bsc.figures.presentation import Presentation
from bsc.summary.groups import Groups
from bsc.wording import linked
from bsc.words.amounts import BEFORE, weight_words
from bsc.words.clauses import Voice

# Cells between more groups than this would take long, and be too small to tell of.
_MOST_GROUPS = 30


def period_changes(
    fit: FittedStream,
    groups: Groups,
    now: Sequence[int],
    before: Sequence[int],
    lengths: Sequence[int] = (),
) -> Changes:
    """Of some rows against others, with every part that pays. It is free of λ and δ.

    For `lengths`, see `compare_periods`.
    """
    later, earlier = ([fit.stream.snapshots[row].whole for row in rows] for rows in (now, before))
    table = groups.table[groups.table["group"] <= _MOST_GROUPS]
    nodes = table["node"].to_numpy(object)
    partition = Grouping(nodes, groups.labels_of(nodes)) if len(nodes) else None
    past = fit.past_of(min(*now, *before))
    return compare_periods(later, earlier, fit.stream.directed, partition, past, lengths)


@dataclass(frozen=True, eq=False)
class PeriodComparison:
    """The outcome of `period_changes`, as it is shown at the present λ."""

    shown: Presentation
    all_changes: Changes

    @cached_property
    def changes(self) -> Changes:
        """The parts that the present λ keeps."""
        return self.all_changes.at_lambda(self.shown.result.settings.lam)

    @property
    def sentence(self) -> str:
        """What changed from one period to the other, in words."""
        naming, stream = self.shown.naming, self.shown.result.fit.stream
        weighted = any((each.whole.weights != 1).any() for each in stream.snapshots)
        quantity = weight_words(weighted, self.shown.result.unit, stream.signed)
        voice = Voice(quantity, naming, lambda: naming, then=BEFORE)
        return voice.sentence(period_clauses(self.changes))

    @property
    def figure(self) -> Figure:
        """The same as boxes and bands."""
        return change_figure(self.changes, self.shown.naming, BEFORE)

    def only_in(self, period: str, kind: str) -> pd.DataFrame:
        """The `Node`s or `Pair`s with weight only `now` or only `before`, heaviest first."""
        own, other = ("observed", "usual") if period == "now" else ("usual", "observed")
        table = self.changes.nodes if kind == "Node" else self.changes.pairs
        table = table[(table[other] == 0) & (table[own] > 0)]
        table = table.sort_values(own, ascending=False, kind="stable")
        ends = table[["node"] if kind == "Node" else ["source", "target"]].to_numpy().tolist()
        names = [linked(map(self.shown.naming.node, each), self.changes.directed) for each in ends]
        return pd.DataFrame({kind: names, "Per window": table[own].to_numpy()})
