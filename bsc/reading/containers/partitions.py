"""Folders named like `date=2024-01-31`, in which Spark, Hive and Arrow keep a column."""

from __future__ import annotations

import re
from dataclasses import replace
from urllib.parse import unquote

from bsc.reading.table import Table

PARTITION = re.compile(r"([^=/]+)=([^/]*)")
NULL = "__HIVE_DEFAULT_PARTITION__"


def with_partitions(table: Table, path: str) -> Table:
    """`pyarrow.dataset` does this for Parquet on a disk, but these may be any file in memory."""
    if not table.named:
        return table
    for found in filter(None, map(PARTITION.fullmatch, path.split("/")[:-1])):
        name, value = unquote(found[1]), unquote(found[2])
        if name not in table.names:
            text = "" if value == NULL else value.encode(errors="replace").decode()
            table = replace(table.with_column(name, text), partitions=(*table.partitions, name))
    return table
