"""The Story page's findings on other columns, and its choice of what to measure."""

import json
import re
import shlex
from threading import Event
from unittest.mock import Mock

from bsc.analysis.writing import analysis_json
from bsc.cli import main
from bsc.findings.scan import with_columns
from bsc.ui.frame.downloads import reproducing_command
from bsc.ui.frame.shell import PAGES
from bsc.ui.state.memory import MEMORY, unseen
from bsc.ui.state.saving import analysis_of
from bsc.ui.views import lambda_range, story
from tests.findings.test_measures import NODE, log, slowed, struck
from tests.ui.test_story import STORY, listed

OPTIONS = {"window": "1h", "weight": "none"}


def csv(seed=0):
    rows = log(seed)
    return slowed(rows, struck(rows)).to_csv(index=False)


def test_the_weight_shows_while_the_scan_runs(start, monkeypatch):
    drawn, seen, shortfall = Event(), [], story.shortfall

    def slow(*arguments):
        assert drawn.wait(60)
        return with_columns(*arguments)

    def watched(view):
        shortfall(view)
        seen.append((view.scanning, len(view.story.findings)))
        drawn.set()

    monkeypatch.setattr("bsc.ui.story_view.with_columns", slow)
    monkeypatch.setattr(story, "shortfall", watched)
    app = start(STORY, csv(1), **OPTIONS)
    assert seen == [(True, 0), (False, 1)]
    assert f"the mean of latency at {NODE} rose" in listed(app)[0][0][1]


def test_the_overview_selects_the_first_finding_though_the_scan_outlasts_the_fit(
    start, monkeypatch
):
    awaited, get = Event(), MEMORY.get

    def slow(*arguments):
        assert awaited.wait(60)
        return with_columns(*arguments)

    def noting_a_long_wait(key, work, waiting=unseen):
        def patiently(*progress):
            waiting(*progress)
            if key[0] == "columns":
                awaited.set()

        return get(key, work, patiently)

    monkeypatch.setattr("bsc.ui.story_view.with_columns", slow)
    monkeypatch.setattr(MEMORY, "get", noting_a_long_wait)
    session = start(PAGES["Overview"], csv(2), k=1, **OPTIONS).session
    first = session.recall("story").findings[0]
    assert first.measure
    assert session.recall("first selection") == first.start


def test_another_page_neither_waits_for_the_scan_nor_moves_when_it_ends(start, monkeypatch):
    drawn = Event()

    def slow(*arguments):
        assert drawn.wait(60)
        return with_columns(*arguments)

    monkeypatch.setattr("bsc.ui.story_view.with_columns", slow)
    app = start(PAGES["Alarms"], csv(3), k=1, **OPTIONS)
    shown = app.session.recall("first selection")
    drawn.set()
    first = app.go(STORY).session.recall("story").findings[0]
    assert app.go(PAGES["Alarms"]).session.recall("first selection") == shown != first.start
    assert app.go(PAGES["Overview"]).session.recall("first selection") == first.start


def test_balance_counts_the_findings_on_other_columns_too(start):
    app = start(PAGES["Balance"], csv(1), **OPTIONS)
    assert re.search(r"Findings\s+1\s+in the story", app.text())


def test_the_range_of_lambda_covers_the_findings_that_balance_counts(start, monkeypatch):
    ranged = Mock(wraps=lambda_range.range_that_matters)
    monkeypatch.setattr(lambda_range, "range_that_matters", ranged)
    start(PAGES["Balance"], csv(1), **OPTIONS)
    [(_, _, findings)] = [each.args for each in ranged.call_args_list]
    assert set(findings) == {1}


def test_a_measure_is_in_the_link_the_analysis_and_the_command(
    start, tmp_path, monkeypatch, capsys
):
    app = start(STORY, csv(), **OPTIONS)
    offered = app.test.selectbox(key="measure").options
    assert "Share of rows with status = 500" in offered
    assert not app.test.selectbox(key="measure").proto.accept_new_options
    assert any(each.startswith("95th percentile of latency (e.g. ") for each in offered)
    app.set("selectbox", "measure", "p95:latency").unfold("finding_rows")
    [[_, sentence, _]] = listed(app)[0]
    assert "the 95th percentile of latency" in sentence
    assert "95th percentile of latency at this node" in app.text()
    assert "latency" in app.test.dataframe[0].value
    assert app.session.query()["measure"] == "p95:latency"
    saved = json.loads(analysis_json(analysis_of(app.session)))
    assert saved["settings"]["measure"] == ["p95:latency"]
    assert "measure" not in reproducing_command(app.session)
    monkeypatch.chdir(tmp_path)
    main(shlex.split(reproducing_command(app.session, "story"))[1:])
    assert sentence in capsys.readouterr().out


def test_the_scanned_columns_are_offered_first(start):
    rows = log()
    rows.insert(0, "year", 2024)
    offered = (
        start(STORY, rows.to_csv(index=False), **OPTIONS).test.selectbox(key="measure").options
    )
    assert next(each for each in offered if "(e.g." in each).startswith("Mean of latency")


def test_a_link_with_an_unknown_column_lists_the_columns(start):
    app = start(STORY, csv(), query={"measure": "mean:speed"}, **OPTIONS)
    assert "Only the weight is shown. There is no column 'speed'" in app.text()


def test_a_followed_file_says_that_it_has_no_other_columns(start):
    app = start(STORY, csv(), follow=True, k=2, **OPTIONS)
    assert "followed file are not kept, so it has no other columns" in app.text()
