"""A window or an incident in a sentence. A batch and `watch` both come through here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from bsc.changes.summary import Changes
from bsc.detection.signals.tracker import Activity
from bsc.detection.verdicts.step import Step
from bsc.explanation.account import window_clauses
from bsc.summary.naming import Naming
from bsc.times.windows import Window
from bsc.usual.totals import Compared, Level
from bsc.words.amounts import LATELY, SLIGHT, USUALLY, factor_of, weight_words
from bsc.words.clauses import Clause, Subject, Voice
from bsc.words.times import peers_words, when_words, windows_words


@dataclass(frozen=True)
class Telling:
    """What happened in one window."""

    step: Step
    activity: Activity
    changes: Changes
    window: Window
    unit: str | None
    names: Naming
    grouped: Callable[[], Naming]
    regrouping: Callable[[], str]
    """These three are as in `Voice`."""

    @cached_property
    def clauses(self) -> list[Clause]:
        return window_clauses(self.step, self.activity, self.changes)

    @cached_property
    def voice(self) -> Voice:
        compared = self.changes.window
        times = [each.time for each in compared.peers]
        peers = peers_words(self.window, self.step.time, self.activity.period, times)
        return Voice(
            quantity=weight_words(compared.is_weighted, self.unit),
            names=self.names,
            grouped=self.grouped,
            regrouping=self.regrouping,
            peers=peers if compared.now.covered == 1 else None,
        )

    @property
    def is_about_groups(self) -> bool:
        """Whether the groups before and after show it better than the change summary does."""
        return self.clauses[0].subject is Subject.GROUPS

    @property
    def named(self) -> list[str]:
        """The nodes that its clauses are about."""
        return list(dict.fromkeys(node for each in self.clauses for node in each.where.nodes))

    @property
    def then(self) -> str:
        """The word before the figure that its picture compares with."""
        is_return = self.clauses[0].subject is Subject.RETURN and not self.activity.recovery
        return LATELY if is_return else USUALLY

    @property
    def headline(self) -> str:
        """The leading clause without its figures."""
        return self.voice.headline(self.clauses[0])

    def sentence(self, incident: Sequence[Compared] = ()) -> str:
        """With the windows of the `incident` that this one leads, it tells of them all."""
        lead, *others = self.clauses
        opening = ""
        if len(incident) > 1:
            opening = when_words(self.window, self.step.time, incident[0].now.time)
            if lead.subject is Subject.WEIGHT:
                levels = [each.level(lead.where.weight_in) for each in incident]
                which = (
                    "the worst"
                    if _is_worst(self.changes.window.level(lead.where.weight_in), levels)
                    else "one"
                )
                opening += f", {which} of {windows_words(self.window, len(levels))}"
                sums = sum(each.now for each in levels), sum(each.usual for each in levels)
                others.insert(0, Clause(Subject.IN_ALL, lead.where, *sums))
        words = self.voice.sentence([lead, *others], opening)
        if self.changes.window.now.covered < 1:
            return f"{words} The data stops inside this window, so the usual is pro rata."
        return words


def _is_worst(lead: Level, levels: Sequence[Level]) -> bool:
    """Whether no window moved plainly further the same way, both by its ratio and by its weight."""
    alike = (each for each in levels if (each.now > each.usual) == (lead.now > lead.usual))
    factor, moved = factor_of(lead.now, lead.usual), abs(lead.now - lead.usual)
    return not any(
        factor_of(each.now, each.usual) > SLIGHT * factor and abs(each.now - each.usual) > moved
        for each in alike
    )
