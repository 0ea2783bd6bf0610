import json

import numpy as np
import pytest

import bsc
from bsc.figures.networks.network import summary_network
from bsc.figures.networks.ring import Ring
from bsc.figures.presentation import Presentation
from bsc.reading import NodeTable
from tests.streams import reshuffled, stream


def drawn(directed=False, styles=None, groups=None):
    fit = bsc.fit(stream(reshuffled(steps=2, nodes=61, directed=directed), directed), k=3)
    shown = Presentation.of(fit.score(), NodeTable({}, groups or {}))
    summary = shown.summary(0)
    places = shown.places(0, summary)
    figure = summary_network(summary, places, styles)
    return summary, json.loads(json.dumps(figure, allow_nan=False))


@pytest.mark.parametrize("directed", [False, True])
def test_size_follows_members_width_follows_density_and_arrows_follow_direction(directed):
    summary, figure = drawn(directed)
    sizes, widths = [n["size"] for n in figure["nodes"]], [e["width"] for e in figure["edges"]]
    assert np.argmax(sizes) == summary.supernodes["size"].argmax()
    assert np.argsort(widths).tolist() == summary.superedges["density"].argsort().tolist()
    assert {edge["arrows"]["to"]["enabled"] for edge in figure["edges"]} == {directed}


def test_names_that_read_as_the_same_number_stay_apart_and_no_file_is_written(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    _, figure = drawn(groups={f"n{n:03}": ("007", "7", "NA")[n % 3] for n in range(61)})
    assert sorted(node["label"] for node in figure["nodes"]) == ["007", "7", "NA"]
    assert len({node["color"] for node in figure["nodes"]}) == 3
    assert not list(tmp_path.iterdir())


def test_an_edge_can_be_restyled_and_given_a_note():
    _, figure = drawn(styles={(0, 0): {"color": "red", "note": "Grew"}})
    [edge] = [edge for edge in figure["edges"] if edge["color"] == "red"]
    assert edge["id"] == "0>0"
    assert edge["title"].endswith("\nGrew")


def test_supernodes_never_share_a_slot_and_stay_put_while_they_last():
    rng = np.random.default_rng(0)
    history = [rng.choice(20, rng.integers(1, 12), replace=False) for _ in range(200)]
    ring, before = Ring(history), {}
    for position, numbers in enumerate(history):
        places = ring.turns(position, numbers)
        assert len(set(places.values())) == len(numbers)
        assert all(places[number] == before[number] for number in places.keys() & before.keys())
        before = places


def test_two_summaries_can_share_one_layout():
    ring = Ring([[0, 1, 2], [0, 1, 3]])
    both = ring.turns(1, [0, 1, 2, 3])
    assert len(set(both.values())) == 4
    assert ring.turns(1, [0, 1, 3]).items() <= both.items()


def test_even_a_tangle_is_left_to_be_drawn_as_a_graph():
    figure = Presentation.of(bsc.fit(stream(reshuffled(steps=1)), k=15).score()).summary_figure(0)
    assert (len(figure["nodes"]), figure.get("matrix")) == (15, None)
