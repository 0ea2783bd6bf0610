"""The reader's errors. Those about columns carry what a form needs to offer the remedy."""

from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd

from bsc.errors import InputError
from bsc.wording import quoted


@contextmanager
def reporting(failures: tuple[type[Exception], ...], cause: str, remedy: str) -> Iterator[None]:
    """Turns a library's `failures` into an `InputError`, with its own words after the cause."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except BaseException as error:
        # A panic in a Rust library arrives as a BaseException whose class cannot be imported.
        if not isinstance(error, failures) and type(error).__name__ != "PanicException":
            raise
        reason = quoted(str(error).partition("\n")[0], 200)
        raise InputError(f"{cause} ({reason}).", remedy) from error


class ColumnError(InputError):
    """The file opened as a table, but a column or the time format has to be chosen."""

    def __init__(self, cause: str, preview: pd.DataFrame | None = None, remedy: str = "") -> None:
        super().__init__(cause, remedy)
        self.preview = pd.DataFrame() if preview is None else preview

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the columns that can be chosen from."""
        return tuple(self.preview.columns)


class AmbiguousTimeFormat(ColumnError):
    """The dates fit several formats. `candidates` maps each `time_format` to a sample reading."""

    def __init__(
        self, cause: str, candidates: dict[str, str] | None = None, remedy: str = ""
    ) -> None:
        super().__init__(cause, remedy=remedy)
        self.candidates = candidates or {}
