"""For any way of writing, rotating and restarting, the windows equal those of a batch."""

import itertools
import json
import random

import pandas as pd
import pytest

import bsc
from tests.live.helpers import Watching, append, plain
from tests.live.producer import COMPRESSORS, compress, rotate

START = pd.Timestamp("2024-03-04 09:00")
OPTIONS = {"window": "1min", "directed": True}
COLUMNS = ["time", "source", "target", "weight"]
HEADERS = [
    (",", COLUMNS),
    (",", [*COLUMNS, "site"]),
    (",", ["time", "dst", "src", "weight"]),
    (",", ["time", "target", "source", "weight"]),
    ("\t", ["site", "weight", "src", "dst", "timestamp"]),
    ("json", COLUMNS),
]
SYNONYMS = {"src": "source", "dst": "target", "timestamp": "time"}


def rows_as_they_come(rng, minutes=16):
    """Each is up to 50 s late. The last lets every other window close."""
    seconds = sorted(
        rng.sample(range(60 * minutes), 12 * minutes), key=lambda s: s + rng.uniform(0, 50)
    )
    return [
        {
            "time": str(START + pd.Timedelta(seconds=second)),
            "source": f"core{rng.randrange(4)}",
            "target": f"rack{rng.randrange(5)}",
            "weight": rng.randrange(100, 999),
            "site": "north",
        }
        for second in [*seconds, 60 * (minutes + 5)]
    ]


def line(row, separator, columns):
    cells = {name: row[SYNONYMS.get(name, name)] for name in columns}
    return (
        json.dumps(cells) if separator == "json" else separator.join(map(str, cells.values()))
    ) + "\n"


class Writer:
    def __init__(self, path, rows, rng):
        self.path, self.rows, self.rng = path, list(rows), rng
        self.format, self.needs_header, self.rest_of_line = HEADERS[0], True, ""
        self.dates = itertools.count(20240301) if rng.random() < 0.3 else itertools.repeat(None)

    def write(self, count):
        taken, self.rows = self.rows[:count], self.rows[count:]
        text = self.rest_of_line + "".join(line(row, *self.format) for row in taken)
        cut = self.rng.randrange(20) if len(taken) > 1 and self.rows else 0
        cut *= self.rng.random() < 0.5
        if self.needs_header and taken:
            separator, columns = self.format
            text, self.needs_header = (
                ("" if separator == "json" else separator.join(columns) + "\n") + text,
                False,
            )
        append(self.path, text[: len(text) - cut])
        self.rest_of_line = text[len(text) - cut :]

    def rotate(self):
        """A writer whose file is copied and truncated never notices, and goes on in mid-line."""
        copy = self.rng.random() < 0.4
        if not copy:
            self.write(0)
            self.needs_header = True
            self.format = self.rng.choice([self.format] * 4 + HEADERS)
        old = rotate(self.path, copy, next(self.dates))
        if self.rng.random() < 0.4:
            compress(old, self.rng.choice([*COMPRESSORS]))


class Watch:
    """A watch with default settings, which keeps each window that it has scored."""

    def __init__(self, path, state):
        self.path, self.state, self.windows, self.steps = path, state, {}, {}
        self.restart()

    def restart(self):
        self.watching = Watching(self.path, self.state, notifying=True, k="1", **OPTIONS)
        feed, poll = self.watching.watcher.feed, self.watching.watcher.feed.poll
        feed.poll = lambda: [self.windows.setdefault(each.index, each) and each for each in poll()]

    def look(self, killed_after=None):
        for step in itertools.islice(self.watching.steps(), killed_after):
            self.steps[step.time] = step.to_dict(True)
        if killed_after:
            self.restart()


@pytest.mark.parametrize("seed", range(40))
def test_the_windows_are_those_of_all_the_rows(path, tmp_path, seed):
    rng = random.Random(seed)
    rows = rows_as_they_come(rng)
    writer, watch = Writer(path, rows, rng), Watch(path, tmp_path / "edges.state")
    watch.look()
    actions = {
        lambda: writer.write(rng.choice([1, 2, 5, 12, 30])): 6,
        writer.rotate: rng.choice([1, 3, 6]),
        watch.look: rng.choice([1, 3, 9]),
        watch.restart: 1,
        lambda: watch.look(killed_after=1): 1,
    }
    while writer.rows:
        rng.choices([*actions], [*actions.values()])[0]()
    watch.look()

    batch = bsc.read_stream(pd.DataFrame(rows)[COLUMNS], **OPTIONS)
    assert plain(watch.windows.values()) == plain(batch.snapshots[:-1])
    assert [*watch.steps.values()] == [
        step.to_dict(True) for step in bsc.fit(batch, k=1).score().steps[:-1]
    ]
    reading = watch.watching.watcher.feed.reading
    assert (reading.rows, reading.late_rows, reading.unreadable_rows) == (len(rows), 0, 0)
    assert watch.watching.posted("lost") == []
