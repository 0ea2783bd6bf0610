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
        self._slots, self._plans = max(map(len, present)), list[dict[int, float]]()
        plan, last_turn = dict[int, float](), dict[int, float]()
        for numbers in present:
            plan = {number: plan[number] for number in numbers if number in plan}
            for number in numbers:
                if number in last_turn and last_turn[number] not in plan.values():
                    plan[number] = last_turn[number]
            plan = _placed(numbers, plan, self._slots)
            self._plans.append(plan)
            last_turn |= plan

    def turns(self, position: int, numbers: Iterable[int]) -> dict[int, float]:
        """How far round, from 0 to 1. Give the numbers of two summaries to draw both alike."""
        # The other summary fits too if there is a further slot between each two.
        return _placed(sorted(map(int, numbers)), self._plans[position], 2 * self._slots)


def _placed(numbers: list[int], plan: dict[int, float], slots: int) -> dict[int, float]:
    """Each is where the plan has it, or else in the slot that is furthest from those taken."""
    turns = {number: plan[number] for number in numbers if number in plan}
    for number in (each for each in numbers if each not in turns):
        apart = np.abs(np.arange(slots)[:, None] - np.round(slots * np.array([*turns.values()])))
        room = np.minimum(apart, slots - apart).min(axis=1, initial=slots)
        turns[number] = int(room.argmax()) / slots
    return turns
