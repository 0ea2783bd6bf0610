"""Converts bytes in any encoding to UTF-8 with `\\n` line ends."""

from __future__ import annotations

import codecs
import re

import pyarrow as pa

from bsc.errors import InputError, Message
from bsc.reading.doubts import Doubt, Reading
from bsc.reading.sizes import TEXT_COPIES, check_memory
from bsc.wording import quoted, shortened

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CODE_PAGES = (
    *("cp1252", "cp1251", "cp1250", "cp1253", "cp1254", "cp1255", "cp1256", "cp874", "koi8_r"),
    *("cp866", "cp932", "euc_jp", "gb18030", "big5", "cp949"),
)
# What Western names and labels hold beyond ASCII, in the two code pages that compete for them.
_WESTERN = set("àáâãäåæçèéêëìíîïñòóôõöøùúûüýßœšžðþÀÁÂÃÄÅÆÇÈÉÊÍÎÑÓÔÖØÚÜŠŽ€£°§©®µ«»‘’“”–—…\u00a0")
_WESTERN_PAGES = ("cp1252", "mac_roman", "cp850")
_CP1252_FALLBACK = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}
# The lead bytes of each code page's everyday characters. A text in another page seldom stays
# within them, though it often decodes.
_EVERYDAY = {
    "cp932": rb"[\x81-\x83\x88-\x98][\x40-\xfc]",
    "cp949": rb"[\xb0-\xc8][\xa1-\xfe]",
    "euc_jp": rb"[\xa1\xa4\xa5\xb0-\xcf][\xa1-\xfe]",
    "gb18030": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "big5": rb"[\xa1\xa4-\xc6][\x40-\xfe]",
}
# How much is looked at to guess an encoding.
_HEAD, _SAMPLE, _SEARCHED_BYTES, _SAMPLED_FIELDS = 4096, 65_536, 1 << 20, 2000
_FIELD_START_BYTES = 100
# In UTF-16 over a tenth of the bytes are zero, ten times as often at odd places as at even ones or
# the reverse.
_ZERO_FACTOR = 10
# Text has at most one control character in this many bytes.
_BYTES_PER_CONTROL = 50
# Text is damaged UTF-8 if under one in this many of its non-ASCII characters is invalid.
_CHARACTERS_PER_ERROR = 3
# In Western text, accented letters mostly stand alone, and are a minority of all letters.
_WESTERN_RUN, _WESTERN_SHARE = 1.5, 0.4
_EVERYDAY_SHARE = 0.9
_ENCODINGS_OFFERED = 3
_IF_GARBLED = "If names look wrong, set {encoding}."


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:_HEAD]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / _ZERO_FACTOR and min(even, odd) * _ZERO_FACTOR < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def decode(data: bytes, encoding: str | None) -> tuple[bytes, str, list[Message]]:
    """The text as UTF-8, the encoding that it was in, and any warnings."""
    doubts: list[Message] = []
    encoding = encoding or marked_encoding(data)
    if encoding is None:
        if _is_binary(data[:_SAMPLE]):
            raise InputError(
                "This is neither text nor a known format. Export it as CSV, xlsx, Parquet, "
                "JSON Lines, GEXF or GraphML."
            )
        sample = b"" if _is_utf8(data) else _unusual_fields(data)
        encoding, *rivals = _likely_encodings(sample) if sample else ["utf-8"]
        if encoding != "utf-8":
            doubts.append(_which_encoding(sample, encoding, rivals))
    if not (codec_name(encoding) == "utf-8" and _is_utf8(data)):
        data = _transcode(data, encoding)
        if codec_name(encoding) == "utf-8" or "\ufffd".encode() in data:
            cause = f"Some bytes are not valid {encoding}."
            doubts.append(Message(cause, _IF_GARBLED, kind="invalid_bytes"))
    data = data.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    if b"\r" in data:
        # Python's csv writer on Windows doubles the carriage return.
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data, encoding, doubts


def _is_binary(head: bytes) -> bool:
    controls = re.findall(rb"[\0-\x08\x0e-\x19]", head.rstrip(b"\0") or head)
    return len(controls) > 1 + len(head) // _BYTES_PER_CONTROL


