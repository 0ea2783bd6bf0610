"""The small files of known faults that come with the public streams."""

import pandas as pd
import pytest

import bsc

OVERFLOWED = ["03-15", "03-22", "03-30", "04-05", "04-13", "04-20"]
STARTS = {
    "weekends": ([], ""),
    "partial-last": ([], ""),
    "overflow-rows": ([*OVERFLOWED, "04-22"], "Count "),
    "fortnight": (["03-21", "05-30"], "Count from Oak "),
    "shift-in-pieces": (["04-10"], " overall: "),
    "after-spike": (["04-02", "04-05"], "Count at Oak "),
    "node-as-group": (["04-02"], "Count at Oak surged: 910, usually 4"),
    "pair-as-group": (["04-02"], "Count from Quill to Nettle surged: 4.3 billion"),
    "flapping": (["03-31"], "count at Oak stopped: 0,"),
    "long-outage": (["03-31"], "count at Oak and Elm stopped: 0, usually 12"),
}


@pytest.mark.parametrize("name", STARTS)
def test_each_file_has_its_own_incidents_and_no_other(data_dir, name):
    stream = bsc.read_stream(data_dir.parent / "faults" / f"{name}-a.csv.gz", window="1d")
    incidents = [
        each for each in bsc.fit(stream).score().incidents if "returned" not in each.sentence
    ]
    starts, words = STARTS[name]
    assert [f"{each.start:%m-%d}" for each in incidents] == starts
    assert all(words in each.sentence for each in incidents)


def test_a_partial_first_window_hides_none_of_eight_faults(data_dir):
    rows = pd.read_csv(data_dir.parent / "faults" / "repeated-faults-a.csv")[24:]
    assert len(bsc.fit(bsc.read_stream(rows, window="1min", directed=True)).score().incidents) == 8
