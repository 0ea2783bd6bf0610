"""A weight beside its usual, in words."""

import math

from bsc.wording import rounded, shortened

USUALLY, BEFORE, LATELY = "usually", "before", "lately"
"""The word before the figure compared with: in an incident, for two periods, and for a return."""
NEGATIVE_AMOUNTS = "negative amounts"
SIGN_CAVEAT = " (ignoring signs)"
SIGNS_IGNORED = "Some weights are negative. Totals of the weight ignore signs, so −5 counts as 5."
SLIGHT = 1.1
"""Within this factor, a weight is described as unchanged."""
ALMOST_NONE = 0.1
"""With at most this share of its usual weight, something has "almost stopped"."""

_SEVERAL_TIMES, _SURGE = 2, 10
"""From these ratios on, a rise is described as a multiple, and then as a surge."""


def weight_words(weighted: bool, unit: str | None, signed: bool) -> str:
    """What the weights add up to, as it stands inside a sentence."""
    if unit and unit != "weight":
        words = shortened(unit)
    elif weighted:
        words = "traffic" if unit else "activity"
    else:
        words = "links"
    return with_sign_caveat(words, signed)


def with_sign_caveat(words: str, signed: bool) -> str:
    """A name for a total. If some of its rows are negative, it is not a spreadsheet's sum."""
    return words + SIGN_CAVEAT if signed else words


def went_words(observed: float, usual: float) -> str:
    """As in "almost stopped" or "rose by 40%". The verbs suit a subject of either number."""
    if not usual:
        return "began"
    ratio = observed / usual
    if ratio <= ALMOST_NONE:
        return "almost stopped" if observed else "stopped"
    if ratio >= _SURGE:
        return "surged"
    if ratio >= _SEVERAL_TIMES:
        return f"rose {rounded(ratio)}-fold"
    return f"{'rose' if ratio > 1 else 'fell'} by {abs(ratio - 1):.0%}"


def from_to_words(was: int, now: int) -> str:
    """A count that changed, as in "rose from 3 to 40"."""
    return f"{'rose' if now > was else 'fell'} from {was:,} to {now:,}"


def figures_words(observed: float, usual: float, then: str = USUALLY, each: str = "") -> str:
    """As in "1, usually 43", or with `each`, "1 a day, usually 43"."""
    now = f"{rounded(observed)} {each}".rstrip()
    return f"{now}, {then} {rounded(usual) if usual else 'none'}"


def percent(share: float) -> str:
    """As in "51%" or "0.4%". Only none and all are written as 0% and 100%."""
    if 0 < share < 0.0005 or 0.9995 < share < 1:
        return "under 0.1%" if share < 0.5 else "over 99.9%"
    return f"{share:.1%}" if 0 < min(share, 1 - share) < 0.0095 else f"{share:.0%}"


def factor_of(one: float, other: float) -> float:
    """How many times the larger is the smaller."""
    small, large = sorted((one, other))
    return large / small if small else math.inf if large else 1.0
