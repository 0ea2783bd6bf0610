"""Where a fit runs: on this thread, or on a pool whose threads may hand tasks to a cluster."""

import operator
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from numbers import Integral
from typing import Any, TypeVar

from bsc.engine.cluster import Cluster, connected
from bsc.engine.fit_memory import memory_errors_explained
from bsc.errors import InputError
from bsc.reading.machine import usable_cores

# More threads than any machine has cores is a mistake in the option.
MAX_WORKERS = 1024
# Windows differ in cost, so several are queued for each worker to keep it busy.
_AHEAD_PER_WORKER = 4

_Item = TypeVar("_Item")
_Outcome = TypeVar("_Outcome")


@dataclass(frozen=True)
class Workers:
    """With no `pool`, all work is done in the caller's thread, so one worker means one core."""

    pool: Executor | None = None
    ahead: int = 0
    call: Callable[..., Any] = operator.call
    """How a worker runs a task: by itself, or on a cluster."""

    def map(self, work: Callable[[_Item], _Outcome], items: Iterable[_Item]) -> Iterator[_Outcome]:
        """Each item's outcome, in order, with up to `ahead` later ones under way."""
        if not self.pool:
            yield from map(work, items)
            return
        waiting: deque[Future[_Outcome]] = deque()
        for item in items:
            waiting.append(self.pool.submit(work, item))
            if len(waiting) > self.ahead:
                # Waking once for several items is cheaper than taking a worker's core for each.
                if not waiting[0].done():
                    wait([waiting[self.ahead // 2]])
                yield waiting.popleft().result()
        yield from (each.result() for each in waiting)


THIS_THREAD = Workers()


def checked_workers(workers: int | None) -> int:
    """The number of workers: as given if that is valid, and by default one for each core."""
    if workers is None:
        return min(usable_cores(), MAX_WORKERS)
    if not isinstance(workers, Integral) or not 1 <= workers <= MAX_WORKERS:
        raise InputError(f"The number of workers must be from 1 to {MAX_WORKERS}, not {workers!r}.")
    return workers


@contextmanager
def open_workers(count: int | None, scheduler: str | None, engine: str) -> Iterator[Workers]:
    """So many threads, or with a `scheduler` as many as keep its cluster busy."""
    count, workers = checked_workers(count), THIS_THREAD
    with memory_errors_explained(), ExitStack() as on_leaving:
        if scheduler is not None:
            cluster = Cluster(on_leaving.enter_context(connected(scheduler)), engine)
            # Each thread waits for one remote task, and Dask needs some in hand to keep busy.
            threads = _AHEAD_PER_WORKER * cluster.threads
            pool = ThreadPoolExecutor(min(threads, MAX_WORKERS), "bsc-fit")
            # A thread that is still using the client when that closes could wait for ever.
            on_leaving.callback(pool.shutdown, cancel_futures=True)
            on_leaving.callback(cluster.abandoned.set)
            workers = Workers(pool, threads, cluster.call)
        elif count > 1:
            pool = ThreadPoolExecutor(count, "bsc-fit")
            # An abandoned fit must not make its caller wait, nor go on using the cores.
            on_leaving.callback(pool.shutdown, wait=False, cancel_futures=True)
            workers = Workers(pool, _AHEAD_PER_WORKER * count)
        yield workers
