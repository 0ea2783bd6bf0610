import re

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
