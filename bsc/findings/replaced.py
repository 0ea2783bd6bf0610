"""`replaced`: one node stopped as another started, with mostly the same contacts."""

import math
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pandas as pd

from bsc.findings.claim import Claim
from bsc.findings.grid import Grid, mean_of
from bsc.findings.joining import SLACK, without
from bsc.findings.material import Material
from bsc.findings.shift import Shift
from bsc.usual.where import Where
from bsc.wording import counted
from bsc.words.clauses import Voice
from bsc.words.dates import Dates
from bsc.words.places import members_words

# A node that keeps at most this share of its weight has handed over.
_LEFT_OVER = 0.4
# Of the contacts of each, by how often they were linked.
_SHARED = 0.5
_FEWEST_SHARED = 2


@dataclass(frozen=True, kw_only=True, eq=False)
class Replaced(Claim):
    """`usual` is the old node's weight before, and `observed` the new node's since."""

    kind = "replaced"
    adds_up = False
    shared: tuple[str, ...]
    """The contacts that both had, the most frequent first."""

    @property
    def new(self) -> str:
        return self.where.nodes[0]

    @property
    def old(self) -> str:
        return self.where.nodes[1]

    def sentence(self, grid: Grid, voice: Voice, dates: Dates) -> str:
        shared = f"they share {counted(len(self.shared), 'contact')}"
        return voice.say(f"{dates.at(self.span(grid)[0])}, {self.headline(voice)}: {shared}")

    def headline(self, voice: Voice) -> str:
        new, old = (members_words([each], voice.names) for each in self.where.nodes)
        return f"{new} took over from {old}"


def find(material: Material, earlier: list[Claim]) -> list[Claim]:
    """Each replaces the two nodes' shifts."""
    grid, ties = material.grid, material.ties
    moves = [(each, node) for each in earlier if isinstance(each, Shift) for node in each.nodes]
    stops = [(each, node) for each, node in moves if each.observed <= _LEFT_OVER * each.usual]
    starts = [(each, node) for each, node in moves if each.usual <= _LEFT_OVER * each.observed]
    popularity = ties.by_node(np.ones(len(ties.ends))) / len(grid.names)
    contacts = cache(partial(_contacts, material))
    found = []
    for stop, old in stops:
        for start, new in starts:
            if old == new or abs(start.during[0] - stop.during[0]) > max(ties.step, SLACK):
                continue
            had, has = contacts(old, stop.before), contacts(new, start.during)
            shared = sorted(had.keys() & has.keys(), key=lambda each: -had[each] - has[each])
            if len(shared) < _FEWEST_SHARED or any(
                sum(side[each] for each in shared) < _SHARED * sum(side.values())
                for side in (had, has)
            ):
                continue
            # Sharing a hub that everybody has proves nothing.
            if -np.log(popularity[shared]).sum() < math.log(len(grid.names)):
                continue
            series = [grid.series(Where((each,))) for each in (old, new)]
            found.append(
                Replaced(
                    during=start.during,
                    before=stop.before,
                    where=Where((new, old)),
                    usual=mean_of(series[0], stop.before),
                    observed=mean_of(series[1], start.during),
                    evidence=stop.evidence
                    + start.evidence
                    - float(np.log(popularity[shared]).sum()),
                    cost=stop.cost + start.cost,
                    shared=tuple(grid.names[shared].tolist()),
                )
            )
    taken: list[Replaced] = []
    for claim in sorted(found, key=lambda each: -len(each.shared)):
        if not any(set(claim.nodes) & set(each.nodes) for each in taken):
            taken.append(claim)
    left = (
        without(
            grid,
            each,
            [
                node
                for claim in taken
                if abs(claim.during[0] - each.during[0]) <= max(ties.step, SLACK)
                for node in claim.nodes
            ],
        )
        for each in earlier
    )
    return [*filter(None, left), *taken]


def _contacts(material: Material, node: str, positions: range) -> dict[int, float]:
    """At how many of these positions the node was linked to each other one."""
    grid = material.grid
    [place] = grid.places([node])
    pairs = grid.pairs_of([place])
    counts = grid.by_pair[:, pairs][positions.start : positions.stop].sign().sum(axis=0)
    others = grid.ends[pairs].sum(axis=1) - place
    return dict(pd.Series(counts, others)[counts > 0].groupby(level=0).sum().items())
