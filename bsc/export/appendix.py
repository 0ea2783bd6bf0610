"""The report's appendix: Φ against its threshold, the summary graph, incidents and the method."""

from collections.abc import Sequence, Set
from dataclasses import dataclass
from html import escape

import pandas as pd

from bsc import __version__
from bsc.engine.result import Result
from bsc.explanation.incidents import DISMISSED, Incident
from bsc.explanation.verdicts import Verdict, VerdictsOnStream
from bsc.export.layout import network_height, pair, section
from bsc.figures.axis.time_axis import KnownEvents, TimeAxis
from bsc.figures.charts import silence
from bsc.figures.charts.change import before_and_after, change_key, heat_figure
from bsc.figures.charts.complexity import complexity_figure
from bsc.figures.charts.timeline import timeline_figure
from bsc.figures.drawing.embed import figure_html
from bsc.figures.drawing.labels import window_words
from bsc.figures.drawing.markup import (
    caption_html,
    heading_html,
    table_html,
    tiles_html,
    title_html,
    verdict_html,
)
from bsc.figures.networks.change_figure import change_description, full_height
from bsc.figures.panels import headlines
from bsc.figures.panels.change_tables import change_tables
from bsc.figures.panels.incidents import (
    cause_words,
    when_words,
)
from bsc.figures.presentation import Presentation
from bsc.wording import first_few

# A report is read from start to end, so its lists are cut short.
_INCIDENTS_LISTED, _INCIDENTS_DRAWN, _TABLE_ROWS = 10, 2, 5
_EXPECTED_LISTED = 50
_MEMBERS_LISTED = 6
# Heights in pixels.
_TIMELINE_HEIGHT, _SILENCE_HEIGHT, _HEAT_HEIGHT, _CURVE_HEIGHT = 380, 260, 300, 270
_TIMELINE_KEY = "Each tinted band is an incident. The last page explains the scores."
_COMMAND_KEY = "This command prints the scores, in the folder that holds the data:"
_HOW_TO_READ = (
    "The findings look back on the whole stream. One is told if it describes the data better than "
    "chance would, and they are ranked by size, length and certainty. The incidents use only what "
    "was known at the time. "
    "The stream is cut into windows of time, and the links in each window make one snapshot. The "
    "timeline's change score is the evidence that a snapshot is wired differently from an earlier "
    "one. A score above the alarm line is a change of groups (▲). If links are independent, the "
    "chance of a false one is proved to be at most δ. Next comes each snapshot's total "
    "weight, with its usual range. Last comes its surprise, which says how unlike the stream's own "
    "past it is. A high surprise marks unusual activity (●), for which there is no such proof. A "
    "run of marked snapshots is one incident. So is a run of empty windows at a time that is "
    "usually active (■). In the graphs of groups, a disc is a supernode: a set of nodes that link "
    "alike. A line is a superedge, and is thicker where more of the possible links are present. A "
    "ring means that a supernode's members are densely linked to each other."
)


