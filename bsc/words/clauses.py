"""A sentence is a list of clauses. Each holds figures and no words, until a `Voice` says it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from bsc.summary.naming import Naming
from bsc.usual.where import Where
from bsc.wording import capitalised, counted, rounded
from bsc.words.amounts import (
    LATELY,
    NEGATIVE_AMOUNTS,
    SLIGHT,
    USUALLY,
    factor_of,
    figures_words,
    went_words,
)
from bsc.words.places import members_words, where_words

# A window is flagged for some reason, so there a smaller change than `SLIGHT` is still told.
_HARDLY = 1.03


class Subject(Enum):
    """What a clause's figures measure."""

    WEIGHT = auto()
    """The weight of some pairs, or of the whole graph."""
    RETURN = auto()
    """The same, back at the level that it had before a change."""
    REST = auto()
    """The weight that lies in no part."""
    TOTAL = auto()
    """The whole graph's weight, as an afterthought."""
    SIGNED_TOTAL = auto()
    """The sum of all the rows' weights with their signs."""
    JUMP = auto()
    """The whole graph's weight, where `usual` is that of the window before."""
    LINKS = auto()
    NEW_LINKS = auto()
    MOVED = auto()
    """The share of the weight that lies on other pairs than usual."""
    SHARE = auto()
    """The share of the weight in rows of one kind."""
    GROUPS = auto()
    """The change of groups behind Φ, which has figures of its own."""
    SPREAD = auto()
    """No figure: no part stands out."""
    SMALLER = auto()
    """The number of parts that go untold."""


class Clause(NamedTuple):
    subject: Subject
    where: Where = Where()
    observed: float = 0.0
    usual: float = 0.0
    value: str = ""
    """For a `SHARE`, what its rows have, as in "status = failure"; empty for negative amounts."""


@dataclass(frozen=True)
class Voice:
    """Puts clauses into words, with a stream's unit and names."""

    quantity: str
    """From `weight_words`."""
    names: Naming
    grouped: Callable[[], Naming] = Naming
    """Gives names and groups. This and the next are slow, so they are called only if needed."""
    regrouping: Callable[[], str] = str
    """The words behind Φ."""
    then: str = USUALLY
    peers: str | None = None
    """The peers by the calendar, as in "recent Fridays", if they have such a name."""

    def sentence(self, clauses: Iterable[Clause]) -> str:
        return self.say(*map(self.clause, clauses))

    @staticmethod
    def say(*statements: str) -> str:
        """Each as a sentence of its own."""
        return " ".join(f"{capitalised(each)}." for each in statements)

    def headline(self, clause: Clause) -> str:
        """A leading clause without its figures, as in "flights at Oslo stopped"."""
        return "the groups changed" if clause.subject is Subject.GROUPS else self._said(clause)[0]

    def clause(self, clause: Clause) -> str:
        """In lower case, and without a full stop."""
        return ": ".join(filter(None, self._said(clause)))

    def _said(self, clause: Clause) -> tuple[str, str]:
        """What happened, and the figures that show it."""
        subject, where, observed, usual, value = clause
        went, figures = went_words(observed, usual), figures_words(observed, usual, self.then)
        unchanged = factor_of(observed, usual) < SLIGHT
        as_ever = "as usual" if self.then == USUALLY else "much as before"
        way = "rose" if observed > usual else "fell"
        match subject:
            case Subject.WEIGHT if where.nodes:
                return f"{self.weight_at(where)} {went}", figures
            case Subject.WEIGHT:
                if self.peers:
                    figures = f"{rounded(observed)}, against {rounded(usual)} on {self.peers}"
                if unchanged and (self.then != USUALLY or factor_of(observed, usual) < _HARDLY):
                    return f"{self.quantity} hardly changed", figures
                return f"{self.quantity} {went} overall", figures
            case Subject.RETURN:
                figures = figures_words(observed, usual, LATELY)
                return f"{self.weight_at(where)} returned to the earlier level", figures
            case Subject.REST | Subject.TOTAL:
                went = f"was {as_ever}" if unchanged else went
                return f"the {'rest' if subject is Subject.REST else 'total'} {went}", ""
            case Subject.SIGNED_TOTAL:
                return f"with their signs, the amounts add up to {figures}", ""
            case Subject.JUMP:
                figures = figures_words(observed, usual, "just after")
                return f"{self.quantity} {way} suddenly", figures
            case Subject.LINKS:
                return f"linked pairs {went}", figures
            case Subject.NEW_LINKS:
                pairs = f"{counted(int(observed), 'pair')} of known nodes linked for the first time"
                places = f", most at {self.members(where.nodes)}" if where.nodes else ""
                return f"{pairs} (usually {round(usual):,}){places}", ""
            case Subject.MOVED:
                figures = f"{observed:.0%} moved to other pairs, usually {usual:.0%}"
                return f"{self.quantity} went elsewhere", figures
            case Subject.SHARE:
                rows = f"{self.quantity} with {value}" if value else NEGATIVE_AMOUNTS
                said = f"the share of {rows} {way} to {observed:.0%}, usually {usual:.0%}"
                if where.nodes:
                    said += f"; the change is mostly at {self.members(where.nodes)}"
                return said, ""
            case Subject.GROUPS:
                words = self.regrouping()
                return words[:1].lower() + words[1:].removesuffix("."), ""
            case Subject.SPREAD:
                return "the change was widely spread", ""
            case Subject.SMALLER:
                return f"it came with {counted(int(observed), 'smaller change')}", ""

    def weight_at(self, where: Where) -> str:
        """As in "flights at Oslo"."""
        return self.quantity + self.at(where)

    def at(self, where: Where) -> str:
        """As in " at Oslo"; empty for the whole graph."""
        return f" {where_words(where, self.names, self.grouped)}" if where.nodes else ""

    def members(self, nodes: Sequence[str]) -> str:
        return members_words(nodes, self.names)
