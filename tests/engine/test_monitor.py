import math
import pickle

import networkx as nx
import pandas as pd
import pytest

import bsc
from tests import streams


def named(edges):
    return [(f"n{u:03d}", f"n{v:03d}") for u, v in edges]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    "options", [{}, {"lag": "1,3"}, {"lag": 2, "count_volume": True}, {"method": "paper"}]
)
def test_monitor_gives_the_batch_numbers(options, directed):
    edge_lists = streams.reshuffled(steps=12, directed=directed)
    edge_lists[4] = []
    batch = bsc.fit(streams.stream(edge_lists, directed), **options).score(lam=5, delta=0.1)
    monitor = bsc.Monitor(5, 0.1, **options)
    steps = [monitor.update(named(edges), time=t) for t, edges in enumerate(edge_lists)]
    assert steps.pop(4).edges == 0
    assert [step.to_dict(True) for step in steps] == [step.to_dict(True) for step in batch.steps]


def test_a_window_makes_skipped_time_count_towards_the_lag():
    monitor = bsc.Monitor(window="1d", lag=3)
    days = ["2024-03-01 09:30", "2024-03-02", "2024-03-05 23:00"]
    steps = [monitor.update(nx.path_graph(4), time=day) for day in days]
    assert steps[2].time == pd.Timestamp("2024-03-05")
    assert [math.isnan(step.phi) for step in steps] == [True, True, False]


def test_signals_and_rhythm_are_the_same_online():
    rows = streams.weekly(days=45, outage=38)
    batch = bsc.fit(bsc.read_stream(rows, window="1d", directed=False), k=2).score()
    monitor = bsc.Monitor(window="1d", directed=False, k=2)
    steps = [monitor.update(day.drop(columns="time"), time) for time, day in rows.groupby("time")]
    assert [step.to_dict(True) for step in steps] == [step.to_dict(True) for step in batch.steps]
    assert steps[38].unusual


@pytest.mark.slow
def test_memory_stops_growing_though_every_node_is_new():
    monitor, sizes = bsc.Monitor(lag="1,4", k=1), {}
    for t in range(1000, 1400):
        monitor.update([(t, t + 1), (t, t + 2)])
        if t in (1270, 1399):
            sizes[t] = len(pickle.dumps(monitor))
    assert sizes[1399] < 1.02 * sizes[1270]


def test_a_refused_update_changes_nothing():
    first, second = (named(edges) for edges in streams.reshuffled(steps=2, at=1))
    clean, disturbed = bsc.Monitor(), bsc.Monitor()
    for monitor in (clean, disturbed):
        monitor.update(first, time=5)
    with pytest.raises(bsc.InputError, match="does not come after 5"):
        disturbed.update(second, time=5)
    with pytest.raises(bsc.InputError, match="all dates or all plain numbers"):
        disturbed.update(second, time=pd.Timestamp("2024-01-01"))
    with pytest.raises(bsc.InputError):
        disturbed.update(object(), time=6)
    assert disturbed.update(second, time=6) == clean.update(second, time=6)


def test_an_update_whose_counts_are_all_zero_has_no_edge():
    monitor, ring = bsc.Monitor(), pd.DataFrame({"source": [*"abc"], "target": [*"bca"]})
    steps = [monitor.update(ring.assign(count=count)) for count in (3, 0, 2)]
    assert [(step.time, step.edges) for step in steps] == [(0, 3), (1, 0), (2, 3)]


def test_a_wrong_guess_of_direction_is_reported():
    monitor = bsc.Monitor()
    monitor.update([("a", "b")])
    with pytest.warns(UserWarning, match="directed=True"):
        monitor.update([("a", "b"), ("b", "a")])


def test_an_undirected_graph_read_as_directed_has_both_arcs_as_in_batch():
    graph = nx.path_graph(5)
    [batch] = bsc.fit(bsc.read_stream([graph], directed=True)).score().steps
    assert bsc.Monitor(directed=True).update(graph).edges == batch.edges == 8


def test_an_outage_is_told_by_the_update_that_ends_it():
    monitor, edges = bsc.Monitor(window=1, k=1), streams.reshuffled(steps=14, at=99)
    told = {}
    for time in [*range(10), 13, 14]:
        monitor.update(edges[time - 1].tolist(), time)
        told[time] = monitor.silence and (monitor.silence.start, monitor.silence.end)
    assert {time: span for time, span in told.items() if span} == {13: (10, 12)}
