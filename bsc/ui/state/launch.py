"""What the command line asked for. Nothing else may name a path, a database or a scheduler."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bsc.database.query import Query
from bsc.options import OPTIONS

_FILE_OPTIONS = ("nodes", "analysis", *(e.name for e in OPTIONS.values() if e.metavar == "FILE"))


@dataclass(frozen=True)
class Launch:
    files: tuple[Path, ...] = ()
    follow: bool = False
    options: dict[str, Any] = field(default_factory=dict)
    query: Query | None = None
    token: bool = True
    """False for `--no-token`."""

    @property
    def has_data(self) -> bool:
        return bool(self.files or self.query)

    @property
    def needs_token(self) -> bool:
        """Whether visitors need the link's secret. They do if any file or database is named."""
        return self.token and (self.has_data or bool(self.given(*_FILE_OPTIONS)))

    def given(self, *names: str) -> dict[str, Any]:
        """Those of the named options that the command line set."""
        return {name: self.options[name] for name in names if self.options.get(name) is not None}


current = Launch()
"""`bsc dashboard` sets it before it starts the server, which runs in the same process."""
