import json
from functools import partial
from unittest.mock import Mock

import pytest

import bsc
from bsc.engine.fitting import Fitter
from bsc.findings.search import search
from bsc.live.waiting import Waiting
from bsc.ui.frame.shell import PAGES
from bsc.ui.state.memory import MEMORY
from tests.streams import frame, reshuffled

ROWS = frame(reshuffled(seed=5))


@pytest.fixture
def start(start):
    """Each window closes with the first row of the next."""
    return partial(start, lateness="0")


def rows(first, end):
    return ROWS[ROWS["time"].between(first, end - 1)].to_csv(index=False, header=not first)


def grow(app, text):
    """What the page's timer does when the file has grown."""
    live = app.session.loaded.live
    with live.path.open("a", encoding="utf-8") as file:
        file.write(text)
    live.poll()
    return app.run()


@pytest.mark.parametrize("page", PAGES.values(), ids=PAGES)
def test_every_page_keeps_up_and_announces_a_new_alarm(start, page):
    app = start(page, rows(0, 2), follow=True, window="1")
    assert len(app.session.loaded.stream) == 1
    assert "New incident" not in grow(app, rows(2, 7)).text()
    assert "New incident at 7" in grow(app, rows(7, 10) + "a,b,0\n").text()
    assert "1 late, 0 unreadable" in app.text()
    assert "New incident" not in app.press("Dismiss").text()


def test_a_banner_outlasts_a_reload_until_it_is_dismissed(start):
    def reloaded(app):
        browser = app.session.browser
        del app.test.session_state["bsc_session"]
        app.run().session.recognise(browser)
        return app.run()

    app = grow(start(csv=rows(0, 6), follow=True, window="1"), rows(6, 10))
    assert "New incident at 7" in reloaded(app).text()
    assert "New incident" not in reloaded(app.press("Dismiss")).text()


def test_a_file_that_is_gone_is_not_said_to_be_followed(start):
    app = start(csv=rows(0, 4), follow=True, window="1")
    path = app.session.loaded.live.path
    away = path.rename(path.with_name("elsewhere"))
    assert "Not following stream.csv" in app.run().text()
    assert "stream.csv is gone" in app.text()
    away.rename(path)
    assert "Following stream.csv" in grow(app, rows(4, 6)).text()
    assert len(app.session.loaded.stream) == 5


def test_only_new_windows_are_fitted_and_the_numbers_are_those_of_a_batch(start, monkeypatch):
    app = start(csv=rows(0, 6), follow=True, window="1", seed=3)
    fitted, fit = [], Fitter.fit
    monkeypatch.setattr(Fitter, "fit", lambda own, new, *a: fitted.extend(new) or fit(own, new, *a))
    grow(app, rows(6, 10))
    assert [snapshot.time for snapshot in fitted] == [5, 6, 7, 8]
    batch = bsc.fit(bsc.read_stream(ROWS[ROWS["time"] < 9]), seed=3).score()
    assert app.session.recall("result").table.equals(batch.table)
    assert "No incident at 8" in app.text()


@pytest.fixture
def searches(monkeypatch):
    """Each takes a second on a clock that otherwise stands still."""
    clock = Mock(return_value=0)

    def timed(*arguments):
        clock.return_value += 1
        return search(*arguments)

    counted = Mock(side_effect=timed, clock=clock)
    monkeypatch.setattr("bsc.ui.story_view.monotonic", clock)
    monkeypatch.setattr("bsc.ui.story_view.search", counted)
    MEMORY.clear()
    return counted


def delays(app):
    tickers = (each for each in app.test.get("bidi_component") if "ticker" in each.proto.id)
    return [json.loads(each.proto.json)["delay"] for each in tickers]


