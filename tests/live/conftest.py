import pytest

from tests.live.helpers import batch_rows
from tests.live.receiver import Receiver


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
