"""The files beside a followed one: which came from rotating it, and in what order."""

import hashlib
import re
from collections.abc import Collection
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from bsc.live.bookmarks import FilePlace, read_from
from bsc.live.losses import IF_EMPTY, IF_THIN

_COMPRESSED = re.compile(r"\.(gz|bz2|xz|zst|lz4)$")
_DATE = r"\d{4}[._-]?\d\d[\d._T:-]*Z?"
# `edges-2.csv` is left out, as it is more likely another stream than an older `edges.csv`.
_TAG_BEFORE_SUFFIX = rf"(\.\d+|[._-]({_DATE}|old))"
_TAG_AFTER_SUFFIX = rf"[._-](\d+|{_DATE}|old)"
_COUNTER = re.compile(r"(?<=\D\.)\d{1,3}(?=(\.[A-Za-z]\w*)?$)")
_FINGERPRINTS_CACHED = 4096


class Rotated(NamedTuple):
    path: Path
    fingerprint: str
    modified: float


def fingerprint(opening: bytes) -> str:
    return hashlib.sha256(opening).hexdigest()[:16]


def neighbours(followed: Path) -> list[Path]:
    """The other files in its folder, and in its target's if it is a link."""
    target = followed.resolve()
    found = (each for at in {followed.parent.resolve(), target.parent} for each in _listing(at))
    return sorted(each for each in found if each.name != followed.name and each != target)


def in_subfolders(followed: Path) -> list[Path]:
    """What has its stem in its name one folder down, as in logrotate's `olddir`."""
    inside = (each for folder in neighbours(followed) for each in _listing(folder))
    return [each for each in inside if followed.stem in each.name]


def namesakes(followed: Path, like: Path | None = None) -> list[Path]:
    """The neighbours with its stem in their names, and the series that `like` belongs to.

    Those still being compressed are left out.
    """
    paths = [each for each in neighbours(followed) if followed.stem in each.name]
    paths += sorted(set(_series(followed, like)) - set(paths)) if like else []
    names = {each.name for each in paths}
    return [
        each
        for each in paths
        if (_plain_name(each) == each.name or _plain_name(each) not in names) and each.is_file()
    ]


def rotated_from(followed: Path, like: Path | None, passed: Collection[str]) -> list[Rotated]:
    """Those not `passed`, oldest first, that are named as rotation names them or as `like` is."""
    like = None if like == followed.resolve() else like
    stem, suffix = re.escape(followed.stem), re.escape(followed.suffix)
    usual = f"{stem}({_TAG_BEFORE_SUFFIX}{suffix}|{suffix}{_TAG_AFTER_SUFFIX})"
    known = _with_any_digits(like) if like else usual
    named = re.compile(f"{usual}|{known}").fullmatch
    files = described([each for each in namesakes(followed, like) if named(_plain_name(each))])
    fresh = [each for each in files if each.fingerprint not in passed]
    highest = max((_counter(each.path) for each in fresh), default=0)
    # Most tools give the oldest file the highest number. The files already read show the others.
    counts_up = any(0 < _counter(each.path) < highest for each in files if each not in fresh)
    sign = 1 if counts_up else -1
    return sorted(fresh, key=lambda each: (sign * _counter(each.path), _in_order(each.path)))


def fingerprints_before(moment: float, followed: Path) -> tuple[str, ...]:
    """Of the files beside it that were last written before this moment."""
    files = described(namesakes(followed))
    return tuple(each.fingerprint for each in files if each.modified < moment)


def described(paths: list[Path]) -> list[Rotated]:
    """Without those that are empty or gone."""
    files = []
    for path in paths:
        with suppress(OSError):
            status = path.stat()
            version = status.st_ino, status.st_size, status.st_mtime_ns
            if known := _fingerprint_of(path, version, status.st_ctime_ns):
                files.append(Rotated(path, known, status.st_mtime))
    return files


def gap_after(path: Path, followed: Path, watched: bool) -> tuple[str | None, str | None]:
    """The `gap` and `doubt` of a `Chunk`, if no file has the number that should follow this one's.

    If the file was `watched` to its end just before its rotation, only a certain gap counts.
    """
    name, counter = _plain_name(path), _counter(path)
    beside = {_plain_name(each): _counter(each) for each in _listing(path.parent)}
    if counter > 1 and (following := _COUNTER.sub(str(counter - 1), name)) not in beside:
        # Without a lower number, they may count up, so that the missing file is an older one.
        pattern = _with_any_digits(path)
        certain = any(own < counter and re.fullmatch(pattern, each) for each, own in beside.items())
        if certain or not watched:
            return f"'{following}' was not found", None if certain else IF_THIN
    # A date or a serial number.
    if not (counter or watched) and (number := re.search(r"\d+(?=\D*$)", name)):
        digits = str(int(number[0]) + 1).zfill(len(number[0]))
        if name[: number.start()] + digits + name[number.end() :] not in beside:
            gap = f"a file rotated from '{followed.name}' is missing, or the stream was silent"
            return gap, IF_EMPTY
    return None, None


def _series(followed: Path, like: Path) -> list[Path]:
    """Without the stem, a name is of this stream only from `like` up to where the link points."""
    target, pattern = followed.resolve(), _with_any_digits(like)
    return [
        each
        for each in _listing(like.parent)
        if re.fullmatch(pattern, _plain_name(each))
        and each != target
        and each.name != followed.name
        and (followed.stem in each.name or _in_order(like) <= _in_order(each) < _in_order(target))
    ]


def _listing(folder: Path) -> list[Path]:
    with suppress(OSError):
        return list(folder.iterdir())
    return []


def _with_any_digits(path: Path) -> str:
    return re.sub(r"\d+", r"\\d+", re.escape(_plain_name(path)))


def _in_order(path: Path) -> str:
    """Sorts `log-9` before `log-10`."""
    return re.sub(r"\d+", lambda number: number[0].zfill(20), _plain_name(path))


@lru_cache(maxsize=_FINGERPRINTS_CACHED)
def _fingerprint_of(path: Path, version: tuple[int, int, int], _changed: int) -> str | None:
    """A file that cannot be read goes by its `version`, which a rename leaves alone."""
    with suppress(PermissionError):
        if (found := read_from(path, FilePlace(), 0)) and (found.opening or not found.damaged):
            return fingerprint(found.opening) if found.opening else None
    return fingerprint(repr(version).encode())


def _plain_name(path: Path) -> str:
    return _COMPRESSED.sub("", path.name)


def _counter(path: Path) -> int:
    """The 2 of `edges.csv.2`, or 0 if the name has no such number."""
    return int(counter[0]) if (counter := _COUNTER.search(_plain_name(path))) else 0
