"""From an alarm to its cause, through time, and out of the dashboard."""

import re
from urllib.parse import parse_qs, urlsplit

import pandas as pd
import pytest

from tests.browser.helpers import bsc_dashboard, offline, serve
from tests.streams import frame, reshuffled
from tests.ui.test_rows import FAILURE, logins

pytestmark = pytest.mark.browser


def test_an_alarm_leads_to_its_cause(visit):
    app = visit("/?at=2025-03-10")
    with app.rerun():
        app.page.get_by_role("link", name="Explain").click()
    app.figure("changes").wait_for()
    app.settle().pick("details", "Groups before and after")
    assert "Sales and Support" in app.text(".bsc-list [aria-current=true]")
    assert app.text(".bsc-table td >> nth=0") == "Sales – Support"

    app.press("16 Jun 2025")
    assert "at=2025-06-16" in app.page.url
    before, after = (
        {node["id"]: (node["x"], node["y"]) for node in app.supernodes(side)}
        for side in ("before", "after")
    )
    assert after.items() < before.items()
    assert re.search(r"Design\s+Design \+ Marketing\s+14", app.text(".bsc-table >> nth=2"))

    app.point_at_supernode("Finance", "before")
    with app.rerun():
        app.page.mouse.down()
        app.page.mouse.up()
    assert sorted(app.trace("inside", "left")["text"]) == [f"Finance {n:02}" for n in range(1, 11)]


def test_an_incident_s_rows_are_read_and_filtered_to_the_value_that_explains_it(visit):
    app = visit("/Alarms")
    app.upload({"logins.csv": logins().to_csv(index=False)})
    assert f"is in rows with status = {FAILURE}" in app.text(".st-key-leading_value")
    assert {row["status"] for row in app.rows()} == {"ok", FAILURE}
    app.press("Filter to this value")
    assert {(row["status"], row["code"]) for row in app.rows()} == {(FAILURE, "007")}


def test_a_node_is_followed_through_a_merge(visit):
    app = visit("/Evolution")
    assert "“Engineering” split into" in app.text(".bsc-table")
    app.choose("node", "Design 03")
    lanes = app.figure("path").locator(".ytick").all_text_contents()
    assert sorted(lanes) == ["Design", "Design + Marketing"]
    assert len(app.trace("alluvial", "Followed node")["y"]) > 2


def test_play_steps_to_the_end_in_place_under_an_aligned_slider(visit):
    app = visit("/?at=2025-08-04")
    mark = app.alarm_marks().last.bounding_box()
    thumb = app.page.locator(".st-key-snapshot [data-testid=stSliderThumbValue]").bounding_box()
    assert mark["x"] + mark["width"] / 2 == pytest.approx(thumb["x"] + thumb["width"] / 2, abs=4)

    app.page.evaluate(
        """() => {
            const canvas = document.querySelector('.st-key-summary canvas');
            const holder = canvas.closest('[data-testid=stElementContainer]');
            window.looks = new Set();
            (function watch() {
                const top = canvas.getBoundingClientRect().top;
                looks.add(`${canvas.isConnected} ${top} ${getComputedStyle(holder).opacity}`);
                requestAnimationFrame(watch);
            })();
        }"""
    )
    app.press("Play")
    app.page.get_by_text("No incident at 18 Aug 2025").wait_for()
    app.page.evaluate("looks.clear()")
    app.page.get_by_text("No incident at 8 Sep 2025").wait_for()
    app.page.get_by_role("button", name="Play").wait_for()
    assert app.page.evaluate("looks.size") == 1


def test_the_report_opens_offline_and_prints(visit, browser, tmp_path):
    app = visit("/?lambda=10")
    assert len(pd.read_csv(app.download("Scores (CSV)"))) == 36
    assert "--lambda 10" in app.text(".st-key-exports code")
    with offline(browser, app.download("Report (HTML)"), tmp_path) as report:
        sentences = report.locator(".bsc-briefing .bsc-item").count()
        assert 0 < sentences == report.locator(".bsc-finding").count()
        assert report.locator(".bsc-figure:not(:has(canvas, .trace, .bsc-band))").count() == 0
        assert "Generated data" in report.locator("header").inner_text()
        assert not re.search("Φ|σ|nats", report.locator(".bsc-briefing").inner_text())
        report.evaluate(
            "document.querySelectorAll('.bsc-appendix, .bsc-list').forEach(e => e.remove())"
        )
        for paper in "A4", "Letter":
            pages = re.findall(rb"/Type\s*/Page\b", report.pdf(format=paper))
            assert len(pages) == 1 + (sentences + 1) // 2


def test_a_followed_file_opens_by_itself_and_announces_an_alarm(visit, tmp_path):
    path, rows = tmp_path / "live.csv", frame(reshuffled())

    def append(text):
        with path.open("a", encoding="utf-8") as file:
            file.write(text)

    append("source,target,time\n")
    flags = "--follow", "--window", "1", "--undirected", "--lateness", "0"
    with serve(bsc_dashboard(path, *flags)) as url:
        app = visit("/", url)
        assert "Waiting for live.csv" in app.text()
        append(rows[rows["time"] < 7].to_csv(index=False, header=False))
        app.figure("timeline").wait_for()
        assert app.tile("Snapshots") == "6"

        append("late,row,0\nno,time,\n")
        app.page.get_by_text("1 late, 1 unreadable").wait_for()
        append(rows[rows["time"] >= 7].to_csv(index=False, header=False))
        app.page.locator(".st-key-news").get_by_text("New incident at 7").wait_for()
        assert app.settle().tile("Snapshots") == "9"
        app.page.locator(".st-key-explain_news button").click()
        app.figure("changes").wait_for()
        address = urlsplit(app.page.url)
        assert (address.path, parse_qs(address.query)["at"]) == ("/Alarms", ["7"])
