"""A window's whole fit as a cache entry: MessagePack, with NumPy arrays as an extension type.

Other windows go by their numbers and nodes by their positions, so that no name is saved.
"""

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from importlib.metadata import version
from typing import Any

import numpy as np
from msgspec import msgpack

from bsc.detection.change.comparison import PairCodes
from bsc.detection.signals.history import WindowRecord
from bsc.detection.signals.tracker import Activity
from bsc.engine.settings import FitSettings
from bsc.engine.version import fit_version
from bsc.engine.window_fit import WindowFit
from bsc.stream.snapshot import Snapshot
from bsc.summary.code import SnapshotFit
from bsc.times.windows import Window
from bsc.usual.peers import Mover


class WindowKeys:
    """The keys of windows' whole fits. Signals look back, so each covers the stream up to it."""

    def __init__(self, settings: FitSettings, directed: bool, window: Window) -> None:
        parts = settings, directed, settings.periods_for(window), fit_version(settings.engine)
        # Months, holidays and changes of the clocks depend on the windows' dates.
        dates = str(window), window.zone, settings.holidays and version("holidays")
        self._digest = hashlib.sha256(repr((parts, dates)).encode())

    def next(self, snapshot: Snapshot) -> str:
        for each in filter(None, (snapshot, snapshot.uncut)):
            head = int(each.index), each is snapshot, len(each.edges), each.names.tolist()
            text = json.dumps([head, each.by_value, each.negative, each.covered])
            self._digest.update(text.encode() + each.edges.tobytes() + each.weights.tobytes())
        return f"{self._digest.hexdigest()}.window"


def encode(window: WindowFit) -> bytes:
    """A window's fit as bytes. `SavedFit` reads them back."""
    own = window.own
    activity = _with_movers(window.activity, own.snapshot, lambda names, node: names.index(node))
    fields = vars(activity) | {
        "record": activity.record._asdict(),
        "last": activity.last and activity.last.index,
        "peers": [each.index for each in activity.peers],
        "former": [each.index for each in activity.former],
    }
    pairs = [(each.partitions, each.codes) for each in window.comparisons]
    parts = (own.partitions, own.frontier, own.reference_k), pairs, fields
    return msgpack.encode(parts, enc_hook=_packed)


class SavedFit:
    """What `encode` wrote of this snapshot."""

    def __init__(self, content: bytes, snapshot: Snapshot) -> None:
        own, pairs, self._fields = msgpack.decode(content, ext_hook=_array)
        self.own = SnapshotFit(snapshot, *own)
        self.pairs = [(partitions, PairCodes(*codes)) for partitions, codes in pairs]
        """The partitions and codes of each of its comparisons."""

    def activity(self, earlier: Mapping[int, Snapshot]) -> Activity:
        """Its signals, linked to the `earlier` windows that they name by number."""
        saved = self._fields
        fields = saved | {
            "record": WindowRecord.from_json(saved["record"]),
            "last": earlier.get(saved["last"]),
            "peers": tuple(earlier[each] for each in saved["peers"]),
            "former": tuple(earlier[each] for each in saved["former"]),
            "recent_new_links": tuple(saved["recent_new_links"]),
            "recovery": saved["recovery"] and Mover(*saved["recovery"]),
        }
        return _with_movers(Activity(**fields), self.own.snapshot, lambda names, at: names[at])


def _with_movers(
    activity: Activity, snapshot: Snapshot, convert: Callable[[list[str], Any], Any]
) -> Activity:
    """`convert` is given each mover's node, after the names of the windows that it may lie in."""

    def converted(mover: Mover) -> Mover:
        if mover.node is None:
            return mover
        windows = filter(None, (snapshot.whole, activity.last, *activity.peers))
        names = np.concatenate([each.names for each in windows]).tolist()
        return mover._replace(node=convert(names, mover.node))

    standing = activity.record.standing
    record = activity.record._replace(standing=standing._replace(mover=converted(standing.mover)))
    recovery = activity.recovery and converted(activity.recovery)
    return replace(activity, record=record, recovery=recovery)


def _packed(value: np.ndarray | np.generic) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    return msgpack.Ext(0, msgpack.encode((value.dtype.str, value.shape, value.tobytes())))


def _array(_: int, packed: memoryview) -> np.ndarray:
    dtype, shape, content = msgpack.decode(packed)
    return np.frombuffer(content, dtype).reshape(shape)
