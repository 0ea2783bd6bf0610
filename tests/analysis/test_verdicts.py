import pandas as pd
import pytest

import bsc
from bsc.explanation.verdicts import Verdict, VerdictsOnStream
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.panels.headlines import top_incident
from bsc.live.sources import FileSource
from bsc.live.watcher import Watcher
from tests.streams import frame, reshuffled, weekly


def scored(rows, verdicts=(), **reading):
    stream = bsc.read_stream(rows, **reading)
    return bsc.fit(stream, k=2).score().with_verdicts(VerdictsOnStream(verdicts, stream))


def marked(result, incident, status, note=""):
    verdicts = result.verdicts.changed(incident, status, note, result.incidents)
    return result.with_verdicts(VerdictsOnStream(verdicts, result.fit.stream))


@pytest.fixture(scope="module")
def rows():
    """The last two incidents are a quiet 31 January, and no rows on 7 February."""
    rows = weekly(outage=30)
    return rows[rows["time"] != pd.Timestamp("2024-02-07")]


def test_a_verdict_outlives_a_change_of_window_filter_and_zone(rows):
    result = scored(rows, window="1d")
    verdicts = marked(result, result.incidents[-2], "confirmed", "Fault").verdicts.all
    assert [each[:4] for each in verdicts] == [
        ("2024-01-31T00:00:00", "2024-02-01T00:00:00", "confirmed", "Fault")
    ]
    for reading in {"window": "12h"}, {"window": "1d", "without": "n001", "timezone": "+09:00"}:
        [kept] = [each for each in scored(rows, verdicts, **reading).incidents if each.status]
        assert (kept.start.day, kept.note) == (31, "Fault")


def test_a_dismissed_incident_or_silence_is_ranked_last_and_no_score_changes(rows):
    result = scored(rows, window="1d")
    assert any(each.silence for each in result.incidents)
    for incident in result.incidents:
        after = marked(result, incident, "dismissed")
        assert after.ranked_incidents()[-1].number == incident.number
        assert top_incident(after, TimeAxis(after.fit.stream)).number != incident.number
        assert after.table.equals(result.table)
    assert not any(each.status for each in result.incidents)


def test_taking_back_a_shared_verdict_leaves_it_on_the_other_incidents(rows):
    result = scored(rows, [Verdict("2024-01-29", "2024-02-10", "confirmed", "Both")], window="1d")
    *_, first, second = marked(result, result.incidents[-2], "").incidents
    assert (first.status, first.note) == ("", "")
    assert (second.status, second.note) == ("confirmed", "Both")


@pytest.mark.parametrize(
    ("was", "status"),
    [("expected", "expected"), ("confirmed", "confirmed"), ("expected", "confirmed")],
)
def test_a_note_or_the_end_of_expected_leaves_a_verdict_s_times_alone(rows, was, status):
    verdict = Verdict("2024-01-30", "2024-02-03", was)
    result = scored(rows, [verdict], window="1d")
    noted = marked(result, result.incidents[-2], status, "Move")
    assert noted.verdicts.all == (verdict._replace(status=status, note="Move"),)


def test_a_note_on_one_of_two_incidents_divides_their_verdict_and_loses_no_time(rows):
    result = scored(rows, [Verdict("2024-01-29", "2024-02-10", "expected")], window="1d")
    noted = marked(result, result.incidents[-2], "expected", "Move")
    assert [each[:4] for each in noted.verdicts.all] == [
        ("2024-01-29", "2024-02-07T00:00:00", "expected", "Move"),
        ("2024-02-07T00:00:00", "2024-02-10", "expected", ""),
    ]


def test_an_expected_incident_is_as_long_as_it_was_marked_though_less_of_it_is_flagged(rows):
    verdict = Verdict("2024-01-30", "2024-02-02", "expected")
    stream = bsc.read_stream(rows, window="1d")
    result = bsc.fit(stream, k=2, expected=[verdict.period]).score()
    [incident] = result.with_verdicts(VerdictsOnStream([verdict], stream)).expected_incidents()
    assert (incident.start, incident.end) == tuple(map(pd.Timestamp, verdict[:2]))
    assert incident.windows == 4 > len(incident.flagged)


def test_on_plain_numbers_a_verdict_stops_short_of_the_next_window():
    result = scored(frame(reshuffled()), [Verdict("8", "9", "dismissed")], window=1)
    [incident] = result.incidents
    assert incident.status == ""
    assert marked(result, incident, "", "Why?").verdicts.all[0][:4] == ("7", "7", "", "Why?")


def test_a_watch_does_not_post_what_was_dismissed(tmp_path):
    path = tmp_path / "stream.csv"
    frame(reshuffled()).to_csv(path, index=False)
    for dismissed, posts in ([], 1), ([Verdict("7", "7", "dismissed").period], 0):
        options = {"window": "1", "directed": False}
        watcher = Watcher(FileSource(path), options, print, notifying=True, dismissed=dismissed)
        while list(watcher.poll()) or watcher.feed.busy:
            pass
        assert len(watcher.outbox.waiting) == posts
