"""A result under one set of names and colours, for every page and the report."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np

from bsc.engine.result import Result
from bsc.explanation.incidents import Incident
from bsc.explanation.regrouping import Explanation
from bsc.explanation.telling import Telling
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.drawing import palette
from bsc.figures.drawing.plot import Figure
from bsc.figures.networks.change_figure import change_figure, change_note
from bsc.figures.networks.group_network import GroupNetwork
from bsc.figures.networks.network import Place, summary_network
from bsc.figures.networks.ring import Ring
from bsc.reading import NodeTable
from bsc.summary.graph import Membership, Summary
from bsc.summary.groups import Groups, groups_of
from bsc.summary.identity import overlaps
from bsc.summary.naming import Naming

# A group gives a supernode its colour only if it makes up at least half of it.
_COLOURING_SHARE = 0.5
# The snapshots whose summaries and sentences are kept: more than any one page shows.
_REMEMBERED = 64


@dataclass(frozen=True, eq=False)
class Presentation:
    """A result with the names, colours and places that all its figures share."""

    result: Result
    time: TimeAxis
    ring: Ring
    groups: Groups
    names: Mapping[str, str]
    """The nodes' display names."""

    def __post_init__(self) -> None:
        # Each instance has its own caches, so that they go when it does.
        for method in "summary", "explanation", "telling", "change_picture":
            vars(self)[method] = lru_cache(_REMEMBERED)(getattr(self, method))

    @classmethod
    def of(cls, result: Result, nodes: NodeTable | None = None) -> Self:
        """With a node table's names and groups, if given."""
        fit, nodes = result.fit, nodes or NodeTable({}, {})
        names = nodes.names
        groups = groups_of(fit.stream, nodes, lambda: fit.steady_groups(names))
        time, ring = TimeAxis(fit.stream), Ring(fit.identities.numbers)
        return cls(result, time, ring, groups, names)

    @cached_property
    def naming(self) -> Naming:
        """Names nodes and supernodes."""
        return Naming(self.names, self.groups.by_node)

    @cached_property
    def group_network(self) -> GroupNetwork:
        """The weight between the groups, over time."""
        return GroupNetwork(self.result.fit.stream, self.groups)

    def summary(self, row: int) -> Summary:
        return self.result.summary(self.time.times[row], **self._named)

    def explanation(self, row: int) -> Explanation | None:
        """`None` for a snapshot with no earlier one to compare."""
        scored = self.result.details[row].comparison is not None
        return self.result.explain(self.time.times[row], **self._named) if scored else None

    def telling(self, row: int) -> Telling:
        """What happened in a row, other than the first."""
        told = self.result.telling(row, explanation=lambda: self.explanation(row), **self._named)
        return replace(told, label=self.time.name)

    def sentence(self, row: int) -> str:
        """What happened in a row, in a sentence."""
        return self.telling(row).sentence()

    def incident_sentence(self, incident: Incident) -> str:
        """What happened in an incident, in a sentence."""
        return self.result.incident_sentence(incident, self.telling)

    def change_picture(self, row: int) -> tuple[Figure, str]:
        """What changed in a snapshot after the first, and a line on how to read that."""
        told = self.telling(row)
        figure = change_figure(told.changes, self.naming, told.then)
        return figure, change_note(told.changes, told.voice.quantity)

    def colours(self, blocks: Membership) -> dict[int, str]:
        """Each supernode wears the colour of the group that makes up most of it, or else grey."""
        numbers, members = blocks.supernodes["supernode"].to_numpy(), blocks.members
        if len(self.groups.names) < 2:
            return {int(number): palette.category(number) for number in numbers}
        labels = self.groups.labels_of(members["node"].to_numpy(object))
        shape = len(numbers), len(self.groups.names) + 1
        counts = overlaps(np.searchsorted(numbers, members["supernode"]), labels + 1, shape)
        leading = counts[:, 1:].argmax(axis=1)
        mostly = counts[:, 1:].max(axis=1) >= _COLOURING_SHARE * counts.sum(axis=1)
        return {
            int(number): palette.category(group) if plain else palette.GREY
            for number, group, plain in zip(numbers, leading, mostly, strict=True)
        }

    def places(self, row: int, summary: Summary, *alongside: Summary) -> dict[int, Place]:
        """Each supernode's place and colour, leaving room for those of `alongside`."""
        numbers = [n for each in (summary, *alongside) for n in each.supernodes["supernode"]]
        turns = self.ring.turns(row, numbers)
        return {n: Place(turns[n], colour) for n, colour in self.colours(summary).items()}

    def summary_figure(self, row: int) -> Figure:
        """A row's summary graph, ready to draw."""
        summary = self.summary(row)
        return summary_network(summary, self.places(row, summary))

    @property
    def _named(self) -> dict[str, Any]:
        return {"names": self.names, "groups": self.groups.by_node}
