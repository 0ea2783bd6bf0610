"""Values and counts as they appear in messages and sentences."""

import re
from collections.abc import Callable, Iterable, Sequence

HIDDEN_URL = "<URL>"

# Any URL but a Dask scheduler's address, which holds no secret. As a path, one may lack a slash.
_URL = re.compile(r"(?is)(?:(?<![\w+])(?!(?:tcp|tls|ucxx?|inproc|wss?):)[\w+]{2,}://|https?:/).*")
_LARGE_NUMBERS = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))


def quoted(text: object, width: int = 60) -> str:
    """A user's value, short and printable enough for a message."""
    shown = "".join(char if char.isprintable() else " " for char in str(text)[: width + 1])
    return f"'{shown[:width]}…'" if len(shown) > width else f"'{shown}'"


def hiding_urls(text: object) -> str:
    """The text up to its first URL, which may hold a password or a token, and then `<URL>`."""
    return _URL.sub(HIDDEN_URL, str(text))


def listing(items: Sequence[object], most: int = 30) -> str:
    """Users' values for a message, quoted: `'a', 'b' and 3 more`."""
    return first_few(items, most, quoted)


def counted(number: int, noun: str) -> str:
    """A number with its noun, as in `1 row` or `1,200 rows`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def amount(value: float) -> str:
    """A weight: whole from 100 up, three digits below, and an exponent only at the extremes."""
    return f"{value:,.0f}" if 100 <= abs(value) < 1e15 else f"{value:.3g}"


def rounded(value: float) -> str:
    """A weight as a person would say it: 0.25, 42, 1,284, 18,400 or 1.8 billion."""
    if 10 <= abs(value) < 10_000:
        return f"{value:,.0f}"
    if not 10_000 <= abs(value) < 1e15:
        return f"{float(f'{value:.2g}'):g}"
    value = float(f"{value:.3g}")
    for size, word in _LARGE_NUMBERS:
        if abs(value) >= size:
            return f"{rounded(value / size)} {word}"
    return f"{value:,.0f}"


def joined(parts: Sequence[str]) -> str:
    """The parts as a list in a sentence: `a, b and c`."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]


def shortened(text: str, most: int = 60) -> str:
    """The text in at most `most` characters, ending in … if it was cut."""
    return text if len(text) <= most else f"{text[: most - 1].rstrip()}…"


def first_few(names: Sequence[object], most: int, word: Callable[[object], str] = str) -> str:
    """The start of a list: `a, b and 3 more`."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(word, names[:most])) + rest


def node_words(name: str, opening: bool = False) -> str:
    """A node's name for a sentence: `node 7` for a number, which would look like an amount."""
    return f"{'Node' if opening else 'node'} {name}" if name.isdigit() else name


def set_off(name: str) -> str:
    """A group's name for a sentence. One that lists members is quoted, to read as one name."""
    return f"“{name}”" if ", " in name else node_words(name)


def pair_words(source: str, target: str, directed: bool) -> str:
    """`from a to b`, or `between a and b` if edges have no direction."""
    return f"from {source} to {target}" if directed else f"between {source} and {target}"


def linked(ends: Iterable[str], directed: bool) -> str:
    """A pair for a table or a tooltip: `a → b`, or `a – b` if edges have no direction."""
    return (" → " if directed else " – ").join(ends)
