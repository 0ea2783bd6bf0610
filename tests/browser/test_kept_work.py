"""What an analyst types outlasts quick clicks, other tabs, the browser and the server."""

import json
from contextlib import closing, contextmanager
from types import SimpleNamespace

from tests.browser import helpers
from tests.browser.helpers import CHROMIUM_FLAGS, Dashboard, find_chromium, serve
from tests.streams import weekly

CALLS = {"calls.csv": weekly(outage=30).to_csv(index=False)}
ROW_HEIGHT = 33


def tab_in(context, url, path):
    return Dashboard(SimpleNamespace(new_context=lambda **_: context), url).open(path)


@contextmanager
def reopened(browser, profile, url, path="/"):
    """A browser of its own, which keeps only what it has written to its profile."""
    launch = browser.browser_type.launch_persistent_context
    with closing(launch(profile, executable_path=find_chromium(), args=CHROMIUM_FLAGS)) as context:
        yield tab_in(context, url, path)


def unfold(app):
    with app.rerun():
        app.page.get_by_text("Notes, save and open").click()
    app.page.locator(".st-key-save_analysis").wait_for()
    return app.settle()


def note(app):
    return app.page.locator(".st-key-verdict textarea")


def saved(app):
    with app.page.expect_download() as download:
        app.page.locator(".st-key-save_analysis").get_by_role("button").click()
    return json.loads(download.value.path().read_bytes())


def verdicts(app):
    return [(each["status"], each["note"]) for each in saved(app).get("verdicts", [])]


def type_name(app, row, name):
    table = app.page.get_by_test_id("stDataFrame")
    place = {"x": 40, "y": ROW_HEIGHT * (row + 1.5)}
    table.click(position=place, delay=50)
    table.dblclick(position=place, delay=50)
    app.page.locator("#portal textarea").fill(name)


def test_work_returns_after_the_browser_and_the_server_were_closed(browser, visit, tmp_path):
    notes = {"BSC_NOTES_DIR": str(tmp_path / "notes")}
    with serve(**notes) as url, reopened(browser, tmp_path / "profile", url, "/Alarms") as app:
        app.upload(CALLS)
        app.pick("verdict", "Confirmed")
        # The field is never left.
        with app.rerun():
            note(app).fill("Cable <b>cut</b>")
    with serve(**notes) as url, reopened(browser, tmp_path / "profile", url, "/Alarms") as app:
        stranger = visit("/Alarms", url)
        for each in app, stranger:
            each.upload(CALLS)
        assert (note(app).input_value(), note(stranger).input_value()) == ("Cable <b>cut</b>", "")
        assert verdicts(unfold(app)) == [("confirmed", "Cable <b>cut</b>")]
        app.page.get_by_role("button", name="Delete my work on this stream").click()
        app.page.get_by_text("is deleted").wait_for()
        assert list((tmp_path / "notes").rglob("*.json")) == []


def test_a_tab_left_open_over_a_restart_keeps_its_first_note(visit):
    port = helpers.free_port()
    with serve(port=port) as url:
        app = unfold(visit("/Story", url))
    with serve(port=port):
        # The sidebar's sections close when the new server has drawn the page.
        app.page.locator(".st-key-save_analysis").wait_for(state="hidden")
        # The old server's field can stay beside the new one until the run has ended.
        app.page.wait_for_function(
            """() => document.querySelector('[data-test-script-state=notRunning]')
                && document.querySelectorAll('.st-key-verdict textarea').length === 1"""
        )
        note(app.settle()).fill("First")
        assert verdicts(unfold(app)) == [("", "First")]


def test_the_click_that_ends_a_note_does_not_overtake_it(visit):
    app = unfold(visit("/Alarms"))
    note(app).fill("Before saving")
    assert verdicts(app) == [("", "Before saving")]
    note(app).fill("Before a verdict")
    app.page.locator(".st-key-verdict").get_by_text("Confirmed", exact=True).click()
    app.page.locator(".bsc-list").get_by_text("confirmed").wait_for()
    assert verdicts(app) == [("confirmed", "Before a verdict")]
    note(app).fill("Before leaving")
    app.page.locator(".st-key-navigation").get_by_role("link", name="Overview").click()
    app.page.wait_for_selector(".st-key-here_Overview")
    assert verdicts(app.settle()) == [("confirmed", "Before leaving")]
    app.page.locator(".st-key-analysis_notes textarea").fill("Before the report, café")
    assert "Before the report, café" in app.download("Report (HTML)").read_text("utf-8")


def test_two_tabs_add_to_each_other_s_work(visit):
    first = unfold(visit("/Groups"))
    second = unfold(tab_in(first.page.context, first.url, "/Groups"))
    for row, (app, name) in enumerate([(second, "Second"), (first, "First")]):
        type_name(app, row, name)
        assert name in saved(app)["groups"]
    assert saved(second)["groups"].keys() >= {"First", "Second", "Support"}


def test_typed_names_outlast_steady_groups_and_a_table_that_matches_nothing(visit):
    app = unfold(visit("/Groups"))
    type_name(app, 0, "Typed")
    named = saved(app)["groups"]
    assert "Typed" in named
    app.page.get_by_role("button", name="Find steady groups instead").click()
    app.page.get_by_role("button", name="Undo").wait_for()
    assert "groups" not in saved(app)
    app.open("/Data").press("Undo")
    app.upload({"nodes.csv": "id,group\nx,A\ny,A\nz,B\n"}, "nodes")
    assert "so it is not used" in app.text()
    assert saved(unfold(app))["groups"] == named


def test_several_groups_can_be_renamed_in_a_row_from_the_keyboard(visit):
    app = unfold(visit("/Groups"))
    before, editor = saved(app)["groups"], app.page.locator("#portal textarea")
    table = app.page.get_by_test_id("stDataFrame").element_handle()
    type_name(app, 0, "One")
    for name in "Two", "Three":
        app.page.keyboard.press("Enter")
        editor.wait_for(state="detached")
        app.page.wait_for_function("table => table.contains(document.activeElement)", arg=table)
        app.page.keyboard.press("Enter")
        editor.fill(name)
    after = saved(app)["groups"]
    assert after.keys() - before.keys() == {"One", "Two", "Three"}
    assert sorted(map(sorted, after.values())) == sorted(map(sorted, before.values()))
    assert table.evaluate("table => table.isConnected")


def test_a_tab_that_was_given_a_second_secret_takes_the_browser_s(visit):
    app = visit("/Alarms")
    app.pick("verdict", "Confirmed")
    cookies = app.page.context.cookies()
    app.page.context.clear_cookies()
    late = tab_in(app.page.context, app.url, "/Alarms")
    app.page.context.add_cookies(cookies)
    late.page.locator(".st-key-navigation").get_by_role("link", name="Story").click()
    late.page.locator(".bsc-list").get_by_text("confirmed").wait_for()


def test_a_note_is_kept_while_it_is_still_being_typed(visit, tmp_path):
    text = "The cable at the north site was cut by a digger.\nIt was mended by noon."
    with serve(BSC_NOTES_DIR=str(tmp_path)) as url:
        app = unfold(visit("/Alarms", url))
        note(app).press_sequentially(text, delay=80)
        assert any("The cable" in each.read_text() for each in tmp_path.rglob("*.json"))
        assert note(app).input_value() == text
        assert verdicts(app) == [("", text)]
