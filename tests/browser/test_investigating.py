"""An analyst's whole walk, from a filter to a report, across a restart of the server."""

from tests.browser.helpers import bsc_dashboard, offline, serve

NOTE = "Hurricane Irene closed the <east> coast."


def test_an_investigation_is_saved_opened_and_reported(visit, browser, data_dir, tmp_path):
    flights = bsc_dashboard(data_dir / "labelled/houston_flights2011/edges.csv.gz")
    with serve(flights) as url:
        app = visit("/Alarms", url)
        page = app.page
        page.locator(".st-key-filter_menu button").first.click()
        app.choose("filter_column", "kind")
        page.locator(".st-key-filter_values input").click()
        with app.rerun():
            page.get_by_role("option", name="CO · ").click()
        page.locator(".bsc-title").click()

        with app.rerun():
            page.locator(".bsc-list").get_by_text("27 to 28 Aug").click()
        assert "What changed at 27 Aug 2011" in app.text()
        app.choose("rows_when", "A usual window: 20 Aug 2011")
        assert {(row["kind"], row["time"]) for row in app.rows()} == {("CO", "2011-08-20")}

        app.go("Compare")
        app.pick("compare_what", "Two periods")
        app.choose("period_now", "March 2011")
        app.choose("period_before", "February 2011")
        assert ", before " in app.text(".bsc-verdict")

        app.go("Alarms")
        page.locator(".st-key-verdict textarea").fill(NOTE)
        page.locator(".st-key-verdict").get_by_text("Confirmed", exact=True).click()
        page.locator(".bsc-list").get_by_text("confirmed").wait_for()
        app.settle()
        page.get_by_text("Notes, save and open").click()
        page.get_by_role("button", name="Save analysis").wait_for()
        app.settle()
        with page.expect_download() as download:
            page.get_by_role("button", name="Save analysis").click()
        download.value.save_as(saved := tmp_path / "irene.json")
    assert NOTE in saved.read_text("utf-8")

    with serve(flights) as url:
        app = visit("/", url)
        app.page.get_by_text("Notes, save and open").click()
        app.upload([saved], "open_analysis")
        assert app.page.locator(".st-key-filters b").all_inner_texts() == ["kind is CO"]
        with offline(browser, app.download("Report (HTML)"), tmp_path) as report:
            assert NOTE in report.locator(".bsc-briefing").inner_text()
            assert "27 to 28 Aug" in report.locator(".bsc-appendix tr", has_text=NOTE).inner_text()
            assert "kind is CO" in report.locator(".bsc-filters").first.inner_text()
