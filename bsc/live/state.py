"""The file that lets `bsc watch` resume: versioned JSON, replaced whole or not at all."""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import locket
import msgspec

from bsc.engine.online import Past
from bsc.errors import InputError
from bsc.live import saved_past, saved_reading
from bsc.live.announcer import Announced
from bsc.live.bookmarks import Bookmark
from bsc.live.first_rows import FeedReading
from bsc.live.locks import despite_locks
from bsc.live.notifying.notification import Notification
from bsc.live.older_states import upgraded
from bsc.live.saved_reading import canonical
from bsc.live.sources import Chunk, FileSource, PipeSource
from bsc.replacing import PRIVATE, replace_file

FORMAT, VERSION = "bsc-watch-state", 5


class SavedState(NamedTuple):
    """Everything that `bsc watch` needs in order to resume."""

    options: dict[str, Any]
    bookmark: Bookmark | None
    held: list[Chunk]
    reading: FeedReading | None
    past: Past | None
    """Like `reading`, it is `None` until the layout is known."""
    announced: Announced
    undelivered: list[Notification]


@contextmanager
def claimed(path: Path) -> Iterator[None]:
    """Keeps other processes from this state. The system lets go of it if this one is killed."""
    with ExitStack() as stack:
        try:
            stack.enter_context(locket.lock_file(f"{path.resolve()}.lock", timeout=0))
        except locket.LockError:
            raise InputError(
                f"Another `bsc watch` is using the state file '{path}'.",
                "Stop that one, or name another {state}.",
            ) from None
        except OSError as error:
            raise _unwritable(path, error) from None
        yield


def save(path: Path, parts: dict[str, str], undelivered: list[Notification]) -> None:
    """Each part is canonical JSON, so that they add up to what `load` checks."""
    parts = parts | {"undelivered": canonical(undelivered)}
    body = ", ".join(f'"{key}": {parts[key]}' for key in sorted(parts))
    envelope = json.dumps({"format": FORMAT, "version": VERSION, "sha256": _digest(f"{{{body}}}")})
    content = f"{envelope[:-1]}, {body}}}".encode()
    try:
        # It holds node names and weights, so only its owner may read it.
        despite_locks(
            lambda: replace_file(path, content, PRIVATE, alone=True), path.parent, os.W_OK
        )
    except OSError as error:
        raise _unwritable(path, error) from None


def load(path: Path, source: FileSource | PipeSource) -> SavedState | None:
    """`None` if there is no state yet. Refuses one that is damaged, or is not this source's."""
    try:
        text = despite_locks(path.read_bytes, path, os.R_OK)
        return _parse(dict(json.loads(text)), path, source) if text else None
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(f"Cannot read the state file '{path}': {error.strerror}.") from None
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError, msgspec.ValidationError):
        raise InputError(
            f"'{path}' is damaged or is not a state file of `bsc watch`.",
            "Name another {state}, or delete it to start afresh.",
        ) from None


def _parse(content: dict[str, Any], path: Path, source: FileSource | PipeSource) -> SavedState:
    format, version, checksum = (content.pop(key, None) for key in ("format", "version", "sha256"))
    if format == FORMAT and version > VERSION:
        raise InputError(
            f"'{path}' was written by a newer BSC.", "Upgrade, or name another {state}."
        )
    if format != FORMAT or checksum != _digest(canonical(content)):
        raise ValueError("checksum")
    content = upgraded(content, version)
    options, origin = content["options"], content.get("origin")
    bookmark, held, reading = saved_reading.read(content["feed"], options.get("min_weight"))
    # Versions before 4 do not say what was followed. A file that has moved is known by its content.
    if origin not in (None, source.origin) and not (
        isinstance(source, FileSource) and bookmark and source.continues(Path(origin), bookmark)
    ):
        owner = "a pipe" if origin == PipeSource.origin else f"'{origin}'"
        raise InputError(
            f"The state '{path}' belongs to another stream: it was saved while following {owner}.",
            "Name another {state}.",
        )
    past = saved_past.read(content, reading.windower.window) if reading else None
    undelivered = [Notification(**each) for each in content["undelivered"]]
    announced = msgspec.convert(content["told"], Announced)
    return SavedState(options, bookmark, held, reading, past, announced, undelivered)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(
        f"Cannot write the state file '{path}': {error.strerror}.", "Choose another {state}."
    )
