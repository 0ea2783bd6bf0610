"""A second process helps with compiling, and its failure does no harm."""

import subprocess
import sys

import pytest

from bsc.detection.signals.link_memory import stamp_keys
from bsc.jit import compiled
from bsc.ui.state import first_launch


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """An entry point with no machine code, which is all that the other process will compile."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr("bsc.jit.ENTRY_POINTS", [])
    entry = compiled(stamp_keys.function)
    monkeypatch.setattr(first_launch, "ENTRY_POINTS", [entry])
    monkeypatch.setattr(first_launch, "usable_cores", lambda: 2)
    return entry


def share():
    return first_launch.share_compiling.__wrapped__()


@pytest.mark.slow
def test_the_other_process_leaves_its_code_for_this_one(fresh):
    assert not fresh.is_compiled()
    share().join()
    assert fresh.is_compiled()
    assert share() is None


@pytest.mark.slow
def test_the_other_process_ends_with_the_server(fresh):
    command = [sys.executable, "-m", first_launch.__name__, fresh.function.__name__]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
        # As the system does for a server that has been killed.
        child.stdout.close()
    assert not fresh.is_compiled()


@pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
def test_a_process_that_cannot_start_is_no_error(fresh, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "absent"))
    share().join()
    assert not fresh.is_compiled()


def test_one_core_is_not_shared(fresh, monkeypatch):
    monkeypatch.setattr(first_launch, "usable_cores", lambda: 1)
    assert share() is None
