"""Bytes from a growing file or a pipe. A caller peeks, then consumes the whole lines it used."""

import math
import os
import queue
import threading
import time
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from bsc.errors import InputError
from bsc.live import rotated_files
from bsc.live.bookmarks import Bookmark, FilePlace, Found, read_from
from bsc.live.locks import despite_locks
from bsc.live.losses import IF_EMPTY, IF_THIN
from bsc.live.open_files import OpenFiles
from bsc.live.rotated_files import Rotated, fingerprint, in_subfolders, namesakes, neighbours

# Bounds the memory that catching up on a long file takes.
CHUNK_BYTES = 64 * 2**20
# A file that was read to its end this recently is taken to have held nothing more when it went.
_JUST_READ_SECONDS = 5
# A rotation renames several files in turn, so a look at the folder may have to be repeated.
_LOOKS_AT_A_CHANGING_FOLDER = 5
# These are remembered even if their files are absent, as one may be for a moment.
_LATEST_FINGERPRINTS = 100
# Rows are gathered from a pipe until the writer pauses, but a steady writer never does, so
# gathering also has a time limit.
_PIPE_PAUSE_SECONDS = 0.1
_PIPE_GATHER_SECONDS = 2.0
# At most a chunk is read ahead. After that, a fast writer has to wait.
_PIPE_READ_BYTES = 2**20
_PIPE_READS_AHEAD = CHUNK_BYTES // _PIPE_READ_BYTES


class Chunk(NamedTuple):
    data: bytes
    last: bool = False
    """Nothing will follow these bytes in this file or pipe."""
    gap: str | None = None
    """Why rows may be missing between these bytes and the next file."""
    doubt: str | None = None
    """What the windows must show for the gap to count as a loss, unless it is certain."""

    @property
    def full(self) -> bool:
        """Whether more is waiting than a chunk holds."""
        return len(self.data) >= CHUNK_BYTES


