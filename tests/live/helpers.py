import json
import time

import msgspec

import bsc
from bsc.live import saved_reading
from bsc.live.feed import Feed
from bsc.live.first_rows import Cutting
from bsc.live.older_states import upgrade_layout
from bsc.live.sources import FileSource
from bsc.live.watcher import Watcher
from bsc.reading import ReadOptions
from bsc.reading.incremental import Layout
from tests import streams

HEADER = "source,target,time\n"
EDGES = streams.reshuffled(steps=10, nodes=45)
WINDOWS = ["".join(f"n{u:03d},n{v:03d},{t}\n" for u, v in edges) for t, edges in enumerate(EDGES)]
TEXT = HEADER + "".join(WINDOWS)


def batch_rows(**options):
    return [step.to_dict() for step in bsc.fit(streams.stream(EDGES), **options).score().steps]


def append(path, text):
    with path.open("ab") as file:
        file.write(text.encode() if isinstance(text, str) else text)


class Watching:
    def __init__(self, path, state=None, clock=None, notifying=False, **options):
        self.notices, self.rows = [], []
        self.watcher = Watcher(
            FileSource(path), options, self.notices.append, state, clock=clock, notifying=notifying
        )
        # Its writes are complete, also in tests that this folder's fixtures do not reach.
        self.watcher.feed._rush.goes_on = lambda idle: False

    def steps(self):
        while True:
            yield from self.watcher.poll()
            if not self.watcher.feed.busy:
                return

    def posted(self, kind):
        return [each for each in self.watcher.outbox.waiting if each.kind == kind]

    def catch_up(self):
        self.rows += [step.to_dict() for step in self.steps()]
        return self.rows

    @property
    def told(self):
        return [(each.kind, each.time) for each in self.watcher.outbox.waiting]


def plain(snapshots):
    return [
        (each.time, each.names.tolist(), each.edges.tolist(), each.weights.tolist())
        for each in snapshots
    ]


def last_windows(feed):
    """Those that the end of input would close."""
    feed.reading.windower.finish(True)
    return feed.reading.windower.closed


def as_saved(layout):
    return json.loads(saved_reading.canonical(layout))


def restored(saved_layout):
    upgrade_layout(saved_layout)
    return msgspec.convert(saved_layout, Layout)


class Feeding:
    """A feed alone, with nothing fitted, so that it is quick."""

    def __init__(self, path, clock=None, unique=None, weight=None, **cutting):
        self.path, self.notices, self.closed = path, [], []
        options = ReadOptions(unique=unique, weight=weight), Cutting(directed=True, **cutting)
        self._new_feed = lambda: Feed(FileSource(path), *options, self.notices.append, clock)
        self.feed = self._new_feed()

    def write(self, text):
        append(self.path, text)
        self.closed += self.feed.poll()
        while self.feed.busy:
            self.closed += self.feed.poll()
        return self

    def restart(self):
        """With only what a state file would hold."""
        old, self.feed = self.feed, self._new_feed()
        self.feed.resume(*saved_reading.read(json.loads(saved_reading.written(old)), None))

    def finish(self):
        return plain(self.closed + last_windows(self.feed))


def eventually(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)
