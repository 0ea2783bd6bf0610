"""Spark and MySQL write a quote inside quotes as `\\"`, where other programs double it."""

from __future__ import annotations

import re

_FIELD = rb'(?<![^\n,;\t|])"(?:%s)*+"(?![^\n,;\t|])'
_ESCAPED, _DOUBLED = _FIELD % rb'(?s:[^"\\]++|\\.)', _FIELD % rb'[^"]++|""'
_JUDGED_BYTES = 1 << 16


def with_quotes_doubled(text: bytes) -> bytes:
    """The text in the usual style, if backslashes explain more of its quotes than doubling does."""
    first = text.find(b'\\"') if b"\\" in text else -1
    if first < 0:
        return text
    start = text.rfind(b"\n", 0, first) + 1
    lines = text[start : first + _JUDGED_BYTES].split(b"\n")
    if _lines_with_stray_quotes(lines, _ESCAPED) >= _lines_with_stray_quotes(lines, _DOUBLED):
        return text
    # Two backslashes stand for one only inside quotes, so they need the slower pass over fields.
    return re.sub(_ESCAPED, _doubled, text) if b"\\\\" in text else text.replace(b'\\"', b'""')


def _lines_with_stray_quotes(lines: list[bytes], field: bytes) -> int:
    return sum(b'"' in re.sub(field, b"", line) for line in lines)


def _doubled(field: re.Match[bytes]) -> bytes:
    return b"\\".join(piece.replace(b'\\"', b'""') for piece in field[0].split(b"\\\\"))
