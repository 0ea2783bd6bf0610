"""Nodes, and the pairs between them, in words."""

from collections.abc import Callable, Sequence

import numpy as np

from bsc.summary.naming import Naming
from bsc.usual.where import BOTH, RECEIVED, SENT, Where
from bsc.wording import joined, node_words, pair_words, set_off, shortened

NAMES_LISTED = 3
_LONGEST_LIST = 60
"""In characters. Fewer names are listed where they are long."""
_PREPOSITIONS = {BOTH: "at", SENT: "from", RECEIVED: "to"}


def where_words(where: Where, names: Naming, grouped: Callable[[], Naming]) -> str:
    """As in "at EWR, BWI and 6 more". `grouped` also knows the groups, which takes time."""
    if where.between_groups:
        return _between_groups(where, grouped())
    nodes = members_words(where.nodes, names)
    if not where.partners:
        return f"{_PREPOSITIONS[where.way]} {nodes}"
    partners = members_words(where.partners, names)
    if where.way == BOTH and len(where.partners) > 1:
        return f"connecting {nodes} with {partners}"
    source, target = (partners, nodes) if where.way == RECEIVED else (nodes, partners)
    return pair_words(source, target, directed=where.way != BOTH)


def members_words(nodes: Sequence[str], names: Naming) -> str:
    """The first few by name. A last one is named too, as "and 1 more" would be no shorter."""
    listed = [shortened(names.node(each)) for each in nodes[: NAMES_LISTED + 1]]
    if len(nodes) > len(listed):
        listed.pop()
    while len(listed) > 1 and sum(map(len, listed)) > _LONGEST_LIST:
        listed.pop()
    if len(nodes) == 1:
        return node_words(listed[0])
    more = len(nodes) - len(listed)
    words = joined([*listed, f"{more:,} more"] if more else listed)
    return f"nodes {words}" if listed[0].isdigit() else words


def _between_groups(where: Where, naming: Naming) -> str:
    if where.nodes == where.partners:
        return f"among {members_words(where.nodes, naming)}"
    one, other = sorted(names_of_sides(where, naming), key=len)
    if one in other:  # Two halves of one group are told apart by their members.
        one, other = names_of_sides(where, Naming(naming.names))
    return f"between {set_off(one)} and {set_off(other)}"


def names_of_sides(where: Where, naming: Naming) -> list[str]:
    """A name for its nodes, and one for their partners."""
    nodes = np.array([*where.nodes, *where.partners], object)
    sides = np.repeat([0, 1], [len(where.nodes), len(where.partners)])
    # Nearly level, so that the nodes keep their order and neither side is named "the core".
    return naming.blocks(nodes, sides, np.linspace(1.1, 1, len(nodes)))