@pytest.mark.parametrize("page", ["Overview", "Story"])
def test_the_search_rests_ten_times_as_long_as_it_took_and_then_catches_up(start, searches, page):
    app = start(PAGES[page], rows(0, 6), follow=True, window="1")
    searches.clock.return_value += 4
    grow(grow(app, rows(6, 7)), rows(7, 9))
    assert (searches.call_count, delays(app)) == (1, [6000])
    assert ("3 snapshots behind the file" in app.text()) == (page == "Story")

    searches.clock.return_value += 6
    assert "behind the file" not in app.run().text()
    assert ([len(each.args[0]) for each in searches.call_args_list], delays(app)) == ([5, 8], [])


def test_another_rhythm_or_window_does_not_wait_for_the_rest(start, searches):
    app = start(PAGES["Story"], rows(0, 6), follow=True, window="1")
    grow(app, rows(6, 8)).set("selectbox", "rhythm", "none")
    app.session.open(app.session.loaded.source, {"window": "2"})
    app.run()
    assert [len(each.args[0]) for each in searches.call_args_list] == [5, 7, 3]


def test_a_page_without_findings_does_not_search_a_followed_file(start, searches):
    grow(start(PAGES["Alarms"], rows(0, 6), follow=True, window="1"), rows(6, 8))
    assert searches.call_count == 0


def test_an_error_keeps_what_was_read_and_clears_when_its_cause_does(start):
    app = start(csv=rows(0, 4), follow=True, window="1")
    live = app.session.loaded.live
    aside = live.path.rename(live.path.with_name("aside"))
    live.path.mkdir()
    live.poll()
    assert "New rows cannot be read" in app.run().text()
    assert len(app.session.loaded.stream) == 3
    live.path.rmdir()
    aside.rename(live.path)
    assert "held up" not in grow(app, rows(4, 5)).text()
    assert len(app.session.loaded.stream) == 4


def test_a_window_that_has_not_closed_is_waited_for_or_refused(start):
    app = start(csv=rows(0, 4), follow=True, window="100")
    assert "Waiting for stream.csv" in app.text()
    assert len(app.set("text_input", "first_window", "1").session.loaded.stream) == 3
    app.session.open(app.session.loaded.source, {"window": "50"})
    assert "No window of that width" in app.run().text()
    assert len(app.session.loaded.stream) == 3


def test_one_click_wins_the_late_rows_back(start):
    app = start(csv=rows(0, 6) + "a,b,3\n" + rows(6, 10), follow=True, window="1")
    assert "A wait of 2 would have kept them" in app.text()
    app.press("Wait 2 for late rows")
    assert "0 late" in app.text()
    assert "would have kept" not in app.text()
    snapshots = app.session.loaded.stream.snapshots
    assert (len(snapshots), "a" in snapshots[3].names) == (7, True)


def test_a_longer_wait_after_a_rotation_keeps_what_was_read(start):
    app = start(csv=rows(0, 6) + "a,b,3\n", follow=True, window="1")
    app.session.loaded.live.path.write_text("", encoding="utf-8")
    assert "only to new rows" in grow(app, rows(6, 8)).text()
    assert len(app.press("Wait 2 for late rows").session.loaded.stream) == 7
    assert "1 late" in grow(app, rows(8, 10) + "a,b,7\n").text()


def test_the_waits_come_from_the_command_line_and_can_be_changed(start):
    app = start(csv=rows(0, 4), follow=True, window="1", lateness="50", grace="1h")
    assert "Waiting for stream.csv" in app.text()
    assert "Cannot use 'soon'" in app.set("text_input", "live_lateness", "soon").text()
    app.set("text_input", "live_lateness_1", "1")
    assert len(app.session.loaded.stream) == 2
    assert "Cannot use 'x' as a grace" in app.set("text_input", "live_grace", "x").text()
    assert app.session.loaded.live.waiting == Waiting("1", "1h")


def test_a_file_that_cannot_be_followed_says_why(start):
    words = start(csv=rows(0, 4), follow=True, time="absent").text()
    assert "Could not open stream.csv" in words
