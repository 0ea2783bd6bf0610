"""Which format a file is in, by its content.

A format is a module with `recognises` and `read`, and an entry in one of the two lists.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Protocol

from bsc.errors import InputError
from bsc.reading.containers.decoding import decode
from bsc.reading.containers.files import File, open_files
from bsc.reading.containers.names import with_partitions
from bsc.reading.containers.table_logs import ListedFile
from bsc.reading.formats import (
    arrays,
    delimited,
    edge_dicts,
    gexf,
    graphml,
    json_edges,
    key_values,
    mail,
    parquet,
    sqlite,
    unsupported,
    workbook,
)
from bsc.reading.formats.joining import Failed, Named, concatenate, join_files
from bsc.reading.formats.matrices import edges_if_matrix
from bsc.reading.formats.quotes import with_quotes_doubled
from bsc.reading.formats.shared_separator import corrected_separators
from bsc.reading.options import ReadOptions, Upload
from bsc.reading.sizes import check_size
from bsc.reading.table import Table
from bsc.wording import quoted


class Format(Protocol):
    def recognises(self, data: bytes, /) -> bool: ...

    def read(self, data: bytes, options: ReadOptions, /) -> Table: ...


BINARY_FORMATS: tuple[Format, ...] = (parquet, workbook, arrays, sqlite, mail)
"""Given a file's own bytes."""
TEXT_FORMATS: tuple[Format, ...] = (gexf, graphml, json_edges, edge_dicts, mail, key_values)
"""Given UTF-8 with `\\n` line ends. Other text is taken to be delimited."""
is_json = json_edges.recognises


def read_files(files: Iterable[File], options: ReadOptions) -> Table:
    # Joining needs memory too, so the files' bytes are let go before it.
    return join_files(*_read_each(open_files(files), options))


def _read_each(files: list[Upload], options: ReadOptions) -> tuple[list[Named], list[Failed]]:
    """A table for each file that can be read, but only one for all the files that a log lists."""
    read, failed, rows = [], [], 0
    for file in files:
        try:
            read.append((file, table := _file_table(file, options)))
        except InputError as error:
            if len(files) > 1:
                error = InputError(error.message.after(f"In {quoted(file.name)}:"))
            if isinstance(file, ListedFile):
                raise error from None
            failed.append((file.name, error))
        else:
            check_size(rows := rows + len(table), 1)
    for place, separator in corrected_separators(read).items():
        file = read[place][0]
        read[place] = file, _file_table(file, replace(options, separator=separator))
    alone: list[Named] = []
    logged: dict[str, list[Named]] = defaultdict(list)
    for file, table in mail.with_replies_resolved(read):
        (logged[file.table] if isinstance(file, ListedFile) else alone).append((file.name, table))
    joined = [(folder or "the table", concatenate(parts)) for folder, parts in logged.items()]
    return joined + alone, failed


def _file_table(file: Upload, options: ReadOptions) -> Table:
    return with_partitions(edges_if_matrix(read_table(file.data, options)), file.name)


def read_table(data: bytes, options: ReadOptions) -> Table:
    """One unpacked file."""
    for format in BINARY_FORMATS:
        if format.recognises(data):
            return format.read(data, options)
    unsupported.refuse_binary(data)
    text, encoding, doubts = decode(data, options.encoding or _declared_encoding(data))
    table = _text_table(text, options)
    stated = replace(table.stated, encoding=encoding)
    return replace(table, stated=stated, warnings=(*doubts, *table.warnings))


def _text_table(text: bytes, options: ReadOptions) -> Table:
    if text.startswith(b"```"):
        # Pasted from Markdown. Empty lines stay, to keep the others' numbers.
        text = re.sub(rb"(?m)^```\w*$", b"", text)
    if options.separator is None:
        for format in TEXT_FORMATS:
            if format.recognises(text):
                return format.read(text, options)
        unsupported.refuse_text(text)
    return delimited.read(with_quotes_doubled(text), options)


def _declared_encoding(data: bytes) -> str | None:
    declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w.-]+)""", data[:200])
    # A declaration that can be read as ASCII is wrong to say UTF-16, and UTF-8 is tried anyway.
    if not declared or declared[1].lower().startswith(b"utf"):
        return None
    return declared[1].decode()
