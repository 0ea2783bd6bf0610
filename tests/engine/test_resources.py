"""Fitting within the memory, the cores and the folders that a server allows."""

import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import Mock

import pytest

import bsc
from bsc.cli import main
from bsc.engine import fit_memory, graph_fits
from bsc.engine.fit_memory import Need, set_aside
from bsc.jit import places
from bsc.reading import machine
from tests import streams

GB = 10**9
STREAM = streams.stream(streams.reshuffled(steps=3, at=2))


@pytest.fixture
def system(tmp_path, monkeypatch):
    """Writes the files of a made-up machine, with 64 cores and 100 GB free."""
    monkeypatch.setattr(machine, "PROC", tmp_path / "proc")
    monkeypatch.setattr(machine, "CONTROL_GROUPS", tmp_path)
    monkeypatch.setattr(machine.os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.delenv("SLURM_CPUS_PER_TASK", raising=False)

    def write(files):
        for name, text in ({"proc/meminfo": "MemAvailable: 97656250 kB"} | files).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)

    return write


NO_LIMIT = {"proc/self/cgroup": "0::/\n", "memory.max": "max\n", "cpu.max": "max 100000\n"}
CONTAINER = NO_LIMIT | {
    "memory.max": f"{4 * GB}\n",
    "memory.stat": f"anon {GB}\nfile {2 * GB}\n",
    "cpu.max": "150000 100000\n",
}
JOB = {
    "proc/self/cgroup": "0::/job/step\n",
    "job/memory.max": f"{2 * GB}\n",
    "job/cpu.max": "300000 100000\n",
    "job/step/memory.max": "max\n",
}
VERSION_1 = {
    "proc/self/cgroup": "4:memory:/job\n3:cpu,cpuacct:/job\n",
    "memory/job/memory.limit_in_bytes": f"{8 * GB}\n",
    "memory/job/memory.stat": f"rss 1\ntotal_rss {GB}\n",
    "cpu/cpu.cfs_quota_us": "-1\n",
    "cpu/job/cpu.cfs_quota_us": "400000\n",
    "cpu/job/cpu.cfs_period_us": "100000\n",
}
ULIMIT_USED_UP = {"proc/self/limits": "Max data size 1024 1024", "proc/self/status": "VmData: 1 kB"}


@pytest.mark.parametrize(
    ("files", "gigabytes", "cores"),
    [
        (NO_LIMIT, 100, 64),
        (CONTAINER, 3, 2),
        (JOB, 2, 3),
        (VERSION_1, 7, 4),
        (ULIMIT_USED_UP, 0, 64),
    ],
)
def test_the_limits_of_containers_and_jobs_hold(system, files, gigabytes, cores):
    system(files)
    assert (machine.free_memory(), machine.usable_cores()) == (gigabytes * GB, cores)


def test_a_slurm_job_keeps_to_its_cores(system, monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "5")
    assert machine.usable_cores() == 5


def test_a_fit_too_large_is_refused_before_it_starts(system):
    system(JOB | {"job/memory.max": str(GB // 10)})
    stream = streams.stream(streams.reshuffled(steps=1, at=1) * 200)
    with pytest.raises(bsc.InputError, match=r"needs about .* 0\.10 GB is free\. Give k= or lag="):
        bsc.fit(stream, k="1-60", lag="1-32", progress=pytest.fail)


def test_short_memory_means_fewer_workers(system):
    system(CONTAINER)
    with set_aside(Need(kept=GB // 2, working=GB), 8, pytest.fail) as workers:
        assert workers == 2


def test_large_fits_take_turns_and_small_ones_do_not_wait(system):
    system(CONTAINER)
    large, waits = Need(kept=GB, working=GB), threading.Event()

    def second():
        with set_aside(large, 1, waits.set) as workers:
            return workers

    with ThreadPoolExecutor(1) as thread:
        with set_aside(large, 1, pytest.fail):
            later = thread.submit(second)
            assert waits.wait(60)
            assert len(bsc.fit(STREAM).windows) == 3
            assert not later.done()
        assert later.result(60) == 1


def test_the_estimate_is_near_the_measured_peak():
    """docs/performance.md gives 364 MB for this graph."""
    snapshot = Mock(names=range(158_560), edges=range(1_290_000))
    need = fit_memory.estimate([snapshot], bsc.fit(STREAM, k=25).settings)
    assert 0.75 < need.on(1) / 364e6 < 1.1


@pytest.mark.parametrize("workers", [1, 2])
def test_running_out_all_the_same_is_explained(monkeypatch, workers):
    monkeypatch.setattr(graph_fits, "search", Mock(side_effect=MemoryError))
    with pytest.raises(bsc.InputError, match=r"ran out of memory.*shorter window"):
        bsc.fit(STREAM, workers=workers, cache=False)


@pytest.mark.skipif(sys.platform != "linux", reason="hides the home folder as Linux finds it")
def test_a_user_with_no_home_folder_can_fit(monkeypatch, capsys):
    for name in ("HOME", "XDG_CACHE_HOME", "BSC_CACHE_DIR", "NUMBA_CACHE_DIR"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr("pwd.getpwuid", Mock(side_effect=KeyError))
    assert [folder.name for folder in places()] == ["__pycache__"]
    assert len(bsc.fit(STREAM).windows) == 3
    assert main(["cache"]) == 2
    assert "no home folder. Set BSC_CACHE_DIR" in capsys.readouterr().err
