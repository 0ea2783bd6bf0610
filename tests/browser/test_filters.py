"""The Filter menu, the line of active filters, and the offer to leave out a noisy node."""

from tests.browser.helpers import bsc_dashboard, serve
from tests.filtering import with_a_scanner


def test_filters_are_chosen_shown_on_every_page_and_removed(visit, tmp_path):
    with_a_scanner().to_csv(path := tmp_path / "logins.csv", index=False)
    with serve(bsc_dashboard(path, "--window", "1d", "--k", "1")) as url:
        app = visit("/", url)
        page, shown = app.page, app.page.locator(".st-key-filters b")
        page.get_by_text("scanner is behind").wait_for()
        app.press("Leave it out")
        assert shown.all_inner_texts() == ["without scanner"]

        page.locator(".st-key-filter_menu button").first.click()
        app.choose("filter_column", "status")
        page.locator(".st-key-filter_values input").click()
        with app.rerun():
            page.get_by_role("option", name="<b>ok</b> · ").click()
        page.locator(".bsc-title h1").click()
        app.go("Data")
        assert shown.all_inner_texts() == ["status is <b>ok</b>", "without scanner"]
        assert page.get_by_text("Filtered out").count() == 1

        page.reload()
        shown.first.wait_for()
        app.settle()
        with app.rerun():
            page.locator(".st-key-remove_filter_0 button").click()
        assert shown.all_inner_texts() == ["without scanner"]


def test_a_filter_that_is_removed_while_its_menu_is_closed_does_not_come_back(visit):
    app = visit("/?data=flights&without=Oslo,Rome")
    page, menu = app.page, app.page.locator(".st-key-filter_menu button").first
    field = page.locator("[class*=st-key-filter_nodes]")
    app.slide("delta", 0)
    menu.click()
    field.get_by_text("Oslo").wait_for()
    page.locator(".bsc-title h1").click()
    field.wait_for(state="detached")
    with app.rerun():
        page.locator(".st-key-remove_filter_0 button").click()
    app.slide("delta", 1)
    assert "without=Rome&" in page.url
    menu.click()
    field.get_by_text("Rome").wait_for()
    assert "Oslo" not in field.inner_text()
