"""A detector's past as JSON, for the state file."""

import base64
import json
import zlib
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from bsc.detection.signals.history import WindowRecord
from bsc.engine.online import Past
from bsc.live.saved_reading import canonical
from bsc.stream.snapshot import Snapshot
from bsc.times.windows import Window
from bsc.usual.totals import Compared


class PastWriter:
    """Reuses the text of each snapshot and record, as writing it anew would be most of a save."""

    def __init__(self) -> None:
        self._texts: dict[int, tuple[object, str]] = {}
        """By the item's id, which cannot be used again while the item is held here."""

    def parts(self, past: Past) -> dict[str, str]:
        """Each as canonical JSON."""
        earlier, self._texts = self._texts, {}

        def listed(items: Iterable[Any], plain: Callable[[Any], object]) -> str:
            own = {id(e): earlier.get(id(e)) or (e, canonical(plain(e))) for e in items}
            self._texts |= own
            return f"[{', '.join(text for _, text in own.values())}]"

        compared = [(now, *peers) for now, peers in past.compared]
        older = set[Snapshot]().union(*compared).difference(past.kept)
        return {
            "older": listed(sorted(older, key=lambda each: each.index), _packed),
            "kept": listed(past.kept, _packed),
            "records": listed(past.records, WindowRecord._asdict),
            "compared": canonical([[each.index for each in windows] for windows in compared]),
            "recent": canonical([_plain(each) for each in past.lagged]),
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
        list(map(WindowRecord.from_json, content["records"])),
        content["verdicts"],
        content["default_verdicts"],
        [Compared(at[now], tuple(at[e] for e in peers)) for now, *peers in content["compared"]],
    )


def _plain(snapshot: Snapshot) -> dict[str, Any]:
    arrays = {name: getattr(snapshot, name).tolist() for name in ("names", "edges", "weights")}
    return {"index": snapshot.index, **arrays} | {
        "by_value": list(snapshot.by_value.items()),
        "negative": snapshot.negative,
        "negative_by_node": list(snapshot.negative_by_node.items()),
    }


def _packed(snapshot: Snapshot) -> bytes:
    return zlib.compress(json.dumps(_plain(snapshot), separators=(",", ":")).encode())


def unpacked(text: str) -> dict[str, Any]:
    return json.loads(zlib.decompress(base64.b64decode(text)))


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
