"""An incident names the fewest nodes that explain it, once, and with the file's own figures."""

import numpy as np
import pandas as pd
import pytest

import bsc
from bsc.demos.airline import flights
from bsc.figures.panels.signal_details import signal_tables
from bsc.figures.presentation import Presentation
from bsc.wording import amount, rounded
from tests.live.helpers import Watching, append
from tests.usual.traffic import OAK, at_oak, daily, oak_times, scored, strong

seeds = pytest.mark.parametrize("seed", range(4))
OVERFLOW = 2**32 - 1


def oak_by_day(rows):
    days = rows["time"].unique()
    return rows[at_oak(rows)].groupby("time")["weight"].sum().reindex(days, fill_value=0).to_numpy()


@seeds
def test_a_spike_is_no_part_of_the_usual_and_hides_no_smaller_one(seed):
    rows = daily(oak_times({30: 100, 33: 5}), 36, seed)
    result, oak = scored(rows), oak_by_day(rows)
    assert [(each.rows, each.nodes[0]) for each in strong(result)] == [
        (range(30, 31), OAK),
        (range(33, 34), OAK),
    ]
    [part] = result.changes_at(33).parts[:1]
    assert (part.nodes, part.partners, part.observed) == ((OAK,), (), oak[33])
    assert part.usual == pytest.approx(oak[result.fit.peers(33)].mean())


@seeds
def test_no_flagged_window_is_a_peer_until_its_change_has_lasted(seed):
    result = scored(daily(oak_times({12: 0.2, 20: 3, 21: 3, 30: 0}), 40, seed))
    flagged = {row for row, step in enumerate(result.steps) if step.flagged}
    assert flagged >= {12, 20, 30}
    assert flagged.isdisjoint(peer for row in range(40) for peer in result.fit.peers(row))


@seeds
def test_overflowed_rows_are_told_as_pairs_and_hide_nothing(seed):
    rows = daily(oak_times({50: 0}), 53, seed)
    days = [2, 12, 19, 27, 33, 41, 48]
    picked = [rows[rows["time"] == rows["time"].unique()[day]].index[day] for day in days]
    rows.loc[picked, "weight"] = OVERFLOW
    result = scored(rows)
    assert [each.lead for each in strong(result)] == [*days[1:], 50]
    for day, row in zip(days[1:], picked[1:], strict=True):
        source, target = rows.loc[row, ["source", "target"]]
        assert f"raffic from {source} to {target} surged: 4.3 billion" in result.sentence(day)
    assert result.sentence(50).startswith(f"Traffic at {OAK} stopped")


@seeds
def test_a_lasting_shift_is_one_incident(seed):
    def factor(day, time, _):
        return (0.4 if time.weekday() > 4 else 1) * (2 if day >= 38 + seed else 1)

    result = scored(daily(factor, 66, seed))
    [shift] = [
        each for each in result.incidents if "overall" in each.sentence and each.surprise > 0.8
    ]
    assert shift.rows[0] == 38 + seed
    assert min(result.fit.peers(52)) >= 38 + seed


@seeds
@pytest.mark.parametrize("every", [2, 3])
def test_a_node_that_is_down_again_and_again_is_not_many_incidents(seed, every):
    result = scored(daily(oak_times(dict.fromkeys(range(28, 52, every), 0)), 56, seed))
    found = strong(result)
    assert found[0].rows[0] == 28
    assert len(found) <= 3
    assert all(OAK in each.sentence and each.nodes[0] == OAK for each in found)


@seeds
@pytest.mark.parametrize("days", [12, 30])
def test_the_end_of_a_long_outage_is_called_a_return(seed, days):
    rows = daily(oak_times(dict.fromkeys(range(20, 20 + days), 0)), 26 + days, seed)
    result, back = scored(rows), 20 + days
    assert result.sentence(back).startswith(
        f"Traffic at {OAK} returned to the earlier level: {oak_by_day(rows)[back]}, lately none."
    )
    assert max(result.fit.peers(back + 1)[1:]) < 20
    assert not any("began" in each.sentence for each in strong(result))


