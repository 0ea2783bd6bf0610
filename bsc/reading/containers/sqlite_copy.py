"""An SQLite database in use keeps its newest pages in a write-ahead log, the `-wal` file.

They are applied in memory, because SQLite itself would write beside the user's file to read them.
The layout is in section 4 of https://www.sqlite.org/fileformat.html.
"""

from __future__ import annotations

import struct

import numpy as np

from bsc.errors import InputError
from bsc.reading.options import Upload
from bsc.reading.sizes import check_memory
from bsc.wording import quoted

DATABASE_MARK = b"SQLite format 3\0"
JOURNAL_MODE = slice(18, 20)
WITH_LOG, WITHOUT_LOG = b"\2\2", b"\1\1"
_BYTE_ORDERS = {b"\x37\x7f\x06\x82": "<u4", b"\x37\x7f\x06\x83": ">u4"}
_HEADER_BYTES, _FRAME_HEADER_BYTES = 32, 24


def keeps_log(data: bytes) -> bool:
    return data.startswith(DATABASE_MARK) and data[JOURNAL_MODE] == WITH_LOG


def with_logs_applied(files: list[Upload]) -> list[Upload]:
    databases = {file.name for file in files if file.data.startswith(DATABASE_MARK)}
    logs = {file.name[:-4]: file.data for file in files if file.name.endswith("-wal")}
    companions = {name + ending for name in databases for ending in ("-wal", "-shm", "-journal")}
    return [
        _applied(file, logs[file.name]) if file.name in logs and keeps_log(file.data) else file
        for file in files
        if file.name not in companions and file.data[:4] not in _BYTE_ORDERS
    ]


def _applied(database: Upload, log: bytes) -> Upload:
    check_memory(2 * (len(database.data) + len(log)))
    # The largest size, 65,536, is written as 1.
    page_bytes = int.from_bytes(database.data[16:18].replace(b"\0\1", b"\1\0\0"))
    if log[:4] in _BYTE_ORDERS and int.from_bytes(log[8:12]) != page_bytes:
        raise InputError(
            f"The -wal file of {quoted(database.name)} is from another database. Copy both again."
        )
    frame_bytes, data = _FRAME_HEADER_BYTES + page_bytes, bytearray(database.data)
    pending: dict[int, int] = {}
    for frame in range(_valid_frames(log, frame_bytes)):
        start = _HEADER_BYTES + frame * frame_bytes
        page, pages_at_commit = struct.unpack_from(">II", log, start)
        pending[page] = start + _FRAME_HEADER_BYTES
        if size := min(pages_at_commit * page_bytes, len(database.data) + len(log)):
            data[size:] = bytes(max(size - len(data), 0))
            for page, at in pending.items():
                if 0 < page * page_bytes <= size:
                    data[(page - 1) * page_bytes : page * page_bytes] = log[at : at + page_bytes]
            pending.clear()
    data[JOURNAL_MODE] = WITHOUT_LOG
    return Upload(database.name, bytes(data))


def _valid_frames(log: bytes, frame_bytes: int) -> int:
    """How many come before the first that is half written, or left over from an older log."""
    count = (len(log) - _HEADER_BYTES) // frame_bytes
    if count < 1 or log[:4] not in _BYTE_ORDERS or frame_bytes % 8:
        return 0
    header = np.frombuffer(log, ">u4", _HEADER_BYTES // 4)
    fields = np.frombuffer(log, ">u4", count * frame_bytes // 4, _HEADER_BYTES).reshape(count, -1)
    salts, checksums, words = fields[:, 2:4], fields[:, 4:6], fields.view(_BYTE_ORDERS[log[:4]])
    # Each checksum goes on from the one stored before it, so all frames are summed at once.
    sums = np.vstack([header[6:8], checksums[:-1]]).astype(np.uint32)
    for place in (0, *range(_FRAME_HEADER_BYTES // 4, frame_bytes // 4, 2)):
        sums[:, 0] += words[:, place] + sums[:, 1]
        sums[:, 1] += words[:, place + 1] + sums[:, 0]
    valid = ((sums == checksums) & (salts == header[4:6])).all(axis=1)
    return count if valid.all() else int(valid.argmin())
