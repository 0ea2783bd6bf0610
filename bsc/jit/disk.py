"""The folders in which numba keeps machine code.

numba's files have no checksum, so a damaged one would raise on every run or crash the process.
Here each version of a function gets a folder with a checksum, and is emptied if that is wrong.
"""

import hashlib
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryFile

from platformdirs import user_cache_path

from bsc.user_folders import own_folder

_CODE_FILES, _CHECKSUM_FILE = "*.nbc", "sha256"
_VERSIONS_KEPT = 8
"""Several installs of BSC, or several versions of Python, may share the user's cache folder."""


def places() -> list[Path]:
    """Where machine code may be kept. The first that can be written is used."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen) / "bsc"]
    beside_source, own = Path(__file__).with_name("__pycache__"), user_folder()
    return [beside_source, own / "compiled"] if own else [beside_source]


def user_folder() -> Path | None:
    """BSC's part of the user's cache folder, or `None` for a user with no home folder."""
    return own_folder(user_cache_path)


def holds(name: str, version: str) -> bool:
    """Whether this version of a function has undamaged machine code on disk."""
    return any(_is_intact(place / name / version) for place in places())


@contextmanager
def checked_folder(name: str, version: str) -> Iterator[Path | None]:
    """A folder that is empty or undamaged, or `None` if none can be written.

    Its checksum is brought up to date afterwards.
    """
    folder = next(filter(_make_ready, (place / name / version for place in places())), None)
    yield folder
    if folder and not _is_intact(folder) and any(folder.rglob(_CODE_FILES)):
        with suppress(OSError):
            (folder / _CHECKSUM_FILE).write_bytes(_checksum(folder))
            versions = sorted(folder.parent.iterdir(), key=lambda path: path.stat().st_mtime)
            for old in versions[:-_VERSIONS_KEPT]:
                shutil.rmtree(old)


def _make_ready(folder: Path) -> bool:
    try:
        if folder.exists() and not _is_intact(folder):
            shutil.rmtree(folder)
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _is_intact(folder: Path) -> bool:
    try:
        return (folder / _CHECKSUM_FILE).read_bytes() == _checksum(folder)
    except OSError:
        return False


def _checksum(folder: Path) -> bytes:
    files = [path for path in folder.rglob("*") if path.is_file() and path.name != _CHECKSUM_FILE]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(files))).digest()
