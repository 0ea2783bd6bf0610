"""Mail addresses as mail programs list them.

`email.utils.getaddresses` takes only what RFC 5322 allows. Exports also separate addresses by
semicolons or blanks, and leave the comma in `Lee, Ann <a@x>` unquoted.
"""

import re
from typing import NamedTuple

_PIECE = re.compile(r'((?:"[^"]*+"|<[^<>]*+>|\([^()]*+\)|[^,;\n])++)([,;\n]?)')
_ADDRESS = re.compile(r'[^\s<>()\[\],;"@]++@[^\s<>()\[\],;"@]++')
_GROUP = re.compile(r'^[^@<":]*+:(?:\s+|$)')
_COMMENT = re.compile(r"\(([^()]*+)\)$")


class Mailbox(NamedTuple):
    address: str
    name: str = ""


def mailboxes(cell: str) -> list[Mailbox]:
    """The recipients in a cell, if it has any address. One without an address goes by name."""
    found: list[Mailbox] = []
    waiting: list[str] = []
    any_address = False
    for text, mark in _PIECE.findall(cell):
        piece = _GROUP.sub("", text.strip())
        if boxes := _in_piece(piece):
            if waiting and piece.endswith(">") and piece[0] not in '"<':
                boxes = [Mailbox(boxes[0].address, f"{waiting.pop()}, {boxes[0].name}")]
            found += [*map(Mailbox, waiting), *boxes]
            waiting, any_address = [], True
        elif piece and mark == ",":
            waiting.append(piece)
        elif piece:
            found.append(Mailbox(", ".join([*waiting, piece])))
            waiting = []
    return [*found, *map(Mailbox, waiting)] if any_address else []


def _in_piece(piece: str) -> list[Mailbox]:
    for opening, closing in (("<", ">"), ("[mailto:", "]")):
        name, opened, address = piece.removesuffix(closing).rpartition(opening)
        if opened and piece.endswith(closing) and _ADDRESS.fullmatch(address.strip()):
            return [Mailbox(_plain(address.strip()), name.strip(" \t\"'"))]
    comment = _COMMENT.search(piece)
    words = [word.strip("'\"") for word in piece[: comment.start() if comment else None].split()]
    if not all(map(_ADDRESS.fullmatch, words)):
        return []
    return [Mailbox(_plain(word), comment[1] if comment else "") for word in words]


def _plain(address: str) -> str:
    """Mail ignores case. `U7@DOM1`, with no dot, is some other kind of account."""
    return address.removeprefix("mailto:").lower() if "." in address.partition("@")[2] else address
