import pandas as pd
import pytest

from bsc.engine import fitting
from tests.live.helpers import HEADER
from tests.live.test_outages import DAYS, OUTAGE, rows
from tests.ui.helpers import planted_csv

CSV = HEADER + rows(DAYS.drop(OUTAGE))


def test_the_pages_open_on_a_silence(start):
    app = start(csv=CSV, window="1d")
    assert "Silence, 31 Jan to 2 Feb 2024" in app.text()
    assert [trace["y"] for trace in app.figure("silence")["data"]][1] == [8, 8, 8]
    assert "What changed, 31 Jan to 2 Feb 2024" in app.go("pages/Alarms.py").text()
    for page in "Groups", "Evolution", "Node", "Balance":
        app.go(f"pages/{page}.py")


def test_the_offered_holidays_take_one_click_and_no_new_search(start, monkeypatch):
    holidays = ["2023-05-29", "2023-07-04", "2023-09-04"]
    days = pd.date_range("2023-05-01", "2023-09-30").drop(holidays)
    app = start(csv=HEADER + rows(days), window="1d")
    monkeypatch.setattr(fitting.Fitter, "fit", lambda *_: pytest.fail("fitted again"))
    assert "besides 3 expected" in app.press("Expect US holidays").text()
    assert app.session.query()["holidays"] == "US"


def test_only_the_command_line_names_a_file_of_periods(start, tmp_path):
    file = tmp_path / "periods.csv"
    file.write_text("2024-01-31,2024-02-02,Move\n")
    app = start(csv=CSV, window="1d", query={"expected": str(file)})
    assert app.session.fit_settings.expected == ()
    app = start(csv=CSV, window="1d", expected=str(file))
    assert "besides 1 expected" in app.text()
    assert "expected" not in app.session.query()


def test_holidays_do_not_keep_a_stream_without_dates_from_opening(start):
    app = start(csv=planted_csv(steps=4, nodes=30), query={"holidays": "US"})
    assert "Holidays need windows of dates" in app.text()
    assert "Snapshots" in app.text()
