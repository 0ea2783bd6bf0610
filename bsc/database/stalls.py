"""A time limit that holds for every driver, and whether the server or the network stalls."""

import threading
from collections.abc import Callable
from queue import Empty, SimpleQueue
from typing import TypeVar

from bsc.database.query import DatabaseError
from bsc.wording import counted

Progress = Callable[[int], object]
_Result = TypeVar("_Result")


class _Abandoned(Exception):
    """Nobody waits for the rows any more."""


def unless_stalled(
    fetch: Callable[[Progress], _Result], progress: Progress, seconds: int
) -> _Result:
    """Run `fetch`, and give up if it reports no progress for so long.

    A driver's call cannot be interrupted, so it runs on a thread that can be left behind.
    """
    news: SimpleQueue[int | tuple[_Result] | BaseException] = SimpleQueue()
    abandoned = threading.Event()

    def report(count: int) -> None:
        if abandoned.is_set():
            raise _Abandoned
        news.put(count)

    def run() -> None:
        try:
            news.put((fetch(report),))
        except BaseException as error:  # noqa: BLE001
            news.put(error)

    threading.Thread(target=run, name="bsc-fetch", daemon=True).start()
    try:
        while isinstance(latest := news.get(timeout=seconds), int):
            progress(latest)
    except Empty:
        raise DatabaseError(
            f"The database sent nothing for {counted(seconds, 'second')}, so no rows were used. "
            "Check the connection, and whether a lock holds the table. If the query is just slow, "
            f"add ?fetch_timeout={10 * seconds} to the URL."
        ) from None
    finally:
        abandoned.set()
    if isinstance(latest, BaseException):
        raise latest
    return latest[0]
