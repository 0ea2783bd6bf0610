"""Every option, declared once.

Flags, Python keywords, the dashboard's controls, links and the exported command derive from these.
An option whose default is `None` is inferred.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Option:
    """One setting, with all that a front end needs to offer it and to read its value."""

    name: str
    """The Python keyword."""
    label: str
    """The label of its control in the dashboard."""
    help: str
    type: type = str
    default: Any = None
    metavar: str | None = None
    choices: tuple[str, ...] = ()
    alias: str = ""
    """Its name in flags and links if that differs, as `lambda` is a reserved word in Python."""
    switches: tuple[str, str] | None = None
    """For a boolean, the flags for true and for false. The default's flag may be empty."""
    repeatable: bool = False
    """Its flag and its link parameter may come several times. Its value is then a tuple."""

    @property
    def link_name(self) -> str:
        """Its name as a parameter of a dashboard link."""
        return self.alias or self.name

    @property
    def flag(self) -> str:
        """Its main flag on the command line, as in `--time-format`."""
        if self.switches:
            return self.switches[0] or self.switches[1]
        return f"--{self.link_name.replace('_', '-')}"

    def arguments(self, value: object) -> list[str]:
        """The command-line arguments that set it to this value."""
        if self.switches:
            return list(filter(None, [self.switches[not value]]))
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


def _declare(*options: Option) -> tuple[str, ...]:
    OPTIONS.update({option.name: option for option in options})
    return tuple(option.name for option in options)


def _column(name: str, label: str, meaning: str) -> Option:
    return Option(name, label, meaning, metavar="COLUMN")


def _switch(name: str, label: str, meaning: str, opposite: str = "") -> Option:
    """With no flag for the `opposite`, it is off by default. With one, it is inferred."""
    flags = f"--{name.replace('_', '-')}", opposite
    return Option(name, label, meaning, bool, None if opposite else False, switches=flags)


READING = _declare(
    _column(
        "source", "Source", "The column where an edge starts. Join two columns as house+member."
    ),
    _column("target", "Target", "The column where an edge ends."),
    _column(
        "time",
        "Time",
        "The column of times. Join two columns as date+clock. With none, each file is a snapshot.",
    ),
    _column(
        "weight", "Weight", "The column of amounts to add up. With none, each row counts as 1."
    ),
    _column(
        "until", "Interval end", "The column of end times. With none, each edge is one moment."
    ),
    Option(
        "time_format",
        "Time format",
        "How times are written: a pattern such as %d.%m.%Y, or epoch-ms, excel or number.",
        metavar="FORMAT",
    ),
    _switch(
        "two_sided",
        "Two-sided",
        "Whether source 7 and target 7 are different nodes, as user 7 and film 7 are.",
        "--one-sided",
    ),
    Option(
        "split",
        "Split cells at",
        "The character between several nodes in one cell. With none, cells are never split.",
        metavar="CHAR",
    ),
    Option(
        "missing",
        "No node",
        "Names that mean a node is missing, as in NA,unknown. Marks such as - and -1 already do. "
        "With none, every name is a node.",
        metavar="NAMES",
    ),
    _switch(
        "intervals",
        "Gephi time sets",
        "Whether Gephi's <[1, 5]> is one interval or two instants.",
        "--instants",
    ),
    Option(
        "encoding",
        "Encoding",
        "The text's encoding, as in utf-8. Change it if names look garbled.",
        metavar="NAME",
    ),
    Option(
        "separator",
        "Separator",
        "What separates the fields: a character, tab or blanks.",
        metavar="CHAR",
    ),
    Option(
        "header",
        "Header line",
        "The number of the line that names the columns, or 0 if none does.",
        int,
        metavar="LINE",
    ),
    Option(
        "comments",
        "Comment marks",
        "The characters that start a comment line, or none.",
        metavar="CHARS",
    ),
    Option("sheet", "Sheet", "The worksheet or database table with the edges.", metavar="NAME"),
    _column(
        "unique",
        "Count once by",
        "Rows with the same id in this column count once. With rows, equal rows do; with none, "
        "every row counts. By default, equal rows count once if they have an id.",
    ),
    _switch(
        "keep_case",
        "Upper and lower case",
        "Whether names that differ only in case are different nodes. By default, only ids are.",
        "--ignore-case",
    ),
    _switch(
        "counters",
        "Running totals",
        "Whether the weight is a running total for each pair. By default the values decide.",
        "--no-counters",
    ),
    _switch(
        "spread",
        "Weight of an interval",
        "Whether a weight counts once, spread over its interval, or repeats in each window. By "
        "default an amount is spread, and a strength or a rate repeats.",
        "--no-spread",
    ),
    _column(
        "currency",
        "Currency",
        "The column that names each amount's currency. Only the commonest currency is added up. "
        "With none, the amounts are all in one.",
    ),
    Option(
        "where",
        "Filter",
        "Keep only rows that meet a condition, as in status=failure,timeout. You can also use "
        "!=, <, <=, > and >=. With several conditions, a row must meet them all.",
        metavar="COLUMN=A,B",
        repeatable=True,
    ),
    Option(
        "without",
        "Leave out nodes",
        "Leave out these nodes and all their edges, as in scanner,backup.",
        metavar="A,B",
    ),
    _column(
        "by",
        "Watch a column",
        "Report an incident when the mix of this column's values changes, as when failures go "
        "from 3% to 80% of the rows.",
    ),
)

