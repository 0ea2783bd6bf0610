"""A place in a file, found again by content: also after a rename, a copy or compression."""

import bz2
import gzip
import hashlib
import lzma
import os
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import pyarrow as pa

from bsc.reading.containers.files import DAMAGE

OPENING_BYTES = 2**16
"""Files that differ do so within this much of their start, however long the header."""
# A place is recognised by this much of the file's start, and as much before the place.
_MARK_BYTES = 1024
_HEAD_BYTES = 4096
# No text begins so, even in UTF-32.
_HOLE = bytes(4)
_DECOMPRESSORS: dict[bytes, Callable[[BinaryIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    **{b"BZh%d" % level: bz2.open for level in range(1, 10)},
    b"\x28\xb5\x2f\xfd": lambda file: pa.CompressedInputStream(file, "zstd"),
    b"\x04\x22\x4d\x18": lambda file: pa.CompressedInputStream(file, "lz4"),
}


class FilePlace(NamedTuple):
    """An offset, and a hash that tells whether a file is the one that it was reached in."""

    offset: int = 0
    mark: str = hashlib.sha256().hexdigest()
    head: str = ""
    """The file's first bytes in hex. They rule others out at once, and tell a shorter copy."""


@dataclass(frozen=True)
class Bookmark:
    """How far a file and its rotated forerunners have been read."""

    place: FilePlace = field(default_factory=FilePlace)
    previous: FilePlace | None = None
    """In the file before, to which a writer may still add."""
    passed: tuple[str, ...] | None = None
    """The fingerprints of the rotated files that are not to be read. `None` before a first look."""
    like: Path | None = None
    """The latest rotated file or a link's target, which shows how the others are named."""


class Found(NamedTuple):
    """What follows a place in a file."""

    path: Path
    place: FilePlace
    opening: bytes
    before: bytes
    data: bytes
    compressed: bool = False
    damaged: bool = False

    def after(self, size: int) -> "Found":
        """The same, once `size` bytes of the data have been used."""
        before = (self.before + self.data[max(size - _MARK_BYTES, 0) : size])[-_MARK_BYTES:]
        place = _place(self.place.offset + size, self.opening, before)
        return self._replace(place=place, before=before, data=self.data[size:])


def read_from(path: Path, place: FilePlace, most: int, unpack: bool = True) -> Found | None:
    """Up to `most` bytes that follow the place, or `None` if this is not the place's file."""
    start = max(place.offset - _MARK_BYTES, 0)
    if unpack and place.head:
        # Spares unpacking every old file as far as the place.
        first = read_from(path, FilePlace(), 0)
        if not (first and first.opening.startswith(bytes.fromhex(place.head))):
            return None
    with path.open("rb") as file:
        # On macOS, a path to an open file shares that file's offset.
        file.seek(0)
        hole = _length_of_hole(file)
        file.seek(hole)
        opening, damaged = file.read(OPENING_BYTES), False
        packing = next(
            (each for each in _DECOMPRESSORS if unpack and opening.startswith(each)), b""
        )
        if packing:
            file.seek(0)
            with closing(_DECOMPRESSORS[packing](file)) as stream:
                opening, data, damaged = _unpacked(stream, start, place.offset + most)
        else:
            file.seek(hole + start)
            stop = min(os.fstat(file.fileno()).st_size - hole, place.offset + most)
            data = file.read(max(stop - start, 0))
            # The file may have grown since its opening was read.
            opening = opening if start else max(opening, data[:OPENING_BYTES], key=len)
    before, data = data[: place.offset - start], data[place.offset - start :]
    if _place(place.offset, opening, before).mark != place.mark:
        return None
    return Found(path, place, opening, before, data, bool(packing), damaged)


def _length_of_hole(file: BinaryIO) -> int:
    """The zero bytes that open a truncated file whose writer goes on at its old offset."""
    if file.read(len(_HOLE)) != _HOLE:
        return 0
    start = 0
    if hasattr(os, "SEEK_DATA"):
        with suppress(OSError):
            start = file.seek(0, os.SEEK_DATA)
    file.seek(start)
    while (block := file.read(OPENING_BYTES)) and not block.lstrip(b"\0"):
        start += len(block)
    return start + len(block) - len(block.lstrip(b"\0"))


def _place(offset: int, opening: bytes, before: bytes) -> FilePlace:
    head = opening[: min(offset, _HEAD_BYTES)]
    return FilePlace(offset, hashlib.sha256(head[:_MARK_BYTES] + before).hexdigest(), head.hex())


def _unpacked(stream: Any, start: int, stop: int) -> tuple[bytes, bytes, bool]:
    """The opening, the bytes from `start` to `stop`, and whether damage cut them short."""
    opening, wanted, position, in_hole = b"", [], 0, False
    try:
        # `read1` gives what comes before a fault, which `read` would drop.
        while position < max(stop, OPENING_BYTES) and (block := stream.read1(OPENING_BYTES)):
            if in_hole := not position and (in_hole or block.startswith(_HOLE)):
                block = block.lstrip(b"\0")
            opening += block[: OPENING_BYTES - len(opening)]
            wanted.append(block[max(start - position, 0) : max(stop - position, 0)])
            position += len(block)
    except (*DAMAGE, pa.ArrowException):
        return opening, b"".join(wanted), True
    return opening, b"".join(wanted), False
