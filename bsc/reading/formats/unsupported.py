"""Formats that are recognised only to be refused, with their name and what to do instead."""

import re

from bsc.errors import InputError
from bsc.reading.formats.xml_graphs import root_of
from bsc.wording import quoted

_BINARY_HEAD, _TEXT_HEAD = 100, 2000
_AS_GRAPH = "Give the edges as CSV, GEXF or GraphML."
_AS_TABLE = "Save the table as CSV or Parquet."
_BINARY = (
    (rb"ARROW1|FEA1", "an Arrow or Feather file", _AS_TABLE),
    (rb"ORC[\0-\x1f]", "an ORC file", _AS_TABLE),
    (rb"Obj\x01", "an Avro file", _AS_TABLE),
    (rb"\x89HDF", "an HDF5 file", _AS_TABLE),
    (rb"MATLAB \d\.\d MAT", "a MATLAB file", "Save the matrices as .npy, or the edges as CSV."),
    (rb"\x80[\x02-\x05]", "a Python pickle, which could run code", _AS_TABLE),
    (rb"RD[XA][23]\n|X\n\0\0\0[\x02\x03]", "an R data file", "Save the edges with write.csv."),
    (rb"<stata_dta>|[q-s][\x01\x02]\x01\0", "a Stata file", _AS_TABLE),
    (rb"\$FL[23]@", "an SPSS file", _AS_TABLE),
    (rb"\0{12}\xc2\xea\x81\x60", "a SAS file", _AS_TABLE),
    (rb"(?s).{8}DUCK[\0-\x7f]\0\0", "a DuckDB database", _AS_TABLE),
    (rb"\0\x01\0\0Standard (Jet|ACE)", "an Access database", _AS_TABLE),
    (rb"!BDN", "an Outlook data file", "Export the mail as mbox or CSV."),
    (
        rb"\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|\x4d\x3c\xb2\xa1|\n\r\r\n(?s:.{4})(M<\+\x1a|\x1a\+<M)",
        "a packet capture",
        "Export it with `tshark -r FILE -T fields -e frame.time_epoch -e ip.src -e ip.dst`.",
    ),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", _AS_GRAPH),
    (rb"%PDF-", "a PDF file", _AS_GRAPH),
)
_TEXT = (
    (rb"(?im)^\*vertices\s+\d", "a Pajek file", _AS_GRAPH),
    (rb"(?m)^graph\s*\[", "a GML file", _AS_GRAPH),
    (rb"(?m)^(strict )?(di)?graph\b[^\n,;]*\{", "a DOT file", _AS_GRAPH),
    (rb"(?i)\Adl\s+n\s*=", "a UCINET file", _AS_GRAPH),
    (rb"\Anodedef>", "a GDF file", _AS_GRAPH),
    (rb"\Aversion https://git-lfs", "a Git LFS pointer", "Fetch the file with `git lfs pull`."),
    (
        rb"\A\s*(commit [0-9a-f]{7,64}\b.*\n(Merge|Author):|'?--[0-9a-f]{7,64}--)",
        "a git log and not a table",
        "Write a line for each author, file and date.",
    ),
    (
        rb"(?im)\A(--.*\n|/\*.*\n|\s*\n)*+(create table|drop table|insert into|begin transaction|"
        rb"pragma \w+=|set \w+ =)",
        "an SQL script",
        "Load it into SQLite and give the database, or export the table as CSV.",
    ),
    (rb"\ABEGIN:V(CALENDAR|CARD)", "an iCalendar or vCard file", _AS_TABLE),
    (
        rb"\A(\[?\d+[/.]\d+[/.]\d+,? \d+:\d\d[^\]\n,;\t]{0,12}(\]| -) [^\n]+\n){2}",
        "a chat log and not a table",
        "Write a line for each sender, recipient and time.",
    ),
)


def refuse_binary(data: bytes) -> None:
    for pattern, kind, remedy in _BINARY:
        if re.match(pattern, data[:_BINARY_HEAD]):
            raise InputError(f"This is {kind}, so it is not read.", remedy)


def refuse_text(text: bytes) -> None:
    for pattern, kind, remedy in _TEXT:
        if re.search(pattern, text[:_TEXT_HEAD]):
            raise InputError(f"This is {kind}, so it is not read.", remedy)
    if root := root_of(text):
        kind = "a web page" if root.lower() == "html" else f"XML with the root {quoted(root)}"
        raise InputError(f"This is {kind}, so it is not read.", _AS_GRAPH)
