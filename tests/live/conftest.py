import pytest

from bsc.live import rush
from tests.live.helpers import batch_rows
from tests.live.receiver import Receiver


@pytest.fixture(autouse=True)
def writer_has_paused(monkeypatch):
    """Each write of a test is complete, so there is no need to wait for more of it."""
    monkeypatch.setattr(rush, "_PAUSE_SECONDS", 0)


@pytest.fixture
def path(tmp_path):
    (tmp_path / "edges.csv").touch()
    return tmp_path / "edges.csv"


@pytest.fixture(scope="module")
def closed_rows():
    """The last window is open, and the one before it waits for late rows."""
    return batch_rows()[:-2]


@pytest.fixture
def receiver():
    with Receiver() as running:
        yield running
