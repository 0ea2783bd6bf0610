"""Writes a file and rotates it in the ways that log writers do."""

import bz2
import gzip
import lzma
import shutil

import pyarrow as pa

from tests.live.helpers import append

COMPRESSORS = {
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "zst": lambda data: pa.compress(data, "zstd", asbytes=True),
}


def rotate(path, copy=False, date=None):
    """To `.1`, moving older files up, or to a name with this date. Gives the old file."""
    old = path.with_name(f"{path.stem}-{date}{path.suffix}" if date else f"{path.name}.1")
    numbered = [] if date else [each.name.split(".") for each in path.parent.glob(f"{path.name}.*")]
    for parts in sorted(numbered, key=lambda parts: -int(parts[2])):
        newer = path.with_name(".".join(parts))
        newer.rename(path.with_name(".".join([*parts[:2], str(int(parts[2]) + 1), *parts[3:]])))
    if copy:
        shutil.copy(path, old)
        path.write_bytes(b"")
    else:
        path.rename(old)
        append(path, "")
    return old


def compress(path, ending="gz"):
    packed = path.with_name(f"{path.name}.{ending}")
    packed.write_bytes(COMPRESSORS[ending](path.read_bytes()))
    path.unlink()
    return packed
