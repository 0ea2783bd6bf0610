"""Unpacks paths, uploads and archives into plain files in memory."""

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
from bsc.reading.containers.names import PARTITION, UNFINISHED_OUTPUT, may_hold_data
from bsc.reading.containers.sqlite_copy import DATABASE_MARK, keeps_log, with_logs_applied
from bsc.reading.containers.table_logs import current_files, logs_above
from bsc.reading.errors import reporting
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
# Beyond this, a compressed file is measured before it is kept, so refusing it takes little memory.
_KEPT_UNMEASURED = 1 << 28
# Leaves room for a copy, which is made where line ends or the encoding change.
_TEXT_MEMORY_FACTOR = 1.5


def open_files(files: Iterable[File]) -> list[Upload]:
    """Every data file in the given files, folders and archives, in natural order."""
    given, unpacker = list(files), _Unpacker()
    uploads = [file for file in given if isinstance(file, Upload)]
    paths = [path for file in given if not isinstance(file, Upload) for path in expanded(file)]
    logs = logs_above(paths)
    unpacker.count(len(uploads), sum(len(file.data) for file in uploads))
    found = [plain for file in uploads for plain in unpacker.unpack(file.name, bytes(file.data))]
    try:
        for name, path in _named(paths + logs):
            found += unpacker.load(name, path)
    except OSError as error:
        cause = f"Cannot open {quoted(error.filename or paths[0], 300)}: {error.strerror}."
        raise InputError(cause, "Check the path.") from error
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
    whole = [Path(os.path.abspath(path)) for path in paths]  # noqa: PTH100
    folders = [(path if path.is_dir() else path.parent).parts for path in whole]
    shared = len(list(takewhile(lambda level: len(set(level)) == 1, zip(*folders, strict=False))))
    while shared and PARTITION.fullmatch(folders[0][shared - 1]):
        shared -= 1
    return [("/".join(full.parts[shared:]), path) for full, path in zip(whole, paths, strict=True)]


def natural_key(name: str) -> list[tuple[int, str]]:
    """Sorts day2 before day10. Numbers are compared by length first, as they may be very long."""
    parts = re.split(r"0*([0-9]+)", name.casefold())
    return [(len(part) if place % 2 else 0, part) for place, part in enumerate(parts)]


def is_packed(data: bytes) -> bool:
    """Whether a file's first bytes show it to be compressed, an archive or a binary table."""
    return data.startswith(
        (*_COMPRESSORS, *_UNSUPPORTED, b"PK\x03\x04", b"PAR1", b"\x93NUMPY", DATABASE_MARK)
    )


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return not _WORKBOOK_PARTS.isdisjoint(archive.namelist())


