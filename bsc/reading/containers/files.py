"""Unpacks paths, uploads and archives into plain files in memory."""

from __future__ import annotations

import bz2
import glob
import gzip
import io
import lzma
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from itertools import takewhile
from pathlib import Path, PurePosixPath
from typing import IO, Any

from bsc import limits
from bsc.errors import InputError
from bsc.reading.containers.data_names import UNFINISHED_OUTPUT, may_hold_data
from bsc.reading.containers.partitions import PARTITION
from bsc.reading.containers.sqlite_copy import DATABASE_MARK, keeps_log, with_logs_applied
from bsc.reading.containers.table_logs import current_files, logs_above
from bsc.reading.options import Upload
from bsc.reading.sizes import check_memory, check_unpacked
from bsc.wording import quoted

File = str | os.PathLike | Upload

_COMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    **{b"BZh%d" % level + mark: bz2.open for level in range(1, 10) for mark in (b"1AY", b"\x17rE")},
}
_UNSUPPORTED = {b"7z\xbc\xaf": "7z", b"Rar!\x1a": "RAR", b"\x28\xb5\x2f\xfd": "Zstandard"}
_UNSUPPORTED |= {b"\x04\x22\x4d\x18": "LZ4", b"\x1f\x9d\x90": "compress (.Z)"}
_ZIP_METHODS = {9: "Deflate64", 93: "Zstandard", 95: "XZ", 98: "PPMd"}
_READ_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
_DOCUMENTS = {"word/document.xml": "a Word document", "ppt/presentation.xml": "a slide show"}
_DOCUMENTS |= {"xl/workbook.bin": "a binary workbook (xlsb)", "Project_xml": "a Gephi project"}
DAMAGE = (
    *(OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError),
    # zipfile raises these for passwords, unknown methods and impossible offsets.
    *(RuntimeError, UnicodeDecodeError, OverflowError, ValueError),
)
_WORKBOOK_PARTS = {"xl/workbook.xml", "content.xml"}
_CHUNK = 1 << 22
# Beyond this, a stream is measured before it is kept, so refusing it takes little memory.
_KEPT_UNMEASURED = 1 << 28
# Leaves room for a copy, which is made where line ends or the encoding change.
_TEXT_MEMORY_FACTOR = 1.5


def open_files(files: Iterable[File]) -> list[Upload]:
    """Every data file in the given files, folders and archives, in natural order."""
    given, unpacker = list(files), _Unpacker()
    uploads = [file for file in given if isinstance(file, Upload)]
    paths = [path for file in given if not isinstance(file, Upload) for path in expanded(file)]
    logs = logs_above(paths)
    found = [plain for file in uploads + _named(paths + logs) for plain in unpacker.open(file)]
    # A pattern such as `**/*.parquet` also matches unfinished parts.
    found = [file for file in found if not UNFINISHED_OUTPUT.search(file.name)]
    found = with_logs_applied(current_files(found, whole=not logs))
    if not found:
        raise InputError("There is no data file in the folder, archive or list. Give an edge list.")
    return sorted(found, key=lambda file: natural_key(file.name))


def expanded(path: str | os.PathLike) -> list[Path]:
    """The paths that a pattern such as `*.csv` matches. The Windows shell does not expand it."""
    # Unlike Path.expanduser, this leaves ~ as it is for a user with no home folder.
    whole = Path(os.path.expanduser(path))  # noqa: PTH111
    if os.path.lexists(whole) or not re.search(r"[*?\[]", str(whole)):
        return [whole]
    found = sorted(glob.glob(str(whole), recursive=True))  # noqa: PTH207
    if not found:
        raise InputError(f"No file matches {quoted(path, 300)}. Check the path.")
    return list(map(Path, found))


