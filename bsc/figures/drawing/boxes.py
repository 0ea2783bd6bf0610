"""Placing labels and marks so that none hides another."""

from collections.abc import Iterable
from typing import NamedTuple


class Box(NamedTuple):
    """The room that something takes, around its middle."""

    x: float
    y: float
    width: float
    height: float

    def overlaps(self, other: "Box") -> bool:
        across = 2 * abs(self.x - other.x) <= self.width + other.width
        return across and 2 * abs(self.y - other.y) <= self.height + other.height


def take_first_free(choices: Iterable[Box], taken: list[Box]) -> Box | None:
    """The first choice that overlaps nothing in `taken`, to which it is added."""
    free = next((box for box in choices if not any(map(box.overlaps, taken))), None)
    if free:
        taken.append(free)
    return free
