import numpy as np
import pandas as pd
import pytest

import bsc
from benchmarks import generators
from bsc.changes.evidence import WINDOWS_LEARNED
from tests import streams
from tests.live.helpers import Watching, append

AT = 34


def traffic(change=lambda rows: rows, nodes=40, seed=0, directed=False, steps=AT + 1):
    """Steady counts on fixed pairs. `change` gets the rows of window AT."""
    rng = np.random.default_rng(seed)
    pairs = streams.draw(rng, streams.densities(np.arange(nodes) % 2, 0.4, 0.1), directed)
    rates = 5 + rng.gamma(3, 8, len(pairs))
    parts = [streams.frame([pairs]).assign(time=t, weight=rng.poisson(rates)) for t in range(steps)]
    parts[AT] = change(parts[AT])
    rows = pd.concat(parts, ignore_index=True)
    return rows[rows["weight"] > 0]


def scaled(factor, nodes, ends=("source", "target")):
    def change(rows):
        chosen = rows[list(ends)].isin(nodes).any(axis=1)
        return rows.assign(weight=rows["weight"] * np.where(chosen, factor, 1))

    return change


def scored(rows, directed=False, **scoring):
    stream = bsc.read_stream(rows, window=1, directed=directed)
    return bsc.fit(stream, k="1,2,3", rhythm="none").score(**scoring)


def test_nodes_that_stop_together_are_one_part_and_their_partners_are_none():
    gone = ["n003", "n010", "n021"]
    rows = traffic(scaled(0, gone))
    result = scored(rows, unit="calls")
    changes = result.changes(AT)
    [part] = changes.parts
    assert (sorted(part.nodes), part.partners, part.observed) == (gone, (), 0)
    peers = rows[rows["time"].between(AT - 8, AT - 1) & rows.isin(gone).any(axis=1)]
    assert part.usual == pytest.approx(peers["weight"].sum() / 8)
    assert changes.pairs.query("part == 0")["usual"].sum() == pytest.approx(part.usual)
    assert sorted(result.incidents[-1].nodes) == gone
    assert result.incidents[-1].sentence.startswith(f"Calls at {part.nodes[0]}, ")
    assert f"stopped: 0, usually {part.usual:,.0f}." in result.incidents[-1].sentence


def test_a_fall_of_everything_is_the_whole_s_and_has_no_part():
    result = scored(traffic(lambda rows: rows.assign(weight=rows["weight"] / 2)))
    assert result.changes(AT).ratio == pytest.approx(0.5, abs=0.02)
    assert result.changes(AT).parts == ()
    assert result.incidents[-1].sentence.startswith("Traffic fell by 50% overall")


def test_a_part_can_be_only_what_a_node_sent():
    result = scored(traffic(scaled(0, ["n005"], ["source"]), directed=True), directed=True)
    part = result.changes(AT).parts[0]
    assert (part.nodes, part.partners, part.way) == (("n005",), (), "sent")
    assert result.sentence(AT).startswith("Traffic from n005 stopped")


def test_one_pair_s_flood_names_both_ends():
    def flood(rows):
        return rows.assign(weight=rows["weight"] * np.where(rows.index == 7, 60, 1))

    rows = traffic(flood)
    assert set(scored(rows).changes(AT).members) == set(rows.loc[7, ["source", "target"]])


def test_a_scanner_is_named_and_its_victims_are_not():
    def scan(rows):
        probes = pd.DataFrame({"source": "n002", "target": [f"v{n}" for n in range(300)]})
        return pd.concat([rows, probes.assign(time=AT, weight=20)])

    assert scored(traffic(scan)).changes(AT).members == ["n002"]


def test_traffic_that_moves_between_groups_is_a_pair_of_groups():
    rng, blocks = np.random.default_rng(0), np.arange(90) % 3
    chances = streams.densities(blocks, 0.5, 0.02)
    bridged = np.where(blocks[:, None] + blocks == 1, 0.12, chances)
    edges = [streams.draw(rng, bridged if t == AT else chances) for t in range(AT + 1)]
    part = scored(streams.frame(edges)).changes(AT).parts[0]
    sides = [{int(node[1:]) % 3 for node in side} for side in (part.nodes, part.partners)]
    assert sorted(sides, key=min) == [{0}, {1}]


