"""The text of `where` and `without`: reading it, writing it, and putting it in words."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from bsc.errors import InputError
from bsc.reading.columns import PADDING
from bsc.reading.options import ReadOptions
from bsc.wording import first_few, hiding_urls, quoted

COMPARISONS = {
    "=": "is",
    "!=": "is not",
    "<": "is below",
    "<=": "is at most",
    ">": "is above",
    ">=": "is at least",
}
_FOR_DATES = {"<": "is before", "<=": "is up to", ">": "is after", ">=": "is from"}
_OTHER_SPELLINGS = {"==": "=", "<>": "!="}
_IN_QUOTES = r""""(?:[^"]|"")*"|'(?:[^']|'')*'"""
_CONDITION = re.compile(rf"\s*((?:{_IN_QUOTES})\s*|[^=<>]+?)(!=|<>|[<>=]=?)(.*)", re.DOTALL)
_VALUE = re.compile(rf"""\s*({_IN_QUOTES}|[^,"'\s][^,]*|)\s*(,|\Z)""")
_NEEDS_QUOTES = re.compile(r"""^$|^["'\s]|[\s!]$|[,=<>]""")
_VALUES_NAMED = 5

ISO_DATE = re.compile(r"\d{4}-\d\d(-\d\d([T ]\d.*)?)?")


@dataclass(frozen=True)
class Condition:
    """One filter, such as `status=failure,timeout`. `str` gives the text that `where` takes."""

    column: str
    comparison: str
    values: tuple[str, ...]
    as_text: bool = False
    """The values were in quotes, so `"1.10"` is not the number 1.1."""

    @property
    def orders(self) -> bool:
        """Whether it compares by size, as < and >= do, rather than by equality."""
        return self.comparison not in ("=", "!=")

    @property
    def words(self) -> str:
        """The condition as a phrase, such as "status is failure or timeout"."""
        verb = COMPARISONS[self.comparison]
        if self.orders and ISO_DATE.fullmatch(self.values[0]):
            verb = _FOR_DATES[self.comparison]
        *others, last = [value or "empty" for value in self.values]
        if len(self.values) > _VALUES_NAMED:
            return f"{self.column} {verb} one of {first_few([*others, last], _VALUES_NAMED)}"
        return f"{self.column} {verb} {', '.join(others) + ' or ' if others else ''}{last}"

    def __str__(self) -> str:
        values = ",".join(map(_in_quotes, self.values)) if self.as_text else as_list(self.values)
        return f"{as_list([self.column])}{self.comparison}{values}"


def conditions_of(options: ReadOptions) -> list[Condition]:
    """The parsed conditions of the option `where`."""
    return [parse_condition(text) for text in options.where or ()]


def parse_condition(text: object) -> Condition:
    """`COLUMN=A,B`, or the like with another comparison. No part of it is ever run as code."""
    found = _CONDITION.fullmatch(text) if isinstance(text, str) else None
    if not found or not found[1].strip() or found[3].startswith(("=", "<", ">")):
        raise InputError(
            f"Cannot read the filter {quoted(hiding_urls(text))}.",
            "Write {where} as a column, one of = != < <= > >=, and a value, as in status=failure.",
        )
    values = _written_values(found[3], "where")
    if "" in values:
        raise InputError(
            f"The filter {quoted(hiding_urls(text))} lacks a value.",
            'For empty cells, write "" in {where}.',
        )
    condition = Condition(
        _unquoted(found[1].strip()),
        _OTHER_SPELLINGS.get(found[2], found[2]),
        tuple(map(_unquoted, values)),
        all(value[0] in "\"'" for value in values),
    )
    if condition.orders and len(values) > 1:
        raise InputError(
            f"The filter {quoted(hiding_urls(text))} has several values, but {found[2]} takes one.",
            "In {where}, write numbers without commas, as in 1000 or 2.5.",
        )
    return condition


def nodes_left_out(options: ReadOptions) -> list[str]:
    """The distinct names in the option `without`."""
    without = options.without or ()
    if isinstance(without, str):
        without = [_unquoted(value) for value in _written_values(without, "without")]
    return list(dict.fromkeys(filter(None, map(str, without))))


def filter_words(options: ReadOptions) -> list[str]:
    """A phrase for each condition, and one for the nodes that are left out."""
    phrases = [condition.words for condition in conditions_of(options)]
    nodes = nodes_left_out(options)
    return [*phrases, f"without {first_few(nodes, _VALUES_NAMED)}"] if nodes else phrases


def as_list(values: Iterable[str]) -> str:
    """Values between commas, in quotes where they need them."""
    return ",".join(_in_quotes(each) if _NEEDS_QUOTES.search(each) else each for each in values)


def _written_values(text: str, option: str) -> list[str]:
    """Each still in its quotes, if it has any."""
    values, place = [], 0
    while found := _VALUE.match(text, place):
        values.append(found[1].strip())
        if not found[2]:
            return values
        place = found.end()
    raise InputError(
        f"The quotes in {quoted(hiding_urls(text))} do not enclose a whole value.",
        f'In {{{option}}}, write such a value as "Smith, J.", and a quote inside it twice.',
    )


def _in_quotes(value: str) -> str:
    return '"' + value.replace('"', '""') + '"'


def _unquoted(value: str) -> str:
    if re.fullmatch(_IN_QUOTES, value):
        value = value[1:-1].replace(value[0] * 2, value[0])
    return value.strip(PADDING)