CUTTING = _declare(
    Option(
        "window",
        "Window",
        "The time that one snapshot covers, as in 45min, 1d, 2w, 1mo or 1800. With each, every "
        "distinct time is a snapshot.",
        metavar="WIDTH",
    ),
    Option(
        "timezone",
        "Time zone",
        "The clock that windows, rhythms and printed times follow, as in Europe/Berlin or +10:00. "
        "By default, the data's own.",
        metavar="ZONE",
    ),
    _switch(
        "directed",
        "Direction",
        "Whether an edge from a to b differs from one from b to a. By default the file decides, "
        "or else edges are directed if some pair appears both ways.",
        "--undirected",
    ),
    Option(
        "min_weight",
        "Minimum weight",
        "A pair of nodes is an edge in a window only if its weights add up to at least this. "
        "Without weights, its rows are counted.",
        float,
        metavar="W",
    ),
    Option(
        "ties",
        "Ties",
        "With strong, keep only the pairs that weigh more than their nodes' totals predict. "
        "This shows groups when nearly every pair is linked.",
        choices=("all", "strong"),
    ),
    Option("start", "From", "The first time to keep. Earlier rows are left out.", metavar="TIME"),
    Option("end", "To", "The last time to keep. Later rows are left out.", metavar="TIME"),
)

FITTING = _declare(
    Option(
        "k",
        "Supernodes to try (k)",
        "The numbers of supernodes to try, as in 8, or 2,3,4, or 1-12. Each snapshot takes the "
        "number that describes it best.",
    ),
    Option(
        "lag",
        "Lag",
        "How many windows back to compare. Several lags, as in 1,4,16, also find slow drift.",
        default="1",
    ),
    Option(
        "method",
        "Method",
        "Conditional scores which links appeared and vanished. Paper is the published algorithm, "
        "which compares only the summaries and misses more.",
        default="conditional",
        choices=("conditional", "paper"),
    ),
    _switch(
        "count_volume",
        "Count volume as change",
        "Also raise an alarm when the whole graph just gets busier or quieter.",
    ),
    Option("seed", "Seed", "The same seed always gives the same result.", int, 0, "N"),
    Option(
        "engine",
        "Engine",
        "The program that searches for supernodes. The paper uses graph-tool, which is slower "
        "and must be installed separately.",
        default="native",
        choices=("native", "graph-tool"),
    ),
    Option(
        "rhythm",
        "Rhythm",
        "After how many windows activity repeats. With 7 daily windows, a Saturday is compared "
        "with earlier Saturdays. With month, a month's first and last days are compared with "
        "those of earlier months.",
        default="auto",
        metavar="auto|none|month|N",
    ),
    Option(
        "holidays",
        "Public holidays",
        "A country or region, as in US or DE-BY. Incidents on its holidays count as expected.",
        metavar="PLACE",
    ),
    Option(
        "expected",
        "Expected periods",
        "A CSV file of start,end,label. Incidents in these periods are listed separately, are "
        "not sent to a receiver, and do not change what counts as usual.",
        metavar="FILE",
    ),
)

SCORING = _declare(
    Option(
        "lam",
        "Compression λ",
        "How hard to compress each summary. A higher value keeps fewer superedges and findings.",
        float,
        1.0,
        "L",
        alias="lambda",
    ),
    Option(
        "delta",
        "False-alarm rate δ",
        "The accepted chance of a false alarm in each snapshot. For changes of groups, this limit "
        "is proved if links are independent. For unusual activity, it is a target. "
        "For the story, it is the target for the whole file.",
        float,
        0.05,
        "D",
    ),
    Option(
        "threshold",
        "Threshold",
        "Adaptive raises the threshold in a stream that is always changing. Theory uses only the "
        "proved bound, and is the default for the paper's method.",
        choices=("adaptive", "theory"),
    ),
    Option(
        "unit",
        "Word for the weight",
        "What sentences call the weight, as in flights. By default, its column's name.",
        metavar="WORD",
    ),
)

TELLING = _declare(
    Option(
        "measure",
        "Measure",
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
    Option(
        "workers",
        "Workers",
        "The number of threads to fit on. By default, one for each core.",
        int,
        metavar="N",
    ),
    Option("scheduler", "Scheduler", "Fit on the Dask cluster at this address.", metavar="ADDRESS"),
    Option(
        "cache",
        "Cache",
        "Neither read nor write saved fits.",
        bool,
        True,
        switches=("", "--no-cache"),
    ),
)

# Only the command line sets these: no link, control or saved state may name a file or a receiver.
WATCHING = _declare(
    Option(
        "state",
        "State file",
        "Save progress in this file, and resume from it.",
        Path,
        metavar="FILE",
    ),
    Option(
        "notify",
        "Receiver",
        "Send each new incident to this chat or smtp:// URL. With env:NAME, the URL is read from "
        "that environment variable.",
        metavar="URL",
    ),
    _switch("notify_test", "Test message", "Post one test message to the receiver, and exit."),
    Option(
        "grace",
        "Grace period",
        "Close a window this long after its end, as in 10min, even if no later row has come. "
        "A feed that falls silent is then reported.",
        metavar="DURATION",
    ),
    Option(
        "lateness",
        "Wait for late rows",
        "Keep a window open for late rows until a row arrives whose time is this far past its "
        "end, as in 5min. The default, auto, waits as long as the rows have shown to be needed. "
        "0 does not wait.",
        metavar="DURATION",
    ),
)

EVALUATING = _declare(
    Option(
        "tolerance",
        "Tolerance, in windows",
        "An alarm is a hit if it is fewer than this many windows from an event.",
        int,
        1,
        "N",
    ),
)

METHOD = (*SCORING, *FITTING, *EVALUATING, *TELLING)
"""The options that the dashboard can change without reading the data again."""


def defaults(*names: str) -> dict[str, Any]:
    """The default of each of these options, by name."""
    return {name: OPTIONS[name].default for name in names}
