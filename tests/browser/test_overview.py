import pytest

from tests.browser.helpers import serve

pytestmark = pytest.mark.browser

FIRST_FIGURES = {
    "/": "timeline",
    "/Story": "story",
    "/Alarms": "changes",
    "/Groups": "groups",
    "/Evolution": "alluvial",
    "/Node": "node_activity",
    "/Balance": "breakdown",
    "/Compare": "scores",
    "/Data": "activity",
}


@pytest.mark.first_visit
@pytest.mark.parametrize(("path", "figure"), FIRST_FIGURES.items())
def test_each_page_works_when_a_fresh_server_is_asked_for_it_first(visit, path, figure):
    with serve() as url:
        app = visit(path, url)
        assert app.figure(figure).locator(".trace, canvas, .bsc-band").count() > 0
        assert app.page.url == url + path
        sidebar = app.page.get_by_test_id("stSidebar")
        assert sidebar.evaluate("e => getComputedStyle(e).backgroundColor") == "rgb(242, 245, 249)"


def test_a_click_on_an_alarm_or_the_time_slider_selects_a_snapshot(visit):
    app = visit()
    assert "Generated data" in app.text(".bsc-title")

    app.click_at(app.alarm_marks().last)
    assert "Groups changed at 4 Aug 2025" in app.text(".bsc-verdict")
    assert "at=2025-08-04" in app.page.url
    before = {node["id"]: (node["outward"], node["color"]) for node in app.supernodes()}

    app.slide("snapshot", 1)
    assert "No incident at 8 Sep 2025" in app.text(".bsc-verdict")
    after = {node["id"]: (node["outward"], node["color"]) for node in app.supernodes()}
    assert after == before


def test_sliders_redraw_in_place_and_outlast_a_page_change_and_a_reload(visit):
    app = visit()
    fetched = []
    app.page.on("request", lambda request: fetched.append(request.url))
    element = app.figure("timeline").element_handle()
    superedges = len(app.figure("summary").evaluate("f => f.bscGraph.figure.edges"))
    history = app.page.evaluate("history.length")

    app.slide("lam", 1)
    assert len(app.figure("summary").evaluate("f => f.bscGraph.figure.edges")) < superedges
    threshold = app.trace("timeline", "Threshold")["y"][-1]
    app.slide("delta", 0)
    assert app.trace("timeline", "Threshold")["y"][-1] > threshold
    assert element.evaluate("e => e.isConnected")
    assert not [url for url in fetched if url.endswith(".min.js")]
    assert app.page.evaluate("history.length") == history

    app.go("Balance")
    assert app.thumbs()[:2] == ["1,000,000", "0.01%"]
    assert app.page.url.endswith("/Balance?lambda=1000000&delta=0.0001")
    app.open(app.page.url.removeprefix(app.url))
    assert app.thumbs()[:2] == ["1,000,000", "0.01%"]

    app.click_at(app.figure("sweep_superedges").locator(".point").nth(9))
    assert app.thumbs()[0] == "100"


def test_a_link_to_a_page_works_while_a_menu_is_open(visit):
    app = visit()
    app.page.get_by_role("button", name="Export").click()
    app.page.get_by_role("button", name="Report (HTML)").wait_for()
    app.go("Alarms")
    assert "strongest first" in app.text(".bsc-title")


def test_a_click_on_a_supernode_lists_its_members(visit):
    app = visit()
    finance = app.point_at_supernode("Finance")
    assert "10 members" in finance
    with app.rerun():
        app.page.mouse.down()
        app.page.mouse.up()
    assert app.page.locator(".st-key-supernode input").input_value() == "Finance"


def test_the_views_fit_the_window_and_follow_the_theme(visit):
    app = visit(color_scheme="dark")
    tick = app.figure("timeline").locator(".xtick text").first
    assert tick.evaluate("e => getComputedStyle(e).fill") == "rgb(230, 235, 242)"
    for width, height in ((1440, 900), (1920, 1080), (1280, 720)):
        app.page.set_viewport_size({"width": width, "height": height})
        app.page.wait_for_function(
            """() => [...document.querySelectorAll('.bsc-figure')].every(each =>
                Math.abs(each.querySelector('svg, canvas').clientWidth - each.clientWidth) < 2)"""
        )
        main = app.page.get_by_test_id("stMain")
        assert main.evaluate("e => e.scrollWidth <= e.clientWidth")
        for key in ("timeline", "summary", "complexity"):
            box = app.figure(key).bounding_box()
            assert box["y"] + box["height"] <= height


def test_a_zoom_outlasts_a_slider_and_resets_to_the_present_stream(visit):
    app = visit()
    app.choose("stream", "Demo: The paper's synthetic stream")
    timeline, mouse, shown = app.figure("timeline"), app.page.mouse, "f._fullLayout.xaxis.range"
    whole, box = timeline.evaluate(f"f => {shown}"), timeline.bounding_box()
    x, y = box["x"] + box["width"] / 3, box["y"] + box["height"] / 2
    mouse.move(x, y)
    mouse.down()
    mouse.move(x + 300, y, steps=3)
    mouse.up()
    app.slide("lam", 0.4)
    assert timeline.evaluate(f"f => {shown}")[0] > whole[0]
    mouse.dblclick(x, y)
    app.page.wait_for_function(f"f => {shown}[0] === {whole[0]}", arg=timeline.element_handle())
