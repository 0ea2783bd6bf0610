"""The current files of a Delta Lake table, as the `deltalake` package finds them.

A log may name any path or URL. So the package sees only a private copy of the log, and the files
that it lists are looked up among those that BSC was given.
"""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import quote, unquote

import pyarrow as pa

from bsc.errors import InputError
from bsc.reading.containers.names import NULL
from bsc.reading.errors import reporting
from bsc.reading.sizes import check_size

REMEDY = "Export the table as plain Parquet or CSV."
_SIDECAR = r"\w[\w.-]*\.parquet"
# Commits, checkpoints and their sidecars. The rest of a log only speeds up reading.
_COPIED = re.compile(rf"\d{{20}}(\.checkpoint[\w.-]*)?\.(json|parquet)|_sidecars/{_SIDECAR}")


def current_paths(log: Mapping[str, bytes]) -> dict[str, str]:
    """Each current file's path, and that path in folders like `day=1` for its partition values."""
    try:
        from deltalake import DeltaTable
    except ImportError:
        raise InputError(
            "Reading a Delta table needs the package deltalake.",
            "In the checkout, run: pip install '.[delta]'",
        ) from None
    # The package raises some of its errors as plain `Exception`.
    failures_reported = reporting((Exception,), "The Delta table's log cannot be read", REMEDY)
    try:
        with failures_reported, TemporaryDirectory(prefix="bsc-") as folder:
            Path(folder, "_delta_log", "_sidecars").mkdir(parents=True)
            for name in filter(_COPIED.fullmatch, log):
                if ".checkpoint" in name:
                    _check_sidecars(name, log[name])
                Path(folder, "_delta_log", name).write_bytes(log[name])
            table = DeltaTable(folder)
            settings = table.metadata().configuration
            files = pa.table(table.get_add_actions(flatten=False)).to_pylist()
    except InputError as error:
        if not any(name.startswith("_staged_commits/") for name in log):
            raise
        raise InputError("The Delta table can be read only through its catalog.", REMEDY) from error
    if any(file.get("deletion_vector") for file in files):
        raise InputError("The Delta table has deletion vectors, which are not read.", REMEDY)
    if settings.get("delta.columnMapping.mode", "none") != "none":
        raise InputError("The Delta table uses column mapping, which is not read.", REMEDY)
    return {unquote(file["path"]): _in_partitions(file) for file in files}


def _check_sidecars(name: str, checkpoint: bytes) -> None:
    """A checkpoint may continue in sidecar files, which the package would open anywhere."""
    import pyarrow.parquet

    if name.endswith(".parquet"):
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(checkpoint))
        check_size(file.metadata.num_rows, 1)
        actions = file.read(["sidecar"], use_threads=False).to_pylist()
    else:
        actions = [json.loads(line) for line in checkpoint.splitlines() if line.strip()]
    for sidecar in filter(None, (action.get("sidecar") for action in actions)):
        if not re.fullmatch(_SIDECAR, sidecar["path"]):
            raise ValueError(f"it points outside its folder, to {sidecar['path']}")


def _in_partitions(file: dict[str, Any]) -> str:
    folders = [
        f"{quote(column, safe='')}={NULL if value is None else quote(str(value), safe='')}"
        for column, value in (file.get("partition") or {}).items()
    ]
    return "/".join([*folders, unquote(file["path"]).rpartition("/")[2]])
