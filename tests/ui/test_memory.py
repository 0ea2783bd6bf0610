import queue
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from bsc.errors import InputError
from bsc.ui.state.memory import Abandoned, Memory, weigh
from tests.streams import reshuffled, stream


def patient(done, total):
    pass


def impatient(done, total):
    raise KeyboardInterrupt


def test_the_least_recently_used_goes_when_the_bytes_run_out():
    memory, made = Memory(max_bytes=25_000), []
    for key, size in zip("abacabzz", [10_000] * 6 + [30_000] * 2, strict=True):
        memory.get(key, lambda _, k=key, n=size: made.append(k) or np.zeros(n, np.uint8), patient)
        assert memory.size() <= 25_000
    assert "".join(made) == "abcbzz"


def test_simultaneous_visitors_share_one_piece_of_work():
    memory, runs, waiters, everyone_waits = Memory(), [], set(), threading.Event()

    def work(progress):
        runs.append(everyone_waits.wait(30))
        return object()

    def waiting(done, total):
        waiters.add(threading.get_ident())
        if len(waiters) == 5:
            everyone_waits.set()

    with ThreadPoolExecutor(5) as pool:
        values = list(pool.map(lambda _: memory.get("fit", work, waiting), range(5)))
    assert runs == [True]
    assert len(set(values)) == 1


def test_work_stops_when_nobody_waits_for_it():
    memory, left, stopped = Memory(grace=0), threading.Event(), threading.Event()

    def work(progress):
        left.wait(30)
        with pytest.raises(Abandoned):
            progress(1, 2)
        stopped.set()
        raise Abandoned

    with pytest.raises(KeyboardInterrupt):
        memory.get("fit", work, impatient)
    left.set()
    assert stopped.wait(30)
    assert memory.get("fit", lambda _: "anew", patient) == "anew"


def test_work_goes_on_through_a_short_interruption():
    memory, left = Memory(grace=60), threading.Event()

    def work(progress):
        left.wait(30)
        progress(1, 2)
        return "first"

    with pytest.raises(KeyboardInterrupt):
        memory.get("fit", work, impatient)
    left.set()
    assert memory.get("fit", lambda _: "second", patient) == "first"


def test_an_error_reaches_the_caller_and_is_not_kept():
    def refuse(progress):
        raise InputError("no")

    memory = Memory()
    with pytest.raises(InputError):
        memory.get("key", refuse, patient)
    assert memory.get("key", lambda _: 1, patient) == 1


def test_weight_counts_what_is_inside_and_what_is_shared_once():
    data = stream(reshuffled())
    assert weigh(data) > sum(snapshot.edges.nbytes for snapshot in data.snapshots)
    block = np.zeros(100_000, np.uint8)
    assert 100_000 < weigh([block[:10], block[10:]]) < 101_000


@pytest.mark.parametrize(("seconds", "outcome"), [(60, "done"), (0, "stopped")])
def test_work_that_is_still_wanted_goes_on_without_a_waiter(seconds, outcome):
    memory, left, ended = Memory(grace=0), threading.Event(), queue.Queue()

    def work(progress):
        left.wait(10)
        try:
            progress(1, 2)
        except Abandoned:
            ended.put("stopped")
        else:
            ended.put("done")

    with pytest.raises(ZeroDivisionError):
        memory.get("fit", work, lambda *_: 1 / 0)
    memory.want_for("fit", seconds)
    left.set()
    assert ended.get(timeout=10) == outcome
