"""The rows behind an incident, a node or a pair, on the pages that show them."""

import pandas as pd
import pytest

from bsc.engine import result
from bsc.ui.frame.shell import PAGES
from bsc.ui.state import sources
from bsc.ui.views import rows_table
from tests.streams import weekly
from tests.ui.helpers import planted_csv

DAY, WEEK_BEFORE = "2024-02-07", "2024-01-31"
FAILURE = "**failed**"


def logins():
    """On one day, n010 fails at every turn and n003 falls silent."""
    rows = weekly().assign(status="ok", code="007").astype({"time": str})
    today = rows["time"] == DAY
    failures = rows[today & at(rows, "n010")].assign(status=FAILURE, weight=100)
    return pd.concat([rows[~(today & at(rows, "n003"))], failures], ignore_index=True)


def at(rows, node):
    return (rows["source"] == node) | (rows["target"] == node)


def opened(start, page, rows=None, **query):
    rows = logins() if rows is None else rows
    return start(PAGES[page], rows.to_csv(index=False), {"at": DAY} | query, window="1d", k=2)


def choose(app, key, opening):
    option = next(each for each in app.test.selectbox(key=key).options if each.startswith(opening))
    return app.set("selectbox", key, option)


def shown(app):
    return app.test.dataframe[0].value.to_dict("records")


def as_text(rows):
    return rows.astype(str).to_dict("records")


def test_an_incident_s_rows_narrow_to_a_part_a_pair_and_a_node(start):
    app, rows = opened(start, "Alarms"), logins()
    today = rows[rows["time"] == DAY]
    assert shown(app) == as_text(today)
    assert shown(choose(app, "rows_which", "Part 1")) == as_text(today[at(today, "n010")])
    assert [row["status"] for row in shown(choose(app, "rows_which", "Pair"))] == ["ok", FAILURE]
    assert "choose a usual window" in choose(app, "rows_which", "Node n003").text()
    missing = rows[(rows["time"] == WEEK_BEFORE) & at(rows, "n003")]
    assert shown(choose(app, "rows_when", "A usual window")) == as_text(missing)


@pytest.mark.parametrize("value", [FAILURE, 'a, "b" <i>=c', ""])
def test_one_click_filters_to_the_value_that_stands_out(start, value):
    app = opened(start, "Alarms", logins().replace(FAILURE, value))
    holds = f"status = {value}" if value else "an empty status"
    assert f"of the rise involving n010 is in rows with {holds}" in app.text()
    kept = app.press("Filter to this value").session.loaded.events
    assert len(kept) == (logins()["status"] == FAILURE).sum()
    assert {row["status"] for row in shown(app)} == {value}


def test_a_silence_shows_the_same_day_of_the_week_before(start):
    rows = weekly().astype({"time": str})
    app = opened(start, "Alarms", rows[~rows["time"].between(DAY, "2024-02-09")])
    assert "A silence has no rows" in app.text()
    assert {row["time"] for row in shown(app)} == {WEEK_BEFORE}


def test_a_node_s_rows_narrow_to_a_window_and_a_pair(start):
    app, rows = opened(start, "Node", node="n010"), logins()
    own = rows[at(rows, "n010")]
    assert shown(app) == as_text(own)
    choose(app, "node_rows_when", "The selected")
    assert shown(app) == as_text(own[own["time"] == DAY])
    assert [row["status"] for row in shown(choose(app, "node_rows_which", "Pair"))] == [
        "ok",
        FAILURE,
    ]


def test_a_large_file_is_read_again_only_when_asked_and_once(start, monkeypatch):
    reads, read = [], sources.read_cells
    monkeypatch.setattr(sources, "read_cells", lambda *given: reads.append(1) or read(*given))
    monkeypatch.setattr(rows_table, "READ_UNASKED", 10)
    monkeypatch.setattr(rows_table, "ROWS_SHOWN", 3)
    app = start(csv=planted_csv(seed=77)).go(PAGES["Alarms"]).go(PAGES["Node"])
    assert reads == []
    assert len(shown(app.press("Show the rows").go(PAGES["Alarms"]))) == 3
    assert "The first 3 of" in app.text()
    assert reads == [1]


@pytest.mark.parametrize("page", ["Alarms", "Node"])
def test_a_demo_has_rows_and_a_followed_file_says_why_it_has_none(start, page):
    assert list(shown(start(PAGES[page]))[0])[:3] == ["source", "target", "time"]
    followed = start(PAGES[page], planted_csv(), follow=True, window="1")
    assert "rows of a followed file are not kept" in followed.text()


def test_the_alarms_page_explains_a_change_of_groups_once_until_more_is_asked(start, monkeypatch):
    calls, explain = [], result.explain
    monkeypatch.setattr(result, "explain", lambda *a, **k: calls.append(1) or explain(*a, **k))
    app = start(PAGES["Alarms"], planted_csv(seed=78))
    assert len(calls) == 1
    assert app.set("segmented_control", "details", "Signals over time").figure("signal_history")
    assert app.set("segmented_control", "details", "Signals").test.segmented_control(key="signal")
