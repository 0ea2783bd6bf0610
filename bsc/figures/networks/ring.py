"""Where on a ring each supernode is drawn, steady from one snapshot to the next."""

from collections.abc import Iterable

import numpy as np


class Ring:
    """As many slots as the fullest snapshot needs.

    A supernode keeps its slot for as long as it lasts. One that comes back takes its old slot if
    that is free.
    """

    def __init__(self, numbers_by_snapshot: Iterable[Iterable[int]]) -> None:
        present = [sorted(map(int, numbers)) for numbers in numbers_by_snapshot]
        self._slots = max(map(len, present))
        self._plans: list[dict[int, float]] = []
        last_slot: dict[int, float] = {}
        for numbers in present:
            self._plans.append(self._plan(numbers, last_slot))
            last_slot |= self._plans[-1]

    def turns(self, position: int, numbers: Iterable[int]) -> dict[int, float]:
        """How far round, from 0 to 1. Give the numbers of two summaries to draw both alike."""
        wanted, plan = sorted(set(map(int, numbers))), self._plans[position]
        turns = {number: plan[number] for number in wanted if number in plan}
        for number in wanted:
            if number not in turns:
                # The other summary fits too if there is a further slot between each two.
                turns[number] = _roomiest(turns.values(), 2 * self._slots)
        return turns

    def _plan(self, numbers: list[int], last_slot: dict[int, float]) -> dict[int, float]:
        previous = self._plans[-1] if self._plans else {}
        plan = {number: previous[number] for number in numbers if number in previous}
        for number in numbers:
            if number in last_slot and last_slot[number] not in plan.values():
                plan[number] = last_slot[number]
        for number in numbers:
            if number not in plan:
                plan[number] = _roomiest(plan.values(), self._slots)
        return plan


def _roomiest(taken: Iterable[float], slots: int) -> float:
    """Of so many equally spaced turns, the one furthest from those taken."""
    apart = np.abs(np.arange(slots)[:, None] - np.round(slots * np.array([*taken])))
    return int(np.minimum(apart, slots - apart).min(axis=1, initial=slots).argmax()) / slots
