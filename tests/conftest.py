import gc
import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("BSC_DATA_DIR", Path(__file__).parents[2] / "shared" / "data"))
QUICK_SEED_STEP = 4


@pytest.fixture(scope="session")
def data_dir():
    if not DATA.is_dir():
        pytest.skip("the public streams are absent; point BSC_DATA_DIR at them")
    return DATA


@pytest.fixture(scope="session", autouse=True)
def private_folders(tmp_path_factory):
    """Tests, and the processes they start, never touch the user's own fit cache or notes."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BSC_CACHE_DIR", str(tmp_path_factory.mktemp("fit-cache")))
        patch.setenv("BSC_NOTES_DIR", str(tmp_path_factory.mktemp("notes")))
        yield


def is_slow(item):
    """Whether `make test` leaves this test to `make test-all`, though it has no `slow` marker."""
    seed = item.callspec.params.get("seed", 0) if hasattr(item, "callspec") else 0
    runs_a_page = item.path.parent.name == "ui" and "start" in item.fixturenames
    return bool(
        item.get_closest_marker("browser")
        or "data_dir" in item.fixturenames
        or (runs_a_page and item.path.name != "test_pages.py")
        or seed % QUICK_SEED_STEP
    )


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker("browser")
        if is_slow(item):
            item.add_marker("slow")


def pytest_configure():
    # By default the garbage collector walks the imported libraries again and again.
    gc.set_threshold(50_000)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    """Compile the kernels before the workers start, or each would compile them for itself."""
    from bsc.blocks.kernels.schedule import find_partitions
    from bsc.ui.state.first_launch import share_compiling

    other_process = share_compiling()
    if not find_partitions.is_compiled():
        print("Compiling the kernels. This happens once.")
        find_partitions.load()
    if other_process:
        other_process.join()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """With BSC_NO_SKIP set to a marker, its tests may skip only for want of the public streams."""
    report = yield
    required = item.get_closest_marker(os.environ.get("BSC_NO_SKIP", ""))
    if report.skipped and required and (DATA.is_dir() or "data_dir" not in item.fixturenames):
        report.outcome = "failed"
        report.longrepr = f"must not be skipped here: {report.longrepr[-1]}"
    return report


def pytest_make_parametrize_id(val, argname):
    """Archives hold the time they were made, and parallel workers must agree on test names."""
    return argname if isinstance(val, bytes) else None
