"""The file that lets `bsc watch` resume: versioned JSON, replaced whole or not at all."""

import hashlib
import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import locket

from bsc.engine.online import Past
from bsc.errors import InputError
from bsc.live import saved_past, saved_reading
from bsc.live.announcer import Announced
from bsc.live.canonical_json import canonical, keyed, listed
from bsc.live.locks import despite_locks
from bsc.live.notifying.notification import Notification
from bsc.live.older_states import upgraded
from bsc.live.saved_reading import Progress
from bsc.live.sources import FileSource, PipeSource

FORMAT = "bsc-watch-state"
VERSION = 5
_PIPE = "-"
_ENVELOPE = ("format", "version", "sha256")
# The state holds node names and weights, so only its owner may read it.
_OWNER_ONLY = 0o600


@dataclass(frozen=True)
class State:
    """Everything that `bsc watch` needs in order to resume."""

    options: dict[str, Any]
    origin: str | None
    """What was followed. Versions before 4 did not say."""
    progress: Progress
    past: Past | None
    """`None` until the layout is known."""
    announced: Announced
    undelivered: list[Notification] = field(default_factory=list)


def origin_of(source: FileSource | PipeSource) -> str:
    """A link is not resolved, since a rotation may point it elsewhere."""
    return str(source.path.parent.resolve() / source.path.name) if source.path else _PIPE


def check_origin(state: State, source: FileSource | PipeSource, path: Path) -> None:
    """Refuses another stream's state. A file that has only moved is known by its content."""
    if state.origin in (None, origin_of(source)):
        return
    bookmark = state.progress.bookmark
    if isinstance(source, FileSource) and bookmark and bookmark.place.offset:
        same_name = Path(state.origin).name == source.path.name
        if source.holds(bookmark.place, or_rotated=same_name):
            return
    owner = "a pipe" if state.origin == _PIPE else f"'{state.origin}'"
    raise InputError(
        f"The state '{path}' belongs to another stream: it was saved while following {owner}.",
        "Name another {state}.",
    )


@contextmanager
def claimed(path: Path) -> Iterator[None]:
    """Keeps other processes from this state. The system lets go of it if this one is killed."""
    real = path.resolve()
    lock = locket.lock_file(str(real.parent / f"{real.name}.lock"), timeout=0)
    try:
        lock.acquire()
    except locket.LockError:
        raise InputError(
            f"Another `bsc watch` is using the state file '{path}'.",
            "Stop that one, or name another {state}.",
        ) from None
    except OSError as error:
        raise _unwritable(path, error) from None
    try:
        yield
    finally:
        lock.release()


def saver(
    path: Path, own: dict[str, Any], past: Past | None, announced: Announced
) -> Callable[[list[Notification]], None]:
    """A function that saves this moment, with the undelivered notifications that it is given.

    `own` holds the options, the origin and the feed.
    """
    parts = {key: canonical(value) for key, value in (own | {"told": asdict(announced)}).items()}
    parts |= saved_past.written(past) if past else {}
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
        draft.replace(path.resolve())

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
    progress = saved_reading.read(content["feed"], options.get("min_weight"))
    past = saved_past.read(content, progress.reading.windower.window) if progress.reading else None
    undelivered = [Notification(**each) for each in content["undelivered"]]
    announced = Announced(**content["told"])
    return State(options, content.get("origin"), progress, past, announced, undelivered)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _draft_of(path: Path) -> Path:
    real = path.resolve()
    return real.parent / f"{real.name}.draft"


def _private(path: str, flags: int) -> int:
    return os.open(path, flags, _OWNER_ONLY)


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(
        f"Cannot write the state file '{path}': {error.strerror}.", "Choose another {state}."
    )
