"""Keeps the files that a path has named readable, wherever they are moved and if deleted."""

import os
import time
import weakref
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

# Bounds the descriptors that an idle stream's empty files can take.
_MOST_KEPT = 20
# A deleted file takes up its space until it is let go, so its writer gets only this long.
_IDLE_SECONDS = 300


class _OpenFile:
    def __init__(self, path: Path) -> None:
        descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
        weakref.finalize(self, os.close, descriptor)
        self.status, self.path = os.fstat(descriptor), Path(f"/dev/fd/{descriptor}")


class OpenFiles:
    """Keeps none on Windows, where an open file cannot be rotated."""

    def __init__(self, followed: Path) -> None:
        self._followed, self._files = followed, list[_OpenFile]()

    def keep_current(self) -> None:
        with suppress(OSError):
            if os.name != "nt" and not any(map(self._is_current, self._files)):
                self._files = [*self._files[-_MOST_KEPT:], _OpenFile(self._followed)]

    def former(self) -> list[Path]:
        """A path to each file that the followed path no longer names, oldest first."""
        return [each.path for each in self._files if not self._is_current(each)]

    def let_go(self, paths: Collection[Path], unless_written: Path | None) -> None:
        self._files = [
            each
            for each in self._files
            if each.path not in paths or (each.path == unless_written and _is_written(each.path))
        ]

    def _is_current(self, file: _OpenFile) -> bool:
        with suppress(OSError):
            return os.path.samestat(file.status, self._followed.stat())
        return False


def _is_written(path: Path) -> bool:
    with suppress(OSError):
        return time.time() - path.stat().st_mtime < _IDLE_SECONDS
    return False
