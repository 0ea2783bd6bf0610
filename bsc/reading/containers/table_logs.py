"""Tables that keep replaced or unfinished files, so that only a log says which are current."""

import json
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from posixpath import basename
from urllib.parse import unquote

from bsc.errors import InputError
from bsc.reading.containers import delta
from bsc.reading.errors import reporting
from bsc.reading.options import Upload
from bsc.wording import quoted

_LOGS = ("_delta_log", "_spark_metadata")
_LOG_FILE = re.compile(rf"(|.*/)({'|'.join(_LOGS)})/(.+)")
_UNREAD = {
    "Hudi": r"(^|/)\.hoodie/",
    "Iceberg": r"(^|/)metadata/(v\d+|\d+-[-0-9a-f]+)(\.gz)?\.metadata\.json",
}


@dataclass(frozen=True)
class ListedFile(Upload):
    """A file that the log in the folder `table` lists."""

    table: str


def logs_above(paths: list[Path]) -> list[Path]:
    """The logs of the tables of which the paths give only some folders or files."""
    if len(paths) == 1 and not paths[0].is_dir():
        return []
    given = {Path(os.path.abspath(path)) for path in paths}  # noqa: PTH100
    parts = [p for p in given if p.is_dir() or p.match("*.parquet") or p.match("part-*")]
    above = {folder for path in parts for folder in path.parents}
    for folder in above.union(parts):
        marks = [*folder.glob(".hoodie/hoodie.properties"), *folder.glob("metadata/*.json")]
        _refuse_unread(mark.as_posix() for mark in marks)
    logs = {folder / name for folder in above for name in _LOGS} - given
    return sorted(filter(os.path.isdir, logs))


def current_files(files: list[Upload], whole: bool) -> list[Upload]:
    """Of each table, the files that its log lists. If it is given `whole`, none may be missing."""
    _refuse_unread(file.name for file in files)
    logs: dict[tuple[str, str], dict[str, bytes]] = defaultdict(dict)
    for file in files:
        if found := _LOG_FILE.fullmatch(file.name):
            logs[found[1], found[2]][found[3]] = file.data
    for (folder, kind), log in logs.items():
        inside = {f.name.removeprefix(folder): f.data for f in files if f.name.startswith(folder)}
        listed = delta.current_paths(log) if kind == "_delta_log" else _committed(log, inside)
        if whole and (missing := listed.keys() - inside.keys()):
            cause = f"The table's folder lacks its file {quoted(min(missing), 200)}."
            raise InputError(cause, delta.REMEDY)
        parts = [ListedFile(folder + listed[p], inside[p], folder) for p in listed if p in inside]
        if not parts:
            raise InputError("The table's log lists none of these files as current.", delta.REMEDY)
        files = [*parts, *(file for file in files if not file.name.startswith(folder))]
    return files


def _refuse_unread(names: Iterable[str]) -> None:
    for name in names:
        for kind, mark in _UNREAD.items():
            if re.search(mark, name):
                cause = f"This is an Apache {kind} table, whose current files BSC cannot tell."
                raise InputError(cause, delta.REMEDY)


def _committed(log: Mapping[str, bytes], paths: Iterable[str]) -> dict[str, str]:
    """The files that a Spark streaming job finished. Each batch lists them under a version line."""
    batches = (data for name, data in log.items() if re.fullmatch(r"\d+(\.compact)?", name))
    cause = "The table's _spark_metadata is damaged"
    with reporting((ValueError, LookupError, TypeError), cause, delta.REMEDY):
        uris = [json.loads(line)["path"] for data in batches for line in data.splitlines()[1:]]
        # The log has the paths of the machine that wrote it, but a file's own name is unique.
        names = {basename(unquote(uri)) for uri in uris}
    found = [path for path in paths if basename(path) in names]
    return {path: path for path in (*names.difference(map(basename, found)), *found)}
