"""Mail as mbox or single messages: an edge from the sender to each recipient."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from email.errors import HeaderParseError
from email.header import decode_header, make_header
from email.message import Message
from email.parser import HeaderParser
from email.utils import parsedate_to_datetime

import numpy as np

from bsc.reading.columns import stored, text_column
from bsc.reading.options import NONE, ReadOptions, Upload
from bsc.reading.sizes import check_size
from bsc.reading.table import Table

# As in `mailbox.mbox`, any line that starts with "From " may start a message.
_FROM_LINE = rb"^From [^\n]*+\n(?:>From [^\n]*+\n)*+"
_ENVELOPE = re.compile(_FROM_LINE, re.M)
_MBOX_START = re.compile(rb"[\r\n]*+" + _FROM_LINE, re.M)
_HEADERS = re.compile(rb"(?:[!-9;-~]++:[^\n]*+\n?(?:[ \t][^\n]*+\n?)*+)++")
_MESSAGE_ID = re.compile(r"<[^<>]+>")
_LONGEST_HEADERS = 1 << 20
_PARSER = HeaderParser()
_COLUMNS = ("From", "To", "Date")


@dataclass(frozen=True, eq=False)
class _Mail(Table):
    authors: dict[str, str] = field(default_factory=dict)
    """The sender of each message, by its id."""
    replies: dict[int, str] = field(default_factory=dict)
    """For each row without a recipient, the id of the message that it answers."""


def recognises(data: bytes) -> bool:
    envelope = _MBOX_START.match(data, 0, _LONGEST_HEADERS)
    found = _HEADERS.match(data, envelope.end() if envelope else 0, _LONGEST_HEADERS)
    if not found or re.search(rb"\r[^\r\n]", found[0]):
        # Lines that end in a carriage return alone are recognised once they are decoded.
        return False
    names = set(re.findall(rb"(?m)^(from|date|message-id):", found[0].lower()))
    return bool(names) if envelope else b"from" in names and len(names) > 1


def read(data: bytes, options: ReadOptions) -> Table:
    """`To` includes Cc and Bcc. A post to a list has none until `with_replies_resolved`."""
    lines: list[int] = []
    rows, authors, replies = [], {}, {}
    for line, headers in _messages(data):
        sender = _addresses(headers.get_all("From", [])[:1])
        to = _addresses(each for name in ("To", "Cc", "Bcc") for each in headers.get_all(name, []))
        authors.update(dict.fromkeys(_ids(headers, "Message-ID")[:1], sender))
        answered = _ids(headers, "In-Reply-To")[:1] or _ids(headers, "References")[-1:]
        if answered and not to:
            replies[len(lines)] = answered[0]
        lines.append(line)
        rows.append((sender, to, _date(headers.get("Date", ""))))
        check_size(len(rows), 1)
    return _Mail(
        _COLUMNS,
        stored([text_column([row[place] for row in rows]) for place in range(len(_COLUMNS))]),
        np.array(lines, np.int64),
        "mbox" if _MBOX_START.match(data) else "mail",
        stated=ReadOptions(*_COLUMNS, NONE, until=NONE, two_sided=False),
        directed=True,
        authors=authors,
        replies=replies,
    )


def with_replies_resolved(files: Sequence[tuple[Upload, Table]]) -> Iterator[tuple[Upload, Table]]:
    """A post without a recipient goes to the author it answers, whichever file that is in."""
    mails = [table for _, table in files if isinstance(table, _Mail)]
    authors = {key: author for table in mails for key, author in table.authors.items()}
    for file, table in files:
        if isinstance(table, _Mail) and table.replies:
            recipients = table.column("To").to_pylist()
            for row, answered in table.replies.items():
                recipients[row] = authors.get(answered, "")
            table = table.with_column("To", text_column(recipients))
        yield file, table


def _messages(data: bytes) -> Iterator[tuple[int, Message]]:
    """Each one's line and headers. `mailbox.mbox` wants a path, and would parse the bodies too."""
    starts = (found.end() for found in _ENVELOPE.finditer(data)) if _MBOX_START.match(data) else [0]
    line, counted_to = 1, 0
    for start in starts:
        line, counted_to = line + data.count(b"\n", counted_to, start), start
        block = _HEADERS.match(data, start, start + _LONGEST_HEADERS)
        headers = _PARSER.parsestr(block[0].decode(errors="replace") if block else "")
        # Otherwise the "From " began a sentence in a body, and its writer did not escape it.
        if any(name in headers for name in ("From", "Date", "Message-ID", "Subject")):
            yield line, headers


def _ids(headers: Message, name: str) -> list[str]:
    text = headers.get(name, "")
    return [each.strip("<>") for each in _MESSAGE_ID.findall(text) or text.split()]


def _addresses(headers: Iterable[str]) -> str:
    """With display names decoded. Archives of lists write `ann at x.org`."""
    text = ", ".join(" ".join(header.split()) for header in headers)
    text = re.sub(r"^(\S+) at (\S+\.\S+)", r"\1@\2", text)
    return re.sub(r'"?(=\?[^?\s]+\?[bBqQ]\?[^?\s]*\?= ?)++"?', _display_name, text)


def _display_name(encoded: re.Match[str]) -> str:
    try:
        name = str(make_header(decode_header(encoded[0].strip('" '))))
    except (HeaderParseError, LookupError, ValueError):
        return encoded[0]
    return '"' + name.replace('"', "'").encode(errors="replace").decode() + '" '


def _date(text: str) -> str:
    try:
        return parsedate_to_datetime(text).isoformat()
    except (ValueError, OverflowError):
        return text.strip()
