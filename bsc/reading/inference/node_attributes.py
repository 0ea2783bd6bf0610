"""Columns that describe the two ends, such as a class or a name for each."""

import itertools

import numpy as np

from bsc.reading.inference.profiles import ColumnPair, Profile, is_function
from bsc.reading.vocabulary import GROUPS, NAMES, are_parallel, has_word

# Pairs grow with the square of the columns, so only the first ones are tried.
_SEARCHED_COLUMNS = 60
# A few nodes may share a name, while a group has several members on average.
_NAMES_PER_NODE, _NODES_PER_GROUP = 0.9, 1.5
# The Jaccard index from which two columns hold the same attribute, whatever they are called.
_SHARED_VALUES = 0.3
# A node that is seen once has one value in any column, so nodes must recur this often on average.
_ROWS_PER_NODE = 1.3


def find_node_columns(
    ends: ColumnPair, free: list[Profile], named: bool
) -> dict[str, tuple[str, str]]:
    """The pair of columns with the nodes' groups, and the pair with their names."""
    free = [c for c in free[:_SEARCHED_COLUMNS] if not (c.measured or c.written_time)]
    sources, targets = ([column for column in free if end.determines(column)] for end in ends)
    pairs = [
        (one, other)
        for one, other in itertools.product(sources, targets)
        if one is not other and _are_alike(one, other, named) and _describe(ends, (one, other))
    ]
    groups = [pair for pair in pairs if are_groups_of(ends, pair)]
    groups.sort(key=lambda pair: not has_word(pair[0].name, GROUPS))
    names = [pair for pair in pairs if has_word(pair[0].name, NAMES)]
    names = [pair for pair in names if _size(pair) > _NAMES_PER_NODE * _size(ends)]
    found = {"group": groups, "name": names}
    return {role: (each[0][0].name, each[0][1].name) for role, each in found.items() if each}


def are_groups_of(ends: ColumnPair, pair: ColumnPair) -> bool:
    """Whether each node has one value, on whichever side it stands, and shares it with others."""
    coarser = 2 <= _size(pair) <= _size(ends) / _NODES_PER_GROUP
    return coarser and set(ends).isdisjoint(pair) and _describe(ends, pair)


def _are_alike(one: Profile, other: Profile, named: bool) -> bool:
    return (named and are_parallel(one.name, other.name)) or one.overlap(other) >= _SHARED_VALUES


def _size(pair: ColumnPair) -> int:
    return len(pair[0].values | pair[1].values)


def _describe(ends: ColumnPair, pair: ColumnPair) -> bool:
    filled = np.concatenate([a.present & b.present for a, b in zip(ends, pair, strict=True)])
    nodes, values = (np.concatenate([c.texts for c in each])[filled] for each in (ends, pair))
    return len(nodes) >= _ROWS_PER_NODE * len(set(nodes)) and is_function(nodes, values)