@dataclass(frozen=True, eq=False)
class Appendix:
    """What a live monitor would have flagged, and how. See `Report` for the fields."""

    shown: Presentation
    window: str
    events: KnownEvents
    command: str
    on_findings: Set[Verdict]
    """The verdicts that the pages before it have dealt with."""

    def html(self, caveats: Sequence[str]) -> str:
        """`caveats` are what the reader should know about the data."""
        standing = self.result.standing_incidents()
        plain = headlines.plain_length(self.time.stream)
        parts = [
            section(
                title_html("Appendix"),
                *map(caption_html, caveats),
                tiles_html(headlines.headline_tiles(self.shown, self.window, plain)),
            ),
            *(self._timeline(), self._summary_graph(), self._ranking(standing)),
            *(self._incident(*each) for each in enumerate(standing[:_INCIDENTS_DRAWN], 1)),
            *(self._expected(), self._other_notes(), self._method()),
        ]
        return f"<div class=bsc-appendix>{''.join(parts)}</div>"

    @property
    def result(self) -> Result:
        """The result that is reported on."""
        return self.shown.result

    @property
    def time(self) -> TimeAxis:
        """The time axis of the report's charts."""
        return self.shown.time

    def _timeline(self) -> str:
        if len(self.result.steps) == 1:
            return ""
        # A tooltip would hand over the notes on what was dismissed.
        quiet = [
            e._replace(note="") if e.status == DISMISSED else e for e in self.result.verdicts.all
        ]
        result = self.result.with_verdicts(VerdictsOnStream(quiet, self.time.stream))
        figure = timeline_figure(result, self.time, self.events, always_score=True)
        return section(
            heading_html("The scores against their thresholds"),
            figure_html(
                figure, _TIMELINE_HEIGHT, "The change score, the weight and surprise over time"
            ),
            caption_html(_TIMELINE_KEY),
        )

    def _ranking(self, ranked: list[Incident]) -> str:
        if not ranked:
            why = headlines.shortfall(self.result) or "Every incident is expected or dismissed."
            return section(verdict_html("No incident stands", why))
        table = pd.DataFrame(
            [
                (
                    *(rank, when_words(each, self.time), cause_words(each)),
                    *(self.shown.incident_sentence(each), each.note),
                )
                for rank, each in enumerate(ranked, 1)
                if rank <= _INCIDENTS_LISTED or each.status or each.note
            ],
            columns=["Rank", "When", "Cause", "What happened", "Note"],
        )
        if not any(table["Note"]):
            del table["Note"]
        note = f"{len(ranked):,} that a live monitor would have flagged, strongest first"
        if len(table) < len(ranked):
            note += f"; {len(table):,} of these are listed"
        parts = heading_html("Incidents", note) + table_html(table)
        return f"<section class=bsc-list>{parts}</section>"

    def _expected(self) -> str:
        if not (expected := self.result.expected_incidents()):
            return ""
        table = pd.DataFrame(
            [
                (each.note, when_words(each, self.time), self.shown.incident_sentence(each))
                for place, each in enumerate(expected)
                if place < _EXPECTED_LISTED or self.result.verdicts.on(each)
            ],
            columns=["Period", "When", "What happened"],
        )
        note = "these fell in an expected period, and are not counted as incidents"
        if len(table) < len(expected):
            note += f"; {len(table)} of {len(expected):,} are listed"
        return section(heading_html("Expected", note), table_html(table))

    def _other_notes(self) -> str:
        """A change of δ, window or filter can take away the incident that a note was about."""
        verdicts = self.result.verdicts
        placed = {verdict for each in self.result.incidents for verdict in verdicts.on(each)}
        placed |= self.on_findings
        if not (
            others := [
                e[:4] for e in verdicts.all if e.note and e.status != DISMISSED and e not in placed
            ]
        ):
            return ""
        table = pd.DataFrame(others, columns=["From", "To", "Verdict", "Note"])
        note = "these are about times at which the present settings find nothing"
        return section(heading_html("Other notes", note), table_html(table))

    def _method(self) -> str:
        fitting, scoring = self.result.fit.settings, self.result.settings
        direction = "directed" if self.time.stream.directed else "undirected"
        values = {
            "Window": f"{window_words(self.window)}, {direction}",
            "Compression λ": f"{scoring.lam:,.10g}",
            "False-alarm rate δ": f"{100 * scoring.delta:.10g}%",
            "Ties": self.time.stream.ties,
            "Method": fitting.method + (", counting volume" if fitting.count_volume else ""),
            "Threshold": scoring.threshold,
            "Rhythm": self.result.fit.rhythm_words
            + (" (auto)" if fitting.rhythm == "auto" else ""),
            "Lag": ", ".join(map(str, fitting.lag)),
            "Supernodes tried (k)": ", ".join(map(str, fitting.k or ["by snapshot size"])),
            "Search": f"{fitting.engine}, seed {fitting.seed}",
        }
        if fitting.holidays:
            values["Public holidays"] = fitting.holidays
        if fitting.expected:
            values["Expected periods"] = f"{len(fitting.expected):,}"
        row = headlines.strongest(self.result, self.time)
        curve = figure_html(
            complexity_figure(self.result, row), _CURVE_HEIGHT, "Complexity against λ"
        )
        table = pd.DataFrame(values.items(), columns=["Setting", "Value"])
        return section(
            heading_html("Method", f"BSC {__version__}"),
            caption_html(_HOW_TO_READ),
            pair(
                heading_html("Settings") + table_html(table),
                heading_html("Complexity across λ", f"at {self.time.labels[row]}") + curve,
            ),
            self.command and caption_html(_COMMAND_KEY) + f"<pre>{escape(self.command)}</pre>",
        )

    def _incident(self, rank: int, incident: Incident) -> str:
        """An incident's picture."""
        heading = heading_html(f"Incident {rank}: {when_words(incident, self.time)}")
        if incident.silence:
            figure, note = silence.silence_picture(self.result, incident, self.time)
            picture = figure_html(figure, _SILENCE_HEIGHT, silence.DESCRIPTION)
            return section(heading, caption_html(note), picture)
        row = incident.lead
        if self.shown.telling(row).is_about_groups:
            return section(heading, self._before_and_after(row)) + self._gains_and_losses(row)
        figure, note = self.shown.change_picture(row)
        picture = figure_html(figure, full_height(figure), change_description(figure))
        caption = caption_html(f"What changed at {self.time.labels[row]}. {note}")
        return section(heading, caption, picture)

    def _before_and_after(self, row: int) -> str:
        explanation = self.shown.explanation(row)
        assert explanation, "a change of groups has a score"
        rows = self.result.position(explanation.before.time), row
        figures = before_and_after(explanation, self.shown, row)
        graphs = [
            heading_html(side, f"at {self.time.labels[at]}")
            + figure_html(figure, network_height(figure), f"{side} the change")
            for side, at, figure in zip(("Before", "After"), rows, figures, strict=True)
        ]
        return pair(*graphs) + change_key(explanation)

    def _gains_and_losses(self, row: int) -> str:
        explanation = self.shown.explanation(row)
        assert explanation, "a change of groups has a score"
        heat = heading_html("Gains and losses", f"net change in links at {self.time.labels[row]}")
        heat += figure_html(
            heat_figure(explanation), _HEAT_HEIGHT, "Links gained and lost between groups"
        )
        return pair(heat, *change_tables(explanation, _TABLE_ROWS))

    def _summary_graph(self) -> str:
        """That of the last whole window, beside the groups that last."""
        row = self.time.usual[max(len(self.time.usual) - 1 - self.time.stream.unfinished, 0)]
        figure = self.shown.summary_figure(row)
        note = f"at {self.time.labels[row]}"
        if len(figure["nodes"]) == 1:
            note += "; no groups stand out"
        graph = heading_html("Summary graph", note)
        graph += figure_html(figure, network_height(figure), "The summary")
        groups = self.shown.groups
        if len(groups.names) < 2:
            return section(graph)
        members = groups.table.groupby("group_name", sort=False)["node"].agg(list)
        members = members[: self.shown.group_weights.named]
        # A group of one would only repeat its member's name.
        members = members[members.map(len) > 1]
        if members.empty:
            return section(graph)
        listed = [
            first_few(list(map(self.shown.naming.node, each)), _MEMBERS_LISTED) for each in members
        ]
        table = pd.DataFrame({"Group": members.index, "Members, most active first": listed})
        return section(graph) + section(heading_html("Groups"), table_html(table))