def _named(paths: list[Path]) -> list[tuple[str, Path]]:
    """Each path with its name, which keeps the folders that tell it from the others."""
    parts = [Path(os.path.abspath(path)).parts for path in paths]  # noqa: PTH100
    folders = [
        each[: None if path.is_dir() else -1] for each, path in zip(parts, paths, strict=True)
    ]
    shared = len(list(takewhile(lambda level: len(set(level)) == 1, zip(*folders, strict=False))))
    while shared and PARTITION.fullmatch(folders[0][shared - 1]):
        shared -= 1
    return [("/".join(each[shared:]), path) for each, path in zip(parts, paths, strict=True)]


def natural_key(name: str) -> list[tuple[int, str]]:
    """Sorts day2 before day10."""
    parts = re.split(r"([0-9]+)", name.casefold())
    digits = (part.lstrip("0") for part in parts)
    return [
        (len(number), number) if place % 2 else (0, part)
        for place, (part, number) in enumerate(zip(parts, digits, strict=True))
    ]


def is_packed(data: bytes) -> bool:
    """Whether a file's first bytes show it to be compressed, an archive or a binary table."""
    return data.startswith(
        (*_COMPRESSORS, *_UNSUPPORTED, b"PK\x03\x04", b"PAR1", b"\x93NUMPY", DATABASE_MARK)
    )


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return not _WORKBOOK_PARTS.isdisjoint(archive.namelist())


