"""Every option, declared once.

Flags, Python keywords, the dashboard's controls, links and the exported command derive from these.
An option whose default is `None` is inferred.
"""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Option:
    """One setting, with all that a front end needs to offer it and to read its value."""

    help: str
    type: type = str
    default: Any = None
    metavar: str | None = None
    choices: tuple[str, ...] = ()
    label: str = ""
    """The label of its control in the dashboard. By default, its name in words."""
    name: str = ""
    """The Python keyword, under which it is declared."""
    alias: str = ""
    """Its name in flags and links if that differs, as `lambda` is a reserved word in Python."""
    opposite: str = ""
    """For a boolean, the flag that sets it to false."""
    repeatable: bool = False
    """Its flag and its link parameter may come several times. Its value is then a tuple."""

    @property
    def link_name(self) -> str:
        """Its name as a parameter of a dashboard link."""
        return self.alias or self.name

    @property
    def flag(self) -> str:
        """Its main flag on the command line, as in `--time-format`."""
        return self.opposite if self.default is True else f"--{self.link_name.replace('_', '-')}"

    @property
    def switches(self) -> dict[bool, str]:
        """For a boolean, the flag for each value that needs one."""
        flags = {True: self.flag, False: self.opposite} if self.type is bool else {}
        return {value: flag for value, flag in flags.items() if value is not self.default}

    def arguments(self, value: object) -> list[str]:
        """The command-line arguments that set it to this value."""
        if self.switches:
            return [flag for meant, flag in self.switches.items() if meant == bool(value)]
        if self.repeatable and isinstance(value, list | tuple):
            return [word for each in value for word in self.arguments(each)]
        text = as_text(value)
        return [f"{self.flag}={text}"] if text.startswith("-") else [self.flag, text]

    def parse(self, text: str) -> Any:
        """The inverse of `as_text`. Raises `ValueError`."""
        return bool(("false", "true").index(text.lower())) if self.switches else self.type(text)


def as_text(value: object) -> str:
    """An option's value as a flag or a link writes it."""
    if isinstance(value, list | tuple):
        return ",".join(map(str, value))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)


OPTIONS: dict[str, Option] = {}


def _declare(**options: Option) -> tuple[str, ...]:
    for name, option in options.items():
        label = option.label or name.replace("_", " ").capitalize()
        OPTIONS[name] = replace(option, name=name, label=label)
    return tuple(options)


_column = partial(Option, metavar="COLUMN")
_switch = partial(Option, type=bool)

