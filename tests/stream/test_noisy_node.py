"""The offer to leave out a node that leads several incidents."""

import pandas as pd

import bsc
from bsc.explanation.noisy_node import noisy_node
from tests.filtering import with_a_scanner


def offered(rows):
    stream = bsc.read_stream(rows, window="1d")
    incidents = bsc.fit(stream, k=1, rhythm="none").score().ranked_incidents()
    assert incidents
    return noisy_node(incidents)


def test_a_node_behind_several_incidents_is_offered():
    assert offered(with_a_scanner()).name == "scanner"


def test_a_node_behind_one_incident_is_not():
    assert offered(with_a_scanner(loud_days=[20])) is None


def test_a_hub_that_moves_with_all_the_rest_is_not():
    rows = with_a_scanner(loud_days=range(30))
    busy = rows[rows["time"].dt.day.isin([15, 21, 27])]
    assert offered(pd.concat([rows, *[busy] * 9])) is None
