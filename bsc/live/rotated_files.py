"""The files beside a followed one: which came from rotating it, and in what order."""

import hashlib
import re
from collections.abc import Collection
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from bsc.live.bookmarks import Place, read_from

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
    files = described(
        [
            each
            for each in namesakes(followed, like)
            if re.fullmatch(f"{usual}|{known}", _plain_name(each))
        ]
    )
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


def missing_after(path: Path) -> str | None:
    """The name of the file that should come next, such as `.2` after `.3`, if there is none."""
    if (counter := _counter(path)) < 2:
        return None
    name = _COUNTER.sub(str(counter - 1), _plain_name(path))
    return None if name in map(_plain_name, _listing(path.parent)) else name


def has_lower_number(path: Path) -> bool:
    pattern = _with_any_digits(path)
    series = (each for each in _listing(path.parent) if re.fullmatch(pattern, _plain_name(each)))
    return any(_counter(each) < _counter(path) for each in series)


def may_precede_a_gap(path: Path) -> bool:
    """Whether its name has a date or a serial number, and no file has the next one."""
    name = _plain_name(path)
    if _counter(path) or not (number := re.search(r"\d+(?=\D*$)", name)):
        return False
    following = f"{name[: number.start()]}{int(number[0]) + 1:0{len(number[0])}}"
    return following + name[number.end() :] not in map(_plain_name, _listing(path.parent))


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
        if (found := read_from(path, Place(), 0)) and (found.opening or not found.damaged):
            return fingerprint(found.opening) if found.opening else None
    return fingerprint(repr(version).encode())


def _plain_name(path: Path) -> str:
    return _COMPRESSED.sub("", path.name)


def _counter(path: Path) -> int:
    """The 2 of `edges.csv.2`, or 0 if the name has no such number."""
    return int(counter[0]) if (counter := _COUNTER.search(_plain_name(path))) else 0
