"""What the command line asked for. Nothing else may name a path, a database or a scheduler."""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bsc.database.query import Query
from bsc.errors import InputError
from bsc.options import OPTIONS

VARIABLE = "BSC_LAUNCH"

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


def read_launch() -> Launch:
    try:
        request = json.loads(os.environ.get(VARIABLE) or "{}")
        files = tuple(map(Path, request.get("files") or ()))
        # JSON has made a list of each tuple, which would differ from the same value in a link.
        options = {
            name: tuple(value) if isinstance(value, list) else value
            for name, value in dict(request.get("options") or {}).items()
        }
        query = (
            Query(str(request["database"]), str(request.get("query")))
            if "database" in request
            else None
        )
        token = request.get("token") is not False
        return Launch(files, bool(request.get("follow")), options, query, token)
    except (ValueError, TypeError, AttributeError) as error:
        raise InputError(
            f"The environment variable {VARIABLE} cannot be read ({error}). Unset it, as only "
            "`bsc dashboard` should set it."
        ) from error
