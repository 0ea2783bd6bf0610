import csv

import pytest

from bsc.errors import InputError
from bsc.stream.build import read_stream
from bsc.stream.coordinates import read_nodes
from bsc.stream.known_events import read_known_events
from tests.reading.helpers import warned

# Direction and default window.
TABLED = {
    "primaryschool.csv.gz": (False, "1800"),
    "execs.email.linesnum.txt": (True, "1mo"),
    "mit_reality_daily.csv": (False, "1w"),
    "CollegeMsg.txt": (True, "1w"),
    "collegemsg.csv.gz": (True, "1w"),
    "out.soc-sign-bitcoinalpha": (True, "1mo"),
    "ia-contact.edges": (True, "10800"),
    "ia-radoslaw-email.edges": (True, "1w"),
    "travian-trades.zip": (True, "1d"),
    "darpa_original.zip": (True, "1d"),
    "List_of_flight.csv": (True, "1w"),
    "got_seasons": (True, "1"),
}


@pytest.mark.parametrize("name", TABLED)
def test_each_file_reads_as_tabled(data_dir, name):
    with (data_dir / "expected.tsv").open() as table:
        expected = {row.pop("file"): row for row in csv.DictReader(table, delimiter="\t")}[name]
    report = read_stream(data_dir / name).inspect()
    assert {key: str(report[key]) for key in expected} == expected
    assert (report["directed"], report["window"]) == TABLED[name]


@pytest.mark.parametrize(
    ("name", "nodes", "rows"),
    [
        ("ht2009_15min.gexf.gz", 113, 5520),
        ("course_activity_edges.csv", 23, 320),
        ("WC.graphml.xml", 79, 1460),
    ],
)
def test_graph_files(data_dir, name, nodes, rows):
    stream = read_stream(data_dir / name)
    assert (stream.nodes, stream.counts.total, stream.counts.unreadable) == (nodes, rows, 0)
    assert len(stream) >= 18


def test_enrons_1979_is_named_and_kept_off_the_plot(data_dir):
    stream = read_stream(data_dir / "execs.email.linesnum.txt", window="1w")
    assert warned(stream, "174 rows: 1979-12-31")
    assert stream.usual_range[0].year == 1998


def test_a_lone_snapshot_says_so(data_dir):
    with pytest.raises(InputError, match="no time column"):
        read_stream(data_dir / "as19971108.txt")


def test_side_tables(data_dir):
    assert read_nodes(data_dir / "primaryschool_metadata.txt").groups["1426"] == "5B"
    assert read_known_events(data_dir / "events" / "primaryschool.csv", False)[0][0] == 37800
    assert read_known_events(data_dir / "events" / "enron.csv", True)[0][0].year == 2000
