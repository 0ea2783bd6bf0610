"""Tasks on a Dask cluster."""

import logging
import pickle
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from bsc.engine.version import fit_version
from bsc.errors import InputError

PATIENCE_SECONDS = 10.0
"""How long to wait for a scheduler to answer."""
WORKER_PATIENCE_SECONDS = 60.0
"""How long to wait on a cluster that has no worker left."""
_POLL_SECONDS = 1.0


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """The client of a Dask scheduler. Tasks that are still queued on leaving are dropped."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "A scheduler needs Dask. In the checkout, run: pip install '.[dask]'"
        ) from None
    try:
        client = Client(address, timeout=PATIENCE_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answered at {address} ({error}). Start one with `dask scheduler`, "
            "check the address, or leave the scheduler out to fit on this machine."
        ) from None
    try:
        yield client
    finally:
        # Closing drops the tasks still queued; Dask would log each as a failure.
        logger = logging.getLogger("distributed.client")
        level = logger.level
        logger.setLevel(logging.CRITICAL)
        client.close()
        logger.setLevel(level)


class Cluster:
    """Runs tasks on a Dask cluster's workers.

    A worker may join at any time. It gets tasks once its Python and BSC are known to match ours.
    """

    def __init__(self, client: Any, engine: str) -> None:
        self._client, self._engine = client, engine
        self._matching: set[str] = set()
        self.abandoned = threading.Event()
        """Once this is set, calls stop waiting for unfinished tasks within a second."""
        with _cluster_failures():
            self._checked_workers()
            self.threads = max(sum(client.nthreads().values()), 2)

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Run a function on a worker and wait for its result."""
        # As bytes, so that the scheduler need not have BSC, nor search the arguments for its keys.
        task = pickle.dumps(partial(function, *arguments))
        with _cluster_failures():
            while workers := self._wait_for_workers():
                remote = self._client.submit(
                    lambda task: pickle.loads(task)(), task, workers=workers, pure=False
                )
                done = threading.Event()
                remote.add_done_callback(lambda _, done=done: done.set())
                # Dask moves a dead worker's tasks to the others. If none is left, start again.
                while not self.abandoned.is_set():
                    # Threads share one fetch, so a short timeout on it would cancel them all.
                    if done.wait(_POLL_SECONDS):
                        with suppress(TimeoutError):
                            return remote.result(timeout=WORKER_PATIENCE_SECONDS)
                    if self._client.nthreads().keys().isdisjoint(workers):
                        break
                remote.cancel()
        raise CancelledError

    def _wait_for_workers(self) -> list[str]:
        """The workers that may be given tasks. There are none once the fit is abandoned."""
        deadline = time.monotonic() + WORKER_PATIENCE_SECONDS
        while not self.abandoned.is_set():
            if workers := self._checked_workers():
                return workers
            if time.monotonic() > deadline:
                raise InputError(
                    "The Dask cluster has no workers. Start one with `dask worker ADDRESS`."
                )
            time.sleep(_POLL_SECONDS)
        return []

    def _checked_workers(self) -> list[str]:
        """The addresses of the workers present. Raises `InputError` if one differs from us."""
        present = set(self._client.nthreads())
        if present - self._matching:
            # Code runs only on the version of Python that made it, so none is sent before this.
            versions = self._client.get_versions()
            _check_python("scheduler", versions["scheduler"])
            for address, theirs in versions["workers"].items():
                _check_python(f"worker {address}", theirs)
            self._matching |= self._with_our_code(list(versions["workers"]))
        return sorted(present & self._matching)

    def _with_our_code(self, workers: list[str]) -> set[str]:
        # A nested function travels as code, so that a worker with any BSC, or none, can answer.
        def identify(engine: str, dask_worker: Any) -> tuple[str, str | None]:
            name, address = dask_worker.name, dask_worker.address
            name = address if name == address else f"{name} ({address})"
            with suppress(Exception):  # Another version can fail in any way.
                from bsc.engine.version import fit_version as own_version

                return name, own_version(engine)
            return name, None

        answers = self._client.run(identify, self._engine, workers=workers, on_error="ignore")
        if odd := [name for name, code in answers.values() if code != fit_version(self._engine)]:
            noun = "worker" if len(odd) == 1 else "workers"
            raise InputError(
                f"BSC or its search engine is missing, or has another version, on the Dask {noun} "
                f"{', '.join(sorted(odd))}. Results would differ. Install this machine's version "
                f"there and restart the {noun}, or stop the {noun}."
            )
        return set(answers)


def _check_python(machine: str, versions: dict[str, Any]) -> None:
    ours = f"{sys.version_info.major}.{sys.version_info.minor}"
    theirs = ".".join(versions["host"]["python"].split(".")[:2])
    if theirs != ours:
        raise InputError(
            f"The Dask {machine} runs Python {theirs}, and this machine runs Python {ours}. "
            f"Restart it with Python {ours}, or stop it."
        )


@contextmanager
def _cluster_failures() -> Iterator[None]:
    from distributed import KilledWorker

    try:
        yield
    except (OSError, CancelledError, KilledWorker, RuntimeError, ImportError) as error:
        raise InputError(
            f"The Dask cluster failed during the fit ({error}). Check that it is up and that every "
            "worker has this version of bsc-monitor, then run again."
        ) from None
