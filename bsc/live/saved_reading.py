"""Where a feed stands, as JSON for the state file."""

import base64
from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bsc.live.bookmarks import Bookmark, Place
from bsc.live.first_rows import Reading
from bsc.live.losses import Loss, Losses
from bsc.live.row_reader import Position
from bsc.live.sources import Chunk
from bsc.live.windowing import OpenWindow, Windower
from bsc.reading.incremental import Layout
from bsc.stream.coverage import SLICES
from bsc.times.windows import parse_window

_PROGRESS = ("rows", "late_rows", "unreadable_rows", "arrived")
_PLACE = ("directed", "current", "last_closed", "last_rows")
# Little-endian on every machine, so that a state can be moved to another.
_ROW_KEY = np.dtype("<u8")


class Progress(NamedTuple):
    """Where a feed stands."""

    bookmark: Bookmark | None
    held: list[Chunk]
    reading: Reading | None


def written(progress: Progress) -> dict[str, Any]:
    """A copy, which later reading leaves alone."""
    bookmark, held, reading = progress
    return {
        "bookmark": bookmark and _plain_bookmark(bookmark),
        "held": [[_text(each.data), *each[1:]] for each in held],
        **(_plain_reading(reading) if reading else {}),
    }


def read(feed: dict[str, Any], min_weight: float | None) -> Progress:
    return Progress(
        feed["bookmark"] and _bookmark(feed["bookmark"]),
        [Chunk(base64.b64decode(data), *rest) for data, *rest in feed.get("held", [])],
        _reading(feed, min_weight) if "layout" in feed else None,
    )


def _plain_bookmark(bookmark: Bookmark) -> dict[str, Any]:
    own = {name: getattr(bookmark, name) for name in ("previous", "passed")}
    return own | {"like": bookmark.like and str(bookmark.like)} | bookmark.place._asdict()


def _bookmark(saved: dict[str, Any]) -> Bookmark:
    previous, passed = saved.get("previous"), saved.get("passed")
    return Bookmark(
        Place(saved["offset"], saved["mark"], saved.get("head", "")),
        previous and Place(*previous),
        None if passed is None else tuple(passed),
        Path(saved["like"]) if saved.get("like") else None,
    )


def _plain_reading(reading: Reading) -> dict[str, Any]:
    windower, position = reading.windower, reading.position
    previous = position.previous
    return {
        "new_file": position.new_file,
        "line": position.line,
        "unfinished": _text(position.unfinished),
        "header": _text(position.header),
        "previous": previous and [previous[0].to_json(), previous[1]],
        "unusable": position.unusable,
        "first_weight": position.first_weight,
        "losses": [asdict(each) for each in reading.losses.recent],
        "shown_delay": windower.shown_delay,
        "backlog": list(windower.backlog.items()),
        "layout": reading.layout.to_json(),
        "window": str(windower.window),
        "zone": windower.window.zone,
        "open": [_plain(*each) for each in windower.open.items()],
        "out_of_step": list(windower.out_of_step),
        "closed_slices": list(windower.closed_slices),
        "stream_time": windower.stream_time,
        "filtered_rows": reading.filtered_rows,
        **{name: getattr(windower, name) for name in _PLACE},
        **{name: getattr(reading, name) for name in _PROGRESS},
    }


def _reading(feed: dict[str, Any], min_weight: float | None) -> Reading:
    layout = Layout.from_json(feed["layout"])
    windower = Windower(
        parse_window(feed["window"], layout.dated, feed.get("zone")),
        min_weight=min_weight,
        open={each["index"]: _open_window(each) for each in feed["open"]},
        out_of_step=feed["out_of_step"],
        closed_slices=feed.get("closed_slices", []),
        shown_delay=feed.get("shown_delay", 0),
        backlog=Counter(dict(feed.get("backlog", []))),
        **{name: feed[name] for name in _PLACE},
    )
    if windower.current is not None:
        windower.stream_time = feed.get("stream_time", windower.open[windower.current].newest)
    previous = feed.get("previous")
    position = Position(
        layout,
        new_file=feed["new_file"],
        line=feed["line"],
        unfinished=base64.b64decode(feed.get("unfinished", "")),
        header=base64.b64decode(feed.get("header", "")),
        previous=previous and (Layout.from_json(previous[0]), previous[1]),
        unusable=feed.get("unusable"),
        first_weight=feed.get("first_weight"),
    )
    return Reading(
        position,
        windower,
        **{name: feed[name] for name in _PROGRESS},
        filtered_rows=feed.get("filtered_rows", 0),
        losses=Losses([Loss(**each) for each in feed.get("losses", [])]),
    )


def _text(data: bytes) -> str:
    return base64.b64encode(data).decode()


def _plain(index: int, own: OpenWindow) -> dict[str, Any]:
    edges = [
        [source, target, weight] if value is None else [source, target, weight, value]
        for (source, target, _, value), weight in own.weights.items()
    ]
    counts = {"rows": own.rows, "rows_reported": own.rows_reported, "slices": list(own.slices)}
    keys = _text(np.array(own.row_keys, _ROW_KEY).tobytes())
    rows = {"edges": edges, "row_keys": keys, "opening": list(own.opening)}
    return {"index": index, "newest": own.newest, **counts, **rows}


def _open_window(saved: dict[str, Any]) -> OpenWindow:
    weights = {
        (source, target, weight < 0, value[0] if value else None): weight
        for source, target, weight, *value in saved["edges"]
    }
    keys = np.frombuffer(base64.b64decode(saved.get("row_keys", "")), _ROW_KEY).tolist()
    slices = saved.get("slices", [0] * SLICES)
    opening = [tuple(row) for row in saved.get("opening", [])]
    counts = saved["rows"], saved["rows_reported"]
    return OpenWindow(saved["newest"], *counts, weights, keys, slices, opening)
