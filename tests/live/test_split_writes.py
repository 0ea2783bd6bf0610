"""Any file, cut at any bytes, gives the rows of a batch."""

import itertools
import json
import random

import pytest

import bsc
from bsc.live.feed import Feed
from bsc.live.first_rows import Cutting
from bsc.live.sources import FileSource
from bsc.reading import ReadOptions
from tests.live.helpers import append, last_windows, plain

NAMES = [
    "ann",
    "bob",
    "Zoë",
    "007",
    "NA",
    "Lee, Jo",
    'say "hi"',
    "two\nlines",
    "x;y",
    "ਊ名",
    "a\rb",
]
NOTES = ["", "", "fine", "a\n\nb", "first\n# second", "u,v,3,4,\nu;v;3;4;\n", '5" nail', '"']
NOTATIONS = {
    "point": ["0.5", "1.250", "3", "1,250", "12.75"],
    "comma": ["0,5", "1,250", "3", "1.250", "12,75"],
}
COLUMNS = ["source", "target", "time", "weight", "note"]


def random_file(rng):
    separator = rng.choice([",", ";", "\t", "|", "json"])
    encoding = rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le"])
    line_end = rng.choice(["\n", "\r\n", "\r", "\r\r\n"])
    weights = NOTATIONS[rng.choice([*NOTATIONS])]
    timing = rng.choice(["{}", "2024-03-{:02d} 10:00:00", "{}" + weights[0][1:]])
    rows = [
        [*rng.sample(NAMES, 2), timing.format(day), rng.choice(weights), rng.choice(NOTES)]
        for day in sorted(rng.sample(range(1, 29), 5) * 8)
    ]
    # What the first lines cannot show, only a batch can know.
    rows[0] = ["ann", "bob", rows[0][2], weights[0], "fine"]
    if separator == "json":
        lines = [
            json.dumps(dict(zip(COLUMNS, row, strict=True)), ensure_ascii=False) for row in rows
        ]
    else:
        lines = [
            separator.join(quoted(cell, separator) for cell in row) for row in [COLUMNS, *rows]
        ]
    for _ in range(3):
        lines.insert(rng.randrange(20, len(lines)), rng.choice(["", "broken", '# a 5" comment']))
    text = line_end.join([*lines, ""])
    mark = "\ufeff" if encoding.startswith("utf-16-") else ""
    return (mark + text).encode(encoding), "1d" if "-" in timing else "1"


def quoted(cell, separator):
    needed = any(mark in cell for mark in f'"\r\n{separator}')
    return '"{}"'.format(cell.replace('"', '""')) if needed else cell


def followed(path, pieces, window="1"):
    """The snapshots, with the last window closed by hand; the feed; and its warnings."""
    snapshots, said = [], []
    feed = Feed(FileSource(path), ReadOptions(), Cutting(window, directed=True), said.append)
    for piece in pieces:
        append(path, piece)
        snapshots += feed.poll()
        while feed.busy:
            snapshots += feed.poll()
    return plain(snapshots + last_windows(feed)), feed, said


@pytest.mark.parametrize("seed", range(40))
def test_any_file_cut_at_any_bytes_gives_the_batch_rows(path, seed):
    rng = random.Random(seed)
    data, window = random_file(rng)
    cuts = [0, *sorted(rng.sample(range(len(data)), rng.choice([0, 5, 60]))), len(data)]
    snapshots, feed, _ = followed(path, [data[a:b] for a, b in itertools.pairwise(cuts)], window)
    batch = bsc.read_stream(path, window=window, directed=True)
    assert snapshots == plain(batch.snapshots)
    assert feed.reading.rows - feed.reading.unreadable_rows == 40


def test_a_line_end_split_in_two_leaves_line_numbers_alone(path):
    said = followed(path, ["u,v,time\r\na,b,1\r\na,b,2\r", "\na,b,3\r", "\na,b,x\r\n"])[2]
    assert "first at line 5" in said[0]


def test_a_quote_that_never_closes_costs_one_row_and_the_wait_is_reported(path):
    rows = ["u,v,time\na,b,1\na,b,2\n", '"a,b,2\n', "a,b,3\n" * 30, "a,b,4\n" * 1000]
    snapshots, _, said = followed(path, rows)
    assert snapshots == plain(bsc.read_stream(path, window=1, directed=True).snapshots)
    assert said[0] == "Line 4 opens a quote. Later rows wait for it to close."


def test_a_comma_that_could_be_either_is_reported_until_a_number_tells(path):
    rows = [
        "u\tv\ttime\tweight\na\tb\t1\t1,250\na\tb\t2\t3\n",
        "a\tb\t3\t0,5\n",
        "a\tb\t4\t2,250\n",
    ]
    snapshots, _, said = followed(path, rows)
    assert [each[-1] for each in snapshots] == [[1250], [3], [0.5], [2.25]]
    assert ["'1,250' is taken to mark thousands" in each for each in said] == [True]


@pytest.mark.parametrize(
    ("first", "later", "names"),
    [("1.5,2.5", "1.0,2.0,3", ["1.0", "2.0"]), ("1.0,2.0", "junk\n1.0,2.0,3", ["1", "2"])],
)
def test_ids_that_look_like_floats_keep_one_spelling(path, first, later, names):
    rows = [f"source,target,time\n{first},1\n{first},2\n", f"{later}\n"]
    assert followed(path, rows)[0][-1][1] == names


def test_an_undirected_row_of_a_directed_file_goes_both_ways_in_a_write_of_its_own(path):
    rows = ["source,target,time,type\na,b,1,Directed\na,b,2,Directed\n", "a,b,3,Undirected\n"]
    assert followed(path, rows)[0][-1][2] == [[0, 1], [1, 0]]
