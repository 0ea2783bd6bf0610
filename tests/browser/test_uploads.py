import sys

import pandas as pd
import pytest

from tests.browser.helpers import offline, serve, server_command
from tests.reading.helpers import exported, oversized_ods
from tests.streams import frame, names, reshuffled

pytestmark = pytest.mark.browser

HOSTILE = "=<a href=invalid>a</a></script><img src=invalid> **b** :smile: $x$ ![i](invalid)"
SHORT = "<img src=invalid>"
MARKUP = ":is(a[href=invalid], img[src*=invalid], .katex, [data-testid=stApp] strong:text-is('b'))"


def test_the_school_s_lunch_stands_out(visit, data_dir):
    app = visit()
    app.upload([data_dir / "primaryschool.csv.gz"])
    app.press("Keep this reading")
    app.press("Show as days and times")
    assert "Day " in app.text(".st-key-top_findings")

    app.go("Data")
    app.upload([data_dir / "primaryschool_metadata.txt"], "nodes")
    assert "242 of the stream's 242 nodes" in app.text()
    app.go("Overview")
    app.pick("summary_of", "Supernodes")
    assert any(node["name"].startswith("mostly ") for node in app.supernodes())

    app.go("Alarms")
    assert "Day 2, 12:00" in app.text(".st-key-ranking")


def test_a_long_list_of_incidents_has_pages(visit, data_dir):
    app = visit("/Alarms")
    app.upload([data_dir / "labelled" / "houston_flights2011" / "edges.csv.gz"])
    for page, rank in (("2", "6"), ("1", "1")):
        with app.rerun():
            app.page.locator("[class*=st-key-page_]").get_by_text(page, exact=True).click()
        assert app.text(".bsc-list [aria-current=true] span >> nth=0") == rank


def test_visitors_keep_their_own_data_even_through_a_bad_upload(visit):
    first, second = visit(), visit()
    first.upload({"mail.csv": frame(reshuffled(steps=10)).to_csv(index=False)})
    assert "mail.csv" not in second.text("body")
    second.upload({"mail.csv": frame(reshuffled(steps=8, at=6)).to_csv(index=False)})

    first.upload({"broken.csv": "\0\1\2"})
    assert "Could not open broken.csv" in first.text(".bsc-error")
    second.slide("lam", 0.5)
    assert (first.tile("Snapshots"), second.tile("Snapshots")) == ("10", "8")
    assert "broken.csv" not in second.text("body")

    link = first.page.url.removeprefix(first.url)
    assert first.open(link).tile("Snapshots") == "10"
    assert "Upload it again" in visit(link).text()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_a_server_with_4_gb_outlives_an_upload_that_would_not_fit(visit, tmp_path):
    def capped(port):
        return ["sh", "-c", 'ulimit -v 4000000 && exec "$@"', "sh", *server_command(port)]

    with serve(capped) as url:
        first, second = visit("/Data", url), visit("/Data", url)
        first.upload({"mail.csv": frame(reshuffled()).to_csv(index=False)})
        rows = first.tile("Rows")
        (tmp_path / "far.ods").write_bytes(oversized_ods(1_000_000, 48))
        second.upload([tmp_path / "far.ods"])
        assert "more than the limit" in second.text(".bsc-error")

        # Small to read, but 200 partitions for each of 33 graphs a snapshot would take 5 GB.
        pairs = [f"a{node},b{node}" for node in range(100)]
        lines = "".join(f"{pair},{time}\n" for time in range(1500) for pair in pairs)
        second.open("/Data?k=1-200&lag=1-32").upload({"long.csv": f"source,target,time\n{lines}"})
        second.go("Overview")
        assert "The fit needs about" in second.text(".bsc-error")
        assert "Finding supernodes" not in second.text()

        assert first.open(first.page.url.removeprefix(url)).tile("Rows") == rows
        first.go("Overview")
        assert first.tile("Snapshots") == "10"


def test_the_data_page_takes_several_files_and_answers_to_what_is_unclear(visit):
    app = visit("/Data")
    app.upload({f"day{day}.csv": "source,target\na,b\nb,c\n" for day in (1, 2, 10)})
    assert app.tile("Rows") == "6"
    assert "3 snapshots" in app.text()

    app.upload({"dates.csv": "source,target,time\na,b,01/02/2020\nb,c,02/01/2020\n"})
    assert "Which way round" in app.text(".st-key-notices")
    app.press("Day first")
    assert app.tile("Rows") == "2"
    assert "time_format=day-first" in app.page.url

    app.upload({"pairs.csv": "source,target\na,b\nb,c\nc,d\n"})
    app.choose("read_time", "(none)")
    assert app.tile("Rows") == "3"

    with app.page.expect_download() as download:
        app.page.get_by_role("button", name="Download a sample file").click()
    assert download.value.path().read_text().startswith("source,target,time")


