"""Which code makes a fit. Workers and cached fits must agree with this process on it."""

from functools import cache
from pathlib import Path

from bsc.blocks import engine_version
from bsc.jit import source_digest

_PACKAGE = Path(__file__).parents[1]
_SOURCES = ("blocks", "codes", "detection", "engine", "summary", "usual")


def fit_version(engine: str) -> str:
    """Text that changes whenever a window's fit could."""
    return f"{_digest()}-{engine_version(engine)}"


@cache
def _digest() -> str:
    files = [file for name in _SOURCES for file in (_PACKAGE / name).rglob("*.py")]
    return source_digest(sorted(files, key=Path.as_posix))