def test_lambda_runs_from_every_part_to_the_leading_one():
    rows = traffic(lambda rows: scaled(2, ["n030"])(scaled(0, ["n001", "n002", "n003"])(rows)))
    fit = scored(rows).fit
    kept = [fit.score(lam=lam).changes(AT).parts for lam in (0.1, 1, 1e3, 1e6, 1e9)]
    assert [part.observed > 0 for part in kept[0]] == [False, True]
    assert all(each == kept[0][: len(each)] for each in kept)
    assert len(kept[3]) == len(kept[4]) == 1


def test_neither_the_weights_scale_nor_later_windows_matter():
    rows = traffic(scaled(5, ["n004"]), steps=AT + 6)
    whole = scored(rows).changes(AT)
    early = rows[rows["time"] <= AT]
    other = scored(early.assign(weight=early["weight"] * 1e9)).changes(AT)
    assert whole.members == other.members == ["n004"]
    assert other.parts[0].evidence == pytest.approx(whole.parts[0].evidence)


@pytest.mark.parametrize("generator", [generators.steady, generators.hubs, generators.sparse])
@pytest.mark.slow
def test_a_steady_stream_seldom_has_a_part(generator):
    result = bsc.fit(generator(0, steps=41).stream, k="2,3,4").score(lam=0.1)
    assert sum(bool(result.changes_at(row).parts) for row in range(1, 41)) <= 4


def test_nodes_over_time_agree_with_each_window_s_summary():
    result = scored(traffic(scaled(0, ["n006"])))
    nodes = result.nodes
    assert list(nodes) == ["time", "node", "observed", "usual", "evidence"]
    assert nodes["time"].unique().tolist() == list(range(1, AT + 1))
    top = nodes[nodes["time"] == AT].reset_index(drop=True).drop(columns="time")
    assert top.iloc[0][["node", "observed"]].tolist() == ["n006", 0]
    pd.testing.assert_frame_equal(top, result.changes(AT).nodes[list(top)].head(len(top)))


def test_the_first_window_has_nothing_to_depart_from():
    result = scored(streams.frame([[(0, 1), (1, 2)]]))
    assert result.nodes.empty
    with pytest.raises(bsc.InputError, match="no earlier one"):
        result.changes(0)


def test_weights_of_zero_give_finite_evidence():
    result = scored(
        streams.frame(streams.reshuffled()).assign(weight=0.0).eval("weight = time // 8")
    )
    assert np.isfinite(result.nodes["evidence"]).all()
    assert all(result.sentence(row) for row in range(1, 10))


def test_a_restarted_watch_words_an_incident_as_a_batch_does(tmp_path):
    rows = traffic(scaled(0, ["n003", "n010"]), steps=AT + 3)
    path, state = tmp_path / "live.csv", tmp_path / "state"
    options = {"window": "1", "directed": False, "k": "1,2,3", "rhythm": "none", "unit": "calls"}
    append(path, rows[rows["time"] < AT - 2].to_csv(index=False))
    Watching(path, state, notifying=True, **options).catch_up()
    append(path, rows[rows["time"] >= AT - 2].to_csv(index=False, header=False))
    resumed = Watching(path, state, notifying=True)
    resumed.catch_up()
    told = {each.time: each.sentence for each in resumed.watcher.outbox.waiting}
    assert told[AT] == scored(rows, unit="calls").sentence(AT)
    assert len(resumed.watcher._detector.past.compared) == WINDOWS_LEARNED


def test_irene_stops_the_flights_to_eight_east_coast_airports(data_dir):
    flights = bsc.read_stream(data_dir / "labelled/houston_flights2011/edges.csv.gz", window="1d")
    result = bsc.fit(flights).score(unit="flights")
    [irene] = [each for each in result.incidents if each.start == pd.Timestamp("2011-08-27")]
    assert set(irene.nodes[:8]) == {"EWR", "BWI", "RDU", "LGA", "DCA", "ORF", "BOS", "RIC"}
    assert irene.nodes[8:] == ["JFK"]
    assert irene.sentence.startswith("On 27 August, the worst of 2 days, flights at EWR, ")
    assert irene.sentence.endswith(
        "almost stopped: 1, usually 43 (the 2 days together: 21, usually 92). "
        "The rest was as usual."
    )
