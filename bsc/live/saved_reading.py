"""Where a feed stands, as JSON for the state file."""

import base64
from dataclasses import asdict
from typing import Any

import numpy as np

from bsc.live.first_rows import Reading
from bsc.live.sources import Bookmark
from bsc.live.windowing import OpenWindow, Windower
from bsc.reading.incremental import Layout
from bsc.stream.coverage import SLICES
from bsc.times.windows import parse_window

_PROGRESS = ("new_file", "line", "rows", "late_rows", "unreadable_rows", "arrived")
_PLACE = ("directed", "current", "last_closed", "last_rows")
# Little-endian on every machine, so that a state can be moved to another.
_ROW_KEY = np.dtype("<u8")


def written(bookmark: Bookmark | None, reading: Reading) -> dict[str, Any]:
    """A copy, which later reading leaves alone."""
    windower = reading.windower
    return {
        "bookmark": bookmark and asdict(bookmark),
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


def read(feed: dict[str, Any], min_weight: float | None) -> tuple[Bookmark | None, Reading]:
    layout = Layout.from_json(feed["layout"])
    windower = Windower(
        parse_window(feed["window"], layout.dated, feed.get("zone")),
        min_weight=min_weight,
        open={each["index"]: _open_window(each) for each in feed["open"]},
        out_of_step=feed["out_of_step"],
        closed_slices=feed.get("closed_slices", []),
        **{name: feed[name] for name in _PLACE},
    )
    if windower.current is not None:
        windower.stream_time = feed.get("stream_time", windower.open[windower.current].newest)
    bookmark = feed["bookmark"] and Bookmark(**feed["bookmark"])
    progress = {name: feed[name] for name in _PROGRESS}
    return bookmark, Reading(
        layout, windower, **progress, filtered_rows=feed.get("filtered_rows", 0)
    )


def _plain(index: int, own: OpenWindow) -> dict[str, Any]:
    edges = [
        [source, target, weight] if value is None else [source, target, weight, value]
        for (source, target, _, value), weight in own.weights.items()
    ]
    counts = {"rows": own.rows, "rows_reported": own.rows_reported, "slices": list(own.slices)}
    keys = base64.b64encode(np.array(own.row_keys, _ROW_KEY).tobytes()).decode()
    return {"index": index, "newest": own.newest, **counts, "edges": edges, "row_keys": keys}


def _open_window(saved: dict[str, Any]) -> OpenWindow:
    weights = {
        (source, target, weight < 0, value[0] if value else None): weight
        for source, target, weight, *value in saved["edges"]
    }
    keys = np.frombuffer(base64.b64decode(saved.get("row_keys", "")), _ROW_KEY).tolist()
    slices = saved.get("slices", [0] * SLICES)
    return OpenWindow(saved["newest"], saved["rows"], saved["rows_reported"], weights, keys, slices)