def test_an_incident_of_several_days_is_told_whole():
    def factor(day, _, pairs):
        elm = (pairs[["source", "target"]] == "n011").any(axis=1) & (day == 20)
        return np.where(elm, 0, oak_times({20: 0.5, 21: 0, 22: 0.2})(day, _, pairs))

    rows = daily(
        lambda day, time, pairs: factor(day, time, pairs) ** (0.5 if day == 20 else 1), 25, 0
    )
    result = scored(rows)
    [incident] = strong(result)
    assert incident.rows == range(20, 23)
    assert {OAK, "n011"} <= set(incident.nodes)
    where = result.changes_at(incident.lead).parts[0].nodes
    held = rows[rows[["source", "target"]].isin(where).any(axis=1)]
    total = held[held["time"].between(incident.start, incident.end)]["weight"].sum()
    assert ", the worst of 3 days, traffic at " in incident.sentence
    assert f" together: {total}, usually " in incident.sentence


def test_the_sentence_the_picture_and_the_table_of_nodes_give_the_same_figures():
    result = bsc.fit(flights().stream).score()
    storm = result.incidents[0]
    row = result.changes_at(storm.lead).nodes.set_index("node").loc["Gothenburg"]
    figures = f"{rounded(row['observed'])}, usually {rounded(row['usual'])}"
    assert f"at Gothenburg rose 2.4-fold: {figures}." in storm.sentence
    assert Presentation.of(result).change_picture(storm.lead)[0]["bands"][1]["figures"] == figures
    table, _ = signal_tables(Presentation.of(result), storm.lead, "node", 8)
    cells = "".join(f"<td class=bsc-number>{amount(row[e])}</td>" for e in ("observed", "usual"))
    assert f"<td>Gothenburg</td>{cells}" in table


@seeds
def test_a_watch_that_is_restarted_at_random_equals_a_batch(seed, tmp_path):
    faults = dict.fromkeys([*range(16, 24, 2), *range(30, 42)], 0) | dict.fromkeys(
        range(9, 60, 14), 9
    )

    def factor(day, time, pairs):
        return (0.3 if time.weekday() > 4 else 1) * oak_times(faults)(day, time, pairs)

    rows = daily(factor, 56, seed)
    path, state, steps, told = tmp_path / "live.csv", tmp_path / "state", [], []
    options = {"window": "1d", "directed": True, "k": "1,2"}
    cuts = np.sort(np.random.default_rng(seed).integers(300, len(rows), 6))
    for first, stop in zip([0, *cuts], [*cuts, len(rows)], strict=True):
        append(path, rows[first:stop].to_csv(index=False, header=not first))
        watching = Watching(path, state, notifying=True, lateness="0", **options)
        steps += watching.steps()
        told = watching.watcher.outbox.waiting
    batch = scored(rows)
    assert steps == batch.steps[:-1]
    starts = [each.rows[0] for each in batch.incidents if each.rows[0] < len(steps)]
    assert [each.sentence for each in told] == [batch.sentence(row, groups={}) for row in starts]


def test_houston_s_incidents_name_the_right_cause(data_dir):
    stream = bsc.read_stream(data_dir / "labelled/houston_flights2011/edges.csv.gz", window="1d")
    result = bsc.fit(stream).score(unit="flights")
    said = {
        day: result.sentence(result.position(f"2011-{day}")) for day in ("01-10", "08-23", "08-28")
    }
    assert said["01-10"].startswith("Flights at ATL and GSP stopped: 0, usually 22.")
    assert said["08-23"].startswith("Flights fell by 14% overall: 595,")
    assert said["08-28"].startswith("Flights at EWR, LGA, BOS and JFK stopped: 0,")
    assert "DFW" in result.incident_at(result.position("2011-02-01")).nodes


def test_italy_s_strongest_change_is_its_lockdown(data_dir):
    stream = bsc.read_stream(data_dir / "labelled/italy_mobility2020/edges.csv.gz", window="1d")
    incidents = bsc.fit(stream).score().incidents
    assert incidents[0].start == pd.Timestamp("2020-03-08")


@seeds
def test_a_recovered_day_is_no_part_of_an_outage_s_total(seed):
    result = scored(daily(oak_times(dict.fromkeys(range(30, 35), 0)), 40, seed))
    assert " together: 0, usually " in result.incident_at(30).sentence


def test_a_second_fault_on_the_next_day_is_told_too():
    def factor(day, time, pairs):
        at_ash = (pairs[["source", "target"]] == "n011").any(axis=1) & (day == 31)
        return np.where(at_ash, 5, oak_times({30: 100})(day, time, pairs))

    sentence = scored(daily(factor, 34, 0)).incident_at(30).sentence
    assert sentence.startswith("On 2 April, ")
    assert f"traffic at {OAK} surged" in sentence
    assert "On 3 April, traffic at n011 rose" in sentence
