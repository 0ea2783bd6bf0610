"""How long a followed file's windows stay open: for late rows, and when no rows come."""

from dataclasses import dataclass

from bsc.live.lateness import parse_lateness
from bsc.live.wall_clock import WallClock


@dataclass(frozen=True)
class Waiting:
    """The two options as they were typed. Raises `InputError` if one is no duration."""

    lateness: str | None = None
    grace: str | None = None

    def __post_init__(self) -> None:
        parse_lateness(self.lateness)
        self.clock()

    def clock(self) -> WallClock:
        return WallClock(self.grace)

    def keeps_more_than(self, other: "Waiting") -> bool:
        """Whether some row that was late under `other` could be in time under this."""
        own, theirs = parse_lateness(self.lateness), parse_lateness(other.lateness)
        # With any wait, no row that is already in the file is late.
        longer = own != theirs and (own is None or own > (theirs or 0))
        return longer or (other.grace is not None and self.grace != other.grace)
