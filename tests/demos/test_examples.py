"""What the docs quote from the flights demo is what BSC gives."""

import io
import json
import re
from pathlib import Path

import pandas as pd
import pytest

import bsc
from bsc.cli import main
from bsc.demos.accounts import payments
from bsc.ui.state.sources import demo_csv

ROOT = Path(__file__).parents[2]
STORM, STRIKE, FINAL = map(pd.Timestamp, ["2025-02-13", "2025-02-25", "2025-03-15"])


def page(name):
    return (ROOT / name).read_text("utf-8")


def first_block(name, language):
    return re.search(rf"```{language}\n(.*?)```", page(name), re.DOTALL)[1]


@pytest.fixture(scope="module")
def flights(tmp_path_factory):
    path = tmp_path_factory.mktemp("examples") / "flights.csv"
    path.write_bytes(demo_csv("flights"))
    return path


@pytest.fixture(scope="module")
def sentences(flights):
    result = bsc.fit(bsc.read_stream(flights, weight="flights")).score()
    return {incident.start: incident.sentence for incident in result.incidents}


@pytest.fixture
def output(flights, capsys):
    def run(command, *options):
        assert main([command, str(flights), "--weight", "flights", *options]) == 0
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize(
    ("name", "days"),
    [
        ("README.md", [STORM]),
        ("docs/changes.md", [STORM, STRIKE, FINAL]),
        ("docs/receivers.md", [STRIKE]),
    ],
)
def test_quoted_sentences_are_true(sentences, name, days):
    assert [sentences[day] for day in days if sentences[day] not in page(name)] == []


def test_the_pages_quote_the_story_of_the_payments():
    findings = bsc.story(payments().stream).findings
    assert sum(f"> {each.sentence}\n" in page("README.md") for each in findings) == 2
    assert sum(f"> {each.sentence}\n" in page("docs/story.md") for each in findings) == 1


def test_the_quoted_incident_is_printed(output):
    incidents = json.loads(output("incidents", "--format", "json"))
    quoted = json.loads(first_block("docs/cli.md", "json"))
    assert len(incidents) == 3
    assert incidents[0] == quoted | {"surprise": pytest.approx(quoted["surprise"], abs=0.005)}


def test_the_quoted_scores_are_printed(output):
    printed = pd.read_csv(io.StringIO(output("detect"))).round(2)
    quoted = pd.read_csv(io.StringIO(first_block("docs/cli.md", "text")), skiprows=1)
    pd.testing.assert_frame_equal(quoted, printed.head(2))
    assert json.loads(first_block("docs/live.md", "json")) == printed.iloc[1].to_dict()


def test_the_example_analysis_confirms_the_storm(output, tmp_path):
    analysis = tmp_path / "analysis.json"
    analysis.write_text(first_block("docs/analysis.md", "json"), "utf-8")
    incidents = json.loads(output("incidents", "--analysis", str(analysis), "--format", "json"))
    assert [each["start"] for each in incidents if each["status"]] == [STORM.isoformat()]


def test_the_quoted_silence_is_reported(flights):
    rows = pd.read_csv(flights)
    rows = rows[~rows["time"].isin(["2025-02-05", "2025-02-06"])]
    result = bsc.fit(bsc.read_stream(rows, weight="flights")).score()
    [silence] = [each for each in result.incidents if each.cause == "silence"]
    assert silence.sentence in page("docs/calendar.md")
