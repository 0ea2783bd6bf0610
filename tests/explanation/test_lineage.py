from itertools import pairwise

import numpy as np
import pytest

import bsc
from bsc.demos.streams import teams
from bsc.explanation.chapters import chapters
from bsc.explanation.lineage import Lineage, steady_lineage
from bsc.figures.charts.node import parts_played
from bsc.figures.period_comparison import PeriodComparison, period_changes
from bsc.figures.presentation import Presentation
from bsc.reading import NodeTable
from bsc.usual.node_history import NodeHistory
from tests import streams
from tests.detection.signals.test_signals import AT, altered, scored, surge

BLOCKS = np.arange(150) % 3
USUAL = streams.densities(BLOCKS, 0.3, 0.03)


def events(chances, seed=0):
    """Those between every two snapshots, and those between the stream's thirds."""
    rng = np.random.default_rng(seed)
    stream = streams.stream([streams.draw(rng, each) for each in chances])
    shown, rows = Presentation.of(bsc.fit(stream).score()), np.arange(len(stream))
    thirds = [part.tolist() for part in np.split(rows, 3)]
    found = (
        Lineage(stream, [[row] for row in rows], list(map(shown.summary, rows))),
        steady_lineage(stream, thirds, 0, shown.naming),
    )
    return [[[before + 1, event.kind] for before, event in each.events] for each in found]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("thinning", [1, 0.1, 0.03])
@pytest.mark.slow
def test_refitting_noise_is_no_event_even_in_thin_streams_with_hubs(thinning, seed):
    pull = np.random.default_rng(seed).pareto(1.5, 150) + 1 if thinning < 1 else np.ones(150)
    assert events([thinning * USUAL * np.outer(pull, pull) / pull.mean() ** 2] * 12, seed) == [
        [],
        [],
    ]


@pytest.mark.slow
def test_a_merge_is_reported_only_if_it_lasts():
    merged = streams.densities(np.minimum(BLOCKS, 1), 0.3, 0.03)
    assert events([USUAL] * 4 + [merged] * 8) == [[[4, "merge"]], [[1, "merge"]]]
    assert events([USUAL] * 5 + [merged] + [USUAL] * 6) == [[], []]


@pytest.mark.slow
def test_a_group_that_falls_silent_ends():
    silent = USUAL * np.outer(BLOCKS > 0, BLOCKS > 0)
    assert events([USUAL] * 8 + [silent] * 4) == [[[8, "end"]], [[2, "end"]]]


def test_the_demo_reads_as_five_chapters_with_its_split_and_merge():
    demo = teams()
    shown = Presentation.of(bsc.fit(demo.stream).score(), NodeTable({}, demo.groups))
    periods = [each.rows for each in chapters(range(36), shown.result.ranked_incidents())]
    assert [(rows[0], rows[-1]) for rows in periods] == [
        (0, 8),
        (10, 15),
        (17, 22),
        (24, 29),
        (31, 35),
    ]
    lineage = steady_lineage(demo.stream, periods, 0, shown.naming)
    assert [event.kind for _, event in lineage.events] == ["split", "merge"]
    sentences = [
        PeriodComparison(
            shown, period_changes(shown.result.fit, shown.groups, now, before)
        ).sentence
        for before, now in pairwise(periods)
    ]
    assert sentences[0].startswith("Links between Sales and Support surged")
    assert "Links at Engineering " in sentences[1]
    calm, busy = (shown.group_network.picture([n], shown.result.fit.peers(n))[1] for n in (8, 9))
    assert busy.startswith("More between Sales and Support")
    assert calm == "Much the same as usual."


def test_a_node_s_history_adds_up_and_names_its_incident():
    rows = altered(surge)
    result = scored(rows)
    snapshots = result.fit.stream.snapshots
    history = NodeHistory.of("n007", snapshots, [range(row) for row in range(len(snapshots))])
    own = rows[(rows == "n007").any(axis=1)]
    assert [level.now for level in history.levels] == own.groupby("time")["weight"].sum().tolist()
    assert history.partners["weight"].sum() == own["weight"].sum()
    parts = {row: words for _, row, words in parts_played(result, "n007", history)}
    assert parts[result.position(AT)].startswith("Rose to")


def test_a_node_with_only_self_loops_makes_no_group_of_others():
    rows = streams.frame([*streams.reshuffled(at=99), [(77, 77)]])
    shown = Presentation.of(bsc.fit(bsc.read_stream(rows)).score())
    figure, _ = shown.group_network.picture([0])
    assert [disc["label"] for disc in figure["nodes"]] == ["Group A", "Group B", "Group C"]
