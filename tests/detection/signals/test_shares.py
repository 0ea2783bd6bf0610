"""A change in the kind of rows is an incident, though every total stays as it was."""

import numpy as np
import pandas as pd
import pytest

import bsc
from bsc.figures.presentation import Presentation
from bsc.wording import rounded
from tests import streams
from tests.detection.signals.test_signals import AT, late_flags
from tests.live.helpers import Watching, append


def with_failures(share):
    rows = streams.weekly()
    failed = np.random.default_rng(0).random(len(rows)) < np.where(rows["time"] == AT, share, 0.03)
    return rows.assign(status=np.where(failed, "failure", "ok"))


def scored(rows, **reading):
    return bsc.fit(bsc.read_stream(rows, window="1d", directed=False, **reading), k=1).score()


@pytest.mark.parametrize("share", [0.8, 0.3])
def test_a_rise_in_failures_is_an_incident_that_names_the_value(share):
    rows = with_failures(share)
    assert late_flags(scored(rows)) == []
    result = scored(rows, by="status")
    assert late_flags(result) == [AT]
    day = rows[rows["time"] == AT]
    seen = day[day["status"] == "failure"]["weight"].sum() / day["weight"].sum()
    assert result.incidents[-1].sentence.startswith(
        f"The share of traffic with status = failure rose to {seen:.0%}, usually "
    )
    figure, _ = Presentation.of(result).change_picture(result.position(AT))
    assert figure["bands"][0]["left"]["title"] == "status = failure"


def test_watching_a_steady_column_changes_no_flag():
    rows = with_failures(0.03)
    assert late_flags(scored(rows, by="status")) == []


def test_a_day_of_negative_amounts_needs_no_option():
    rows = streams.weekly()
    result = scored(rows.assign(weight=rows["weight"] * np.where(rows["time"] == AT, -1, 1)))
    assert late_flags(result) == [AT]
    assert "share of negative amounts rose to 100%, usually 0%" in result.incidents[-1].sentence


def test_refunds_are_told_with_their_node_and_the_sum_that_a_spreadsheet_gives():
    rows = streams.weekly()
    day = rows[rows["time"] == AT]
    refunds = day.head(6).assign(source="Oak", weight=-day["weight"].sum() // 12)
    incident = scored(pd.concat([rows, refunds])).incidents[-1]
    net = day["weight"].sum() + refunds["weight"].sum()
    assert (incident.start, incident.nodes[0]) == (AT, "Oak")
    assert f"mostly at Oak. With their signs, the amounts add up to {rounded(net)}, " in (
        incident.sentence
    )


def test_a_restarted_watch_knows_the_usual_shares(tmp_path):
    rows, path, state = with_failures(0.8), tmp_path / "live.csv", tmp_path / "state"
    append(path, rows[rows["time"] <= AT].to_csv(index=False))
    Watching(path, state, window="1d", directed=False, k=1, by="status").catch_up()
    append(path, rows[rows["time"] > AT].to_csv(index=False, header=False))
    resumed = Watching(path, state, notifying=True)
    resumed.catch_up()
    [told] = resumed.watcher.outbox.waiting
    assert told.sentence == scored(rows, by="status").incidents[-1].sentence
