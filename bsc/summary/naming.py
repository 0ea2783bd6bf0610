"""Names for sets of nodes that a person can read out."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bsc.wording import shortened

EVERYONE = "All nodes"

# A block is named after one group that has this share of its members, or after a few that have the
# second share together. Otherwise the name would mislead about too many of them.
_MOSTLY, _TOGETHER = 2 / 3, 0.8
# As many as three groups are named only if that takes few characters, since the name is a label.
_MOST_GROUPS_NAMED, _LONGEST_OF_THREE = 3, 22
_LEADERS_NAMED = 2
# A longer label finds no room beside its disc, and the graph then gives way to the matrix.
_LONGEST_LEADERS = 24
# A block's mean degree over the snapshot's. Between these two, its degree does not set it apart.
_PERIPHERY, _CORE = 0.7, 1.5
# Two names are as quickly read as a pattern.
_FEWEST_SHARING = 3
# A stray member or two should not cost a large set its name.
_SHARING = 0.9
# Anything shorter, such as the n of n017 or the word "of", says nothing.
_SHORTEST_SHARED = 3
_LONGEST_SHARED = 30
# After a separator, or between a word and its number, as in leaf|12.
_PREFIX_END = re.compile(r"(?<=[._:/\\-])(?=\w)|(?<=[^\W\d_])(?=\d+$)")
_QUALIFIERS = re.compile(r"^mostly | \(part \d+\)$")
_WORD = re.compile(r"[^\W\d_]+")


def shared_name(names: Sequence[str], everyone: Iterable[str] = ()) -> str | None:
    """What nine in ten of these names share, or `None`.

    That is a mail domain (`*@example.org`), a prefix (`172.016.*`, `leaf*`) or a word
    (`“United” names`). `everyone` is all names, these included: a pattern is passed over unless
    most of the names that fit it are among these.
    """
    if len(names) < _FEWEST_SHARING:
        return None
    counts = Counter(pattern for name in names for pattern in _patterns(name))
    shared = [pattern for pattern, count in counts.items() if count >= _SHARING * len(names)]
    if not shared:
        return None
    overall = Counter(pattern for name in everyone for pattern in _patterns(name))
    distinctive = (pattern for pattern in shared if 2 * counts[pattern] > overall[pattern])
    return max(
        distinctive, key=lambda pattern: ("*" in pattern, len(pattern), pattern), default=None
    )


def plain_name(title: str) -> str:
    """A block's name without what tells it from other blocks of the same group."""
    return _QUALIFIERS.sub("", title)


def _patterns(name: str) -> set[str]:
    def says_something(text: str) -> bool:
        return _SHORTEST_SHARED <= len(text) <= _LONGEST_SHARED

    mailbox, _, domain = name.rpartition("@")
    if mailbox:
        return {f"*@{domain}"} if says_something(domain) else set()
    prefixes = (name[: end.start()] for end in _PREFIX_END.finditer(name))
    return {
        *(f"{prefix}*" for prefix in prefixes if says_something(prefix)),
        *(f"“{word}” names" for word in _WORD.findall(name) if says_something(word)),
    }


@dataclass(frozen=True)
class Naming:
    """Optional display names and groups, both by node."""

    names: Mapping[str, str] | None = None
    groups: Mapping[str, str] | None = None

    def node(self, node: str) -> str:
        """A node's display name, or else its id."""
        return str((self.names or {}).get(node) or node)

    def blocks(self, nodes: np.ndarray, labels: np.ndarray, degrees: np.ndarray) -> list[str]:
        """A distinct name for each block, from its groups, its members' names or its leaders."""
        # In a league all have one degree, and the alphabet would pick the leaders.
        ranks = np.array([self._ranks.get(node, len(self._ranks)) for node in nodes])
        order = np.lexsort((ranks, -degrees, labels))
        members = np.split(nodes[order], np.cumsum(np.bincount(labels))[:-1])
        if len(members) == 1 and len(nodes) > _LEADERS_NAMED and self.groups:
            return [EVERYONE]
        titles = [""] * len(members)
        standing = np.bincount(labels, degrees) / np.bincount(labels) / (degrees.mean() or 1)
        taken: set[str] = set()
        # The largest block of a group gets the group's plain name.
        for block in sorted(range(len(members)), key=lambda each: -len(members[each])):
            leading = list(members[block])
            described = (
                self._by_group(leading)
                or shared_name(list(map(self.node, leading)), map(self.node, nodes))
                or self._by_standing(leading, standing[block])
            )
            title = plain = described or self._by_leaders(leading)
            part = 1
            while title in taken:
                part += 1
                title = f"{plain} (part {part})" if described else f"{plain} ({part})"
            titles[block] = title
            taken.add(title)
        return titles

    @cached_property
    def _ranks(self) -> dict[str, int]:
        """`Groups.by_node` lists the most active group first, and the most active node of each."""
        return {node: rank for rank, node in enumerate(self.groups or ())}

    def _by_leaders(self, members: Sequence[str]) -> str:
        leaders = [self.node(member) for member in members[:_LEADERS_NAMED]]
        if len(members) > 1 and len(", ".join(leaders)) > _LONGEST_LEADERS:
            leaders = [shortened(leaders[0], _LONGEST_LEADERS)]
        named, others = ", ".join(leaders), len(members) - len(leaders)
        return f"{named} +{others}" if others else named

    def _by_group(self, members: Sequence[str]) -> str | None:
        if len(members) == 1:
            return None
        groups = self.groups or {}
        counts = Counter(str(groups[member]) for member in members if groups.get(member))
        counts.pop(EVERYONE, None)
        covered, named = 0, []
        for group, count in counts.most_common(_MOST_GROUPS_NAMED):
            covered += count
            named.append(group)
            if len(named) == 1 and covered >= _MOSTLY * len(members):
                return group if covered == len(members) else f"mostly {group}"
            joined = " + ".join(sorted(named))
            fits = len(named) < _MOST_GROUPS_NAMED or len(joined) <= _LONGEST_OF_THREE
            if covered >= _TOGETHER * len(members) and fits:
                return joined
        return None

    def _by_standing(self, members: Sequence[str], standing: float) -> str | None:
        """A block that cuts across the groups has mostly been sorted by degree."""
        groups = self.groups or {}
        known = sum(bool(groups.get(member)) for member in members) >= len(members) / 2
        if known and len(members) > _LEADERS_NAMED and not _PERIPHERY < standing < _CORE:
            return "the periphery" if standing < 1 else "the core"
        return None
