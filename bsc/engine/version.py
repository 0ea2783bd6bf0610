"""Which code makes a fit. Workers and cached fits must agree with this process on it."""

from functools import cache
from pathlib import Path

from bsc.blocks import engine_version
from bsc.jit import source_digest

_SOURCES = (
    *("blocks", "codes", "jit.py", "detection/change", "detection/signals", "summary/code.py"),
    *("usual", "detection/verdicts"),
    *(f"engine/{name}.py" for name in ("fitting", "graph_fits", "scoring", "settings")),
    *(f"engine/{name}.py" for name in ("tasks", "tracking", "window_fit")),
)


def fit_version(engine: str) -> str:
    """Text that changes whenever a window's fit could."""
    return f"{_digest()}-{engine_version(engine)}"


@cache
def _digest() -> str:
    paths = [Path(__file__).parents[1] / name for name in _SOURCES]
    files = [file for path in paths for file in (path.rglob("*.py") if path.is_dir() else [path])]
    return source_digest(sorted(files, key=Path.as_posix))
