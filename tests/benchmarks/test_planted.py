import json

import numpy as np
import pytest

from benchmarks.accuracy import groups, planted, public
from benchmarks.accuracy.alterations import altered
from benchmarks.accuracy.rivals import rival_scores
from bsc.stream.build import stream_of
from tests import streams

EDGES = streams.reshuffled(steps=30, at=99)


@pytest.mark.parametrize(
    ("kind", "low", "high"),
    [
        ("move", 1, 1),
        ("bridge", 1.1, 1.3),
        ("silence", 0.6, 0.8),
        ("intensity", 4, 4),
        ("outage", 0.4, 0.6),
        ("hub", 0.9, 0.99),
    ],
)
def test_a_planted_change_has_its_stated_size(kind, low, high):
    before = streams.snapshot(EDGES[0])
    after = altered(np.random.default_rng(0), before, kind, directed=False)
    assert low <= after.weights.sum() / before.weights.sum() <= high


def test_only_weighted_baselines_see_a_change_of_weight():
    snapshots = list(streams.stream(EDGES).snapshots)
    snapshots[20] = altered(np.random.default_rng(0), snapshots[20], "intensity", directed=False)
    tops = rival_scores(stream_of(snapshots, False)).reset_index(drop=True)[10:].idxmax()
    assert tops["SpotLight"] == tops["Total weight"] == 20
    assert tops["Edge count, weighted"] in (20, 21)
    assert tops["Edge count"] not in (20, 21)


@pytest.mark.slow
def test_the_trials_run_on_a_labelled_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(public, "FOLDER", tmp_path)
    (folder := tmp_path / "blocks").mkdir()
    (folder / "meta.json").write_text(json.dumps({"window": "1", "directed": False}))
    (folder / "events.csv").write_text("time,label\n3,x\n")
    members = (f"{name},{place % 3}\n" for place, name in enumerate(streams.names(60)))
    (folder / "groups.csv").write_text("id,group\n" + "".join(members))
    streams.frame(EDGES[:15]).to_csv(folder / "edges.csv.gz", index=False)
    shares = planted.trial("blocks")
    assert (shares["intensity"], shares["unaltered"]) == (1, 0)
    assert groups.trial("blocks")[1:3] == [3, 1]
