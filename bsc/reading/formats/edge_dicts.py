"""Edge lists as `networkx.write_edgelist` writes them: `a b {'time': 1}`."""

import ast
import datetime as dt
import re
from dataclasses import replace

from bsc.reading.formats.records import numbered_lines, table_of_records
from bsc.reading.options import LITERAL_NAMES, ReadOptions
from bsc.reading.table import Table

_LINE = re.compile(r"([^{]+)([ \t,;|])(\{(?:'.*)?\})\s*")
# Python's parser is given no longer line, as its memory grows with the nesting.
_LONGEST_LINE = 10_000
_SNIFFED_LINES = 20


def recognises(text: bytes) -> bool:
    lines = [
        line for line in text[:_LONGEST_LINE].split(b"\n")[:_SNIFFED_LINES] if line[:1] not in b"#"
    ]
    found = sum(_split(line.decode(errors="replace")) is not None for line in lines)
    return 2 * found > len(lines) and _LINE.fullmatch(lines[0].decode(errors="replace")) is not None


def read(text: bytes, options: ReadOptions) -> Table:
    lines = ((n, line) for n, line in numbered_lines(text) if not line.startswith(b"#"))
    records = ((number, _record(line.decode())) for number, line in lines)
    table = table_of_records(records, "networkx edge list", ("source", "target"))
    return replace(table, stated=LITERAL_NAMES)


def _split(line: str) -> tuple[str, str, str] | None:
    found = _LINE.fullmatch(line) if len(line) < _LONGEST_LINE else None
    ends = found[1].split(found[2]) if found else []
    return (ends[0], ends[1], found[3]) if found and len(ends) == 2 else None


def _record(line: str) -> dict[object, object] | None:
    if not (parts := _split(line)):
        return None
    try:
        values = ast.parse(parts[2], mode="eval").body
        if not isinstance(values, ast.Dict):
            return None
        pairs = zip(values.keys, values.values, strict=True)
        attributes = {_value(key): _value(value) for key, value in pairs if key}
    except (SyntaxError, ValueError, TypeError, OverflowError, RecursionError):
        return None
    return {**attributes, "source": parts[0], "target": parts[1]}


def _value(node: ast.expr) -> object:
    """Nothing is run. Calls such as `np.int64(3)` and `Timestamp('…')` stand for their argument."""
    if isinstance(node, ast.Name):
        return None
    if not isinstance(node, ast.Call):
        return ast.literal_eval(node)
    arguments = list(map(ast.literal_eval, node.args))
    if ast.unparse(node.func) in ("datetime.date", "datetime.datetime"):
        return dt.datetime(*arguments)
    return arguments[0] if arguments else None
