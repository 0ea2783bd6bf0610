"""Where BSC may keep a user's files."""

from collections.abc import Callable
from pathlib import Path


def own_folder(locate: Callable[..., Path]) -> Path | None:
    """BSC's folder, as a function of platformdirs finds it. `None` for a user with no home."""
    try:
        folder = locate("bsc", appauthor=False)
    except (RuntimeError, KeyError):
        return None
    # Older releases of platformdirs leave the "~" in place instead of raising.
    return folder if folder.is_absolute() else None
