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
    app = visit(size=(1280, 720))
    finance = app.point_at_supernode("Finance")
    assert "10 members" in finance
    with app.rerun():
        app.page.mouse.down()
        app.page.mouse.up()
    members = app.page.locator(".st-key-clicked_members")
    assert members.inner_text().count(",") == 9
    box = members.bounding_box()
    assert box["y"] + box["height"] < 720
    app.press("Close")
    assert app.figure("complexity").is_visible()


def test_the_graph_and_the_matrix_can_each_be_chosen_however_many_supernodes(visit):
    app = visit("/?k=20", size=(1024, 768))
    matrix = app.figure("summary").locator(".bsc-matrix")
    assert (len(app.supernodes()), matrix.count()) == (20, 0)
    for wanted in 1, 0:
        app.pick("matrix", "Matrix")
        assert matrix.count() == wanted
    app.go("Alarms")
    app.pick("details", "Groups before and after")
    app.page.locator(".bsc-switch").first.click()
    assert app.page.locator(".bsc-matrix").count() == 1


def test_the_score_of_groups_that_held_is_drawn_on_request(visit):
    app = visit("/?data=flights")
    assert "The groups held" in app.figure("timeline").text_content()
    app.press("Show Φ")
    assert app.trace("timeline", "Change score Φ")
    app.press("Hide Φ")
    assert not app.trace("timeline", "Change score Φ")


def test_play_cuts_no_words_and_moves_no_chart_and_a_button_s_name_covers_no_slider(visit):
    app = visit("/?data=parcels&at=2025-02-16", size=(1280, 720))
    button = app.page.get_by_role("button", name="Next incident")
    button.hover()
    name, slider = button.locator("p"), app.page.locator(".st-key-selector").bounding_box()
    assert name.bounding_box()["y"] > slider["y"] + slider["height"]
    box, controls = name.bounding_box(), app.page.locator(".st-key-summary_bar").bounding_box()
    assert box["y"] + box["height"] < controls["y"]
    assert name.evaluate("e => e.scrollWidth <= e.clientWidth")
    assert app.page.get_by_test_id("stTooltipContent").count() == 0

    before = app.figure("summary").bounding_box()
    app.page.get_by_role("button", name="Play").click()
    app.page.locator(".bsc-verdict.bsc-unusual").wait_for()
    assert app.figure("summary").bounding_box() == before
    assert app.page.locator(".bsc-verdict, .bsc-caption, .bsc-heading").evaluate_all(
        "all => all.every(e => e.scrollWidth <= e.clientWidth)"
    )


def test_the_views_fit_the_window_and_follow_the_theme(visit):
    app = visit(color_scheme="dark")
    tick = app.figure("timeline").locator(".xtick text").first
    assert tick.evaluate("e => getComputedStyle(e).fill") == "rgb(230, 235, 242)"
    for width, height in ((1440, 900), (1920, 1080), (1280, 720), (1100, 768), (1024, 768)):
        app.page.set_viewport_size({"width": width, "height": height})
        app.page.wait_for_function(
            """() => [...document.querySelectorAll('.bsc-figure')].every(each =>
                Math.abs(each.querySelector('svg, canvas').clientWidth - each.clientWidth) < 2)"""
        )
        main = app.page.get_by_test_id("stMain")
        assert main.evaluate("e => e.scrollWidth <= e.clientWidth")
        bar = app.page.locator(".st-key-summary_bar")
        assert bar.evaluate("e => e.scrollWidth <= e.clientWidth && e.clientHeight < 40")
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