class _Unpacker:
    """Keeps one count of bytes and files across all levels."""

    def __init__(self) -> None:
        self.bytes_left = limits.MAX_UNPACKED_BYTES
        self.members = 0

    def open(self, file: Upload | tuple[str, Path]) -> Iterator[Upload]:
        if isinstance(file, Upload):
            self.count(1)
            self.spend(len(file.data))
            yield from self.unpack(Upload(file.name, bytes(file.data)), 0)
            return
        name, path = file
        try:
            for inner, member in self.walk(path) if path.is_dir() else [("", path)]:
                self.count(1)
                yield from self.load("/".join(filter(None, (name, inner))), member)
        except OSError as error:
            raise InputError(
                f"Cannot open {quoted(error.filename or path, 300)}: {error.strerror}. "
                "Check the path."
            ) from error

    def load(self, name: str, path: Path) -> Iterator[Upload]:
        before = path.stat()
        self.require(before.st_size)
        with path.open("rb") as handle:
            data = handle.read() if path.is_file() else self.read_once(handle)
        self.spend(len(data))
        if keeps_log(data) and (log := Path(f"{path.resolve()}-wal")).is_file():
            yield from self.load(f"{name}-wal", log)
            if path.stat().st_mtime_ns != before.st_mtime_ns:
                raise InputError(
                    f"The database {quoted(name)} changed while it was read. Try again."
                )
        yield from self.unpack(Upload(name, data), 0)

    def walk(self, folder: Path) -> Iterator[tuple[str, Path]]:
        for path in folder.rglob("*"):
            name = path.relative_to(folder).as_posix()
            # A database's log is loaded with it.
            if path.is_file() and may_hold_data(name) and not name.endswith("-wal"):
                yield name, path

    def unpack(self, file: Upload, depth: int) -> Iterator[Upload]:
        try:
            members = self.members_of(file)
        except InputError:
            raise
        except DAMAGE as error:
            raise InputError(
                f"{quoted(file.name)} is damaged, cut short or locked ({quoted(error, 100)}). "
                "Fetch or pack it again."
            ) from error
        if members is None:
            yield file
            return
        if depth >= limits.MAX_ARCHIVE_DEPTH:
            raise InputError(
                f"Archives are nested beyond the limit of {limits.MAX_ARCHIVE_DEPTH}. Unpack them."
            )
        for member in members:
            yield from self.unpack(member, depth + 1)

    def members_of(self, file: Upload) -> list[Upload] | None:
        """`None` for a file that is not an archive."""
        data = file.data
        for mark, kind in _UNSUPPORTED.items():
            if data.startswith(mark):
                raise InputError(f"{quoted(file.name)} is a {kind} archive. Unpack it, or use zip.")
        for mark, opener in _COMPRESSORS.items():
            if data.startswith(mark):
                self.bytes_left += len(data)
                name = re.sub(r"(?i)\.(gz|bz2|xz)$", "", file.name)
                return [Upload(name, self.read(lambda: opener(io.BytesIO(data))))]  # noqa: B023
        if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return self.zip_members(file)
        if data[257:262] == b"ustar":
            return self.tar_members(file)
        return None

    def zip_members(self, file: Upload) -> list[Upload] | None:
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            entries = [entry for entry in archive.infolist() if not entry.is_dir()]
            _check_entries(file.name, entries)
            self.count(len(entries) - 1)
            self.bytes_left += len(file.data)
            self.spend(sum(entry.file_size for entry in entries))
            if is_workbook(archive) or (
                entries and all(e.filename.endswith(".npy") for e in entries)
            ):
                return None
            members = []
            for entry in entries:
                if may_hold_data(entry.filename):
                    with archive.open(entry) as handle:
                        # Reading in chunks bounds the memory of a member whose size is false.
                        data = b"".join(iter(lambda: handle.read(_CHUNK), b""))
                    members.append(Upload(_inside(file, entry.filename), data))
            return members

    def tar_members(self, file: Upload) -> list[Upload]:
        self.bytes_left += len(file.data)
        self.members -= 1
        members = []
        with tarfile.open(fileobj=io.BytesIO(file.data), mode="r:") as archive:
            for entry in archive:
                self.count(1)
                if entry.isfile() and may_hold_data(entry.name):
                    self.spend(entry.size)
                    handle = archive.extractfile(entry)
                    assert handle is not None
                    members.append(Upload(_inside(file, entry.name), handle.read()))
            # tarfile takes a damaged or missing header for the end of the archive.
            if file.data[archive.offset : archive.offset + 512] != bytes(512):
                raise tarfile.ReadError("no end-of-archive mark")
        return members

    def read(self, opener: Callable[[], IO[bytes]]) -> bytes:
        with opener() as stream:
            data = stream.read(min(_KEPT_UNMEASURED, self.bytes_left) + 1)
            size = len(data)
            while size <= self.bytes_left and (chunk := stream.read(_CHUNK)):
                size += len(chunk)
        self.spend(size)
        if size == len(data):
            return data
        with opener() as stream:
            return stream.read(size)

    def read_once(self, pipe: IO[bytes]) -> bytes:
        kept = io.BytesIO()
        while chunk := pipe.read(_CHUNK):
            kept.write(chunk)
            self.require(kept.tell())
        return kept.getvalue()

    def require(self, size: int) -> None:
        check_unpacked(limits.MAX_UNPACKED_BYTES - self.bytes_left + size)
        check_memory(_TEXT_MEMORY_FACTOR * size)

    def spend(self, size: int) -> None:
        self.require(size)
        self.bytes_left -= size

    def count(self, members: int) -> None:
        self.members += members
        if self.members > limits.MAX_ARCHIVE_MEMBERS:
            raise InputError(
                f"There are more than the limit of {limits.MAX_ARCHIVE_MEMBERS:,} files. "
                "Join them into one file with a time column."
            )


def _check_entries(name: str, entries: list[zipfile.ZipInfo]) -> None:
    for entry in entries:
        if kind := _DOCUMENTS.get(entry.filename):
            raise InputError(f"{quoted(name)} is {kind}, so it is not read. Save the edges as CSV.")
        if entry.flag_bits & 1:
            raise InputError(f"{quoted(name)} is locked with a password. Unpack it first.")
        if entry.compress_type not in _READ_METHODS:
            method = _ZIP_METHODS.get(entry.compress_type, f"method {entry.compress_type}")
            raise InputError(
                f"{quoted(name)} is compressed with {method}, which is not read. Unpack it, or "
                "pack it again with the usual Deflate."
            )


def _inside(archive: Upload, member: str) -> str:
    """Keeps the archive's name, which may be all that tells day1.zip from day2.zip."""
    return f"{archive.name}/{PurePosixPath(member)}"
