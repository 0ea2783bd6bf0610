"""The example notebook runs, and what it makes is right."""

import json
import pickle
from contextlib import chdir
from io import StringIO
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

import bsc
from bsc.cli import main
from bsc.notebook import display

NOTEBOOK = Path(__file__).parents[1] / "docs" / "example.ipynb"
HOSTILE = "<img src=x>$a$"


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    """The notebook's variables, and the folder that it ran in."""
    names = {"folder": tmp_path_factory.mktemp("notebook")}
    with chdir(names["folder"]):
        for cell in json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]:
            if cell["cell_type"] == "code":
                assert cell["outputs"] == []
                exec("".join(cell["source"]), names)
    return SimpleNamespace(**names)


def test_the_story_has_both_events_and_the_report_leads_with_them(ran):
    assert [(each.kind, each.measure) for each in ran.story.findings[:2]] in (
        [("passing", ""), ("shift", "mean:latency")],
        [("shift", "mean:latency"), ("passing", "")],
    )
    page = (ran.folder / "calls.html").read_text(encoding="utf-8").partition("<body>")[2]
    for each in ran.story.findings[:2]:
        assert each.sentence in page.partition("bsc-finding")[0]
        assert each.sentence in ran.story._repr_html_()
        assert each.sentence in str(ran.story)


def test_the_rows_give_a_findings_figure(ran):
    calls, rows = ran.calls.reset_index(drop=True), ran.slow.rows()
    own = calls[(calls["target"] == "search") & (calls["time"] >= ran.slow.start)]
    assert rows.index.tolist() == own.index.tolist()
    assert list(rows.columns) == list(calls.columns)
    assert rows["latency"].mean() == pytest.approx(ran.slow.observed)


def test_what_stopped_gives_its_usual_rows(ran):
    outage = next(each for each in ran.story.findings if each.kind == "passing")
    assert set(outage.rows()["source"]) == {"web", "app"}


def test_the_plots_and_the_signals_have_the_daily_totals(ran):
    totals = ran.calls.groupby(ran.calls["time"].dt.date).size().tolist()
    assert list(ran.story.plot().data[0].y) == ran.result.signals["total"].tolist() == totals
    assert ran.result.signals["usual"][30:].between(200, 300).all()
    assert {"Change score Φ", "Threshold"} <= {each.name for each in ran.result.plot().data}


def test_the_incident_table_is_the_commands(ran, tmp_path, capsys):
    ran.calls.to_csv(path := tmp_path / "calls.csv", index=False)
    assert main(["incidents", str(path), "--window", "1d"]) == 0
    printed, table = pd.read_csv(StringIO(capsys.readouterr().out)), ran.result.incident_table
    assert list(table.columns) == list(printed.columns)
    assert table["sentence"].tolist() == printed["sentence"].tolist() != []
    assert table["sentence"][0] in ran.result._repr_html_()
    assert f"{len(table)} incident" in repr(ran.result)


def test_names_stay_text(ran):
    calls = ran.calls.replace("search", HOSTILE).rename(columns={"source": f"from {HOSTILE}"})
    stream = bsc.read_stream(calls, source=f"from {HOSTILE}", target="target", window="1d")
    story = bsc.story(stream, measure="mean:latency")
    for shown in stream, story, story.findings[0]:
        assert "&lt;img" in shown._repr_html_() and "<img" not in shown._repr_html_()
    for text in story.findings[0].plot().layout.title.text, story.plot().layout.annotations[0].text:
        assert "&lt;img src=x&gt;&#36;a&#36;" in text


def test_what_cannot_be_done_names_the_cause(ran, tmp_path):
    with pytest.raises(bsc.InputError, match="no rows to show"):
        bsc.story(pickle.loads(pickle.dumps(ran.stream))).findings[0].rows()
    with pytest.raises(bsc.InputError, match="folder does not exist"):
        ran.story.report(tmp_path / "absent" / "report.html")
    with pytest.raises(bsc.InputError, match="must end in"):
        ran.story.report(tmp_path / "calls.csv")


@pytest.mark.parametrize(("quiet", "shown"), [(0, True), (3600, False)])
def test_only_a_long_fit_shows_its_progress(ran, monkeypatch, capsys, quiet, shown):
    monkeypatch.setitem(display.sys.modules, "ipykernel", None)
    monkeypatch.setattr(display, "_QUIET_SECONDS", quiet)
    bsc.fit(ran.stream)
    assert capsys.readouterr().err.endswith("Fitted 120 of 120 snapshots\n") == shown


def test_a_reading_option_given_to_the_story_is_sent_to_its_place():
    with pytest.raises(bsc.InputError, match=r"bsc.story\(bsc.read_stream\(data, timezone="):
        bsc.story("mail.csv", timezone="UTC")
