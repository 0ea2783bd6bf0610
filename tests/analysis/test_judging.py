"""A verdict shows on a finding and on the incident at its start, and on nothing else."""

import json

import pandas as pd
import pytest

import bsc
from benchmarks.service_logs import calls, with_outcomes
from bsc.analysis.contents import Analysis
from bsc.analysis.judging import judged, subject_of
from bsc.analysis.writing import analysis_json
from bsc.cli import main
from bsc.explanation.verdicts import VerdictsOnStream, periods_marked
from tests.streams import weekly

CLOSED, OUTAGE = pd.Timestamp("2024-01-29"), pd.Timestamp("2024-02-28")


@pytest.fixture(scope="module")
def rows():
    """Three nodes stop for good, and a month later everything is quiet for a day."""
    rows = weekly(84, outage=58)
    closed = rows[["source", "target"]].isin(["n000", "n001", "n002"]).any(axis=1)
    return rows[~closed | (rows["time"] < CLOSED)]


@pytest.fixture(scope="module")
def fitted(rows):
    return bsc.fit(bsc.read_stream(rows, window="1d"), k=2)


def at(time, items):
    return next(each for each in items if each.start == time)


def marked(fitted, verdicts, lam=1):
    """The starts of the findings and of the incidents that have a status, each with it."""
    laid = VerdictsOnStream(verdicts, fitted.stream)
    findings = judged(bsc.story(fitted.stream, lam=lam), laid).findings
    incidents = fitted.score(lam=lam).with_verdicts(laid).incidents
    return [[(e.start, e.status) for e in own if e.status] for own in (findings, incidents)]


def given(fitted, subject, status, earlier=()):
    return VerdictsOnStream(earlier, fitted.stream).changed(subject, status, "Why", [])


@pytest.mark.parametrize("status", ["confirmed", "expected", "dismissed"])
def test_a_verdict_on_a_long_shift_stays_at_its_start(fitted, status):
    verdicts = given(fitted, subject_of(at(CLOSED, bsc.story(fitted.stream).findings)), status)
    assert at(OUTAGE, fitted.score().incidents)
    assert marked(fitted, verdicts) == [[(CLOSED, status)]] * 2
    assert marked(fitted, verdicts, lam=1e6)[1] == [(CLOSED, status)]
    assert periods_marked(status, verdicts) == ()


def test_one_on_other_nodes_at_that_time_lands_on_nothing(fitted):
    subject = subject_of(at(CLOSED, bsc.story(fitted.stream).findings))
    assert marked(fitted, given(fitted, subject._replace(nodes=("x",)), "dismissed")) == [[], []]


@pytest.mark.parametrize("time", [CLOSED, OUTAGE])
def test_one_on_an_incident_shows_on_its_finding_and_is_edited_from_there(fitted, time):
    verdicts = given(fitted, at(time, fitted.score().incidents), "confirmed")
    assert marked(fitted, verdicts) == [[(time, "confirmed")]] * 2
    subject = subject_of(at(time, bsc.story(fitted.stream).findings))
    verdicts = given(fitted, subject, "dismissed", verdicts)
    assert marked(fitted, verdicts) == [[(time, "dismissed")]] * 2
    assert VerdictsOnStream(verdicts, fitted.stream).changed(subject, "", "", []) == ()


def test_the_command_fills_status_and_note(rows, fitted, tmp_path, capsys):
    verdicts = given(fitted, subject_of(at(CLOSED, bsc.story(fitted.stream).findings)), "dismissed")
    data, saved = tmp_path / "rows.csv", tmp_path / "saved.json"
    rows.to_csv(data, index=False)
    saved.write_bytes(analysis_json(Analysis(settings={"window": "1d"}, verdicts=verdicts)))
    main(["story", str(data), "--analysis", str(saved), "--format", "json"])
    *others, last = json.loads(capsys.readouterr().out)
    assert (last["kind"], last["status"], last["note"]) == ("shift", "dismissed", "Why")
    assert not any(each["status"] for each in others)


def test_verdicts_tell_the_findings_of_two_measures_apart():
    rows = with_outcomes(calls(0, windows=40, rows=200, services=6), 0)
    struck = rows["time"].dt.floor("h") == "2024-03-04 20:00"
    rows.loc[struck, ["latency", "status"]] = 9000, 500
    stream = bsc.read_stream(pd.concat([rows, rows[struck]]), window="1h", weight="none")
    story = bsc.story(stream, measure=["weight", "mean:latency", "share:status=500"])
    assert len({each.start for each in story.findings}) == 1 < len(story.findings) == 3
    for finding in story.findings:
        verdicts = VerdictsOnStream((), stream).changed(subject_of(finding), "expected", "", [])
        after = judged(story, VerdictsOnStream(verdicts, stream)).findings
        assert [each.measure for each in after if each.status] == [finding.measure]
        assert bool(periods_marked("expected", verdicts)) == (finding.measure == "")
