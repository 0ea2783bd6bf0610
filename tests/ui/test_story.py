import json
from unittest.mock import Mock

import pandas as pd

from bsc.findings.search import search
from bsc.ui.frame.shell import PAGES, TOP_BAR
from tests.streams import lockdown, weekly
from tests.ui.helpers import planted_csv

STORY = PAGES["Story"]


def listed(app, key="findings"):
    """The list's rows, and the rank of the chosen one."""
    component = next(c for c in app.test.get("bidi_component") if c.proto.id.endswith(key))
    data = json.loads(component.proto.json)
    return [cells for _, cells in data["rows"]], data["chosen"]


def select(app, kind):
    story = app.session.recall("story")
    finding = next(each for each in story.findings if each.kind == kind)
    app.session.finding = ",".join([kind, finding.start.isoformat(), *finding.nodes[:1]])
    assert listed(app.run())[1] == finding.rank
    return finding


def test_the_top_bar_reaches_every_page_in_six_entries():
    assert len(TOP_BAR) == 6
    assert [name for names in TOP_BAR.values() for name in names] == list(PAGES)


def test_the_page_needs_no_fit_and_the_sliders_need_no_search(start, monkeypatch):
    counted = Mock(wraps=search)
    monkeypatch.setattr("bsc.ui.story_view.search", counted)
    monkeypatch.setattr("bsc.ui.view.fit_onward", Mock(side_effect=AssertionError))
    app = start(STORY, lockdown(85).to_csv(index=False))
    assert "From 22 January to 3 March, traffic fell by 7" in listed(app)[0][0][1]
    assert "what a live monitor would have flagged" in app.text()
    assert len(listed(app.set("select_slider", "lam", 1e6))[0]) == 1
    app.set("select_slider", "delta", 0.01)
    assert counted.call_count == 1


def test_the_overview_leads_with_the_findings_and_opens_on_the_first(start):
    app = start(csv=lockdown().to_csv(index=False), k=2)
    rows, chosen = listed(app, "top_findings")
    assert ("came partly back" in rows[1][1], chosen) == (True, 1)
    assert app.test.select_slider(key="snapshot").value == "22 Jan 2024"


def test_each_kind_has_its_close_up_and_the_selection_outlasts_lambda_and_pages(start):
    app = start(STORY, query={"data": "payments"})
    select(app, "groups")
    before, after = (len(app.figure(f"ties_{side}")["nodes"]) for side in ("before", "after"))
    assert after == before + 1
    select(app, "replaced")
    assert "Shared contacts" in json.dumps(app.figure("finding_picture"))
    ring = select(app, "links")
    assert set(app.figure("finding_picture")["data"][-1]["text"]) == set(ring.nodes)
    rows = app.unfold("finding_rows").test.dataframe[0].value
    assert {*rows["source"], *rows["target"]} == set(ring.nodes)
    assert rows["payments"].astype(float).sum() == round(ring.impact)

    app.set("select_slider", "lam", 1e6).set("select_slider", "lam", 1.0)
    assert listed(app.go(PAGES["Data"]).go(STORY))[1] == ring.rank
    assert listed(start(STORY, query=app.session.query()))[1] == ring.rank
    assert app.set("selectbox", "stream", "Demo: Parcels, with an outage").session.finding is None


def test_a_verdict_moves_its_finding_and_the_selection_follows(start):
    app = start(STORY, lockdown().to_csv(index=False), k=2)
    app.test.main.get("button_group")[0].set_value("dismissed")
    rows, chosen = listed(app.run())
    assert (chosen, rows[-1][2]) == (len(rows), "✕ dismissed")
    assert "1 more dismissed" in app.go(PAGES["Overview"]).text()


def test_a_silence_has_the_rows_before_it(start):
    rows = weekly(70)
    app = start(STORY, rows[~rows["time"].between("2024-02-13", "2024-02-15")].to_csv(index=False))
    select(app, "silence")
    times = pd.to_datetime(app.unfold("finding_rows").test.dataframe[0].value["time"])
    assert times.max() == pd.Timestamp("2024-02-12")


def test_seconds_read_as_on_the_time_axis(start):
    rows = lockdown()
    rows["time"] = (rows["time"] - rows["time"].min()).dt.days * 3600
    app = start(STORY, rows.to_csv(index=False), window="1h", rhythm="7")
    assert listed(app)[0][0][1].startswith("From Day 1, 21:00 to Day 3, 14:00")


def test_a_short_stream_says_why_it_has_no_story(start):
    assert "too short for a story" in start(STORY, planted_csv(steps=5)).text()
