"""A fit scored at one λ and δ."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import replace
from functools import cached_property
from itertools import takewhile
from operator import attrgetter

import numpy as np
import pandas as pd

from bsc.changes.ledger import NODE_COLUMNS
from bsc.changes.summary import Changes
from bsc.codes.frontier import Frontiers
from bsc.detection.flagging.step import COLUMNS, SIGNAL_COLUMNS
from bsc.engine.fitted import FittedStream
from bsc.engine.scoring import judge_for
from bsc.engine.settings import ScoreSettings
from bsc.errors import InputError
from bsc.explanation.holiday_offer import FEWEST_EXPLAINED, HolidayOffer, holiday_offer
from bsc.explanation.incidents import Incident, incident_of, list_silences
from bsc.explanation.regrouping import Explanation, explain
from bsc.explanation.telling import Telling
from bsc.explanation.verdicts import VerdictsOnStream
from bsc.reading import parse_time
from bsc.summary.graph import Summary, code_lengths, summarise
from bsc.summary.naming import Naming
from bsc.times.values import Time, plain_time
from bsc.usual.peers import Mover
from bsc.usual.rhythm import windows_a_day
from bsc.wording import counted
from bsc.words.silences import ended_words


class Result:
    """The scores, alarms and incidents of a stream at one λ and δ. `Fit.score` makes it.

    A method that takes a `time` accepts any time inside a window. One that takes a `position` wants
    the window's row in `table`, counted from 0.

    >>> import bsc
    >>> import networkx as nx
    >>> four, five = nx.caveman_graph(4, 10), nx.caveman_graph(5, 8)
    >>> result = bsc.fit(bsc.read_stream([four] * 8 + [five] * 2)).score()
    >>> result.alarms
    [8]
    >>> result.table["k"].tolist()
    [4, 4, 4, 4, 4, 4, 4, 4, 5, 5]
    """

    def __init__(self, fit: FittedStream, settings: ScoreSettings) -> None:
        self.fit = fit
        self.settings = settings
        judge = judge_for(fit.settings, settings, fit.stream.window)
        self.steps, self.details = fit.scorer.score(settings.lam, judge)
        self.verdicts = VerdictsOnStream((), fit.stream)

    def at_lambda(self, lam: float) -> Result:
        """The same fit scored at another λ, with the same δ and verdicts."""
        result = type(self)(self.fit, replace(self.settings, lam=float(lam)))
        return result.with_verdicts(self.verdicts)

    def with_verdicts(self, verdicts: VerdictsOnStream) -> Result:
        """The same scores, with an analyst's statuses and notes on the incidents.

        A verdict of `expected` takes effect only if its period was also given to the fit.
        """
        result = copy(self)
        result.verdicts = verdicts
        for cached in "incidents", "_flagged_runs", "holiday_offer":
            vars(result).pop(cached, None)
        return result

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row per non-empty window, with the columns of `bsc detect`."""
        return self._frame(COLUMNS)

    @cached_property
    def signals(self) -> pd.DataFrame:
        """A row per non-empty window: `time`, the columns of `--signals`, `total` and `usual`."""
        signals = self._frame(("time", *SIGNAL_COLUMNS)).astype({"incident": "Int64"})
        total, usual, _, _ = np.array([each.compared.total for each in self.fit.windows]).T
        return signals.assign(total=total, usual=usual)

    @cached_property
    def incidents(self) -> list[Incident]:
        """Each run of flagged windows and each silence, in time order."""
        silences = list_silences(self.fit.silences, self, len(self._flagged_runs) + 1)
        judged = map(self.verdicts.applied_to, silences)
        return sorted([*self._flagged_runs, *judged], key=lambda each: each.start)

    @cached_property
    def _flagged_runs(self) -> list[Incident]:
        rows_of = defaultdict[int, list[int]](list)
        for row, step in enumerate(self.steps):
            if step.incident:
                rows_of[step.incident].append(row)
        incidents = []
        for rows in rows_of.values():
            run = self.details[rows[-1]].run
            assert run, "a flagged window has a run"
            lead = self.fit.positions[run.lead]
            activity = self.fit.windows[lead].activity
            incidents.append(incident_of(run, rows, self.steps, lead, activity, self))
        return self.verdicts.as_long_as_marked(list(map(self.verdicts.applied_to, incidents)))

    @cached_property
    def holiday_offer(self) -> HolidayOffer | None:
        """Unless holidays are set, the country whose holidays would explain several incidents."""
        fit = self.fit
        if fit.settings.holidays or not fit.stream.dated:
            return None
        lulls = [
            (pd.Timestamp(each.start).date(), pd.Timestamp(each.end).date())
            for each in self.ranked_incidents()
            if each.silence or fit.windows[each.lead].activity.is_lull
        ]
        if len(lulls) < FEWEST_EXPLAINED or (windows_a_day(fit.stream.window) or 0) < 1:
            return None
        return holiday_offer(lulls, fit.daily_activity)

    @property
    def groups(self) -> pd.DataFrame:
        """A row per node, with its steady group: `node`, `group` and `group_name`."""
        return self.fit.steady_groups().table.copy()

    @cached_property
    def nodes(self) -> pd.DataFrame:
        """The 20 nodes of each window that depart most from their usual weight, strongest first.

        The columns are `time`, `node`, `observed`, `usual` and `evidence`, in nats. This is a
        ranking: a node is listed whether or not anything is wrong.
        """
        return self.fit.node_evidence[list(NODE_COLUMNS)].copy()

    def top_nodes(self, count: int) -> pd.DataFrame:
        """Like `nodes`, but with `count` nodes for each window."""
        return self.fit.top_nodes(count)[list(NODE_COLUMNS)]

    @property
    def unit(self) -> str | None:
        """What the weights measure; `None` if they count rows and the analyst gave no word."""
        return self.settings.unit or self.fit.stream.unit

    def changes(self, time: Time | str) -> Changes:
        """Which nodes carry more or less weight than usual in a window.

        Nodes that moved together form a part. A larger λ gives fewer parts.

        Args:
            time: Any time inside the window. The first window raises `InputError`.

        >>> import bsc
        >>> import networkx as nx
        >>> four, five = nx.caveman_graph(4, 10), nx.caveman_graph(5, 8)
        >>> result = bsc.fit(bsc.read_stream([four] * 8 + [five] * 2)).score()
        >>> changes = result.changes(8)
        >>> float(changes.observed), float(changes.usual)
        (140.0, 180.0)
        """
        position = self.position(time)
        if not (changes := self.changes_at(position)):
            raise self._nothing_earlier(position)
        return changes

    def changes_at(self, position: int) -> Changes | None:
        """Like `changes`, but by position. The first window gives `None`."""
        changes = self.fit.changes_at(position)
        return changes and changes.at_lambda(self.settings.lam)

    @property
    def alarms(self) -> list[Time]:
        """The start of each window that raised an alarm, in time order."""
        return [step.time for step in self.steps if step.alarm]

    def summary(
        self,
        time: Time | str,
        *,
        names: Mapping[str, str] | None = None,
        groups: Mapping[str, str] | None = None,
    ) -> Summary:
        """A window's summary graph: groups of nodes (supernodes) and the superedges between them.

        Args:
            time: Any time inside the window.
            names: A display name for each node.
            groups: A group for each node, such as its department. Supernodes are named after these,
                or by default after the steady groups in `Result.groups`.

        >>> import bsc
        >>> import networkx as nx
        >>> four, five = nx.caveman_graph(4, 10), nx.caveman_graph(5, 8)
        >>> result = bsc.fit(bsc.read_stream([four] * 8 + [five] * 2)).score()
        >>> result.summary(8).supernodes["size"].tolist()
        [8, 8, 8, 8, 8]
        """
        return self._summary(self.position(time), self._naming(names, groups))

    def explain(
        self,
        time: Time | str,
        *,
        names: Mapping[str, str] | None = None,
        groups: Mapping[str, str] | None = None,
    ) -> Explanation:
        """How the groups changed between a window and the earlier one that it was scored against.

        Args:
            time: Any time inside the window, whether or not it raised an alarm. The first window
                raises `InputError`.
            names: A display name for each node.
            groups: A group for each node, to name the supernodes after.

        >>> import bsc
        >>> import networkx as nx
        >>> four, five = nx.caveman_graph(4, 10), nx.caveman_graph(5, 8)
        >>> result = bsc.fit(bsc.read_stream([four] * 8 + [five] * 2)).score()
        >>> explanation = result.explain(8)
        >>> len(explanation.before.supernodes), len(explanation.after.supernodes)
        (4, 5)
        """
        position = self.position(time)
        window, strongest = self.fit.windows[position], self.details[position].comparison
        if strongest is None:
            raise self._nothing_earlier(position)
        comparison, naming = window.comparisons[strongest], self._naming(names, groups)
        return explain(
            window.own,
            comparison,
            self._summary(self.fit.positions[comparison.earlier.snapshot.index], naming),
            self._summary(position, naming),
            lam=self.settings.lam,
            count_volume=self.fit.settings.count_volume,
            naming=naming,
        )

    def sentence(
        self,
        position: int,
        *,
        names: Mapping[str, str] | None = None,
        groups: Mapping[str, str] | None = None,
    ) -> str:
        """A sentence on what happened in any window but the first. See `summary` for the rest."""
        return self.telling(position, names, groups).sentence()

    def incident_sentence(
        self, incident: Incident, telling: Callable[[int], Telling] | None = None
    ) -> str:
        """An incident as a whole. The caller may have its own `telling` of each row."""
        if incident.silence:
            return ended_words(incident.silence, self.unit, self.fit.stream.signed)
        windows, telling = self.fit.windows, telling or self.telling
        movers = {row: windows[row].activity.record.standing.mover for row in incident.flagged}
        others = [row for row in movers if movers[row] not in (movers[incident.lead], Mover())]
        besides = max(others, key=lambda row: windows[row].activity.distance, default=None)
        standings = (
            windows[row].activity.record.standing for row in range(incident.lead, len(windows))
        )
        lasted = any(each.lasted for each in takewhile(lambda each: each.run, standings))
        return telling(incident.lead).of_incident(
            [windows[row].compared for row in incident.rows],
            None if besides is None else telling(besides),
            lasted,
        )

    def telling(
        self,
        position: int,
        names: Mapping[str, str] | None = None,
        groups: Mapping[str, str] | None = None,
        explanation: Callable[[], Explanation | None] = lambda: None,
    ) -> Telling:
        """What happened in any window but the first. The caller may have its `explanation`."""
        step, changes = self.steps[position], self.changes_at(position)
        assert changes, "the first window has no past"

        def regrouping() -> str:
            return (explanation() or self.explain(step.time, names=names, groups=groups)).regrouping

        return Telling(
            step=step,
            activity=self.fit.windows[position].activity,
            changes=changes,
            window=self.fit.stream.window,
            unit=self.unit,
            names=Naming(names),
            grouped=lambda: self._naming(names, groups),
            regrouping=regrouping,
        )

    def position(self, time: Time | str) -> int:
        """The row of the window that holds `time`; within a silence, the row that ends it."""
        first, last = self.steps[0].time, self.steps[-1].time
        moment = parse_time(time, isinstance(first, pd.Timestamp), self.fit.stream.window.zone)
        position = self.fit.positions.get(self.fit.stream.window.index(moment))
        if position is None and (silence := self.silence_at(moment)):
            return silence.lead
        if position is None:
            raise InputError(
                f"No snapshot holds the time {plain_time(moment)}. Choose a time from the table, "
                f"which runs from {plain_time(first)} to {plain_time(last)}."
            )
        return position

    def ranked_incidents(self) -> list[Incident]:
        """The incidents that are not expected, by surprise. Doubtful and dismissed ones go last."""
        unexpected = (each for each in self.incidents if not each.expected)
        return sorted(unexpected, key=lambda each: (each.dismissed, each.doubtful, -each.surprise))

    def standing_incidents(self) -> list[Incident]:
        """The ranked incidents that are not dismissed. Every page that counts them counts these."""
        return [each for each in self.ranked_incidents() if not each.dismissed]

    def expected_incidents(self) -> list[Incident]:
        """The expected incidents, grouped by label and otherwise in time order."""
        expected = [each for each in self.incidents if each.expected]
        labels = [each.note for each in expected]
        return sorted(expected, key=lambda each: labels.index(each.note))

    def incident_at(self, position: int) -> Incident | None:
        """The incident that a window belongs to, if it is flagged."""
        number = self.steps[position].incident
        return None if number is None else self._flagged_runs[number - 1]

    def silence_at(self, time: Time) -> Incident | None:
        """The silence, an unusual run of empty windows, that holds `time`, if there is one."""
        index = self.fit.stream.window.index(time)
        for each in self.incidents:
            if each.silence and each.silence.first <= index <= each.silence.last:
                return each
        return None

    def lengths_by_k(self, position: int) -> pd.DataFrame:
        """For each k tried (the index), the `code_lengths` of its best summary, and `marked`."""
        own = self.fit.windows[position].own
        frontiers = Frontiers([own.frontier], by_k=True)
        rows = [
            code_lengths(np.bincount(labels), float(marks), float(option["data"]))
            | {"marked": int(option["marked"])}
            for labels, option, marks in zip(
                own.partitions.values(), *frontiers.choose(self.settings.lam), strict=True
            )
        ]
        return pd.DataFrame(rows, index=list(own.partitions))

    def supernode_of_nodes(self, position: int) -> np.ndarray:
        """The supernode of each of the snapshot's `names`, without building a whole summary."""
        labels, numbers = self._partition(position)
        return numbers[labels]

    def _nothing_earlier(self, position: int) -> InputError:
        return InputError(
            f"The window at {plain_time(self.steps[position].time)} has no earlier one to be "
            "compared with. Choose a later time."
        )

    def _naming(self, names: Mapping[str, str] | None, groups: Mapping[str, str] | None) -> Naming:
        return Naming(names, self.fit.steady_groups(names).by_node if groups is None else groups)

    def _frame(self, columns: tuple[str, ...]) -> pd.DataFrame:
        return pd.DataFrame(map(attrgetter(*columns), self.steps), columns=list(columns))

    def _partition(self, position: int) -> tuple[np.ndarray, np.ndarray]:
        labels = self.fit.windows[position].own.partitions[self.steps[position].k]
        return labels, self.fit.identities.of(position, labels)

    def _summary(self, position: int, naming: Naming) -> Summary:
        return summarise(
            self.fit.windows[position].own.snapshot,
            *self._partition(position),
            self.steps[position].superedges,
            directed=self.fit.stream.directed,
            method=self.fit.settings.method,
            lam=self.settings.lam,
            naming=naming,
        )

    def __repr__(self) -> str:
        incidents = counted(len(self.incidents), "incident")
        alarms = counted(len(self.alarms), "alarm")
        return f"<Result: {counted(len(self.steps), 'snapshot')}, {incidents}, {alarms}>"
