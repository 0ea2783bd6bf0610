"""Where a feed stands, as JSON for the state file. What an older version lacks has its default.

The fields of the reading, its position and its windower lie side by side in one object.
"""

import json
from base64 import b64decode, b64encode
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
from msgspec import convert

from bsc.live.bookmarks import Bookmark, FilePlace
from bsc.live.feed import Feed
from bsc.live.first_rows import FeedReading
from bsc.live.losses import Losses, LostRows
from bsc.live.row_reader import Position
from bsc.live.sources import Chunk
from bsc.live.windowing import OpenWindow, Windower
from bsc.reading.incremental import Layout
from bsc.times.windows import parse_window

LAYOUT_VERSION = 3
# The fields that JSON holds as they are.
_OF_READING = "rows", "late_rows", "unreadable_rows", "filtered_rows", "arrived"
_OF_WINDOWER = (
    *("directed", "current", "last_closed", "last_rows", "out_of_step"),
    *("stream_time", "closed_slices", "shown_delay"),
)
_OF_WINDOW = "newest", "rows", "rows_reported", "slices", "opening"
# Little-endian on every machine, so that a state can be moved to another.
_ROW_KEY = np.dtype("<u8")


def canonical(value: object) -> str:
    """One spelling of JSON, so that parts written at different times add up to what is checked."""
    return json.dumps(value, sort_keys=True, default=_plain)


def written(feed: Feed) -> str:
    saved: dict[str, Any] = {"held": feed.input.held, "bookmark": None}
    if mark := feed.source.bookmark:
        saved["bookmark"] = mark.place._asdict() | _only(vars(mark), "previous", "passed", "like")
    if reading := feed.reading:
        windower = reading.windower
        saved |= _only(vars(reading), *_OF_READING) | _only(vars(windower), *_OF_WINDOWER)
        saved |= vars(reading.position) | {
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
    if mark := saved["bookmark"]:
        place = FilePlace(**_only(mark, *FilePlace._fields))
        mark = convert(mark | {"place": place}, Bookmark, dec_hook=lambda _, text: Path(text))
    held = convert(saved.get("held", []), list[Chunk])
    return mark, held, _reading(saved, min_weight) if "layout" in saved else None


def _reading(saved: dict[str, Any], min_weight: float | None) -> FeedReading:
    position = convert(saved, Position)
    windower = Windower(
        parse_window(saved["window"], position.layout.dated, saved.get("zone")),
        min_weight=min_weight,
        open={each["index"]: _open_window(each) for each in saved["open"]},
        backlog=Counter(dict(saved.get("backlog", []))),
        **_only(saved, *_OF_WINDOWER),
    )
    if windower.current is not None and "stream_time" not in saved:
        windower.stream_time = windower.open[windower.current].newest
    losses = Losses([LostRows(**each) for each in saved.get("losses", [])])
    return FeedReading(position, windower, losses=losses, **_only(saved, *_OF_READING))


def _plain_window(own: OpenWindow) -> dict[str, Any]:
    edges = [
        [source, target, weight] if value is None else [source, target, weight, value]
        for (source, target, _, value), weight in own.weights.items()
    ]
    keys = np.array(own.row_keys, _ROW_KEY).tobytes()
    return _only(vars(own), *_OF_WINDOW) | {"edges": edges, "row_keys": keys}


def _open_window(saved: dict[str, Any]) -> OpenWindow:
    own = convert(_only(saved, *_OF_WINDOW), OpenWindow)
    for source, target, weight, *value in saved["edges"]:
        own.weights[source, target, weight < 0, value[0] if value else None] = weight
    own.row_keys = np.frombuffer(b64decode(saved.get("row_keys", "")), _ROW_KEY).tolist()
    return own


def _plain(value: object) -> object:
    if isinstance(value, bytes):
        return b64encode(value).decode()
    if isinstance(value, Layout):
        fields = vars(value) | {"version": LAYOUT_VERSION}
        return _only(fields, *fields.keys() - {"pending_warnings"})
    return str(value) if isinstance(value, Path) else vars(value)


def _only(fields: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: fields[name] for name in names if name in fields}