def codec_name(encoding: str) -> str:
    try:
        return codecs.lookup(encoding).name
    except (LookupError, ValueError) as error:
        raise InputError(
            f"Unknown encoding {quoted(encoding)}. Give one such as utf-8, utf-16 or cp1252."
        ) from error


def _transcode(data: bytes, encoding: str) -> bytes:
    check_memory(TEXT_COPIES * len(data))
    try:
        if codec_name(encoding) == "utf-8":
            # An invalid byte in UTF-8 was nearly always typed in a Windows editor.
            return data.decode(errors="surrogateescape").translate(_CP1252_FALLBACK).encode()
        return data.decode(encoding, errors="replace").encode(errors="replace")
    except (LookupError, UnicodeError) as error:
        raise InputError(
            f"Cannot read the text as {quoted(encoding)}.", "Set {encoding}."
        ) from error


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    offsets = pa.array([0, len(data)], pa.int64()).buffers()[1]
    try:
        # Checks in place, where decoding would copy the file.
        pa.LargeStringArray.from_buffers(1, offsets, pa.py_buffer(data)).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _unusual_fields(data: bytes) -> bytes:
    """The distinct fields that are not ASCII, so that numbers do not drown them out."""
    first = re.search(rb"[\x80-\xff]", data)
    start = max(first.start() - _FIELD_START_BYTES, 0) if first else 0
    fields = dict.fromkeys(re.split(rb"[\n\r\t,;]", data[start : start + _SEARCHED_BYTES]))
    return b"\n".join([field for field in fields if not field.isascii()][:_SAMPLED_FIELDS])


def _likely_encodings(sample: bytes) -> list[str]:
    """The encodings that may fit a sample, the likeliest first."""
    as_utf8 = sample.decode(errors="replace")
    invalid = as_utf8.count("\ufffd")
    if sum(not char.isascii() for char in as_utf8) > _CHARACTERS_PER_ERROR * invalid:
        return ["utf-8"]
    # Statistics cannot tell Latin code pages apart on a few accents, so the likeliest goes first.
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if sum(map(len, runs)) < min(_WESTERN_RUN * len(runs), _WESTERN_SHARE * len(sample)):
        for page in _WESTERN_PAGES:
            if set(b"".join(runs).decode(page, errors="replace")) <= _WESTERN:
                return [page]
    from charset_normalizer import from_bytes

    ranked = [match.encoding for match in from_bytes(sample, cp_isolation=list(_CODE_PAGES))]
    everyday = [page for page in _EVERYDAY if _is_everyday(sample, page)]
    if everyday and (not ranked or (ranked[0] in _EVERYDAY and ranked[0] not in everyday)):
        ranked = [*everyday, *ranked]
    likely = list(dict.fromkeys([*ranked[:1], *everyday, *ranked]))
    return likely[:_ENCODINGS_OFFERED] or ["latin-1"]


def _is_everyday(sample: bytes, page: str) -> bool:
    try:
        characters = [char.encode(page) for char in sample.decode(page) if not char.isascii()]
    except UnicodeError:
        return False
    everyday = sum(bool(re.fullmatch(_EVERYDAY[page], each)) for each in characters)
    return everyday > _EVERYDAY_SHARE * len(characters)


def _which_encoding(sample: bytes, encoding: str, rivals: list[str]) -> Message:
    fields = sample.split(b"\n")[:3]
    readings = [
        Reading(
            page,
            {"encoding": page},
            tuple(shortened(f.decode(page, "replace"), 40) for f in fields),
        )
        for page in (encoding, *rivals)
    ]
    others = "".join(f"; {each.label} gives {quoted(each.sample[0])}" for each in readings[1:])
    cause = (
        f"The text is not UTF-8 and was read as {encoding}, as in {quoted(readings[0].sample[0])}"
    )
    warning = Message(f"{cause}{others}.", _IF_GARBLED, kind="encoding")
    return Doubt(warning).asking("Which names look right?", readings) if rivals else warning