class FileSource:
    """Reads a growing file and, in order, every file that rotation has made of it.

    It knows files by their content, and so finds its place again after a restart. Files that were
    rotated before `since` are not read.
    """

    endless = True

    def __init__(self, path: Path, since: float | None = None) -> None:
        self.path, self.bookmark = path, Bookmark()
        self.origin = str(path.parent.resolve() / path.name)
        """A link is not resolved, since a rotation may point it elsewhere."""
        self.since = time.time() if since is None else since
        self._open_files = OpenFiles(path)
        self._found: Found | None = None
        self._previous: Found | None = None
        self._unreadable: Rotated | None = None
        self._just_read_until = -math.inf

    def peek(self) -> Chunk:
        """Waits while the file is locked: to report no rows would let `--grace` close windows."""
        if self.bookmark.passed is None:
            self._pass(*rotated_files.fingerprints_before(self.since, self.path))
        self._open_files.keep_current()
        former = self._open_files.former()
        if self.bookmark.place.offset and (live := self._read_live(self.bookmark.place)):
            self._open_files.let_go(former, self._previous and self._previous.path)
            return self._chunk_of(live)
        for _ in range(_LOOKS_AT_A_CHANGING_FOLDER):
            listing, chunk = self._namesakes(), self._peek_among_rotated()
            if listing == self._namesakes():
                return chunk
        return Chunk(b"")

    def consume(self, data: bytes) -> None:
        if data and self._found:
            self._found = self._found.after(len(data))
            self.bookmark = replace(self.bookmark, place=self._found.place)

    def start_over(self) -> None:
        """Go on to the next file, after a chunk that was the last of its own."""
        files, found = self._rotated(), self._found
        present = {each.fingerprint for each in rotated_files.described(self._namesakes())}
        passed = self.bookmark.passed or ()
        kept = [each for each in passed[:-_LATEST_FINGERPRINTS] if each in present]
        kept += passed[-_LATEST_FINGERPRINTS:]
        kept += [each.fingerprint for each in files if self._is_copy_of_current(each)]
        if self._unreadable:
            kept.append(self._unreadable.fingerprint)
        previous = None
        if found:
            kept.append(fingerprint(found.opening))
            # A place before any row could be mistaken for one in the next file.
            previous = found.place if found.place.offset and not found.compressed else None
        self.bookmark = Bookmark(
            FilePlace(), previous, tuple(dict.fromkeys(kept)), self.bookmark.like
        )
        self._found, self._previous, self._unreadable = None, found, None
        self._just_read_until = -math.inf

    def peek_previous(self) -> bytes:
        """What a writer has added to the file before this one since it was left."""
        if (place := self.bookmark.previous) is None:
            return b""
        last_seen = [self._previous.path] if self._previous else []
        found = _find(place, last_seen) or _find(place, self._namesakes())
        if not found or (found.compressed and not found.data):
            self.bookmark = replace(self.bookmark, previous=None)
        if found:
            self._pass(fingerprint(found.opening))
        self._previous = found
        return found.data if found else b""

    def consume_previous(self, data: bytes) -> None:
        assert self._previous, "it has been peeked at"
        self.bookmark = replace(self.bookmark, previous=self._previous.after(len(data)).place)

    def continues(self, path: Path, bookmark: Bookmark) -> bool:
        """Whether this is the file that was read under that path, and has moved since."""
        place, rotated = bookmark.place, namesakes(self.path) if path.name == self.path.name else []
        return bool(place.offset and (self._read_live(place) or _find(place, rotated)))

    def _peek_among_rotated(self) -> Chunk:
        place, self._unreadable = self.bookmark.place, None
        # Read before the folder, so that a rotation in between cannot hide a file.
        live = self._read_live(FilePlace(), 0 if place.offset else None)
        new = live.opening if live else b""
        if place.offset:
            former = self._open_files.former()
            self._found = _find(place, [*self._namesakes(), *former])
            if not self._found or self._found.path in former:
                # That is settled as the file goes, however long the next one takes to come.
                self._just_read_until = math.inf if self._was_just_read else -math.inf
                if self._is_followed_by_another(new):
                    self._found = self._search(place, former)
        elif unread := self._unread(new):
            return self._begin_rotated(unread[0], new)
        else:
            self._found = None
            return self._chunk_of(live) if live else Chunk(b"")
        if self._found:
            return self._chunk_of_rotated(self._found, new)
        if not self._is_followed_by_another(new):
            return Chunk(b"")
        gap = f"'{self.path.name}' was truncated or replaced, and the old file was not found"
        return Chunk(b"", True, gap, IF_EMPTY if self._was_just_read else IF_THIN)

    def _search(self, place: FilePlace, former: list[Path]) -> Found | None:
        """Under any name, which then shows how the files that were rotated after it are named."""
        if found := _find(place, self._namesakes(), despite_lock=True):
            return _find(place, [found.path, *former], despite_lock=True)
        found = _find(place, [*neighbours(self.path), *in_subfolders(self.path), *former])
        if found and found.path not in former:
            series = set(namesakes(self.path, found.path)) - set(self._namesakes())
            with suppress(OSError):
                modified, files = found.path.stat().st_mtime, rotated_files.described([*series])
                self._pass(*(each.fingerprint for each in files if each.modified < modified))
        return found

    def _namesakes(self) -> list[Path]:
        return namesakes(self.path, self.bookmark.like)

    def _begin_rotated(self, file: Rotated, new: bytes) -> Chunk:
        self._found = found = _find(FilePlace(), [file.path], despite_lock=True)
        if found and fingerprint(found.opening) == file.fingerprint:
            return self._chunk_of_rotated(found, new)
        self._found = None
        if (found and found.opening) or not new or not file.path.exists():
            # It is being written or renamed just now.
            return Chunk(b"")
        self._unreadable = file
        return Chunk(b"", True, f"'{file.path.name}' cannot be read")

    def _chunk_of_rotated(self, found: Found, new: bytes) -> Chunk:
        watched, chunk = self._was_just_read, self._chunk_of(found)
        if found.path not in self._open_files.former() and found.path.name != self.path.name:
            self.bookmark = replace(self.bookmark, like=found.path)
        finished = found.compressed and not found.damaged
        if chunk.full or not (finished or self._is_followed_by_another(new)):
            return chunk
        if found.damaged:
            return Chunk(found.data, True, f"'{found.path.name}' is damaged")
        return Chunk(found.data, True, *rotated_files.gap_after(found.path, self.path, watched))

    def _chunk_of(self, found: Found) -> Chunk:
        self._found, chunk = found, Chunk(found.data)
        if found.path == self.path and self.path.is_symlink():
            self.bookmark = replace(self.bookmark, like=self.path.resolve())
        self._just_read_until = -math.inf if chunk.full else time.monotonic() + _JUST_READ_SECONDS
        return chunk

    @property
    def _was_just_read(self) -> bool:
        return time.monotonic() < self._just_read_until

    def _is_followed_by_another(self, new: bytes) -> bool:
        """Until the new file has more than the header, the writer may be adding to the old one."""
        return not self._opening.startswith(new) or any(
            not self._is_copy_of_current(each) for each in self._unread(new)
        )

    @property
    def _opening(self) -> bytes:
        return self._found.opening if self._found else bytes.fromhex(self.bookmark.place.head)

    def _is_copy_of_current(self, file: Rotated) -> bool:
        own, other = self._opening, _opening_of(file)
        return bool(own and other) and (other.startswith(own) or own.startswith(other))

    def _unread(self, new: bytes) -> list[Rotated]:
        """A copy of what the followed file still holds is not among them."""
        files = self._rotated()
        return [each for each in files if not (own := _opening_of(each)) or not new.startswith(own)]

    def _rotated(self) -> list[Rotated]:
        passed = set(self.bookmark.passed or ())
        named = rotated_files.rotated_from(self.path, self.bookmark.like, passed)
        passed |= {each.fingerprint for each in named}
        former = rotated_files.described(self._open_files.former())
        return [each for each in former if each.fingerprint not in passed] + named

    def _pass(self, *fingerprints: str) -> None:
        passed = dict.fromkeys([*(self.bookmark.passed or ()), *fingerprints])
        self.bookmark = replace(self.bookmark, passed=tuple(passed))

    def _read_live(self, place: FilePlace, most: int | None = None) -> Found | None:
        read = partial(read_from, self.path, place, CHUNK_BYTES if most is None else most, False)
        try:
            return despite_locks(read, self.path, os.R_OK)
        except FileNotFoundError:
            return None
        except OSError as error:
            advice = "Check its permissions, and whether another program keeps it locked."
            # By its name alone, since the dashboard's visitors must not see the server's folders.
            cause = f"Cannot read '{self.path.name}': {error.strerror}."
            raise InputError(cause, advice if isinstance(error, PermissionError) else "") from None


