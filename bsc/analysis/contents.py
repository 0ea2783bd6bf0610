"""What a saved analysis holds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from bsc.errors import Message
from bsc.explanation.verdicts import Verdict
from bsc.options import (
    CUTTING,
    METHOD,
    OPTIONS,
    READING,
    as_text,
)
from bsc.reading import NodeTable
from bsc.times.periods import Period
from bsc.times.values import Time

FORMAT, VERSION = "bsc-analysis", 3

# Room for the names and groups of about 100,000 nodes. Parsing can take 30 times as much memory.
MAX_BYTES = 8 * 1024**2
# Far above what anyone types. They bound the work and the memory that a stranger's file can cost.
MAX_TITLE, MAX_NOTE, MAX_NOTES = 200, 2_000, 20_000
MAX_VERDICTS = 1_000

# An analysis comes from anyone, so it must not make BSC open a file.
SETTINGS = tuple(name for name in (*READING, *CUTTING, *METHOD) if OPTIONS[name].metavar != "FILE")
"""The options that an analysis carries."""
WORK = ("title", "notes", "verdicts", "expected", "known_events", "nodes")
"""The parts of an analysis that belong to its stream, whatever the settings."""


@dataclass(frozen=True)
class Analysis:
    """An analyst's work on a stream: settings, verdicts, notes and names. It holds no edges."""

    title: str = ""
    notes: str = ""
    """On the whole stream. Those on an incident or a finding are in its verdict."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """Some of `SETTINGS`, by their Python names."""
    verdicts: tuple[Verdict, ...] = ()
    expected: tuple[Period, ...] = ()
    known_events: Sequence[tuple[Time, str]] = ()
    nodes: NodeTable = field(default_factory=lambda: NodeTable({}, {}))
    demo: str = ""
    """The generated stream that it was made on, if it was."""
    includes: str = ""
    """In the dashboard's own copy, a digest of what the command line gave, to add it only once."""
    literal: bool = field(default=False, compare=False)
    """Whether its verdicts or names date from a version that read rows literally.

    The data is then read that way again, so that they find the same events and nodes.
    """

    def given(self, *names: str) -> dict[str, Any]:
        """Those of these settings that the analysis has."""
        return {name: self.settings[name] for name in names if name in self.settings}


def read_literally(options: Mapping[str, Any]) -> Message:
    """What to say when these options are set for the sake of `Analysis.literal`."""
    settings = ", ".join(f"{{{name}:{as_text(value)}}}" for name, value in options.items())
    cause = "An earlier BSC saved this analysis, so the data is read as it was then."
    return Message(cause, f"This sets {settings}.")
