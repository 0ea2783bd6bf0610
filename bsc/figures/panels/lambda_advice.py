"""What λ does to one stream: the range in which it matters, and the value to recommend."""

from collections.abc import Mapping, Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from bsc.codes.frontier import Frontiers
from bsc.engine.fitted import FittedStream
from bsc.engine.result import Result
from bsc.figures.axis.alarm_line import alarm_line
from bsc.figures.axis.scale import usual_level
from bsc.figures.drawing.labels import number
from bsc.options import OPTIONS
from bsc.times.values import Time
from bsc.wording import counted, joined

# A count that keeps this share of its value looks unchanged.
_NEARLY_ALL = 0.9
# A recommended λ keeps the findings that the story's chart labels.
_TOP_FINDINGS = 5


class Balance(NamedTuple):
    """A whole stream at one λ, in the figures that λ trades against each other."""

    superedges: float
    code_length: float
    """Both are averages per snapshot."""
    line: float
    """The median of the alarm line."""
    alarms: tuple[Time, ...]
    incidents: tuple[Time, ...]
    """The starts of those that are neither expected nor dismissed."""


def balance_of(result: Result) -> Balance:
    """The figures at the result's own λ."""
    steps = result.steps
    return Balance(
        superedges=float(np.mean([step.superedges for step in steps])),
        code_length=float(np.mean([step.code_length for step in steps])),
        line=usual_level(alarm_line(steps)),
        alarms=tuple(result.alarms),
        incidents=tuple(sorted(each.start for each in result.standing_incidents())),
    )


def superedges_across(fit: FittedStream, lambdas: Sequence[float]) -> list[float]:
    """The average per snapshot at each λ. This scores nothing, so it is quick."""
    summaries = Frontiers([window.own.frontier for window in fit.windows])
    return [float(summaries.choose(lam)[0]["marked"].mean()) for lam in lambdas]


def range_that_matters(
    lambdas: Sequence[float], *counts: Sequence[float]
) -> tuple[float, float] | None:
    """Outside it, each count is within a tenth of its value at that end of `lambdas`.

    It is `None` if no count falls by more than that.
    """
    if not (falling := [each for each in counts if each[-1] < _NEARLY_ALL * each[0]]):
        return None
    table = np.array(falling)
    has_fallen = (table < _NEARLY_ALL * table[:, :1]).any(axis=0)
    will_fall = (table[:, -1:] < _NEARLY_ALL * table).any(axis=0)
    return lambdas[np.flatnonzero(has_fallen)[0] - 1], lambdas[np.flatnonzero(will_fall)[-1] + 1]


def range_words(matters: tuple[float, float] | None) -> str:
    """The outcome of `range_that_matters`, as a sentence."""
    if not matters:
        return "On this stream, λ hardly changes the summaries or the findings."
    low, high = map(number, matters)
    return f"On this stream, λ from {low} to {high} thins out the findings, the summaries or both."


def recommendation(
    sweep: Mapping[float, Balance], findings: Mapping[float, int]
) -> tuple[float, str]:
    """The λ of the simplest summaries that cost no alarm, incident or top finding, and why."""
    default = OPTIONS["lam"].default
    usual, top = sweep[default], min(findings[default], _TOP_FINDINGS)

    def costs(lam: float) -> list[str]:
        checks = {
            "the alarms change": sweep[lam].alarms != usual.alarms,
            "the incidents change": sweep[lam].incidents != usual.incidents,
            "a top finding is lost": findings[lam] < top,
        }
        return [words for words, applies in checks.items() if applies]

    onward = sorted(lam for lam in sweep if lam >= default)
    free = list(takewhile(lambda lam: not costs(lam), onward))
    limit = "".join(f" At {number(lam)}, {joined(costs(lam))}." for lam in onward[len(free) :][:1])
    best, start = min(free, key=lambda lam: sweep[lam].superedges), number(usual.superedges)
    if sweep[best].superedges >= _NEARLY_ALL * usual.superedges:
        reason = "There is little to gain by leaving the default."
        if len(free) > 1:
            end = number(sweep[free[-1]].superedges)
            change = f"stay at {start}" if start == end else f"only go from {start} to {end}"
            reason += f" Up to {number(free[-1])}, the superedges in a summary {change}."
        if (dropped := findings[default] - findings[free[-1]]) > 0:
            reason += f" The story loses {counted(dropped, 'lesser finding')} on the way."
        return default, reason + limit
    left = findings[best]
    told = {"top finding": top} if left < findings[default] else {"finding": left}
    kept = {"alarm": len(usual.alarms), "incident": len(usual.incidents)} | told
    same = joined([counted(count, noun) for noun, count in kept.items() if count])
    return best, (
        f"The superedges in a summary fall from {start} at the default to "
        f"{number(sweep[best].superedges)}{f', with the same {same}' if same else ''}.{limit}"
    )
