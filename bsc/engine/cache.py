"""Fits kept on disk, in small files.

An entry is `BSCP`, a format version byte, a SHA-256 of its key and content, then the content. The
cache is only ever a shortcut: whatever cannot be read or written is refitted.
"""

import hashlib
import os
import re
import secrets
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from platformdirs import user_cache_path

from bsc.user_folders import own_folder

PARTITIONS = 1
"""The format of a graph's partitions: a row of labels for each k, at one byte each."""
WINDOW = 4
"""The format of a window's whole fit; see `window_fit`."""
MAX_BYTES = 256 * 2**20
"""Room for many long streams, and still little of a laptop's disk."""

_HEAD_BYTES = len(b"BSCP") + 1 + hashlib.sha256().digest_size
_DISK_BLOCK = 4096
# The folder may be one the user also keeps other things in; only these names are ours to delete.
_OWN_FILE = re.compile(r"[0-9a-f]{64}\.(\w+\.)?bscp")


def cache_folder() -> Path | None:
    """`None` for a user who has no home folder and has not chosen another."""
    chosen = os.environ.get("BSC_CACHE_DIR")
    folder = Path(chosen) if chosen else own_folder(user_cache_path)
    return folder / "partitions" if folder else None


def open_cache(wanted: bool = True) -> "FitCache | None":
    """The user's cache, unless it has no folder, or is switched off here or by `BSC_NO_CACHE`."""
    switched_off = os.environ.get("BSC_NO_CACHE", "") not in ("", "0")
    folder = cache_folder() if wanted and not switched_off else None
    return FitCache(folder) if folder else None


class FitCache:
    """A folder of entries, which drops those used longest ago to stay within `max_bytes`."""

    def __init__(self, folder: Path, max_bytes: int = MAX_BYTES) -> None:
        self.folder = folder
        self._max_bytes = max_bytes
        self._room = 0

    def read(self, key: str, version: int) -> bytes | None:
        """An entry's content, or `None` if it is absent, damaged or of another format."""
        path = self._path(key)
        try:
            with open(path, "rb", buffering=0) as file:  # noqa: PTH123
                entry = file.read()
        except OSError:
            return None
        content = entry[_HEAD_BYTES:]
        if entry[:_HEAD_BYTES] != _head(key, version, content):
            return None
        with suppress(OSError):
            os.utime(path)
        return content

    def write(self, key: str, version: int, content: bytes) -> None:
        """Keep an entry, if the disk allows."""
        # Readers and other writers only ever see a whole entry, and only its owner may.
        draft = self._path(f"{key}.{secrets.token_hex(6)}")
        try:
            with self._created(draft) as file:
                file.write(_head(key, version, content) + content)
            os.replace(draft, self._path(key))  # noqa: PTH105
        except OSError:
            with suppress(OSError):
                Path(draft).unlink()
        self._room -= _on_disk(_HEAD_BYTES + len(content))
        if self._room < 0:
            self._make_room()

    def size(self) -> tuple[int, int]:
        """The number of entries, and the bytes they take up."""
        entries = self._entries()
        return len(entries), sum(size for _, size, _ in entries)

    def clear(self) -> None:
        """Delete every entry."""
        self._shrink_to(0)

    def _created(self, path: str) -> BinaryIO:
        try:
            return open(path, "xb", opener=_private)
        except FileNotFoundError:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            return open(path, "xb", opener=_private)

    def _path(self, name: str) -> str:
        # Making a `Path` takes as long as reading a small entry.
        return f"{self.folder}{os.sep}{name}.bscp"

    def _make_room(self) -> None:
        # Listing the folder is slow, so it happens once per tenth of the limit written.
        self._room = self._max_bytes // 10
        self._shrink_to(self._max_bytes - self._room)

    def _shrink_to(self, limit: int) -> None:
        total = 0
        for _, size, path in sorted(self._entries(), reverse=True):
            total += size
            if total > limit:
                with suppress(OSError):
                    Path(path).unlink()

    def _entries(self) -> list[tuple[int, int, str]]:
        entries = []
        with suppress(OSError), os.scandir(self.folder) as listing:
            for item in listing:
                if _OWN_FILE.fullmatch(item.name):
                    with suppress(OSError):
                        status = item.stat()
                        entries.append((status.st_mtime_ns, _on_disk(status.st_size), item.path))
        return entries


def _head(key: str, version: int, content: bytes) -> bytes:
    return b"BSCP" + bytes([version]) + hashlib.sha256(key.encode() + content).digest()


def _private(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


def _on_disk(size: int) -> int:
    return (size // _DISK_BLOCK + 1) * _DISK_BLOCK
