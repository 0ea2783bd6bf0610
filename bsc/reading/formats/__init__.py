"""Which format a file is in, by its content.

A format is a module with `recognises` and `read`, and an entry in one of the two lists.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Protocol

from bsc.errors import InputError
from bsc.reading.containers.decoding import decode
from bsc.reading.containers.files import File, open_files
from bsc.reading.containers.partitions import with_partitions
from bsc.reading.containers.table_logs import Part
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
from bsc.reading.formats.escapes import with_quotes_doubled
from bsc.reading.formats.joining import join_files, with_parts_joined
from bsc.reading.formats.matrices import edges_if_matrix
from bsc.reading.formats.shared_separator import corrected_separators
from bsc.reading.options import ReadOptions, Upload
from bsc.reading.sizes import check_size
from bsc.reading.table import Table


class Format(Protocol):
    def recognises(self, data: bytes, /) -> bool: ...

    def read(self, data: bytes, options: ReadOptions, /) -> Table: ...


BINARY_FORMATS: tuple[Format, ...] = (parquet, workbook, arrays, sqlite, mail)
"""Given a file's own bytes."""
TEXT_FORMATS: tuple[Format, ...] = (gexf, graphml, json_edges, edge_dicts, mail, key_values)
"""Given UTF-8 with `\\n` line ends. Other text is taken to be delimited."""


def read_files(files: Iterable[File], options: ReadOptions) -> Table:
    opened, rows = open_files(files), 0
    results: list[Table | InputError] = []
    for file in opened:
        results.append(result := _table_or_error(file, options))
        check_size(rows := rows + (len(result) if isinstance(result, Table) else 0), 1)
    tables = {
        n: (opened[n].data, each) for n, each in enumerate(results) if isinstance(each, Table)
    }
    for place, separator in corrected_separators(tables).items():
        results[place] = _table_or_error(opened[place], replace(options, separator=separator))
    names = [file.name for file in opened]
    folders = {file.name: file.table for file in opened if isinstance(file, Part)}
    # Joining needs memory too, and the files' bytes are no longer needed.
    del opened, tables
    named = list(zip(names, mail.with_replies_resolved(results), strict=True))
    return join_files(with_parts_joined(named, folders))


def _table_or_error(file: Upload, options: ReadOptions) -> Table | InputError:
    try:
        return with_partitions(edges_if_matrix(read_table(file.data, options)), file.name)
    except InputError as error:
        return error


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


def is_json(text: bytes) -> bool:
    return json_edges.recognises(text)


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
