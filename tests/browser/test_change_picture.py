"""The picture of what changed, as a browser lays it out."""

import re

import pytest

from bsc.figures.drawing.embed import figure_html, head_html
from bsc.figures.networks.change_figure import change_figure
from bsc.summary.naming import Naming
from tests.browser.helpers import bsc_dashboard, offline, serve
from tests.figures.test_change_figure import changes_of

pytestmark = pytest.mark.browser

# Whether any box hides some of its names, or any figures are wider than their band.
OVERFLOWS = """f => [...f.querySelectorAll('.bsc-box > div, .bsc-band p')].some(e =>
    e.offsetHeight > e.parentElement.clientHeight || e.offsetWidth > e.parentElement.clientWidth + 1
)"""


def test_a_click_on_hurricane_irene_shows_which_flights_stopped(visit, data_dir):
    flights = data_dir / "labelled" / "houston_flights2011" / "edges.csv.gz"
    if not flights.exists():
        pytest.skip("Houston's flights are absent")
    with serve(bsc_dashboard(flights, "--window", "1d")) as url:
        app = visit("/", url, size=(1280, 720))
        timeline = app.figure("timeline")
        x = timeline.evaluate(
            "f => f._fullLayout.xaxis.d2p('2011-08-27 12:00') + f._fullLayout.xaxis._offset"
        )
        box = timeline.bounding_box()
        app.page.mouse.move(box["x"] + x, box["y"] + box["height"] / 2, steps=2)
        app.page.wait_for_selector(".hoverlayer .hovertext, .hoverlayer .legend")
        with app.rerun():
            app.page.mouse.down()
            app.page.mouse.up()
        assert "On 27 August" in app.text(".bsc-verdict")

        picture = app.figure("summary")
        names = re.findall(r"\w+", picture.locator(".bsc-changed").first.inner_text())
        assert {"EWR", "BWI", "LGA", "DCA"} <= set(names)
        assert "more" not in names
        stopped, *_, rest = picture.locator(".bsc-band").all_inner_texts()
        assert re.match(r"▼\s+\d, usually \d\d\b", stopped)
        assert "about the same" in rest
        assert not picture.evaluate(OVERFLOWS)
        box = picture.bounding_box()
        assert box["y"] + box["height"] <= 720

        for view, drawn in (("Supernodes", "canvas"), ("What changed", ".bsc-bands")):
            with app.rerun():
                app.page.locator(".st-key-summary_of").get_by_text(view).click()
            picture.locator(drawn).wait_for(state="attached")
            assert picture.locator("canvas, .bsc-bands").count() == 1


def test_many_parts_with_long_names_fit_a_low_panel_and_stay_text(browser, tmp_path):
    sets = [
        tuple(f"<img src=x onerror=alert({part}{n})> of a long name" for n in range(9))
        for part in range(7)
    ]
    rows = [(node, "hub", 1.5e8, 2e9, part) for part, nodes in enumerate(sets) for node in nodes]
    changes = changes_of([*rows, ("a", "b", 5.0, 5.0, -1)], *((nodes, ()) for nodes in sets))
    drawn = figure_html(change_figure(changes, Naming()), 180, "What changed")
    page = tmp_path / "page.html"
    page.write_text(
        f'<meta charset="utf-8">{head_html()}<div style="width:560px">{drawn}</div>', "utf-8"
    )
    with offline(browser, page, tmp_path) as shown:
        picture = shown.locator(".bsc-figure")
        assert picture.locator("img").count() == 0
        assert picture.locator(".bsc-band").count() == 4
        assert picture.locator("footer").inner_text().startswith("4 weaker changes")
        assert re.search(
            r"<img.*and 8 more", picture.locator(".bsc-changed").first.inner_text(), re.S
        )
        assert not picture.evaluate(OVERFLOWS)
