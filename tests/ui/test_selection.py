"""Quick clicks, sent before the browser has received the last run."""

import pytest

LINK = {"data": "flights", "at": "2025-01-20"}


def next_incident(app):
    app.test.button(key="next_alarm").click()
    return app.run()


@pytest.mark.parametrize(("has_arrived", "day"), [(False, "13 Feb 2025"), (True, "20 Jan 2025")])
def test_a_slider_s_old_value_counts_only_if_the_browser_had_the_new_one(
    start, monkeypatch, has_arrived, day
):
    monkeypatch.setattr("bsc.ui.state.widget_values.monotonic", lambda: 0)
    app = start(query=LINK)
    receipt = app.test.text_input(key="receipt").value
    assert next_incident(app).test.select_slider(key="snapshot").value == "13 Feb 2025"
    if not has_arrived:
        app.test.text_input(key="receipt").set_value(receipt)
    app.set("select_slider", "snapshot", "20 Jan 2025")
    assert app.test.select_slider(key="snapshot").value == day


def test_choosing_an_incident_stops_play(start):
    app = start(query=LINK).press("Play")
    assert app.session.playing
    assert not next_incident(app).session.playing
