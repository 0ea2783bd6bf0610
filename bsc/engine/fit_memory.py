"""Estimating a fit's memory before it starts, and sharing what is free among fits."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from bsc.engine.settings import FitSettings
from bsc.errors import InputError, is_out_of_memory
from bsc.reading.machine import free_memory
from bsc.stream.snapshot import Snapshot

# Measured as the growth of peak memory while random graphs are fitted; see docs/performance.md.
_WORK_BYTES_PER_EDGE = 200
_WORK_BYTES_PER_NODE = 200
_WORK_BYTES_PER_LABEL = 8
_KEPT_BYTES_PER_PARTITION = 300
"""Besides its labels, which take a byte each."""
_NEGLIGIBLE_BYTES = 64 * 2**20
"""A fit this small never waits and is never refused: the estimate is not that exact."""
_POLL_SECONDS = 0.2

_promised: list[float] = []
"""The bytes set aside for each fit under way in this process."""
_lock = threading.Lock()


@dataclass(frozen=True)
class Need:
    """The memory that a fit is expected to take."""

    kept: int
    """Bytes that the finished fit holds."""
    working: int
    """Bytes that one worker takes for the largest graph."""

    def on(self, workers: int) -> int:
        """The bytes needed with this many workers."""
        return self.kept + workers * self.working


def estimate(snapshots: Sequence[Snapshot], settings: FitSettings) -> Need:
    """The memory for a fit: each snapshot is searched alone, and with an earlier one per lag."""
    kept = working = 0
    for position, snapshot in enumerate(snapshots):
        earlier = [snapshots[position - lag] for lag in settings.lag if lag <= position]
        # Two snapshots mostly share their nodes, while their edges may all differ.
        nodes = max(len(each.names) for each in (snapshot, *earlier))
        edges = len(snapshot.edges) + max((len(each.edges) for each in earlier), default=0)
        partitions = len(settings.ks_for(nodes))
        kept += (1 + len(earlier)) * partitions * (nodes + _KEPT_BYTES_PER_PARTITION)
        per_node = _WORK_BYTES_PER_NODE + partitions * _WORK_BYTES_PER_LABEL
        working = max(working, edges * _WORK_BYTES_PER_EDGE + nodes * per_node)
    return Need(kept, working)


@contextmanager
def set_aside(need: Need, workers: int, waiting: Callable[[], object]) -> Iterator[int]:
    """Hold memory for a fit, and give the number of workers, up to `workers`, that it allows.

    If other fits hold the memory, this waits for them and calls `waiting`, which may raise.
    """
    if need.on(workers) <= _NEGLIGIBLE_BYTES:
        yield workers
        return
    while True:
        with _lock:
            free = max(free_memory() - sum(_promised), _NEGLIGIBLE_BYTES)
            if allowed := sum(need.on(count) <= free for count in range(1, workers + 1)):
                _promised.append(need.on(allowed))
                break
            if not _promised:
                raise _refusal(need, free)
        waiting()
        time.sleep(_POLL_SECONDS)
    try:
        yield allowed
    finally:
        with _lock:
            _promised.remove(need.on(allowed))


def _refusal(need: Need, free: float) -> InputError:
    if need.working > need.kept:
        remedy = "Make the snapshots smaller with a shorter {window}, or allow more memory."
    else:
        remedy = "Give {k} or {lag} fewer values, split the data by time, or allow more memory."
    needed, left = (f"{size / 1e9:.2f} GB" for size in (need.on(1), free))
    return InputError(f"The fit needs about {needed} of memory, and {left} is free.", remedy)


@contextmanager
def memory_errors_explained() -> Iterator[None]:
    """Turn a lack of memory into an `InputError`, for when the estimate was too low."""
    try:
        yield
    except Exception as error:
        if isinstance(error, InputError) or not is_out_of_memory(error):
            raise
        raise InputError(
            "The fit ran out of memory.",
            "Make the snapshots smaller with a shorter {window}, split the data by time, or allow "
            "more memory.",
        ) from None
