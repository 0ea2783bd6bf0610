"""Slow results, worked out once for all visitors and kept within a fixed amount of memory.

Keys are digests of content plus settings, so a visitor can only reach what their own data gives.
`st.cache_data` is no use here: it hashes only a sample of large inputs, and counts entries.
"""

import itertools
import sys
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from bsc.reading.machine import free_memory

T = TypeVar("T")
Progress: TypeAlias = Callable[[int, int], object]

MAX_BYTES = 1024**3
_SHARE_OF_FREE_MEMORY = 1 / 3
"""In a small container, the rest is left for reading and fitting."""
# How often a wait updates its progress bar, which is also when Streamlit can interrupt it.
_POLL_SECONDS = 0.2
# Moving λ or changing page interrupts the wait for a moment, and must not restart a long fit.
_GRACE_SECONDS = 1.0


def unseen(*_: int) -> None:
    """The `Progress` of a wait that shows nothing."""


class Abandoned(Exception):
    """Ends work that nobody waits for any more."""


@dataclass
class _Job:
    future: Future[Any] = field(default_factory=Future)
    waiting: int = 0
    last_wanted: float = 0.0
    progress: tuple[int, int] = (0, 0)


class Memory:
    def __init__(self, max_bytes: int = MAX_BYTES, grace: float = _GRACE_SECONDS) -> None:
        self._max_bytes, self._grace = max_bytes, grace
        self._kept: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._jobs: dict[Hashable, _Job] = {}
        self._lock = threading.RLock()

    def get(self, key: Hashable, work: Callable[[Progress], T], waiting: Progress = unseen) -> T:
        """The kept value, or else the outcome of `work`, which runs once however many ask.

        `waiting` is called now and then with the progress, and may raise to stop waiting. Work
        that has lost all its waiters is stopped when it next reports progress.
        """
        with self._lock:
            if key in self._kept:
                return self.peek(key)
            job = self._jobs.get(key) or self._start(key, work)
            job.waiting += 1
        try:
            while not wait([job.future], _POLL_SECONDS).done:
                waiting(*job.progress)
            return job.future.result()
        finally:
            with self._lock:
                job.waiting -= 1
                job.last_wanted = time.monotonic()

    def want_for(self, key: Hashable, seconds: float) -> None:
        """Let any work under way for a key go on for this long, even if nobody waits for it."""
        with self._lock:
            if job := self._jobs.get(key):
                job.last_wanted = time.monotonic() + seconds

    def put(self, key: Hashable, value: object) -> None:
        """Keep a value, unless it alone exceeds the limit. Others may be dropped for it."""
        if (size := weigh(value)) > self._max_bytes:
            return
        with self._lock:
            self._kept[key] = (value, size)
            while self.size() > self._max_bytes:
                # By size times age, so that one visitor's large upload spares others' small ones.
                ages = zip(reversed(self._kept), itertools.count(1))
                largest = max(ages, key=lambda each: self._kept[each[0]][1] * each[1])[0]
                del self._kept[largest]

    def peek(self, key: Hashable) -> Any:
        """The kept value, which counts as used, or `None`."""
        with self._lock:
            if key not in self._kept:
                return None
            self._kept.move_to_end(key)
            return self._kept[key][0]

    def forget(self, key: Hashable) -> None:
        """Drop a value, if it is kept."""
        with self._lock:
            self._kept.pop(key, None)

    def size(self) -> int:
        """Roughly the bytes that are kept."""
        with self._lock:
            return sum(size for _, size in self._kept.values())

    def clear(self, sparing: type | tuple[type, ...] = ()) -> None:
        """Drop every value but those of the types in `sparing`."""
        with self._lock:
            spared = (item for item in self._kept.items() if isinstance(item[1][0], sparing))
            self._kept = OrderedDict(spared)

    def _start(self, key: Hashable, work: Callable[[Progress], Any]) -> _Job:
        job = self._jobs[key] = _Job()
        thread = ThreadPoolExecutor(1, thread_name_prefix="bsc-job")
        job.future = thread.submit(self._run, key, job, work)
        thread.shutdown(wait=False)
        return job

    def _run(self, key: Hashable, job: _Job, work: Callable[[Progress], T]) -> T:
        try:
            self.put(key, value := work(partial(self._report, key, job)))
            return value
        finally:
            with self._lock:
                if self._jobs.get(key) is job:
                    del self._jobs[key]

    def _report(self, key: Hashable, job: _Job, done: int, total: int) -> None:
        with self._lock:
            job.progress = (done, total)
            if not job.waiting and time.monotonic() - job.last_wanted >= self._grace:
                del self._jobs[key]
                raise Abandoned


def weigh(value: object) -> int:
    """Roughly the bytes that a value keeps alive."""
    total, seen, unvisited = 0, set(), [value]
    while unvisited:
        item = unvisited.pop()
        if id(item) in seen:
            continue
        seen.add(id(item))
        if isinstance(item, pd.DataFrame):
            total += int(item.memory_usage(deep=True).sum())
            continue
        total += sys.getsizeof(item)
        if isinstance(item, np.ndarray):
            unvisited.append(item.base)
            if item.dtype == object and item.size:
                total += item.size * sys.getsizeof(item.flat[item.size // 2])
        elif isinstance(item, dict):
            unvisited += [*item, *item.values()]
        elif isinstance(item, list | tuple):
            unvisited += item
        elif type(item).__module__.startswith("bsc."):
            unvisited += getattr(item, "__dict__", {}).values()
    return total


MEMORY = Memory(int(min(MAX_BYTES, _SHARE_OF_FREE_MEMORY * free_memory())))
