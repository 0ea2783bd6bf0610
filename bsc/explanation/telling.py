"""A window or an incident in a sentence. A batch and `watch` both come through here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from bsc.changes.summary import Changes
from bsc.detection.flagging.step import Step
from bsc.detection.signals.tracker import Activity
from bsc.explanation.account import window_clauses
from bsc.summary.naming import Naming
from bsc.times.values import Time
from bsc.times.windows import Window
from bsc.usual.totals import Compared, Level
from bsc.wording import counted
from bsc.words.amounts import LATELY, SLIGHT, USUALLY, factor_of, figures_words, weight_words
from bsc.words.clauses import Clause, Subject, Voice
from bsc.words.times import peers_words, when_words, window_name

_NEWS = (Subject.WEIGHT, Subject.SHARE)
"""What a second window of an incident must have, to be mentioned."""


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
    label: Callable[[Time], str] | None = None
    """Words the times of a stream that has no dates, if they are not to stand as numbers."""

    @cached_property
    def clauses(self) -> list[Clause]:
        return window_clauses(self.step, self.activity, self.changes)

    @cached_property
    def voice(self) -> Voice:
        return self._voice_over([self.changes.window])

    def _voice_over(self, windows: Sequence[Compared]) -> Voice:
        """Only these windows decide whether signs get a caveat, as `watch` has no later ones."""
        compared, activity = self.changes.window, self.activity
        cited = [each for now, peers in windows for each in (now, *peers)]
        signed = any(each and each.negative for each in (*cited, activity.last))
        times = [each.time for each in compared.peers]
        # Not "a usual Friday": a finding's usual also rests on later Fridays, and so differs.
        peers = peers_words(self.window, self.step.time, activity.period, times, "recent {}s")
        return Voice(
            quantity=weight_words(compared.is_weighted, self.unit, signed),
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
        """The nodes that its clauses are about, unless it is first of all about the whole."""
        clauses = self.clauses if self.clauses[0].where.nodes else []
        return list(dict.fromkeys(node for each in clauses for node in each.where.nodes))

    @property
    def then(self) -> str:
        """The word before the figure that its picture compares with."""
        is_return = self.clauses[0].subject is Subject.RETURN and not self.activity.recovery
        return LATELY if is_return else USUALLY

    @property
    def headline(self) -> str:
        """The leading clause without its figures."""
        return self.voice.headline(self.clauses[0])

    def sentence(self) -> str:
        """The sentence for this window alone."""
        return self.of_incident([self.changes.window], None, lasted=False)

    def of_incident(
        self, windows: Sequence[Compared], besides: "Telling | None", lasted: bool
    ) -> str:
        """The sentence for the incident with these windows, which this one leads.

        `besides` is one of them in which something else happened. If the change `lasted`, it went
        on after them.
        """
        (lead, *others), voice = self.clauses, self._voice_over(windows)
        start = windows[0].now.time
        said = voice.clause(lead)
        when = [when_words(self.window, self.step.time, start, self.label)] * (len(windows) > 1)
        if lead.subject is Subject.WEIGHT and len(windows) > 1:
            own = self.changes.window.level(lead.where.weight_in)
            levels = _moving_alike(own, [each.level(lead.where.weight_in) for each in windows])
            if len(levels) > 1:
                length = summed = counted(len(levels), window_name(self.window))
                if len(levels) < len(windows):
                    # Or "24 to 26 November" would stand beside "the worst of 2 days".
                    length += " with a fall" if own.now < own.usual else " with a rise"
                when.append(f"{'the worst' if _is_worst(own, levels) else 'in a run'} of {length}")
                sums = sum(each.now for each in levels), sum(each.usual for each in levels)
                said += f" (the {summed} together: {figures_words(*sums)})"
        after = list(map(voice.clause, others))
        if besides and besides.clauses[0].subject in _NEWS and _differ(lead, besides.clauses[0]):
            then = when_words(self.window, besides.step.time, start, self.label)
            after = [f"{then}, {besides.voice.clause(besides.clauses[0])}"]
        elif lasted:
            after = [*after[:1], "the change lasted, and became the usual"]
        if self.changes.window.now.covered < 1:
            after.append("the data stops inside this window, so the usual is pro rata")
        return voice.say(", ".join([*when, said]), *after)


def _differ(one: Clause, other: Clause) -> bool:
    """Whether they tell of other nodes, or of opposite moves."""
    opposite = (one.observed > one.usual) != (other.observed > other.usual)
    nodes = set(other.where.nodes)
    return opposite or bool(nodes and nodes.isdisjoint(one.where.nodes))


def _moving_alike(lead: Level, levels: list[Level]) -> list[Level]:
    """The levels from the first that moved the way that `lead` did, to the last."""
    same_way = [at for at, e in enumerate(levels) if (e.now > e.usual) == (lead.now > lead.usual)]
    alike = [at for at in same_way if factor_of(levels[at].now, levels[at].usual) >= SLIGHT]
    return levels[alike[0] : alike[-1] + 1] if alike else []


def _is_worst(lead: Level, levels: Sequence[Level]) -> bool:
    """Whether no window moved plainly further the same way, both by its ratio and by its weight."""
    alike = (each for each in levels if (each.now > each.usual) == (lead.now > lead.usual))
    factor, moved = factor_of(lead.now, lead.usual), abs(lead.now - lead.usual)
    return not any(
        factor_of(each.now, each.usual) > SLIGHT * factor and abs(each.now - each.usual) > moved
        for each in alike
    )