READING = _declare(
    source=_column("The column where an edge starts. Join two columns as house+member."),
    target=_column("The column where an edge ends."),
    time=_column(
        "The column of times. Join two columns as date+clock. With none, each file is a snapshot."
    ),
    weight=_column("The column of amounts to add up. With none, each row counts as 1."),
    until=_column(
        "The column of end times. With none, each edge is one moment.", label="Interval end"
    ),
    time_format=Option(
        "How times are written: a pattern such as %d.%m.%Y, or epoch-ms, excel or number.",
        metavar="FORMAT",
    ),
    two_sided=_switch(
        "Whether source 7 and target 7 are different nodes, as user 7 and film 7 are.",
        opposite="--one-sided",
        label="Two-sided",
    ),
    split=Option(
        "The character between several nodes in one cell. With none, cells are never split.",
        metavar="CHAR",
        label="Split cells at",
    ),
    missing=Option(
        "Names that mean a node is missing, as in NA,unknown. Marks such as - and -1 already do. "
        "With none, every name is a node.",
        metavar="NAMES",
        label="No node",
    ),
    intervals=_switch(
        "Whether Gephi's <[1, 5]> is one interval or two instants.",
        opposite="--instants",
        label="Gephi time sets",
    ),
    encoding=Option(
        "The text's encoding, as in utf-8. Change it if names look garbled.", metavar="NAME"
    ),
    separator=Option("What separates the fields: a character, tab or blanks.", metavar="CHAR"),
    header=Option(
        "The number of the line that names the columns, or 0 if none does.",
        type=int,
        metavar="LINE",
        label="Header line",
    ),
    comments=Option(
        "The characters that start a comment line, or none.", metavar="CHARS", label="Comment marks"
    ),
    sheet=Option("The worksheet or database table with the edges.", metavar="NAME"),
    unique=_column(
        "Rows with the same id in this column count once. With rows, equal rows do; with none, "
        "every row counts. By default, equal rows count once if they have an id.",
        label="Count once by",
    ),
    keep_case=_switch(
        "Whether names that differ only in case are different nodes. By default, only ids are.",
        opposite="--ignore-case",
        label="Upper and lower case",
    ),
    counters=_switch(
        "Whether the weight is a running total for each pair. By default the values decide.",
        opposite="--no-counters",
        label="Running totals",
    ),
    spread=_switch(
        "Whether a weight counts once, spread over its interval, or repeats in each window. By "
        "default an amount is spread, and a strength or a rate repeats.",
        opposite="--no-spread",
        label="Weight of an interval",
    ),
    currency=_column(
        "The column that names each amount's currency. Only the commonest currency is added up. "
        "With none, the amounts are all in one."
    ),
    where=Option(
        "Keep only rows that meet a condition, as in status=failure,timeout. You can also use "
        "!=, <, <=, > and >=. With several conditions, a row must meet them all.",
        metavar="COLUMN=A,B",
        repeatable=True,
        label="Filter",
    ),
    without=Option(
        "Leave out these nodes and all their edges, as in scanner,backup.",
        metavar="A,B",
        label="Leave out nodes",
    ),
    by=_column(
        "Report an incident when the mix of this column's values changes, as when failures go "
        "from 3% to 80% of the rows.",
        label="Watch a column",
    ),
)

CUTTING = _declare(
    window=Option(
        "The time that one snapshot covers, as in 45min, 1d, 2w, 1mo or 1800. With each, every "
        "distinct time is a snapshot.",
        metavar="WIDTH",
    ),
    timezone=Option(
        "The clock that windows, rhythms and printed times follow, as in Europe/Berlin or +10:00. "
        "By default, the data's own.",
        metavar="ZONE",
        label="Time zone",
    ),
    directed=_switch(
        "Whether an edge from a to b differs from one from b to a. By default the file decides, "
        "or else edges are directed if some pair appears both ways.",
        opposite="--undirected",
        label="Direction",
    ),
    min_weight=Option(
        "A pair of nodes is an edge in a window only if its weights add up to at least this. "
        "Without weights, its rows are counted.",
        type=float,
        metavar="W",
        label="Minimum weight",
    ),
    ties=Option(
        "With strong, keep only the pairs that weigh more than their nodes' totals predict. "
        "This shows groups when nearly every pair is linked.",
        choices=("all", "strong"),
    ),
    start=Option(
        "The first time to keep. Earlier rows are left out.", metavar="TIME", label="From"
    ),
    end=Option("The last time to keep. Later rows are left out.", metavar="TIME", label="To"),
)

FITTING = _declare(
    k=Option(
        "The numbers of supernodes to try, as in 8, or 2,3,4, or 1-12. Each snapshot takes the "
        "number that describes it best.",
        label="Supernodes to try (k)",
    ),
    lag=Option(
        "How many windows back to compare. Several lags, as in 1,4,16, also find slow drift.",
        default="1",
    ),
    method=Option(
        "Conditional scores which links appeared and vanished. Paper is the published algorithm, "
        "which compares only the summaries and misses more.",
        default="conditional",
        choices=("conditional", "paper"),
    ),
    count_volume=_switch(
        "Also raise an alarm when the whole graph just gets busier or quieter.",
        default=False,
        label="Count volume as change",
    ),
    seed=Option("The same seed always gives the same result.", type=int, default=0, metavar="N"),
    engine=Option(
        "The program that searches for supernodes. The paper uses graph-tool, which is slower "
        "and must be installed separately.",
        default="native",
        choices=("native", "graph-tool"),
    ),
    rhythm=Option(
        "After how many windows activity repeats. With 7 daily windows, a Saturday is compared "
        "with earlier Saturdays. With month, a month's first and last days are compared with "
        "those of earlier months.",
        default="auto",
        metavar="auto|none|month|N",
    ),
    holidays=Option(
        "A country or region, as in US or DE-BY. Incidents on its holidays count as expected.",
        metavar="PLACE",
        label="Public holidays",
    ),
    expected=Option(
        "A CSV file of start,end,label. Incidents in these periods are listed separately, are "
        "not sent to a receiver, and do not change what counts as usual.",
        metavar="FILE",
        label="Expected periods",
    ),
)

