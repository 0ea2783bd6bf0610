"""A run of flagged windows, or of empty ones, as one item."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

from bsc.changes.summary import Changes
from bsc.detection.flagging.runs import Run
from bsc.detection.flagging.step import Step
from bsc.detection.signals.tracker import Activity
from bsc.explanation.telling import Telling
from bsc.times.values import Time
from bsc.usual.silence import Silence

SILENCE = "silence"
CONFIRMED, EXPECTED, DISMISSED = "confirmed", "expected", "dismissed"


class Explainer(Protocol):
    """Explains a row when asked, since that takes time."""

    def incident_sentence(self, incident: "Incident") -> str: ...

    def changes_at(self, position: int) -> Changes | None: ...

    def telling(self, position: int) -> Telling: ...


@dataclass(frozen=True, kw_only=True)
class Judgeable:
    """What an analyst can give a verdict on: an incident or a finding."""

    status: str = field(default="", repr=False)
    """Empty, `confirmed`, `expected` or `dismissed`."""
    note: str = field(default="", repr=False)

    @property
    def expected(self) -> bool:
        """Whether it fell in a period that was expected to be unusual."""
        return self.status == EXPECTED

    @property
    def dismissed(self) -> bool:
        """Whether an analyst has marked it as of no interest."""
        return self.status == DISMISSED


@dataclass(frozen=True, kw_only=True)
class Incident(Judgeable):
    """A run of flagged windows, or a silence. `sentence` says what happened."""

    number: int
    """As in the `incident` column. Silences have no rows, and are numbered after the others."""
    start: Time
    end: Time
    """The start of its last window."""
    cause: str
    """The leading signal of the window that the sentence describes, or `silence`."""
    alarm: bool
    """Whether Φ passed its threshold in any of its windows."""
    surprise: float
    """At its highest."""
    rows: range = field(repr=False)
    """From its first window to its last; empty for a silence."""
    flagged: tuple[int, ...] = field(default=(), repr=False)
    """Those of `rows` that are flagged. A fault that comes and goes has others between them."""
    lead: int = field(repr=False)
    """The row that the sentence describes; for a silence, the row that ends it."""
    mover: str | None = field(default=None, repr=False)
    """The node that moved by itself in that window, if one did."""
    doubtful: bool = field(default=False, repr=False)
    """Whether that window has little past to go by, or is unfinished."""
    explainer: Explainer = field(repr=False, compare=False)
    silence: Silence | None = field(default=None, repr=False)

    @property
    def windows(self) -> int:
        """How many windows it spans."""
        return self.silence.windows if self.silence else len(self.rows)

    @cached_property
    def sentence(self) -> str:
        """What happened, in words. It is worked out on first use."""
        return self.explainer.incident_sentence(self)

    @property
    def lead_first(self) -> list[int]:
        """Its flagged rows, starting with the one that the sentence describes."""
        return sorted(self.flagged, key=lambda row: row != self.lead)

    @property
    def nodes(self) -> list[str]:
        """The members of its windows' change summaries. Those of its worst window come first."""
        summaries = filter(None, map(self.explainer.changes_at, self.lead_first))
        return list(dict.fromkeys(node for each in summaries for node in each.culprits))


def incident_of(
    run: Run,
    flagged: Sequence[int],
    steps: Sequence[Step],
    lead: int,
    activity: Activity,
    explainer: Explainer,
) -> Incident:
    """A finished run. `flagged` are its rows; `lead` and `activity` are its worst window's."""
    standing = activity.record.standing
    return Incident(
        number=run.number,
        start=steps[flagged[0]].time,
        end=steps[flagged[-1]].time,
        cause=str(steps[lead].cause),
        alarm=run.alarm,
        surprise=run.peak,
        rows=range(flagged[0], flagged[-1] + 1),
        flagged=tuple(flagged),
        lead=lead,
        mover=standing.mover.node,
        doubtful=steps[lead].warmup or (standing.excluded and lead == len(steps) - 1),
        explainer=explainer,
        status=EXPECTED if run.label else "",
        note=run.label or "",
    )


def list_silences(
    silences: Mapping[int, Silence], explainer: Explainer, first_number: int
) -> Iterator[Incident]:
    """`silences` go by the row that ends each. Surprise is ln(1 + the links that did not come)."""
    for number, (row, silence) in enumerate(silences.items(), first_number):
        yield Incident(
            number=number,
            start=silence.start,
            end=silence.end,
            cause=SILENCE,
            alarm=False,
            surprise=math.log1p(silence.windows * silence.habit.usual(silence.window).links),
            rows=range(row, row),
            lead=row,
            explainer=explainer,
            silence=silence,
            status=EXPECTED if silence.label else "",
            note=silence.label or "",
        )