def _find(place: FilePlace, paths: list[Path], despite_lock: bool = False) -> Found | None:
    """The file that holds the most after this place. A shorter one is an earlier copy.

    A locked file may be unrelated, so it is waited for only if rows could otherwise be lost.
    """
    candidates = []
    for path in paths:
        read = partial(read_from, path, place, CHUNK_BYTES)
        with suppress(OSError):
            if path.is_file() and path.stat().st_size:
                candidates.append(despite_locks(read, path, os.R_OK) if despite_lock else read())
    return max(filter(None, candidates), key=lambda each: len(each.data), default=None)


def _opening_of(file: Rotated) -> bytes:
    """Nothing if it is damaged before its first row, since any file could then be its like."""
    with suppress(OSError):
        found = read_from(file.path, FilePlace(), 0)
        if found and (not found.damaged or found.opening.count(b"\n") > 1):
            return found.opening
    return b""


class PipeSource:
    """Reads a pipe or standard input, given its file descriptor. It cannot be read twice."""

    endless = False
    bookmark = None
    path = None
    origin = "-"

    def __init__(self, descriptor: int) -> None:
        self._waiting = bytearray()
        self._ended = False
        self._pieces: queue.Queue[bytes] = queue.Queue(maxsize=_PIPE_READS_AHEAD)
        # A thread, because Windows cannot ask a pipe whether it has data.
        threading.Thread(target=self._pump, args=(descriptor,), daemon=True).start()

    def peek(self) -> Chunk:
        """All that has come by the time the writer pauses."""
        deadline = time.monotonic() + _PIPE_GATHER_SECONDS
        with suppress(queue.Empty):
            while not self._ended and len(self._waiting) < CHUNK_BYTES:
                piece = self._pieces.get(timeout=_PIPE_PAUSE_SECONDS)
                self._waiting += piece
                self._ended = not piece
                if time.monotonic() > deadline:
                    break
        return Chunk(bytes(self._waiting), self._ended)

    def consume(self, data: bytes) -> None:
        del self._waiting[: len(data)]

    def _pump(self, descriptor: int) -> None:
        with suppress(OSError):
            while piece := os.read(descriptor, _PIPE_READ_BYTES):
                self._pieces.put(piece)
        self._pieces.put(b"")
