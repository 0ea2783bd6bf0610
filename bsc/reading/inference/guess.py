"""What each step of inference gives: some options, and the alternatives that remain possible."""

from dataclasses import dataclass, field
from typing import Any

from bsc.errors import Message

MOST_RIVALS = 3
"""The alternatives that are offered. With the one taken, four fit side by side on a page."""
CLEAR_MARGIN = 0.3
"""A candidate that scores within this of the best is offered as an alternative."""


@dataclass(frozen=True)
class Guess:
    options: dict[str, Any] = field(default_factory=dict)
    warning: Message | None = None
    question: str = ""
    readings: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The options of each way to read the file, by its label. The one taken comes first."""
    doubtful: bool = True
    """If not, `warning` only says what was taken, as nothing speaks against it."""
