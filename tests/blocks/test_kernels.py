"""The kernels' shortcuts against full recounts. They run here as plain Python."""

import numpy as np
import pytest

from bsc.blocks.kernels import merges, moves
from bsc.blocks.kernels.length import cell_savings, measure, x_log_x
from bsc.blocks.kernels.state import network_of, partition_of
from tests.blocks.helpers import communities, planted, total_length


@pytest.fixture(params=[(False, 1), (False, 2), (True, 1), (True, 2)], ids=str)
def case(request):
    directed, trials = request.param
    graph, truth = planted([6, 8, 10, 12], communities(4, 0.7, 0.08), directed, trials)
    network = network_of(graph.edges, graph.counts, graph.nodes, trials, directed)
    return graph, network, partition_of(network, truth)


def local_saving(network, labels, prices):
    """What moves and merges set out to raise, from a full recount."""
    partition = partition_of(network, labels)
    saved = cell_savings(network, partition, prices)[0]
    cells = saved if network.sides == 2 else np.triu(saved)
    return cells.sum() + sum(map(x_log_x, partition.sizes))


def test_measure_differs_from_the_true_length_by_a_constant(case):
    graph, network, partition = case
    rng, gaps = np.random.default_rng(0), []
    for noise in np.linspace(0, 1, 8):
        redrawn = rng.random(graph.nodes) < noise
        labels = np.where(redrawn, rng.integers(4, size=graph.nodes), partition.labels)
        length, _ = measure(network, partition_of(network, labels))
        gaps.append(total_length(graph, labels.astype(np.int32)) - length)
    assert np.ptp(gaps) < 0.1


def test_a_move_gains_what_a_recount_says(case):
    _, network, partition = case
    _, prices = measure(network, partition)
    tally, touched = np.zeros(8, np.int64), np.zeros(9, np.int64)
    for node in range(0, network.nodes, 3):
        home = int(partition.labels[node])
        target = (home + 1) % 4
        tally[:] = 0
        moves._count_edges(network, partition.labels, node, 4, tally, touched)
        saved = cell_savings(network, partition, prices)
        before = local_saving(network, partition.labels, prices)
        gain = moves._gain(network, partition, prices, saved, tally, home, target)
        moves._move(network, partition, node, target, tally, np.zeros(network.nodes))
        assert gain == pytest.approx(local_saving(network, partition.labels, prices) - before)


def test_a_merge_gains_what_a_recount_says(case):
    _, network, partition = case
    _, prices = measure(network, partition)
    saved, labels = cell_savings(network, partition, prices), partition.labels
    terms = [x_log_x(size) for size in partition.sizes]
    for one, two in [(0, 1), (1, 3), (2, 3)]:
        merged = local_saving(network, np.where(labels == two, one, labels), prices)
        gain = merges._gain(network, partition, prices, saved, terms, one, two)
        assert gain == pytest.approx(merged - local_saving(network, labels, prices))
