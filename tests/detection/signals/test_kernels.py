"""The signals' compiled parts against their definitions, evaluated the slow way."""

import numpy as np
import pytest

from bsc.detection.signals.history import LAST, USUAL, RecentRecords, WindowRecord, spread_of
from bsc.detection.signals.kinds import GAPS
from bsc.detection.signals.link_memory import LINK_MEMORY, LinkMemory
from bsc.usual.totals import Keyed
from tests import streams


def test_a_link_is_new_if_its_nodes_were_seen_of_late_and_it_was_not():
    rng, memory, last_seen, new_links = np.random.default_rng(0), LinkMemory(), {}, 0
    for step in range(5 * LINK_MEMORY):
        snapshot = streams.snapshot([(0, 1), *rng.integers(60, size=(rng.integers(9), 2))], step)
        pairs = list(map(tuple, snapshot.names[snapshot.edges]))
        known = {key for key, seen in last_seen.items() if step - seen <= LINK_MEMORY}
        among_known = [set(pair) <= known for pair in pairs]
        new, count = memory.add(Keyed(snapshot))
        assert count == sum(among_known)
        assert new.tolist() == [set(pair) <= known and pair not in known for pair in pairs]
        last_seen |= dict.fromkeys([*snapshot.names, *pairs], step)
        new_links += new.sum()
    assert new_links > 100


def history_of(mixes):
    history = RecentRecords(100)
    history.add(WindowRecord(0, 1, 1.0))
    for window, mix in enumerate(mixes, 1):
        gaps = {gap.name: mix for gap in GAPS}
        history.add(WindowRecord(window, 2, 2.0 * window, gaps={LAST: gaps, USUAL: gaps}))
    return history


@pytest.mark.parametrize("windows", [1, 2, 9, 10])
def test_typical_values_are_medians_that_leave_out_the_first_window(windows):
    mixes = np.random.default_rng(windows).integers(1, 5, windows).astype(float)
    history = history_of(mixes)
    typical, deviation = history.typical_gaps(), np.abs(mixes - np.median(mixes)).mean()
    assert history.typical_weights()[0] == np.median([1, *range(1, windows + 1)])
    assert typical[LAST]["total"][0] == 0
    assert typical[USUAL]["mix"] == pytest.approx(
        (np.median(mixes), spread_of(deviation, windows, 1))
    )


def test_a_few_extreme_gaps_hardly_widen_the_spread():
    calm = np.random.default_rng(0).normal(0, 1, 60)
    plain, faulty = (history_of(each).typical_gaps() for each in (calm, [*calm, 50, 50, 50]))
    assert faulty[LAST]["mix"][1] < 1.3 * plain[LAST]["mix"][1]
