"""The private files in which the dashboard keeps an analyst's work from one day to the next."""

import itertools
import os
from pathlib import Path

from platformdirs import user_data_path

from bsc.analysis.contents import Analysis
from bsc.analysis.reading import parse_analysis
from bsc.analysis.writing import analysis_json
from bsc.replacing import PRIVATE, replace_file
from bsc.user_folders import own_folder

VARIABLE = "BSC_NOTES_DIR"

_OWNER_ONLY = 0o700


def notes_folder() -> Path | None:
    """`None` for a user who has no home folder and has not chosen another."""
    if chosen := os.environ.get(VARIABLE):
        return Path(chosen)
    folder = own_folder(user_data_path)
    return folder / "notes" if folder else None


def stamp_of(path: Path) -> tuple[int, ...] | None:
    """Differs whenever the file has been written. `None` if there is no file."""
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    return status.st_ino, status.st_mtime_ns, status.st_size


def read_kept(path: Path) -> Analysis:
    """Raises `InputError` if it is damaged. Unlike a stranger's file, it may have any size."""
    return parse_analysis(path.read_bytes(), path.name, any_size=True)


def write_kept(path: Path, work: Analysis) -> None:
    """Raises `InputError`, and leaves the file as it is, if the work could not be read back."""
    data = analysis_json(work)
    parse_analysis(data, path.name, any_size=True)
    path.parent.parent.mkdir(_OWNER_ONLY, parents=True, exist_ok=True)
    path.parent.mkdir(_OWNER_ONLY, exist_ok=True)
    replace_file(path, data, PRIVATE)


def set_aside(path: Path) -> Path:
    """Move a damaged file to a name of its own, where its text can still be rescued."""
    names = (path.with_suffix(f".damaged-{number}") for number in itertools.count(1))
    return path.rename(next(name for name in names if not name.exists()))


def delete_kept(path: Path) -> None:
    """With any damaged copies and drafts of it."""
    for each in path.parent.glob(f"{path.stem}.*"):
        each.unlink(missing_ok=True)
