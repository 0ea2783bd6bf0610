"""Where a feed stands, as JSON for the state file. What an older version lacks has its default."""

import json
from base64 import b64decode, b64encode
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from bsc.live.bookmarks import Bookmark, FilePlace
from bsc.live.feed import Feed
from bsc.live.first_rows import FeedReading
from bsc.live.losses import Losses, LostRows
from bsc.live.row_reader import Position
from bsc.live.sources import Chunk
from bsc.live.windowing import OpenWindow, Windower
from bsc.reading.incremental import Layout
from bsc.times.windows import parse_window

# The fields that JSON holds as they are.
_OF_READING = "rows", "late_rows", "unreadable_rows", "filtered_rows", "arrived"
_OF_POSITION = "new_file", "line", "unusable", "first_weight"
_OF_WINDOWER = (
    *("directed", "current", "last_closed", "last_rows", "out_of_step"),
    *("stream_time", "closed_slices", "shown_delay"),
)
_OF_WINDOW = "newest", "rows", "rows_reported", "slices"
# Little-endian on every machine, so that a state can be moved to another.
_ROW_KEY = np.dtype("<u8")


def canonical(value: object) -> str:
    """One spelling of JSON, so that parts written at different times add up to what is checked."""
    return json.dumps(value, sort_keys=True, default=_plain)


def written(feed: Feed) -> str:
    bookmark = feed.source.bookmark
    saved: dict[str, Any] = {"held": feed.input.held, "bookmark": None}
    if bookmark:
        saved["bookmark"] = bookmark.place._asdict() | _fields(
            bookmark, "previous", "passed", "like"
        )
    if reading := feed.reading:
        windower, position = reading.windower, reading.position
        saved |= _fields(reading, *_OF_READING) | _fields(windower, *_OF_WINDOWER)
        saved |= _fields(position, *_OF_POSITION, "layout", "previous", "unfinished", "header")
        saved |= {
            "losses": reading.losses.recent,
            "window": str(windower.window),
            "zone": windower.window.zone,
            "backlog": list(windower.backlog.items()),
            "open": [_plain_window(own) | {"index": index} for index, own in windower.open.items()],
        }
    return canonical(saved)


def read(
    saved: dict[str, Any], min_weight: float | None
) -> tuple[Bookmark | None, list[Chunk], FeedReading | None]:
    return (
        saved["bookmark"] and _bookmark(saved["bookmark"]),
        [Chunk(b64decode(data), *rest) for data, *rest in saved.get("held", [])],
        _reading(saved, min_weight) if "layout" in saved else None,
    )


def _bookmark(saved: dict[str, Any]) -> Bookmark:
    previous, passed, like = map(saved.get, ("previous", "passed", "like"))
    return Bookmark(
        FilePlace(**_entries(saved, *FilePlace._fields)),
        previous and FilePlace(*previous),
        None if passed is None else tuple(passed),
        Path(like) if like else None,
    )


def _reading(saved: dict[str, Any], min_weight: float | None) -> FeedReading:
    position = Position(
        Layout.from_json(saved["layout"]),
        unfinished=b64decode(saved.get("unfinished", "")),
        header=b64decode(saved.get("header", "")),
        **_entries(saved, *_OF_POSITION),
    )
    if previous := saved.get("previous"):
        position.previous = Layout.from_json(previous[0]), previous[1]
    windower = Windower(
        parse_window(saved["window"], position.layout.dated, saved.get("zone")),
        min_weight=min_weight,
        open={each["index"]: _open_window(each) for each in saved["open"]},
        backlog=Counter(dict(saved.get("backlog", []))),
        **_entries(saved, *_OF_WINDOWER),
    )
    if windower.current is not None and "stream_time" not in saved:
        windower.stream_time = windower.open[windower.current].newest
    losses = Losses([LostRows(**each) for each in saved.get("losses", [])])
    return FeedReading(position, windower, losses=losses, **_entries(saved, *_OF_READING))


def _plain_window(own: OpenWindow) -> dict[str, Any]:
    edges = [
        [source, target, weight] if value is None else [source, target, weight, value]
        for (source, target, _, value), weight in own.weights.items()
    ]
    keys = np.array(own.row_keys, _ROW_KEY).tobytes()
    return _fields(own, *_OF_WINDOW, "opening") | {"edges": edges, "row_keys": keys}


def _open_window(saved: dict[str, Any]) -> OpenWindow:
    return OpenWindow(
        weights={
            (source, target, weight < 0, value[0] if value else None): weight
            for source, target, weight, *value in saved["edges"]
        },
        row_keys=np.frombuffer(b64decode(saved.get("row_keys", "")), _ROW_KEY).tolist(),
        opening=[tuple(row) for row in saved.get("opening", [])],
        **_entries(saved, *_OF_WINDOW),
    )


def _plain(value: object) -> object:
    if isinstance(value, bytes):
        return b64encode(value).decode()
    if isinstance(value, Layout):
        return value.to_json()
    return str(value) if isinstance(value, Path) else vars(value)


def _fields(owner: object, *names: str) -> dict[str, Any]:
    return {name: getattr(owner, name) for name in names}


def _entries(saved: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: saved[name] for name in names if name in saved}
