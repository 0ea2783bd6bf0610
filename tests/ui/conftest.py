from unittest.mock import Mock

import pytest
from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.testing.v1 import AppTest

from bsc.ui.state import launch
from tests.browser.helpers import ROOT
from tests.ui.helpers import App


@pytest.fixture
def start(monkeypatch, tmp_path):
    """Runs a page without a browser, on a CSV text given to the command line or on the demo."""
    # Each AppTest would search every installed package for components. BSC registers its own.
    monkeypatch.setattr(BidiComponentManager, "discover_and_register_components", Mock())

    def run(page="dashboard.py", csv=None, query=None, follow=False, **options):
        files = []
        if csv is not None:
            files.append(tmp_path / "stream.csv")
            files[0].write_text(csv, encoding="utf-8")
        monkeypatch.setattr(launch, "current", launch.Launch(tuple(files), follow, options))
        test = AppTest.from_file(ROOT / "dashboard.py", default_timeout=180)
        test.query_params.update(query or {})
        return App(test).go(page)

    return run
