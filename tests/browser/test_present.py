from xml.etree import ElementTree

import pandas as pd
import pytest

from tests.bikes import CLOSED, DOCKS, bike_rides, dock_places

pytestmark = pytest.mark.browser

MARKUP = "<b>Pier</b> *1*"
NOTE = "<i>Road works</i> **again**"


def uploaded(visit, rides):
    app = visit("/Story")
    app.upload({"rides.csv": rides.to_csv(index=False)})
    app.page.wait_for_selector(f".bsc-list:has-text('{CLOSED} stopped')")
    return app.settle()


def present(app):
    app.page.get_by_role("button", name="Present").click()
    return drawn(app)


def drawn(app):
    app.page.wait_for_selector(".bsc-slides[open]:not([aria-busy]) .bsc-whole .main-svg")
    return app.page.locator(".bsc-slides")


def saved(app, kind):
    with app.page.expect_download() as download:
        app.page.locator(".bsc-slides").get_by_role("button", name=kind).last.click()
    return download.value.path().read_bytes()


def test_slides_move_without_a_run_and_leave_out_what_was_dismissed(visit):
    app = uploaded(visit, bike_rides())
    assert "km" in app.figure("finding_map").text_content()
    count = app.page.locator(".bsc-list button").count()
    slides, sent = present(app), []
    app._socket.on("framesent", lambda frame: sent.append(frame))
    assert f"{CLOSED} stopped" in slides.inner_text()
    app.page.keyboard.press("ArrowRight")
    assert f"2 of {count}" in drawn(app).inner_text()
    sentence = app.text(".bsc-sentence")
    assert not sent

    with app.rerun():
        app.page.keyboard.press("Escape")
    assert sentence in app.text(".bsc-list [aria-current=true]")
    app.pick("verdict", "Confirmed")
    assert f"1 of {count}" in present(app).inner_text()
    assert app.text(".bsc-sentence") == sentence
    with app.rerun():
        app.page.keyboard.press("Escape")
    app.pick("verdict", "Dismissed")
    assert f"1 of {count - 1}" in present(app).inner_text()
    assert app.text(".bsc-sentence") != sentence

    # The browser's Back button ends a showing for good.
    with app.rerun():
        app.page.keyboard.press("Escape")
    app.go("Data")
    app.go("Story")
    present(app)
    while "/Story" in app.page.url:
        app.page.go_back()
    app.page.wait_for_selector(".st-key-here_Data")
    app.settle().go("Story")
    slides.wait_for(state="detached")


def test_a_map_of_the_pacific_keeps_text_as_text_and_asks_no_other_server(visit):
    """`visit` fails on any request that leaves the server."""
    app = uploaded(visit, bike_rides().filter(regex="_at|_name"))
    assert not app.figure("finding_map").count()
    app.pick("verdict", "Confirmed")
    with app.rerun():
        app.page.get_by_role("textbox", name="Note", exact=True).fill(NOTE)
        app.page.keyboard.press("Control+Enter")
    nodes = pd.DataFrame(dock_places(-10, 180, 40), pd.Index(DOCKS, name="id"), ["lat", "lon"])
    nodes["name"] = [MARKUP if dock == CLOSED else dock for dock in DOCKS]
    nodes.loc[DOCKS[0], "lat"] = 123
    app.go("Data")
    app.upload({"docks.csv": nodes.to_csv()}, "nodes")
    app.go("Story")
    app.open(app.page.url.removeprefix(app.url))
    assert app.trace("finding_map", "Land")
    assert "Not shown: 1 node" in app.figure("finding_map").text_content()

    slides = present(app)
    assert MARKUP in app.text(".bsc-sentence")
    assert app.text(".bsc-remarks") == f"✓ confirmed{NOTE}"
    assert slides.locator(".annotation", has_text=MARKUP).count() == 1
    assert saved(app, "PNG").startswith(b"\x89PNG")
    assert {MARKUP, "Outline: Natural Earth"} <= set(
        ElementTree.fromstring(saved(app, "SVG")).itertext()
    )
