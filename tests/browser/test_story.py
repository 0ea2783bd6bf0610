import sys

import pandas as pd
import pytest

from tests.browser.helpers import serve, server_command
from tests.streams import lockdown

pytestmark = pytest.mark.browser

# The dashboard, with a fit of an upload that waits at its 11th window until a file lets it go on.
HELD_BACK = """
import os, pathlib, sys, time
from streamlit.web import cli
from bsc.engine.fitting import Fitter

def held_back(self, snapshots, *others, fit=Fitter.fit):
    for count, window in enumerate(fit(self, snapshots, *others)):
        while (count, len(snapshots)) == (10, 84) and not pathlib.Path(os.environ["GATE"]).exists():
            time.sleep(0.05)
        yield window

Fitter.fit = held_back
cli.main(sys.argv[1:])
"""


def test_an_upload_tells_its_story_while_it_is_fitted(visit, tmp_path):
    def command(port):
        return [sys.executable, "-c", HELD_BACK, *server_command(port)[3:]]

    data, gate = tmp_path / "trips.csv", tmp_path / "gate"
    lockdown().to_csv(data, index=False)
    with serve(command, GATE=str(gate)) as url:
        app = visit("/", url)
        app.page.locator("[class*=st-key-upload_] input[type=file]").set_input_files(data)
        app.page.wait_for_selector(".st-key-early_story .annotation:has-text('partly back')")
        assert "From 22 January to 3 March, traffic fell" in app.text(".st-key-top_findings")
        assert "From 4 March on, traffic came partly back" in app.text(".st-key-top_findings")

        app.go("Story")
        with app.rerun():
            app.figure("story").locator(".annotation", has_text="partly back").click()
        app.pick("verdict", "Confirmed")
        app.open(app.page.url.removeprefix(url)).slide("lam", 0.3)
        chosen = app.text(".bsc-list [aria-current=true]")
        assert "From 4 March on" in chosen
        assert "confirmed" in chosen

        saved = pd.read_csv(app.download("Findings (CSV)"), keep_default_na=False)
        assert saved[["rank", "start", "status"]][:2].to_numpy().tolist() == [
            [1, "2024-01-22T00:00:00", ""],
            [2, "2024-03-04T00:00:00", "confirmed"],
        ]
        assert '"confirmed"' in app.download("Save analysis").read_text("utf-8")

        gate.touch()
        report = app.download("Report (HTML)").read_text("utf-8")
        assert "bsc-status>Confirmed" in report and "bsc detect trips.csv" in report
        app.go("Overview")
        assert "(confirmed)" in app.text(".bsc-verdict")
        assert app.figure("early_story").count() == 0
        again = pd.read_csv(app.download("Findings (CSV)"), keep_default_na=False)
        assert again.equals(saved)


@pytest.mark.parametrize("size", [(1024, 768), (1280, 720), (1920, 1080)])
def test_labels_stay_apart_and_whole(visit, size):
    app = visit("/Story?data=payments", size=size)
    frame = app.figure("story").bounding_box()
    boxes = [each.bounding_box() for each in app.figure("story").locator(".annotation").all()]
    assert len(boxes) >= 4
    for place, box in enumerate(boxes):
        assert frame["x"] <= box["x"] <= frame["x"] + frame["width"] - box["width"]
        assert frame["y"] <= box["y"]
        for other in boxes[:place]:
            left, right = sorted((box, other), key=lambda each: each["x"])
            assert left["x"] + left["width"] <= right["x"] or abs(box["y"] - other["y"]) > 21


def test_the_overview_shows_whole_sentences_and_its_charts_give_way(visit):
    app = visit("/?data=payments", size=(1280, 720))
    sentences = app.page.locator(".st-key-top_findings span:nth-child(2)")
    assert sentences.evaluate_all("all => all.every(e => e.scrollWidth <= e.clientWidth)")
    heights = [each.bounding_box()["height"] for each in sentences.all()]
    assert max(heights) > 1.5 * min(heights)
    room = 720 - 308 - (sum(heights) - 3 * min(heights))
    assert app.figure("summary").bounding_box()["height"] == pytest.approx(0.46 * room, abs=2)


def test_a_chart_that_loses_labels_is_drawn_once_at_its_new_height(visit):
    app = visit("/Story?data=payments", size=(1280, 720))
    app.figure("story").evaluate(
        "f => { f.seen = []; f.on('plotly_afterplot', () => f.seen.push(f._fullLayout.height)) }"
    )
    app.slide("lam", 1)
    assert app.figure("story").evaluate("f => f.seen") == [150 + 8 + 24]
