"""Explaining an incident by a value of another column."""

import numpy as np
import pandas as pd
import pytest

from bsc.changes.summary import summarise_changes
from bsc.explanation.accounts_for import LeadingValue, incident_value
from bsc.explanation.placed_rows import PlacedRows
from bsc.reading import ReadOptions, read_events
from bsc.reading.source_rows import SourceRows, read_cells
from bsc.stream.build import build_stream
from bsc.stream.origin import other_columns
from bsc.summary.naming import Naming
from bsc.usual.totals import Compared

LAST, USUAL_WINDOWS = 11, 4
ROLES = ["source", "target", "time", "weight"]


def requests(rng, time, count, failing=0.03, **fixed):
    columns = {
        "source": [f"user{n}" for n in rng.integers(12, size=count)],
        "target": [f"host{n}" for n in rng.integers(8, size=count)],
        "time": time,
        "weight": 1.0,
        "status": np.where(rng.random(count) < failing, "failure", "ok"),
        "method": rng.choice(["GET", "PUT", "POST"], count),
    }
    return pd.DataFrame(columns | fixed)


def log(extra=0, seed=0, **unusual):
    """600 rows a window, and `extra` more in the last."""
    rng = np.random.default_rng(seed)
    windows = [requests(rng, time, 600) for time in range(LAST + 1)]
    burst = [requests(rng, LAST, extra, **unusual)] if extra else []
    return pd.concat([*windows, *burst], ignore_index=True)


def explained(rows):
    options = ReadOptions(**dict(zip(ROLES, ROLES, strict=True)))
    events = read_events(rows, options)
    stream = build_stream(events, window=1, directed=True)
    *past, last = (
        Compared(snapshot, stream.snapshots[max(row - USUAL_WINDOWS, 0) : row])
        for row, snapshot in enumerate(stream.snapshots)
        if row
    )
    changes, placed = summarise_changes(last, past, True), PlacedRows.of(events, stream)
    return incident_value(
        changes, placed, SourceRows(read_cells(rows, options)), other_columns(events)
    )


def test_a_rise_everywhere_is_put_down_to_its_value():
    found = explained(log(900, failing=0.92))
    assert (found.column, found.value, found.rose, found.nodes) == ("status", "failure", True, ())
    assert (found.share, found.usual_share) == pytest.approx((0.92, 0.03), abs=0.03)


@pytest.mark.parametrize("source", ["user3", "a newcomer"])
def test_the_leading_part_is_judged_on_its_own_pairs(source):
    found = explained(log(300, failing=1, source=source))
    assert (found.value, found.nodes) == ("failure", (source,))


def test_a_fall_is_put_down_to_the_value_that_went_missing():
    rows = log()
    found = explained(rows[(rows["time"] < LAST) | (rows["method"] != "PUT")])
    assert (found.column, found.value, found.rose) == ("method", "PUT", False)


def test_a_value_that_owns_the_leading_part_is_named_only_if_it_fell_elsewhere_too():
    rows = log()[ROLES]
    at_home = rows["source"].isin(["user1", "user2"])
    rows["carrier"] = np.where(at_home | (rows.index % 4 == 0), "small", "large")
    earlier = rows["time"] < LAST
    found = explained(rows[earlier | (rows["carrier"] != "small")])
    assert (found.value, found.nodes) == ("small", ())
    assert explained(rows[earlier | ~at_home]) is None


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("burst", [{}, {"source": "user3"}, {"source": "new", "target": "host1"}])
def test_more_of_the_same_with_uneven_weights_names_nothing(seed, burst):
    rows, rng = log(200, seed, **burst), np.random.default_rng(seed)
    noise = {f"noise{size}": rng.integers(size, size=len(rows)) for size in (2, 5, 40, 400)}
    assert explained(rows.assign(weight=rng.lognormal(0, seed, len(rows)), **noise)) is None


def in_burst(rows):
    return rows.index >= 600 * (LAST + 1)


NEVER = {
    "constant": lambda rows: "same",
    "dominant": lambda rows: np.where(in_burst(rows) | (rows.index % 3 > 0), "most", "few"),
    "id": lambda rows: np.where(in_burst(rows), -1, rows.index),
    "batch": lambda rows: rows["time"] * 2 + np.where(in_burst(rows), 0, rows.index % 2),
    "period": lambda rows: np.where(rows["time"] == LAST, "February", "January"),
    "startHour": lambda rows: np.where(in_burst(rows), 3, rows.index % 24),
    "at": lambda rows: [f"{n:02}:00" for n in np.where(in_burst(rows), 3, rows.index % 24)],
    "login": lambda rows: rows["source"].str.upper(),
    "address": lambda rows: rows["target"].str.replace("host", "10.0.0."),
    "route": lambda rows: rows["source"] + rows["target"],
}


@pytest.mark.parametrize("column", NEVER)
def test_ids_times_copies_and_dominant_values_never_qualify(column):
    rows = log(400, source="a newcomer", target="a new host")[ROLES]
    assert explained(rows.assign(**{column: NEVER[column]})) is None


def test_one_heavy_row_is_not_explained_by_the_values_that_it_happens_to_have():
    assert explained(log(1, failing=1, weight=5000.0)) is None


def test_the_sentence_sets_the_share_beside_the_usual_one():
    assert (
        LeadingValue("status", "failure", 0.92, 0.03, True).sentence(Naming())
        == "92% of the rise is in rows with status = failure, against 3% of the usual."
    )
    assert (
        LeadingValue("status", "", 1, 0.001, False, ("db1",)).sentence(Naming())
        == "100% of the fall involving db1 is in rows with an empty status, "
        "against 0.1% of the usual."
    )