class _Unpacker:
    """Keeps one count of files and bytes across all levels of folders and archives."""

    def __init__(self) -> None:
        self.files = self.size = 0

    def count(self, files: int, size: int) -> None:
        """Refuses more files or bytes if they would pass a limit."""
        self.files, self.size = self.files + files, self.size + size
        if self.files > limits.MAX_ARCHIVE_MEMBERS:
            raise InputError(
                f"There are more than the limit of {limits.MAX_ARCHIVE_MEMBERS:,} files. "
                "Join them into one file with a time column."
            )
        check_unpacked(self.size)
        check_memory(_TEXT_MEMORY_FACTOR * size)

    def read(self, stream: IO[bytes]) -> bytes:
        """A pipe, whose size is known only at its end."""
        kept = io.BytesIO()
        while chunk := stream.read(_CHUNK):
            self.count(0, kept.write(chunk))
            check_memory((_TEXT_MEMORY_FACTOR - 1) * kept.tell())
        return kept.getvalue()

    def decompress(self, stream: IO[bytes]) -> bytes:
        size = len(data := stream.read(_KEPT_UNMEASURED))
        while chunk := stream.read(_CHUNK):
            size += len(chunk)
            check_unpacked(self.size + size)
        self.count(0, size)
        stream.seek(0)
        return data if size == len(data) else stream.read(size)

    def load(self, name: str, path: Path) -> Iterator[Upload]:
        if path.is_dir():
            for member in filter(Path.is_file, path.rglob("*")):
                inner = member.relative_to(path).as_posix()
                # A database's log is loaded with it.
                if may_hold_data(inner) and not inner.endswith("-wal"):
                    yield from self.load(f"{name}/{inner}" if name else inner, member)
            return
        before = path.stat()
        self.count(1, before.st_size)
        with path.open("rb") as handle:
            data = handle.read() if path.is_file() else self.read(handle)
        if keeps_log(data) and (log := Path(f"{path.resolve()}-wal")).is_file():
            yield from self.load(f"{name}-wal", log)
            if path.stat().st_mtime_ns != before.st_mtime_ns:
                cause = f"The database {quoted(name)} changed while it was read."
                raise InputError(cause, "Try again.")
        yield from self.unpack(name, data)

    def unpack(self, name: str, data: bytes, depth: int = 0) -> Iterator[Upload]:
        if depth > limits.MAX_ARCHIVE_DEPTH:
            raise InputError(
                f"Archives are nested beyond the limit of {limits.MAX_ARCHIVE_DEPTH}. Unpack them."
            )
        cause = f"{quoted(name)} is damaged, cut short or locked"
        with reporting(DAMAGE, cause, "Fetch or pack it again."):
            members = self.members_of(name, data)
        if members is None:
            yield Upload(name, data)
        for member in members or ():
            yield from self.unpack(member.name, member.data, depth + 1)

    def members_of(self, name: str, data: bytes) -> list[Upload] | None:
        """`None` for a file that is no archive. An archive's members are counted in its place."""
        for mark, kind in _UNSUPPORTED.items():
            if data.startswith(mark):
                raise InputError(f"{quoted(name)} is a {kind} archive. Unpack it, or use zip.")
        for mark, opener in _COMPRESSORS.items():
            if data.startswith(mark):
                self.count(0, -len(data))
                with opener(io.BytesIO(data)) as stream:
                    plain = self.decompress(stream)
                return [Upload(re.sub(r"(?i)\.(gz|bz2|xz)$", "", name), plain)]
        is_zip = data.startswith((b"PK\x03\x04", b"PK\x05\x06"))
        if not is_zip and data[257:262] != b"ustar":
            return None
        self.count(-1, -len(data))
        found = self.zip_members(name, data) if is_zip else self.tar_members(data)
        # The archive's name may be all that tells day1.zip from day2.zip.
        return found and [Upload(f"{name}/{PurePosixPath(f.name)}", f.data) for f in found]

    def zip_members(self, name: str, data: bytes) -> list[Upload] | None:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            entries = [entry for entry in archive.infolist() if not entry.is_dir()]
            _check_entries(name, entries)
            self.count(len(entries), sum(entry.file_size for entry in entries))
            is_npz = entries and all(entry.filename.endswith(".npy") for entry in entries)
            if is_npz or is_workbook(archive):
                return None
            # Asking for the stated size bounds the memory of a member whose size is false.
            return [
                Upload(entry.filename, archive.open(entry).read(entry.file_size))
                for entry in entries
                if may_hold_data(entry.filename)
            ]

    def tar_members(self, data: bytes) -> list[Upload]:
        members = []
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
            for entry in archive:
                wanted = entry.isfile() and may_hold_data(entry.name)
                self.count(1, entry.size if wanted else 0)
                if wanted and (handle := archive.extractfile(entry)):
                    members.append(Upload(entry.name, handle.read()))
            # tarfile takes a damaged or missing header for the end of the archive.
            if data[archive.offset : archive.offset + 512] != bytes(512):
                raise tarfile.ReadError("no end-of-archive mark")
        return members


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
