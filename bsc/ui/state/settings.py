"""The settings that a visitor can change."""

from typing import Any, TypeAlias

from bsc.engine.settings import fit_settings, score_settings
from bsc.errors import InputError
from bsc.evaluation.compare import MAX_TOLERANCE
from bsc.findings.measures import checked_measures
from bsc.options import FITTING, METHOD, SCORING, defaults

Options: TypeAlias = dict[str, Any]
"""How to read and cut a stream, by `bsc.read_stream`'s names. What is absent is inferred."""

LAMBDAS = (*(float(f"{step}e{power}") for power in range(-1, 6) for step in (1, 2, 5)), 1e6)
DELTAS = (0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5)


class Method(dict[str, Any]):
    """The method's settings as typed. Making one raises `InputError` unless they are usable."""

    def __init__(self, **given: Any) -> None:
        # The expected periods are no setting here: they are part of the visitor's work.
        super().__init__(defaults(*METHOD) | given, expected=None)
        self.for_fit = fit_settings(**{name: self[name] for name in FITTING})
        self.for_score = score_settings(self["method"], **{name: self[name] for name in SCORING})
        self.measures = checked_measures(self["measure"])
        if not isinstance(self["tolerance"], int) or not 1 <= self["tolerance"] <= MAX_TOLERANCE:
            raise InputError(f"The tolerance must be from 1 to {MAX_TOLERANCE:,} windows.")

    def changed(self, **changes: Any) -> "Method":
        """A copy with some options changed. They go by their names in `bsc.options`."""
        return Method(**self | changes)

    @property
    def facts(self) -> dict[str, Any]:
        """The settings that state a fact about a stream, and so must not carry over to the next."""
        return {name: self[name] for name in ("unit", "holidays", "rhythm", "measure")}


def without_blanks(options: Options) -> Options:
    return {name: value for name, value in options.items() if value not in (None, "", (), [])}
