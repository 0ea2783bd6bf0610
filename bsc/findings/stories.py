"""From a search's claims to a story, for any λ and δ."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from bsc.engine.settings import ScoreSettings
from bsc.errors import Message
from bsc.explanation.incidents import EXPECTED
from bsc.findings.claim import Claim, Narrator
from bsc.findings.finding import COLUMNS, Finding
from bsc.findings.grid import Grid
from bsc.findings.measured import Measured
from bsc.findings.ranking import kept
from bsc.findings.readings import Readings
from bsc.findings.search import FEWEST_WINDOWS, Search
from bsc.stream.advice import FEWEST_EDGES
from bsc.summary.naming import Naming
from bsc.times.calendar import Calendar
from bsc.times.values import Time
from bsc.wording import counted, first_few, joined
from bsc.words.amounts import weight_words, with_sign_caveat
from bsc.words.times import Dates

_COLUMNS_NAMED = 3


@dataclass(frozen=True, eq=False)
class Story:
    """What happened in a stream: a short list of findings. `bsc.story` makes it."""

    findings: list[Finding]
    """The most important first. Those that are expected or dismissed come last."""
    grid: Grid = field(repr=False)
    weight_name: str = field(repr=False)
    naming: Naming = field(repr=False)
    measured: Readings | None = field(default=None, repr=False)
    """The first measure, if the story is about measures in place of the weight."""
    unscanned: Message | None = field(default=None, repr=False)
    """What the scan of the other columns left out, if anything."""

    @property
    def quantity(self) -> str:
        """What the sentences call the weight."""
        return with_sign_caveat(self.weight_name, self.grid.stream.signed)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each finding, with the columns of `bsc story`."""
        rows = [[getattr(each, name) for name in COLUMNS] for each in self.findings]
        return pd.DataFrame(rows, columns=COLUMNS).astype({"impact": float})

    @property
    def shortfall(self) -> str | None:
        """Why there is no finding, or why there may be too few, and which window would do."""
        stream, windows = self.grid.stream, len(self.grid)
        edges = int(np.median([len(each.whole.edges) for each in stream.snapshots]))
        if windows < FEWEST_WINDOWS:
            cause = f"With {counted(windows, 'whole window')}, the stream is too short for a story."
            cause, way = f"{cause} It takes {FEWEST_WINDOWS}.", "a longer stretch of data"
        elif edges < FEWEST_EDGES and not self.findings:
            cause = f"A typical window has {counted(edges, 'edge')}, which is too thin for a story."
            way = "a wider window"
        elif self.findings:
            return None
        else:
            return "No finding: nothing departs from the usual by more than chance would."
        better = stream.suggested_window
        return f"{cause} Try {f'the window {better}' if better else way}."

    def __repr__(self) -> str:
        return f"<Story: {counted(len(self.findings), 'finding')}>"


def in_order(findings: Iterable[Finding]) -> list[Finding]:
    """Ranked anew, with those that are expected or dismissed last."""
    ordered = sorted(findings, key=lambda each: (each.dismissed, each.expected))
    return [replace(each, rank=rank) for rank, each in enumerate(ordered, 1)]


def story_of(
    found: Search,
    scoring: ScoreSettings,
    calendar: Calendar,
    naming: Naming | None = None,
    label: Callable[[Time], str] | None = None,
) -> Story:
    """The story at one λ and δ, which is quick to make. `label` is as in `Dates`."""
    grid, stream = found.grid, found.grid.stream
    weight_name = weight_words(grid.is_weighted, scoring.unit or stream.unit, signed=False)
    quantity = with_sign_caveat(weight_name, stream.signed)
    voice = Narrator(quantity, naming or Naming(), grid=grid, dates=Dates(stream, label))
    findings, [events] = [], kept(found, [scoring.lam], scoring.delta)
    for rank, (claim, *others) in enumerate(events, 1):
        (start, last), expected = claim.span(grid), _expected_label(claim, grid, calendar)
        finding = Finding(
            rank=rank,
            kind=claim.kind,
            start=start,
            end=None if claim.lasts(grid) else last,
            last=last,
            measure=str(claim.measure or ""),
            nodes=list(claim.nodes),
            usual=claim.usual,
            observed=claim.observed,
            impact=claim.impact,
            evidence=claim.evidence,
            sentence=_sentence(found, claim, others, voice),
            headline=claim.headline(voice),
            status=EXPECTED if expected else "",
            note=expected or "",
            claim=claim,
        )
        findings.append(finding)
    return Story(in_order(findings), grid, weight_name, voice.names, found.shown, found.unscanned)


def _sentence(found: Search, claim: Claim, others: list[Claim], voice: Narrator) -> str:
    """A claim in words, with the value that accounts for it and the `others` on the same event."""
    parts = [voice.say(f"{claim.period(voice)}, {claim.account(voice)}")]
    if value := found.values.get(claim):
        parts.append(value.sentence(voice.names))
    measured = [each for each in (claim, *others) if isinstance(each, Measured)]
    if measured and not claim.measure:
        when = "At the same time"
        if list(measured[0].during) != list(claim.during):
            # Its figure is that of its own windows.
            when = f"At about the same time, {measured[0].period(voice)}"
        parts.append(f"{when}, {measured[0].clause(voice)}.")
    subjects: dict[str, str] = {}
    for each in measured:
        subjects.setdefault(each.measure.column, each.measure.subject)
    if more := list(subjects.values())[1:]:
        listed = (
            joined(more) if len(more) <= _COLUMNS_NAMED else first_few(more, _COLUMNS_NAMED - 1)
        )
        parts.append(f"It also shows in {listed}.")
    return " ".join(parts)


def _expected_label(claim: Claim, grid: Grid, calendar: Calendar) -> str | None:
    """The expected period that holds a claim's first, middle and last window, if one does."""
    if not calendar:
        return None
    first, last = map(grid.window.index, claim.span(grid))
    labels = [
        calendar.label(each) or (None if claim.rose else calendar.long_weekend(each))
        for each in (first, (first + last) // 2, last)
    ]
    return labels[0] if all(labels) else None