def test_a_column_is_picked_on_the_preview(visit):
    app = visit()
    app.upload({"log.csv": exported("host,who,what,at", "h{small}{ga},u{a},page{item},{at}")})
    assert "nodes; keeps" in app.text(".st-key-question")
    app.page.get_by_text("Pick other columns").click()
    grid = app.page.locator(".st-key-question_preview .dvn-scroller")
    grid.wait_for()
    app.settle()
    with app.rerun():
        grid.click(position={"x": 40, "y": 15})
    with app.rerun():
        app.page.locator(".st-key-question_preview_target button").click()
    assert "target=host" in app.page.url


def test_names_that_look_like_markup_stay_text(visit, browser, tmp_path):
    rows = frame(reshuffled())
    rows[["source", "target"]] = HOSTILE + rows[["source", "target"]]
    rows[HOSTILE] = "x"
    file_name = "<img src=invalid> **b** :smile: $x$.csv"
    app = visit()
    app.upload({file_name: rows.to_csv(index=False)})
    app.go("Groups")
    assert HOSTILE[:12] in app.supernodes("groups")[0]["name"]
    app.go("Node")
    assert HOSTILE in app.text(".bsc-table")
    assert app.page.locator(MARKUP).count() == 0
    app.go("Data")
    groups = pd.DataFrame(
        {"id": HOSTILE + names(60), "group": [f"{SHORT}{n % 3}" for n in range(60)]}
    )
    app.upload({"nodes.csv": groups.to_csv(index=False)}, "nodes")
    app.go("Overview")
    assert file_name in app.text(".bsc-title")
    assert app.page.locator(".st-key-stream input").input_value() == file_name
    assert SHORT in app.text(".bsc-verdict")
    assert HOSTILE in app.point_at_supernode(app.supernodes()[0]["name"])
    with app.rerun():
        app.page.get_by_text("Matrix", exact=True).click()
    assert SHORT in app.text(".st-key-summary")
    assert app.page.locator(MARKUP).count() == 0

    app.go("Alarms")
    assert SHORT in app.text(".bsc-list")
    assert HOSTILE in app.rows()[0]["source"]
    app.pick("details", "Groups before and after")
    assert HOSTILE in app.text(".bsc-table >> nth=1")
    app.figure("after").scroll_into_view_if_needed()
    assert HOSTILE in app.point_at_supernode(app.supernodes("after")[0]["name"], "after")
    assert SHORT in app.point_at(app.figure("heat").locator(".textpoint").first)
    app.page.mouse.move(0, 0)
    app.page.wait_for_selector(".hovertext", state="detached")
    assert HOSTILE in app.point_at(app.figure("inside").locator(".point").first)
    assert app.page.locator(MARKUP).count() == 0

    app.go("Evolution")
    app.choose("node", f"{HOSTILE}n001")
    assert f"{HOSTILE}n001" in app.text()
    assert SHORT in app.point_at(app.figure("alluvial").locator(".bars .point").first)
    assert app.page.locator(MARKUP).count() == 0

    app.go("Compare")
    app.upload({"events.csv": f"time,label\n1,{HOSTILE}\n7,x\n"}, "events")
    app.go("Overview")
    flag = app.figure("timeline").locator(".annotation-text", has_text=HOSTILE[:40])
    flag.hover(force=True)
    assert HOSTILE in app.page.locator(".hovertext").text_content()
    assert app.page.locator(MARKUP).count() == 0

    members = pd.read_csv(app.download("Memberships (CSV)"))
    assert f"'{HOSTILE}n001" in set(members["node"])
    assert not members.astype(str).stack().str.startswith("=").any()
    assert file_name in app.text(".st-key-exports code")
    assert app.page.locator(MARKUP).count() == 0
    with offline(browser, app.download("Report (HTML)"), tmp_path) as report:
        assert file_name in report.title()
        assert SHORT in report.locator(".bsc-briefing").inner_text()
        assert report.locator(".annotation-text", has_text=HOSTILE[:40]).count() == 1
        assert report.locator(MARKUP).count() == 0
    app.page.keyboard.press("Escape")

    app.go("Data")
    app.choose("read_time", HOSTILE)
    assert HOSTILE[:40] in app.text(".bsc-error")
    assert app.page.locator(MARKUP).count() == 0
