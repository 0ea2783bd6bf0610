"""Converts bytes in any encoding to UTF-8 with `\\n` line ends."""

import codecs
import re

import pyarrow as pa
import rs_chardet
import webencodings

from bsc.errors import InputError, Message
from bsc.reading.sizes import TEXT_COPIES, check_memory
from bsc.wording import quoted

# The detector is slow, so it sees only this many bytes from the first that is not ASCII.
_JUDGED_BYTES = 1 << 20
# Text has at most one control character in this many bytes of its start.
_BYTES_PER_CONTROL, _START_BYTES = 50, 65_536
_NOT_ASCII = re.compile(rb"[\x80-\xff]")
_IF_GARBLED = "If names look wrong, set {encoding}."


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark states."""
    encoding = webencodings.decode(data[:3], "windows-1252")[1].codec_info.name
    return encoding if encoding.startswith("utf") else None


def decode(data: bytes, encoding: str | None) -> tuple[bytes, str, list[Message]]:
    """The text as UTF-8, the encoding that it was in, and any warnings."""
    given, is_utf8, warnings = encoding, _is_utf8(data), []
    encoding = given or marked_encoding(data) or ("utf-8" if is_utf8 else _detected(data))
    if not (is_utf8 and codec_name(encoding) == "utf-8"):
        data = _transcode(data, encoding)
        if "\ufffd".encode() in data:
            cause = f"Some bytes are not valid {encoding}."
            warnings.append(Message(cause, _IF_GARBLED, kind="invalid_bytes"))
        elif not (given or encoding.startswith("utf")):
            cause = f"The text is not UTF-8 and was read as {encoding}, as in {_example(data)}."
            warnings.append(Message(cause, _IF_GARBLED, kind="encoding"))
    if not given and _is_binary(data[:_START_BYTES]):
        raise InputError(
            "This is neither text nor a known format. Export it as CSV, xlsx, Parquet, "
            "JSON Lines, GEXF or GraphML.",
            "If it is UTF-32, or UTF-16 without a byte-order mark, set {encoding}.",
        )
    data = data.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    if b"\r" in data:
        # Python's csv writer on Windows doubles the carriage return.
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data, encoding, warnings


def codec_name(encoding: str) -> str:
    try:
        return codecs.lookup(encoding).name
    except (LookupError, ValueError) as error:
        raise InputError(
            f"Unknown encoding {quoted(encoding)}. Give one such as utf-8, utf-16 or cp1252."
        ) from error


def _detected(data: bytes) -> str:
    """Python's name for the encoding that Firefox's detector finds."""
    first = _first_beyond_ascii(data)
    # Half a character would rule out the right encoding, so the sample ends with a line.
    end = data.rfind(b"\n", first, first + _JUDGED_BYTES) + 1 or None
    return webencodings.lookup(rs_chardet.detect_rs_enc_name(data[:end])).codec_info.name


def _first_beyond_ascii(data: bytes) -> int:
    return found.start() if (found := _NOT_ASCII.search(data)) else 0


def _example(text: bytes) -> str:
    """The first field that is not ASCII, in quotes."""
    start = text.rfind(b"\n", 0, _first_beyond_ascii(text)) + 1
    fields = re.split(r'[\n\r\t,;"]', text[start : start + _START_BYTES].decode(errors="ignore"))
    return quoted(next((field for field in fields if not field.isascii()), fields[0]))


def _is_binary(head: bytes) -> bool:
    controls = re.findall(rb"[\0-\x08\x0e-\x19]", head.rstrip(b"\0") or head)
    return len(controls) > 1 + len(head) // _BYTES_PER_CONTROL


def _transcode(data: bytes, encoding: str) -> bytes:
    check_memory(TEXT_COPIES * len(data))
    try:
        return data.decode(codec_name(encoding), errors="replace").encode(errors="replace")
    except (LookupError, UnicodeError) as error:
        cause = f"Cannot read the text as {quoted(encoding)}."
        raise InputError(cause, "Set {encoding}.") from error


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
