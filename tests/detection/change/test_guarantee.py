"""E[e^Φ] ≤ 1 when nothing changes, and the conditions that this rests on."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.special import xlogy

import bsc
from bsc.detection.change.candidates import refine
from bsc.detection.change.dense_sets import dense_sets
from bsc.detection.change.outliers import outliers
from bsc.detection.change.pair import make_pair
from tests import streams

SUM_GRAPHS = {
    "two groups": (
        False,
        [(0, 1), (3, 4)],
        [(0, 2), (1, 2), (2, 3), (3, 5), (4, 5), (5, 6), (4, 6), (0, 7)],
    ),
    "directed hub": (True, [(0, 1)], [(1, 0), (0, 2), (2, 0), (0, 3), (0, 4), (3, 4), (5, 4)]),
    "dense set": (
        False,
        [(node, node + 1) for node in range(59)],
        [*itertools.combinations((0, 15, 30, 45), 2), (0, 20), (0, 50)],
    ),
    "outlier": (
        False,
        [(node, node + step) for node in range(1, 38) for step in (1, 2)],
        [(0, node) for node in range(4, 36, 4)],
    ),
}


def fit_of(edge_lists, directed=False, **options):
    return bsc.fit(streams.stream(edge_lists, directed), k="1-4", workers=1, cache=False, **options)


@pytest.mark.parametrize(
    ("shape", "count_volume"), [*((shape, False) for shape in SUM_GRAPHS), ("directed hub", True)]
)
@pytest.mark.slow
def test_mean_of_exp_phi_over_all_flip_directions_is_at_most_one(shape, count_volume):
    directed, kept, flips = SUM_GRAPHS[shape]
    patterns = np.array(list(itertools.product([False, True], repeat=len(flips))))
    fits = [
        fit_of(
            [kept + list(itertools.compress(flips, side)) for side in (~gained, gained)],
            directed,
            count_volume=count_volume,
        )
        for gained in patterns
    ]
    gains = patterns.sum(axis=1)
    joint = np.array([each.windows[1].comparisons[0].codes.joint_length for each in fits])
    for lam in (0.1, 1, 1e4):
        phi = np.array([each.score(lam).steps[1].phi for each in fits])
        # The Kraft sum is the sharp statement; a sum near zero would mean a useless code.
        assert 0.1 < np.exp(phi - joint).sum() <= 1
        for rate in [0.5] if count_volume else [0.05, 0.3, 0.5, 0.9]:
            chance = np.exp(xlogy(gains, rate) + xlogy(len(flips) - gains, 1 - rate))
            assert (chance * np.exp(phi)).sum() <= 1


def test_the_enumeration_reaches_every_family_of_candidates():
    for shape, finder in (("dense set", dense_sets), ("outlier", outliers)):
        directed, kept, flips = SUM_GRAPHS[shape]
        fit = fit_of([kept, kept + flips], directed)
        [comparison] = fit.windows[1].comparisons
        graph = make_pair(*fit.stream.snapshots, directed).sum_graph
        assert finder(graph, comparison.partitions[comparison.codes.joint_k])


def test_all_refinements_of_a_partition_together_fit_in_one_code():
    blocks = np.array([0, 0, 0, 1, 1])
    every_marking = itertools.product(range(3), repeat=len(blocks))
    refinements = (refine(blocks, np.array(marks)) for marks in every_marking)
    prices = {tuple(labels): price for labels, price in refinements}
    assert len(prices) == 13 * 3
    assert np.exp(-np.array(list(prices.values()))).sum() <= 1


@pytest.mark.parametrize("directed", [False, True])
def test_swapping_the_snapshots_leaves_the_sum_graph_partitions_unchanged(directed):
    first, second = streams.reshuffled(steps=2, at=1, directed=directed)
    first, second = first[first.min(axis=1) > 4], second[second.max(axis=1) < 50]
    forward, backward = fit_of([first, second], directed), fit_of([second, first], directed)
    [one], [other] = forward.windows[1].comparisons, backward.windows[1].comparisons
    np.testing.assert_equal(one.partitions, other.partitions)
    assert one.codes.joint_k == other.codes.joint_k
    assert forward.score().steps[1].phi == pytest.approx(backward.score().steps[1].phi)


@pytest.mark.parametrize("options", [{}, {"lag": "1,3"}, {"method": "paper"}])
def test_later_rows_change_no_earlier_row(options):
    rows = streams.frame(streams.reshuffled(steps=10))
    newcomers = pd.DataFrame({"source": ["a", "zz"], "target": ["b", "n000"], "time": [10, 12]})
    short, long = (
        bsc.fit(bsc.read_stream(part, window=1), cache=False, **options).score().table
        for part in (rows[rows["time"] < 9], pd.concat([rows, newcomers]))
    )
    pd.testing.assert_frame_equal(short, long.iloc[:9], check_exact=True)


def test_row_order_changes_nothing():
    rows = streams.frame(streams.reshuffled(steps=3, at=2))
    ordered, shuffled = (
        bsc.fit(bsc.read_stream(each), cache=False).score().table
        for each in (rows, rows.sample(frac=1, random_state=0))
    )
    pd.testing.assert_frame_equal(ordered, shuffled, check_exact=True)
