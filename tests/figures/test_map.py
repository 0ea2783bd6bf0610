import json

import numpy as np
import pandas as pd
import pytest

import bsc
from bsc.analysis.contents import Analysis
from bsc.analysis.merging import merged
from bsc.analysis.reading import read_analysis
from bsc.analysis.writing import analysis_json
from bsc.errors import InputError
from bsc.figures.maps.changed_links import moves_of
from bsc.figures.maps.finding_map import map_figure
from bsc.figures.maps.region import Region
from bsc.reading import NodeTable
from bsc.stream.coordinates import coordinate_columns, coordinates_in, read_nodes, wrapped
from bsc.summary.naming import Naming
from tests.bikes import CLOSED, DOCKS, bike_rides, dock_places

ROLES = {"source": "start_station_name", "target": "end_station_name", "time": "started_at"}


def stream_of(rides, **roles):
    return bsc.read_stream(rides, **ROLES | roles, window="1d")


def by_dock(places):
    return dict(zip(DOCKS, map(tuple, places), strict=True))


@pytest.fixture(scope="module")
def story():
    return bsc.story(stream_of(bike_rides()), measure="weight")


@pytest.fixture(scope="module")
def closure(story):
    return next(each for each in story.findings if CLOSED in each.nodes)


@pytest.mark.parametrize(
    "pair",
    [
        ("lat", "lon"),
        ("Latitude", "Longitude"),
        ("start station latitude", "start station longitude"),
        ("pickupLat", "pickupLng"),
        ("lat_o", "long_o"),
        ("startlat", "startlon"),
    ],
)
def test_columns_pair_up_by_name(pair):
    assert coordinate_columns(["latency", *pair, "flat", "how_long"]) == [pair]


@pytest.mark.parametrize("east", [-87.63, 180])
@pytest.mark.parametrize("swapped", [{}, {"source": ROLES["target"], "target": ROLES["source"]}])
def test_a_dock_lies_amid_its_rides_despite_bad_ones(east, swapped):
    places = dock_places(east=east)
    places[0, 1] = wrapped(east)
    rides = bike_rides(places).astype({"end_lat": object})
    rides.loc[::20, ["start_lat", "start_lng"]] = 0
    rides.loc[::30, "end_lat"] = "unknown"
    found = coordinates_in(stream_of(rides, **swapped).origin)
    assert np.abs(wrapped(np.array([found[dock] for dock in DOCKS]) - places)).max() < 0.0005


def test_one_pair_of_columns_counts_only_if_it_follows_an_end():
    rides = bike_rides().drop(columns=["start_lat", "start_lng"])
    found = coordinates_in(stream_of(rides).origin)
    assert found[CLOSED] == pytest.approx(by_dock(dock_places())[CLOSED], abs=0.0005)
    rides[["end_lat", "end_lng"]] = rides[["end_lat", "end_lng"]].to_numpy()[::-1]
    assert coordinates_in(stream_of(rides).origin) == {}


def test_a_node_table_may_hold_only_coordinates(tmp_path):
    path = tmp_path / "nodes.csv"
    path.write_text("id;lat;lon\na;52,5;13,25\nb;95;10\nc;;\nd;0;0\ne;-17,5;190\n")
    nodes = read_nodes(path)
    assert nodes.coordinates == {"a": (52.5, 13.25), "e": (-17.5, -170)}
    assert nodes.names == nodes.groups == {}


def test_coordinates_are_saved_and_merged(tmp_path):
    analysis = Analysis(nodes=NodeTable({}, {}, coordinates={"a": (52.5, -13.25)}))
    (path := tmp_path / "saved.json").write_bytes(analysis_json(analysis))
    assert read_analysis(path).nodes == analysis.nodes
    assert merged(Analysis(), analysis, Analysis(title="Other tab")).nodes == analysis.nodes
    for bad in [91, 0], [1], ["1", "2"], None:
        path.write_text(json.dumps(json.loads(path.read_text()) | {"node_coordinates": {"a": bad}}))
        with pytest.raises(InputError, match="a latitude and a longitude"):
            read_analysis(path)


def test_the_links_of_a_closed_dock_fell(story, closure):
    moves = moves_of(closure, story.grid)
    assert moves.nodes[CLOSED] < 0
    own = [move for pair, move in moves.links.items() if CLOSED in pair]
    assert len(own) >= len(DOCKS) - 1
    assert max(own) < 0


def test_a_measure_moves_its_links_by_its_own_figures():
    rides = bike_rides().assign(minutes=np.random.default_rng(2).normal(12, 2, 12_000))
    at_dock = (rides[[ROLES["source"], ROLES["target"]]] == DOCKS[0]).any(axis=1)
    rides.loc[at_dock & (rides["started_at"] >= pd.Timestamp("2024-05-01")), "minutes"] += 10
    story = bsc.story(stream_of(rides), measure="mean:minutes")
    moves = moves_of(story.findings[0], story.grid)
    assert all(DOCKS[0] in pair and move > 0 for pair, move in moves.links.items())
    assert moves.figures[DOCKS[0]] == "Before: 12<br>Since: 22"


def test_a_town_has_a_scale_and_counts_what_it_leaves_off(story, closure):
    coordinates = by_dock(dock_places())
    del coordinates[DOCKS[0]], coordinates[DOCKS[1]]
    drawn = map_figure(closure, story.grid, Naming({CLOSED: "<b>Pier"}), coordinates)
    notes = [each["text"] for each in drawn["layout"]["annotations"]]
    assert "Not shown: 2 nodes with missing or bad coordinates" in notes
    assert "&lt;b&gt;Pier" in notes
    (bar,) = drawn["layout"]["shapes"]
    km_per_degree_in_chicago = 82.8
    assert f"{(bar['x1'] - bar['x0']) * km_per_degree_in_chicago:.1g} km" in notes
    assert "Land" not in [each.get("name") for each in drawn["data"]]
    assert map_figure(closure, story.grid, Naming({}), {"elsewhere": (1, 1)}) is None


def test_the_pacific_is_drawn_in_one_piece(story, closure):
    drawn = map_figure(closure, story.grid, Naming({}), by_dock(dock_places(-10, 180, 30)))
    low, high = drawn["layout"]["xaxis"]["range"]
    assert high - low < 80
    land = np.array(drawn["data"][0]["x"], float)
    assert np.nanmin(land) < low < high < np.nanmax(land)
    json.dumps(drawn, allow_nan=False)


def test_a_link_round_the_back_of_the_world_leaves_by_the_side():
    region = Region([(35, 140), (34, -118), (51, 0), (25, 55), (40, -74)])
    path = np.array(region.paths(region.point((35, 140)), region.point((34, -118))))
    assert np.abs(np.diff(path[..., 0])).max() == pytest.approx(102)
