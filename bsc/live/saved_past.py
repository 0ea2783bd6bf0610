"""A detector's past as JSON, for the state file."""

import base64
import json
import zlib
from operator import attrgetter
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from bsc.detection.signals.history import Record
from bsc.engine.online import Past
from bsc.live.canonical_json import canonical, listed
from bsc.stream.snapshot import Snapshot
from bsc.times.windows import Window
from bsc.usual.totals import Compared

# The state is written after every window, and holds each snapshot for many of them.
_PACKED: WeakKeyDictionary[Snapshot, str] = WeakKeyDictionary()
_RECORD_TEXTS: dict[int, tuple[Record, str]] = {}
# Bounds the memory of `_RECORD_TEXTS`. A record that has dropped out is just written anew.
_RECORDS_HELD = 2048


def written(past: Past) -> dict[str, str]:
    """Each part as canonical JSON."""
    older = {each for now, peers in past.compared for each in (now, *peers)}.difference(past.kept)
    compared = [[each.index for each in (now, *peers)] for now, peers in past.compared]
    return {
        "older": listed(f'"{_packed(each)}"' for each in sorted(older, key=attrgetter("index"))),
        "compared": canonical(compared),
        "recent": canonical([_plain(each) for each in past.lagged]),
        "kept": listed(f'"{_packed(each)}"' for each in past.kept),
        "records": listed(map(_record_text, past.records)),
        "verdicts": canonical(past.verdicts),
        "default_verdicts": canonical(past.default_verdicts),
    }


def read(content: dict[str, Any], window: Window) -> Past:
    kept, older = (
        [_snapshot(unpacked(each), window) for each in content[part]] for part in ("kept", "older")
    )
    at = {each.index: each for each in (*older, *kept)}
    return Past(
        [_snapshot(each, window) for each in content["recent"]],
        kept,
        list(map(Record.from_json, content["records"])),
        content["verdicts"],
        content["default_verdicts"],
        [
            Compared(at[now], tuple(map(at.__getitem__, peers)))
            for now, *peers in content["compared"]
        ],
    )


def _plain(snapshot: Snapshot) -> dict[str, Any]:
    arrays = {name: getattr(snapshot, name).tolist() for name in ("names", "edges", "weights")}
    return {"index": snapshot.index, **arrays} | {
        "by_value": list(snapshot.by_value.items()),
        "negative": snapshot.negative,
        "negative_by_node": list(snapshot.negative_by_node.items()),
    }


def _packed(snapshot: Snapshot) -> str:
    if snapshot not in _PACKED:
        text = json.dumps(_plain(snapshot), separators=(",", ":"))
        _PACKED[snapshot] = base64.b64encode(zlib.compress(text.encode())).decode()
    return _PACKED[snapshot]


def unpacked(text: str) -> dict[str, Any]:
    return json.loads(zlib.decompress(base64.b64decode(text)))


def _record_text(record: Record) -> str:
    """Kept, since writing out the numbers of every record anew would take most of a save."""
    # Holding the record keeps its id from being used again.
    if id(record) not in _RECORD_TEXTS:
        _RECORD_TEXTS[id(record)] = record, canonical(record._asdict())
        if len(_RECORD_TEXTS) > _RECORDS_HELD:
            del _RECORD_TEXTS[next(iter(_RECORD_TEXTS))]
    return _RECORD_TEXTS[id(record)][1]


def _snapshot(saved: dict[str, Any], window: Window) -> Snapshot:
    return Snapshot(
        window.start(saved["index"]),
        saved["index"],
        np.array(saved["names"], object),
        np.array(saved["edges"], np.int32),
        np.array(saved["weights"], float),
        # Older versions lack these.
        by_value=dict(saved.get("by_value", ())),
        negative=saved.get("negative", 0.0),
        negative_by_node=dict(saved.get("negative_by_node", ())),
    )
