"""Which widget values are on their way to the browser.

With every click, the browser sends the values of all widgets. If the server has just changed one,
the old value comes back, and Streamlit takes it for the visitor's choice. So each page ends with a
receipt: a hidden field that holds the run's number, and comes back along with the other values.
"""

from dataclasses import dataclass, field
from time import monotonic
from typing import Any

# A run that waits for a fit sends no receipt, and the visitor may well choose an old value again.
_LONGEST_DELAY_SECONDS = 3.0


@dataclass
class WidgetValues:
    """What one widget may be showing."""

    drawn_in: int = -1
    written_in: int = -1
    """The runs that last drew the widget, and that last set its value."""
    edition: int = 0
    """For a widget in a menu, how often it has been replaced by a new one."""
    _replaced: list[tuple[Any, float]] = field(default_factory=list)
    """Values that the server has overwritten, and when."""

    def is_confirmed(self, receipt: int | None) -> bool:
        """Whether the browser has the latest value. Before the first receipt, that is assumed."""
        return receipt is None or receipt >= self.written_in

    def note_write(self, run: int, receipt: int | None, *replaced: object) -> None:
        """`replaced` is the widget's earlier value, if it had another."""
        earlier = [] if self.is_confirmed(receipt) else self._recent()
        self._replaced = earlier + [(old, monotonic()) for old in replaced]
        self.written_in = run

    def is_echo(self, value: object, receipt: int | None) -> bool:
        """Whether the browser sent this only because the new value had not reached it."""
        return not self.is_confirmed(receipt) and any(value == old for old, _ in self._recent())

    def _recent(self) -> list[tuple[Any, float]]:
        since = monotonic() - _LONGEST_DELAY_SECONDS
        return [(old, when) for old, when in self._replaced if when > since]
