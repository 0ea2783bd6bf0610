"""The file that lets `bsc watch` resume: versioned JSON, replaced whole or not at all."""

import hashlib
import json
import os
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from bsc.engine.online import Past
from bsc.errors import InputError
from bsc.live import saved_past, saved_reading
from bsc.live.announcer import Announced
from bsc.live.canonical_json import canonical, keyed, listed
from bsc.live.first_rows import Reading
from bsc.live.locks import despite_locks
from bsc.live.notifying.notification import Notification
from bsc.live.older_states import upgraded
from bsc.live.sources import Bookmark

FORMAT = "bsc-watch-state"
VERSION = 4
_ENVELOPE = ("format", "version", "sha256")
# The state holds node names and weights, so only its owner may read it.
_OWNER_ONLY = 0o600


@dataclass(frozen=True)
class State:
    """Everything that `bsc watch` needs in order to resume."""

    options: dict[str, Any]
    bookmark: Bookmark | None
    reading: Reading
    past: Past
    announced: Announced
    undelivered: list[Notification] = field(default_factory=list)


def saver(
    path: Path, options: dict[str, Any], feed: dict[str, Any], past: Past, announced: Announced
) -> Callable[[list[Notification]], None]:
    """A function that saves this moment, with the undelivered notifications that it is given."""
    own = {"options": options, "feed": feed, "told": asdict(announced)}
    parts = {key: canonical(value) for key, value in own.items()} | saved_past.written(past)
    return lambda waiting: _save(
        path, keyed(parts | {"undelivered": listed(each.saved for each in waiting)})
    )


def _save(path: Path, body: str) -> None:
    envelope = json.dumps({"format": FORMAT, "version": VERSION, "sha256": _digest(body)})
    draft = _draft_of(path)

    def write() -> None:
        with open(draft, "w", encoding="utf-8", opener=_private) as file:
            file.write(f"{envelope[:-1]}, {body[1:]}")
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)

    try:
        despite_locks(write, path.parent, os.W_OK)
    except OSError as error:
        raise _unwritable(path, error) from None


def check_writable(path: Path) -> None:
    """Fail now rather than when the first window closes."""
    draft = _draft_of(path)
    try:
        despite_locks(lambda: draft.touch(_OWNER_ONLY), path.parent, os.W_OK)
        despite_locks(draft.unlink, path.parent, os.W_OK)
    except OSError as error:
        raise _unwritable(path, error) from None


def load(path: Path) -> State | None:
    """The state in this file, or `None` if there is none yet. Raises `InputError` if damaged."""
    try:
        text = despite_locks(path.read_bytes, path, os.R_OK)
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(f"Cannot read the state file '{path}': {error.strerror}.") from None
    try:
        return _parse(json.loads(text), path) if text else None
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(
            f"'{path}' is damaged or is not a state file of `bsc watch`.",
            "Name another {state}, or delete it to start afresh.",
        ) from None


def _parse(document: dict[str, Any], path: Path) -> State:
    if document["format"] == FORMAT and document["version"] > VERSION:
        raise InputError(
            f"'{path}' was written by a newer BSC.", "Upgrade, or name another {state}."
        )
    content = {key: document[key] for key in document if key not in _ENVELOPE}
    if document["format"] != FORMAT or document["sha256"] != _digest(canonical(content)):
        raise ValueError("checksum")
    content = upgraded(content, document["version"])
    options = content["options"]
    bookmark, reading = saved_reading.read(content["feed"], options.get("min_weight"))
    past = saved_past.read(content, reading.windower.window)
    undelivered = [Notification(**each) for each in content["undelivered"]]
    return State(options, bookmark, reading, past, Announced(**content["told"]), undelivered)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _draft_of(path: Path) -> Path:
    return path.parent / f"{path.name}.draft"


def _private(path: str, flags: int) -> int:
    return os.open(path, flags, _OWNER_ONLY)


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(
        f"Cannot write the state file '{path}': {error.strerror}.", "Choose another {state}."
    )
