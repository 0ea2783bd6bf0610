"""A node whose own ups and downs make most of the incidents, such as a scanner or a backup job."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from bsc.explanation.incidents import Incident

# The analyst looks at the strongest incidents.
_INCIDENTS_EXAMINED = 20
# One incident is news. The same node behind two or more may be noise.
_FEWEST_LED = 2


class NoisyNode(NamedTuple):
    name: str
    incidents: int
    """How many it leads."""


def noisy_node(ranked: Sequence[Incident]) -> NoisyNode | None:
    """The node that leads several incidents, and at least half of the strongest, if one does."""
    examined = [each for each in ranked if not each.silence][:_INCIDENTS_EXAMINED]
    leaders = Counter(each.mover for each in examined if each.mover is not None)
    for name, led in leaders.most_common(1):
        if led >= max(_FEWEST_LED, len(examined) / 2):
            return NoisyNode(name, led)
    return None
