import os
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pandas as pd
import pytest

import bsc
from bsc.engine import cluster
from tests import streams

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.slow

STREAM = streams.stream(streams.reshuffled(steps=30))


def local_cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )


def table(**options):
    return bsc.fit(STREAM, cache=False, **options).score().table


def test_a_cluster_gives_identical_results_even_when_a_worker_dies():
    expected = table()
    with local_cluster(2) as local:
        address = local.scheduler_address
        pd.testing.assert_frame_equal(table(scheduler=address), expected, check_exact=True)
        assert local.scheduler.n_tasks == 30 + 2 * 29
        victim = local.workers[0].process.process

        def kill_a_worker(done, total):
            if done == 5:
                victim._process.kill()

        survived = table(scheduler=address, progress=kill_a_worker)
        assert victim.exitcode not in (None, 0) or not victim._process.is_alive()
        pd.testing.assert_frame_equal(survived, expected, check_exact=True)


@contextmanager
def worker_with(folder, address):
    """A worker named "odd" that imports BSC from `folder`, once it has joined."""
    command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--name=odd"]
    command += ["--host=127.0.0.1", "--no-dashboard", "--no-nanny", "--nthreads=4"]
    command += ["--dashboard-address=127.0.0.1:0"]
    variables = os.environ | {"PYTHONPATH": str(folder)}
    with subprocess.Popen(command, cwd=folder, env=variables) as process:
        try:
            with distributed.Client(address, set_as_default=False) as client:
                client.wait_for_workers(2, timeout=60)
            yield
        finally:
            process.kill()


@pytest.mark.parametrize("difference", ["another search", "no version to ask for"])
def test_a_worker_with_other_code_is_refused_by_name(tmp_path, monkeypatch, difference):
    copy = tmp_path / "bsc"
    shutil.copytree(Path(bsc.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__"))
    if difference == "another search":
        with (copy / "blocks" / "kernels" / "schedule.py").open("a") as file:
            file.write("PATIENCE = 1\n")
    else:
        (copy / "engine" / "version.py").write_text("")
    expected, refusal = table(), r"another version, .* worker odd \(tcp://127.0.0.1"
    monkeypatch.setenv("BSC_CACHE_DIR", str(tmp_path / "fits"))
    with local_cluster(1) as local, ExitStack() as later:
        address = local.scheduler_address

        def join(done, total):
            if done == 1:
                later.enter_context(worker_with(tmp_path, address))

        with pytest.raises(bsc.InputError, match=refusal):
            bsc.fit(STREAM, scheduler=address, progress=join)
        with pytest.raises(bsc.InputError, match=refusal):
            bsc.fit(STREAM, scheduler=address, progress=pytest.fail)
    pd.testing.assert_frame_equal(bsc.fit(STREAM).score().table, expected, check_exact=True)


def test_a_worker_on_another_python_is_named_and_sent_no_code(monkeypatch):
    address = "127.0.0.1:0"
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=address
    ) as local:
        worker = local.workers[0]
        worker.handlers["versions"] = lambda packages: {"host": {"python": "3.9.2.final.0"}}
        for sending in ("run", "submit"):
            monkeypatch.setattr(distributed.Client, sending, lambda *_, **__: pytest.fail("sent"))
        with pytest.raises(bsc.InputError, match=f"worker {worker.address} runs Python 3.9, and"):
            table(scheduler=local.scheduler_address)


def test_a_cluster_without_workers_is_reported(monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_PATIENCE_SECONDS", 0.5)
    with local_cluster(0) as local, pytest.raises(bsc.InputError, match="no workers"):
        table(scheduler=local.scheduler_address)


def test_a_scheduler_that_stops_in_mid_run_is_reported(monkeypatch):
    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 1)
    with local_cluster(1) as local, pytest.raises(bsc.InputError, match="failed during the fit"):
        table(scheduler=local.scheduler_address, progress=lambda done, total: local.close())


def test_a_silent_scheduler_is_reported(monkeypatch):
    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 0.5)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(bsc.InputError, match=f"No Dask scheduler answered at {address}"):
            table(scheduler=address)


def test_a_missing_dask_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(bsc.InputError, match="pip install"):
        table(scheduler="unused")
