"""The method's settings, checked in one place."""

import math
import os
import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any, TypeAlias, cast

import pandas as pd

from bsc.blocks import engine_problem
from bsc.errors import InputError
from bsc.limits import MAX_K, MAX_LAG, MAX_RHYTHM
from bsc.options import OPTIONS
from bsc.stream.expected_periods import expected_periods
from bsc.times.calendar import Calendar
from bsc.times.periods import Period
from bsc.times.public_holidays import checked_places
from bsc.times.windows import Window
from bsc.usual.rhythm import periods_to_try

Numbers: TypeAlias = int | str | Iterable[int]
Periods: TypeAlias = str | os.PathLike[str] | pd.DataFrame | Iterable[Sequence[object]]

# Far above any useful λ, and far below where code lengths would overflow.
MAX_LAMBDA = 1e9
# Each lag costs one more search for every window.
MAX_LAG_COUNT = 32
# The word must fit in sentences and on axes.
MAX_UNIT_LENGTH = 40
# The default numbers of supernodes. Each costs a search, so the large ones are spaced out.
_K_LADDER = (*range(1, 13), 15, 20, 25, 30)


@dataclass(frozen=True)
class FitSettings:
    """Everything that a fit depends on, besides the stream."""

    k: tuple[int, ...] | None
    lag: tuple[int, ...]
    method: str
    count_volume: bool
    seed: int
    engine: str
    rhythm: str | int
    """`auto`, `none`, `month` or a period in windows."""
    holidays: str | None = None
    """Countries or regions, as in `US` or `DE-BY,AT`."""
    expected: tuple[Period, ...] = ()

    def periods_for(self, window: Window) -> tuple[int, ...]:
        """The periods that the rhythm may have."""
        return periods_to_try(self.rhythm, window)

    def has_same_partitions(self, other: "FitSettings") -> bool:
        """Whether the two differ only in what the signals take as usual."""
        usual: dict[str, Any] = {n: getattr(other, n) for n in ("rhythm", "holidays", "expected")}
        return replace(self, **usual) == other

    def calendar_for(self, window: Window) -> Calendar:
        """The holidays and expected periods, laid over these windows.

        Raises `InputError` if they are dates and the windows are plain numbers, or the reverse.
        """
        return Calendar(window, self.expected, self.holidays)

    def ks_for(self, nodes: int) -> list[int]:
        """The block counts to try on a graph. Only its own size matters, never later windows."""
        wanted = self.k or _K_LADDER[: bisect_right(_K_LADDER, math.isqrt(nodes) + 2)]
        return sorted({min(k, nodes) for k in wanted})


def fit_settings(
    *,
    k: Numbers | None = None,
    lag: Numbers = "1",
    method: str = "conditional",
    count_volume: bool = False,
    seed: int = 0,
    engine: str = "native",
    rhythm: str | int = "auto",
    holidays: str | Sequence[str] | None = None,
    expected: Periods | None = None,
) -> FitSettings:
    """Check the options that `bsc.fit` describes. A wrong value raises `InputError`."""
    _check_choice("method", method)
    _check_choice("engine", engine)
    if problem := engine_problem(engine):
        raise InputError(problem)
    if not isinstance(seed, Integral) or not 0 <= int(seed) < 2**32:
        raise InputError(f"The seed must be a whole number from 0 to {2**32 - 1}, not {seed!r}.")
    if count_volume and method == "paper":
        raise InputError(
            "The paper's method cannot count volume as change.",
            "Leave out {count_volume}, or set {method:conditional}.",
        )
    lags = whole_numbers("lag", lag, MAX_LAG)
    if len(lags) > MAX_LAG_COUNT:
        raise InputError(
            f"{len(lags)} lags are more than the {MAX_LAG_COUNT} allowed at once. "
            "Give a few that are far apart, as in 1,4,16."
        )
    ks = None if k is None else whole_numbers("k", k, MAX_K)
    usual = _rhythm(rhythm), checked_places(holidays), expected_periods(expected)
    return FitSettings(ks, lags, method, bool(count_volume), int(seed), engine, *usual)


def _rhythm(value: object) -> str | int:
    text = str(value).strip().lower()
    if text in ("auto", "none", "month"):
        return text
    if not re.fullmatch("[0-9]{1,9}", text) or not 2 <= int(text) <= MAX_RHYTHM:
        raise InputError(
            f"The rhythm must be auto, none, month, or a period of 2 to {MAX_RHYTHM:,} windows, "
            f"as in 7, not {value!r}."
        )
    return int(text)


def whole_numbers(name: str, value: Numbers, most: int) -> tuple[int, ...]:
    """Read `3`, `"2,3,4"`, `"1-12"` or a collection as sorted, distinct numbers."""
    refusal = InputError(
        f"{name} must be whole numbers from 1 to {most}, as in 3, 2,3,4 or 1-12, not {value!r}."
    )
    items = value.split(",") if isinstance(value, str) else value
    numbers: set[int] = set()
    for item in items if isinstance(items, Iterable) else [items]:
        span = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:[-–]\s*([0-9]{1,9})\s*)?", str(item))
        if not span or not 1 <= int(span[1]) <= int(span[2] or span[1]) <= most:
            raise refusal
        numbers.update(range(int(span[1]), int(span[2] or span[1]) + 1))
    if not numbers:
        raise refusal
    return tuple(sorted(numbers))


@dataclass(frozen=True)
class ScoreSettings:
    """What may change without a new fit."""

    lam: float
    delta: float
    threshold: str
    unit: str | None = None
    """The analyst's word for the weight."""


def score_settings(
    method: str = "conditional",
    *,
    lam: float = 1.0,
    delta: float = 0.05,
    threshold: str | None = None,
    unit: str | None = None,
) -> ScoreSettings:
    """Check the options that `Fit.score` describes. `method` decides the default threshold."""
    if not isinstance(lam, Real) or not 0 < cast(float, lam) <= MAX_LAMBDA:
        raise InputError(f"lambda must be above 0 and at most {MAX_LAMBDA:g}, not {lam!r}.")
    if not isinstance(delta, Real) or not 0 < cast(float, delta) < 1:
        raise InputError(f"delta is a false-alarm rate between 0 and 1, as in 0.05, not {delta!r}.")
    if threshold is None:
        threshold = "theory" if method == "paper" else "adaptive"
    _check_choice("threshold", threshold)
    unit = " ".join(str("" if unit is None else unit).split())
    if len(unit) > MAX_UNIT_LENGTH:
        raise InputError(
            f"The word for the weight must be at most {MAX_UNIT_LENGTH} characters, as in flights."
        )
    return ScoreSettings(float(lam), float(delta), threshold, unit or None)


def _check_choice(name: str, value: str) -> None:
    if value not in (choices := OPTIONS[name].choices):
        raise InputError(f"The {name} must be {' or '.join(choices)}, not {value!r}.")
