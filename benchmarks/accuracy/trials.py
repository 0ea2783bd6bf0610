"""Seeded trials, spread over processes."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

import bsc
from benchmarks.generators import Generated
from bsc.engine.workers import usable_cores
from bsc.evaluation.compare import BSC, evaluate
from bsc.evaluation.metrics import AlarmCounts
from bsc.stream.build import stream_of

FIRST_SEED = 10_000
"""Seeds from here upward are for reporting only. Nothing may be tuned on them."""

Generator = Callable[..., Generated]
Outcome = TypeVar("Outcome")

fit = partial(bsc.fit, cache=False, workers=1)


@dataclass(frozen=True)
class Trials:
    executor: Executor
    quick: bool

    def run(
        self, count: int, trial: Callable[..., Outcome], *arguments: Any, offset: int = 0
    ) -> list[Outcome]:
        """`trial(*arguments, seed)` for `count` seeds, or for a twentieth of them if quick."""
        first = FIRST_SEED + offset
        seeds = range(first, first + (max(count // 20, 1) if self.quick else count))
        return list(self.executor.map(partial(trial, *arguments), seeds))


@contextmanager
def open_trials(quick: bool, workers: int | None) -> Iterator[Trials]:
    with ProcessPoolExecutor(workers or usable_cores(), initializer=_one_thread) as executor:
        yield Trials(executor, quick)


def events_of(generated: Generated) -> list[tuple[int, str]]:
    return [(time, "change") for time in generated.changes]


def tally_of(result: bsc.Result, generated: Generated, method: str = BSC) -> AlarmCounts:
    return evaluate(result, None, events_of(generated)).tallies[method]


def last_step(stream: bsc.Stream) -> bsc.Step:
    """The last snapshot scored against the one before it, and so against ε."""
    return fit(stream_of(stream.snapshots[-2:], stream.directed)).score().steps[-1]


def _one_thread() -> None:
    threadpool_limits(1)
