"""What the path of a file in a folder or archive says: is it data, and which columns it adds."""

import re
from dataclasses import replace
from urllib.parse import unquote

from bsc.reading.table import Table

PARTITION = re.compile(r"([^=/]+)=([^/]*)")
"""A folder named like `date=2024-01-31`, in which Spark, Hive and Arrow keep a column."""
NULL = "__HIVE_DEFAULT_PARTITION__"
UNFINISHED_OUTPUT = re.compile(r"(^|/)_temporary/")
"""Where Spark and Hadoop write a part before they commit it."""

_HIDDEN = re.compile(r"(^|/)\.[^./]")
# A Maildir's folders are named like `.Sent`, and each keeps its messages in `cur` and `new`.
_MAILDIR_MESSAGE = re.compile(r"(^|/)\.[^./][^/]*/([^/]+/)*(cur|new)/[^./][^/]*$")
_DATA_EXTENSION = re.compile(r"\.(csv|tsv|txt|jsonl?|parquet|xlsx)$", re.I)
_NOT_DATA = re.compile(
    r"(^|/)(~\$|__MACOSX|thumbs\.db$|desktop\.ini$)"
    r"|(^|/)(readme|licen[cs]e|changelog)(\.[^/]*)?$"
    r"|\.(md|html?|pdf|docx?|png|jpe?g|svg|py|ipynb|bib|cff)$"
    # What SQLite and Spark keep beside the data.
    r"|-(shm|journal)$"
    r"|(^|/)_(SUCCESS$|(common_)?metadata$|committed_|started_)"
    # The indexes of mail programs, and a Maildir's messages that are still being delivered.
    r"|\.msf$|(^|/)(dovecot[-.](uid|index|keyw|list|mailbox)|courierimap|maildir(folder|size)$)"
    r"|(^|/)tmp/\d{9,}\.[MPR]?\d[^/]*\.(?!(csv|tsv|txt|jsonl?|gz)$)[^/.]+$",
    re.I,
)


def may_hold_data(name: str) -> bool:
    if name.endswith(".hoodie/hoodie.properties"):
        # Though hidden, it is all that tells a Hudi table from a folder of Parquet files.
        return True
    if _NOT_DATA.search(name) or UNFINISHED_OUTPUT.search(name):
        return False
    if _HIDDEN.search(name):
        return bool(_MAILDIR_MESSAGE.search(name)) and not _DATA_EXTENSION.search(name)
    return True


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