SCORING = _declare(
    lam=Option(
        "How hard to compress each summary. A higher value keeps fewer superedges and findings.",
        type=float,
        default=1.0,
        metavar="L",
        alias="lambda",
        label="Compression λ",
    ),
    delta=Option(
        "The accepted chance of a false alarm in each snapshot. For changes of groups, this limit "
        "is proved if links are independent. For unusual activity, it is a target. "
        "For the story, it is the target for the whole file.",
        type=float,
        default=0.05,
        metavar="D",
        label="False-alarm rate δ",
    ),
    threshold=Option(
        "Adaptive raises the threshold in a stream that is always changing. Theory uses only the "
        "proved bound, and is the default for the paper's method.",
        choices=("adaptive", "theory"),
    ),
    unit=Option(
        "What sentences call the weight, as in flights. By default, its column's name.",
        metavar="WORD",
        label="Word for the weight",
    ),
)

TELLING = _declare(
    measure=Option(
        "What the story is about. The default, auto, is the weight and a scan of the other "
        "columns, and weight is the weight alone. Or name a figure: mean:COLUMN, median:COLUMN, "
        "p95:COLUMN, sum:COLUMN, empty:COLUMN or share:COLUMN=VALUE.",
        metavar="FIGURE:COLUMN",
        repeatable=True,
    ),
)

OF_THE_STORY = (*TELLING, "lam", "delta", "unit", "rhythm", "holidays", "expected")
"""The options that the story takes, besides those for reading."""

RUNNING = _declare(
    workers=Option(
        "The number of threads to fit on. By default, one for each core.", type=int, metavar="N"
    ),
    scheduler=Option("Fit on the Dask cluster at this address.", metavar="ADDRESS"),
    cache=_switch("Neither read nor write saved fits.", default=True, opposite="--no-cache"),
)

# Only the command line sets these: no link, control or saved state may name a file or a receiver.
WATCHING = _declare(
    state=Option(
        "Save progress in this file, and resume from it.",
        type=Path,
        metavar="FILE",
        label="State file",
    ),
    notify=Option(
        "Send each new incident to this chat or smtp:// URL. With env:NAME, the URL is read from "
        "that environment variable.",
        metavar="URL",
        label="Receiver",
    ),
    notify_test=_switch(
        "Post one test message to the receiver, and exit.", default=False, label="Test message"
    ),
    grace=Option(
        "Close a window this long after its end, as in 10min, even if no later row has come. "
        "A feed that falls silent is then reported.",
        metavar="DURATION",
        label="Grace period",
    ),
    lateness=Option(
        "Keep a window open for late rows until a row arrives whose time is this far past its "
        "end, as in 5min. The default, auto, waits as long as the rows have shown to be needed. "
        "0 does not wait.",
        metavar="DURATION",
        label="Wait for late rows",
    ),
)

EVALUATING = _declare(
    tolerance=Option(
        "An alarm is a hit if it is fewer than this many windows from an event.",
        type=int,
        default=1,
        metavar="N",
        label="Tolerance, in windows",
    ),
)

METHOD = (*SCORING, *FITTING, *EVALUATING, *TELLING)
"""The options that the dashboard can change without reading the data again."""


def defaults(*names: str) -> dict[str, Any]:
    """The default of each of these options, by name."""
    return {name: OPTIONS[name].default for name in names}
