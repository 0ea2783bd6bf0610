import re

import pandas as pd

import bsc
from bsc.figures.panels.incidents import cause_words
from bsc.figures.presentation import Presentation
from tests import streams
from tests.detection.signals.test_signals import AT, altered, first_links, scored, surge


def test_a_run_of_flagged_windows_is_one_incident_told_in_the_data_s_units():
    rows = streams.weekly().rename(columns={"weight": "amount"})
    down = rows["time"].between("2024-02-07", AT)
    rows.loc[down, "amount"] = 1
    result = scored(rows)
    incident = result.incidents[-1]
    assert (incident.start, incident.end) == (pd.Timestamp("2024-02-07"), AT)
    assert (incident.cause, incident.alarm) == ("volume", False)
    totals = rows.groupby("time")["amount"].sum()
    now, usual = totals["2024-02-07"], totals[["2024-01-17", "2024-01-24", "2024-01-31"]].mean()
    assert incident.sentence.startswith(
        f"On 7 February, the worst of 2 days, amount fell by {1 - now / usual:.0%} overall: {now}, "
        f"against {usual:,.0f} on recent Wednesdays "
        f"(the 2 days together: {now + totals[AT]}, usually "
    )
    assert result.signals["incident"].eq(incident.number).sum() == 2


def test_a_count_of_days_that_leaves_some_of_the_incident_out_says_which_it_counts():
    rows = streams.weekly()
    rows.loc[rows["time"].between("2024-02-06", "2024-02-07"), "weight"] = 1
    rows.loc[rows["time"] == "2024-02-08", "weight"] *= 2
    incident = scored(rows).incidents[-1]
    assert incident.windows == 3
    assert "the worst of 2 days with a fall, " in incident.sentence


def test_an_incident_calls_a_time_in_seconds_what_the_axis_calls_it():
    rows = streams.weekly()
    rows.loc[rows["time"].between("2024-02-07", AT), "weight"] = 1
    rows["time"] = (rows["time"] - pd.Timestamp("2024-01-01")).dt.days * 86_400
    result = bsc.fit(bsc.read_stream(rows, window="1d"), k=1).score()
    incident = result.incidents[-1]
    assert incident.sentence.startswith("At 3196800, the worst of 2 ")
    said = Presentation.of(result).incident_sentence(incident)
    assert said == incident.sentence.replace("3196800", "Day 38, 00:00")


def test_one_node_s_surge_and_first_links_are_named():
    assert "n007" in (result := scored(altered(surge))).sentence(result.position(AT))[:90]
    result = scored(altered(first_links))
    assert re.match(r"\d+ pairs of known nodes linked", result.sentence(result.position(AT)))


def test_the_blizzard_is_set_against_a_usual_friday(data_dir):
    flights = bsc.read_stream(data_dir / "labelled/nyc_flights2013/edges.csv.gz", window="1d")
    result = bsc.fit(flights).score()
    [storm] = [each for each in result.incidents if each.start == pd.Timestamp("2013-02-08")]
    assert re.search(r"fell by 49% overall: 458, against 904 on recent Fridays", storm.sentence)
    assert sum(each.start.day_name() == "Saturday" for each in result.incidents) < 8


def test_an_incident_that_is_told_as_widely_spread_is_not_tagged_as_one_node(data_dir):
    flights = bsc.read_stream(data_dir / "labelled/houston_flights2011/edges.csv.gz", window="1d")
    incidents = bsc.fit(flights).score().incidents
    [tuesday] = [each for each in incidents if each.start == pd.Timestamp("2011-08-23")]
    assert tuesday.sentence.endswith("The change was widely spread.")
    assert (tuesday.cause, cause_words(tuesday)) == ("node", "● volume")


def test_the_fall_of_enron_s_mail_comes_first(data_dir):
    mail = bsc.read_stream(data_dir / "labelled/enron/edges.csv.gz", window="1mo")
    result = bsc.fit(mail).score()
    assert result.incidents[-1].sentence.startswith(
        "In March 2002, activity fell by 75% overall: 707,"
    )
