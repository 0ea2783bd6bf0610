import re

import pandas as pd
import pytest

import bsc
from bsc.detection.signals.kinds import KINDS, Signal
from bsc.figures.drawing.labels import number
from bsc.figures.panels.signal_details import signal_cards, signal_tables
from bsc.figures.presentation import Presentation
from tests.streams import weekly

OUTAGE = 30


def test_a_signal_with_no_card_of_its_own_shows_its_score_and_what_is_furthest_from_usual(
    monkeypatch,
):
    result = bsc.fit(bsc.read_stream(weekly(outage=OUTAGE), window="1d"), k=2).score()
    # Any score that a step has can stand in for a new signal's.
    monkeypatch.setitem(KINDS, "surprise", Signal("surprise", "Added"))
    shown, usual = Presentation.of(result), result.signals["surprise"][result.fit.peers(OUTAGE)]
    card = signal_cards(shown, OUTAGE)[1].partition("<span>Added")[2]
    assert f"<b>{number(result.steps[OUTAGE].surprise)}</b>" in card
    assert f"usual {number(usual.min())} to {number(usual.max())}" in card
    tables = "".join(signal_tables(shown, OUTAGE, "surprise", 3))
    assert re.findall("<h2>(.*?)<", tables) == [
        "Nodes furthest from usual",
        "Pairs furthest from usual",
    ]
    assert tables.count("<tr><td>") == 6


@pytest.mark.parametrize(("directed", "link"), [(True, "b → a"), (False, "a – b")])
def test_a_row_has_its_own_weight_and_its_range_in_the_usual_windows(directed, link):
    rows = [("b", "a", time, weight) for time, weight in enumerate([2, 4, 6, 40])]
    rows += [("a", "c", time, 1) for time in range(4)]
    frame = pd.DataFrame(rows, columns=["source", "target", "time", "weight"])
    result = bsc.fit(bsc.read_stream(frame, window=1, directed=directed), k=1).score()
    assert sorted(result.fit.peers(3)) == [1, 2]
    nodes, pairs = (
        re.findall("<td[^>]*>(.*?)</td>", table)
        for table in signal_tables(Presentation.of(result), 3, "volume", 3)
    )
    assert nodes[nodes.index("a") :][:4] == ["a", "41", "6", "5 to 7"]
    assert pairs[:4] == [link, "40", "5", "4 to 6"]
