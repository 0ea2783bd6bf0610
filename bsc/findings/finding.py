"""One finding of a story, as users see it."""

from __future__ import annotations

from dataclasses import dataclass, field

from bsc.explanation.incidents import Judgeable
from bsc.findings.claim import Claim
from bsc.times.values import Time

COLUMNS = (
    *("rank", "kind", "start", "end", "measure", "nodes", "usual", "observed", "impact"),
    *("evidence", "sentence", "status", "note"),
)


@dataclass(frozen=True, kw_only=True)
class Finding(Judgeable):
    """One thing that happened in a stream. `sentence` says what; docs/story.md has the rest."""

    rank: int
    kind: str
    start: Time
    end: Time | None
    """The start of its last window; `None` if it lasts to the end of the data."""
    measure: str = field(default="", repr=False)
    """Empty for the weight."""
    nodes: list[str] = field(repr=False)
    """Strongest first; empty for the whole graph."""
    usual: float = field(repr=False)
    observed: float = field(repr=False)
    """These two are the figures for one window, before and during."""
    impact: float | None = field(repr=False)
    """Observed less usual, added up over its windows; `None` where that has no meaning."""
    evidence: float = field(repr=False)
    """In nats."""
    sentence: str
    last: Time = field(repr=False)
    """Like `end`, but never `None`."""
    headline: str = field(repr=False)
    """What happened in a few words, with no date."""
    claim: Claim = field(repr=False, compare=False)
