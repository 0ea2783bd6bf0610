"""One message, in a form that suits any receiver."""

from dataclasses import dataclass, field
from typing import Any

from bsc.live.notifying.safe_text import one_line
from bsc.wording import shortened

TEST, LOST = "test", "lost"
# Leaves room for the longest sentence within Discord's 2,000 characters.
_LONGEST_STREAM_NAME = 100


@dataclass(frozen=True)
class Notification:
    """A message about an incident, a silence, the end of a silence, lost rows, or a test.

    Its `id` is the same every time it is sent, so a receiver can drop a repeat.
    """

    id: str
    kind: str
    time: str | float
    sentence: str
    details: dict[str, Any] = field(default_factory=dict)

    def heading(self, stream: str) -> str:
        """Says which stream and which time this is about, since it may be read much later."""
        name = shortened(one_line(stream), _LONGEST_STREAM_NAME)
        time = str(self.time).replace("T", " ")
        return f"{name}, sent at {time} UTC" if self.kind == TEST else f"{name}, window at {time}"
