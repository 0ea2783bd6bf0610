"""What a caller hands to the reader."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

NONE = "none"
"""As `time`, `until`, `weight`, `split`, `missing` or `comments`: do not look for one."""

BLANKS = "blanks"
"""As `separator`: any run of spaces and tabs."""

SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";"}
SEPARATOR_NAMES |= {"space": BLANKS, " ": BLANKS}
"""Other ways to give a `separator` or a `split`."""

ROLES = ("source", "target", "time", "until", "weight")
"""The options that name columns."""


@dataclass(frozen=True)
class Upload:
    """A file held in memory. Its name is only a label and is never opened."""

    name: str
    data: bytes = field(repr=False)


@dataclass(frozen=True)
class ReadOptions:
    """Overrides for the reader's guesses; `None` means infer.

    `bsc/options.py` says what each means. Columns are given by name or by 1-based position.
    """

    source: str | int | None = None
    target: str | int | None = None
    time: str | int | None = None
    weight: str | int | None = None
    time_format: str | None = None
    """A key of `TIME_FORMATS` or a strftime pattern."""
    until: str | int | None = None
    """The column where an edge's interval ends, or whose marks add and remove it."""
    intervals: bool | None = None
    encoding: str | None = None
    separator: str | None = None
    """One character, `tab` or `BLANKS`."""
    header: int | None = None
    comments: str | None = None
    sheet: str | None = None
    two_sided: bool | None = None
    split: str | None = None
    """What separates several nodes in a cell. With `NONE`, even arrays and addresses stay whole."""
    missing: str | None = None
    unique: str | int | None = None
    keep_case: bool | None = None
    counters: bool | None = None
    spread: bool | None = None
    currency: str | int | None = None
    timezone: str | None = None
    """For a growing file, the clock of times without an offset. A batch needs it for `where`."""
    where: str | Sequence[str] | None = None
    without: str | Sequence[str | int] | None = None
    """The nodes to leave out: a list, or their names between commas."""
    by: str | int | None = None

    @property
    def is_declared(self) -> bool:
        """Whether these are the options that a graph or a matrix states."""
        return self.missing == NONE and self.unique == NONE

    def __post_init__(self) -> None:
        """Lists become tuples, since options serve as keys."""
        where = [] if self.where is None else _listed(self.where)
        object.__setattr__(self, "where", tuple(each for each in where if each != "") or None)
        if not isinstance(self.without, str | None):
            object.__setattr__(self, "without", tuple(map(str, _listed(self.without))) or None)


def _listed(given: object) -> list:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


LITERAL_NAMES = ReadOptions(
    "source",
    "target",
    two_sided=False,
    split=NONE,
    missing=NONE,
    unique=NONE,
    keep_case=True,
    counters=False,
    spread=False,
)
"""The options for graphs and matrices. They declare their nodes and edges, so those stand."""
