"""Fits kept on disk, in small files.

An entry is a SHA-256 of its key and content, and then the content. A key covers the code that
wrote it. The cache is only ever a shortcut: whatever cannot be read or written is refitted.
"""

import hashlib
import os
import re
import tempfile
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

from bsc.user_folders import own_folder

MAX_BYTES = 256 * 2**20
"""Room for many long streams, and still little of a laptop's disk."""

_HEAD_BYTES = hashlib.sha256().digest_size
_DISK_BLOCK = 4096
# The folder may be one the user also keeps other things in; only these names are ours to delete.
_OWN_FILE = re.compile(r"[0-9a-f]{64}\.(\w+\.)*bscp")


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

    def read(self, key: str) -> bytes | None:
        """An entry's content, or `None` if it is absent or damaged."""
        path, content = self.folder / f"{key}.bscp", None
        with suppress(OSError):
            entry = path.read_bytes()
            if entry[:_HEAD_BYTES] == _head(key, entry[_HEAD_BYTES:]):
                content = entry[_HEAD_BYTES:]
                os.utime(path)
        return content

    def write(self, key: str, content: bytes) -> None:
        """Keep an entry, if the disk allows. Only its owner can read it, and never in part."""
        with suppress(OSError):
            if not self.folder.is_dir():
                self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            handle, draft = tempfile.mkstemp(".bscp", f"{key}.", self.folder)
            try:
                with os.fdopen(handle, "wb") as file:
                    file.write(_head(key, content) + content)
                Path(draft).replace(self.folder / f"{key}.bscp")
            except OSError:
                Path(draft).unlink()
        self._room -= _on_disk(_HEAD_BYTES + len(content))
        if self._room < 0:
            # Listing the folder is slow, so it happens once per tenth of the limit written.
            self._room = self._max_bytes // 10
            self._shrink_to(self._max_bytes - self._room)

    def size(self) -> tuple[int, int]:
        """The number of entries, and the bytes they take up."""
        entries = self._entries()
        return len(entries), sum(size for _, size, _ in entries)

    def clear(self) -> None:
        """Delete every entry."""
        self._shrink_to(0)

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


def _head(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()


def _on_disk(size: int) -> int:
    return (size // _DISK_BLOCK + 1) * _DISK_BLOCK
