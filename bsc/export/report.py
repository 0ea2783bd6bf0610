"""One HTML page to hand over. It needs no network, and prints as slides."""

import os
import shlex
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path

import pandas as pd

from bsc import __version__
from bsc.engine.result import Result
from bsc.errors import as_flag, worded
from bsc.explanation.chapters import chapters
from bsc.explanation.incidents import CONFIRMED, Incident
from bsc.figures.axis.time_axis import KnownEvents, TimeAxis
from bsc.figures.charts import silence
from bsc.figures.charts.change import before_and_after, change_key, heat_figure
from bsc.figures.charts.complexity import complexity_figure
from bsc.figures.charts.timeline import timeline_figure
from bsc.figures.drawing.embed import figure_html, head_html
from bsc.figures.drawing.labels import window_words
from bsc.figures.drawing.markup import (
    MARKUP_STYLE,
    caption_html,
    heading_html,
    table_html,
    tiles_html,
    title_html,
    verdict_html,
)
from bsc.figures.drawing.plot import Figure
from bsc.figures.networks.change_figure import change_description, full_height
from bsc.figures.networks.group_network import group_figure
from bsc.figures.panels import headlines
from bsc.figures.panels.change_tables import change_tables
from bsc.figures.panels.incidents import (
    cause_words,
    kind_of_incident,
    ranking_words,
    span_words,
    when_words,
)
from bsc.figures.panels.row_counts import nodes_words
from bsc.figures.panels.signal_details import signal_cards, signal_tables, signals_heading
from bsc.figures.period_comparison import PeriodComparison, period_changes
from bsc.figures.presentation import Presentation
from bsc.wording import first_few
from bsc.words.amounts import SIGNS_IGNORED

# A report is read from start to end, so its lists are cut short.
_INCIDENTS_LISTED, _INCIDENTS_DRAWN, _TABLE_ROWS = 20, 5, 5
_EXPECTED_LISTED = 50
# Incidents that the analyst confirmed or wrote about get a page too, up to this many pages in all.
_MOST_SLIDES = 20
_MEMBERS_LISTED = 6
# Heights in pixels.
_TIMELINE_HEIGHT, _SILENCE_HEIGHT, _HEAT_HEIGHT = 340, 380, 360
_CHAPTER_HEIGHT, _CURVE_HEIGHT = 280, 270
_LEAST_NETWORK_HEIGHT, _MATRIX_HEADER_HEIGHT, _MATRIX_ROW_HEIGHT = 300, 30, 16
_STYLE = MARKUP_STYLE + Path(__file__).with_name("report.css").read_text(encoding="utf-8")
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"
# Graphs are drawn on a canvas, which paper shows at several times a screen's resolution.
_SHARP = "<script>window.devicePixelRatio = 3</script>"
# A slide that is taller than the paper, 186 mm within the margins of A4, is shrunk to fit it.
_FIT_SLIDES = (
    "<script>for (const slide of document.querySelectorAll('.bsc-slide'))"
    " slide.style.setProperty('--fit', Math.min(1, 680 / slide.offsetHeight))</script>"
)
_TIMELINE_KEY = "Each tinted band is an incident. The last page explains the scores."
_HOW_TO_READ = (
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


def with_analysis(command: str, file_name: str) -> str:
    """The command line, with `--analysis` added for this file."""
    quote = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return f"{command} {quote([f'--analysis={file_name}'])}"


@dataclass(frozen=True, eq=False)
class Report:
    """A report on one result. `command` is the command line that reproduces its scores."""

    stream_name: str
    shown: Presentation
    window: str
    events: KnownEvents
    command: str
    caveats: Sequence[str] = ()
    """What the reader should know about the data."""
    title: str = ""
    notes: str = ""
    """The analyst's own."""

    def html(self) -> str:
        """The whole page, with its scripts and styles inside it."""
        ranked = self.result.ranked_incidents()
        drawn = _worth_a_page(ranked)
        body = [self._header(), self._timeline()]
        body += [self._slide(rank, each) for rank, each in drawn]
        rest = [self._ranking(ranked), self._expected(), self._other_notes()]
        rest += [self._evidence(rank, each) for rank, each in drawn[:_INCIDENTS_DRAWN]]
        rest += [self._groups(), "" if drawn else self._quiet()]
        body += [*rest, self._method(), _FIT_SLIDES]
        return (
            '<!doctype html><html lang="en"><head><meta charset="utf-8">'
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
            f"<title>{escape(self.title or self.stream_name)} · BSC report</title>"
            f"{_SHARP}{head_html()}<style>{_STYLE}</style></head>"
            f"<body>{''.join(body)}</body></html>"
        )

    @property
    def result(self) -> Result:
        """The result that is reported on."""
        return self.shown.result

    @property
    def time(self) -> TimeAxis:
        """The time axis of the report's charts."""
        return self.shown.time

    def _header(self) -> str:
        stream, labels, usual = self.time.stream, self.time.labels, self.time.usual
        facts = (
            f"{self.stream_name if self.title else 'BSC report'} · "
            f"{nodes_words(stream)} · {labels[usual[0]]} to {labels[usual[-1]]}"
        )
        if stream.zone_words:
            facts += f" · {stream.zone_words}"
        plain = headlines.plain_length(stream)
        tiles = headlines.headline_tiles(self.shown, self.window, plain)
        parts = [title_html(self.title or self.stream_name, facts)]
        if stream.filter_words:
            filters = escape("; ".join(stream.filter_words))
            parts.append(f"<div class=bsc-filters><b>Filtered:</b> {filters}</div>")
        if stream.signed:
            parts.append(caption_html(SIGNS_IGNORED))
        parts.append(_note_html(self.notes))
        parts += [caption_html(worded(each, as_flag)) for each in self.caveats]
        return f"<header>{''.join(parts)}{tiles_html(tiles)}</header>"

    def _timeline(self) -> str:
        if len(self.result.steps) == 1:
            return ""
        figure = timeline_figure(self.result, self.time, events=self.events)
        return _section(
            heading_html("When the graph changed"),
            figure_html(
                figure, _TIMELINE_HEIGHT, "The change score, the weight and surprise over time"
            ),
            caption_html(_TIMELINE_KEY),
        )

    def _ranking(self, ranked: list[Incident]) -> str:
        if not ranked:
            why = headlines.shortfall(self.result) or "Every incident fell in an expected period."
            return _section(verdict_html("Nothing to report", why))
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
        note = ranking_words(self.result)
        if len(table) < len(ranked):
            note += f"; {len(table):,} of these are listed"
        parts = heading_html("Incidents", note) + table_html(table)
        return f"<section class=bsc-ranking>{parts}</section>"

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
        return _section(heading_html("Expected", note), table_html(table))

    def _other_notes(self) -> str:
        """A change of δ, window or filter can take away the incident that a note was about."""
        verdicts = self.result.verdicts
        placed = {verdict for each in self.result.incidents for verdict in verdicts.on(each)}
        if not (others := [e[:4] for e in verdicts.all if e.note and e not in placed]):
            return ""
        table = pd.DataFrame(others, columns=["From", "To", "Verdict", "Note"])
        note = "these are about findings, or times at which the present settings find no incident"
        return _section(heading_html("Other notes", note), table_html(table))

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
        return _section(
            heading_html("Method", f"BSC {__version__}"),
            caption_html(_HOW_TO_READ),
            _pair(
                heading_html("Settings") + table_html(table),
                heading_html("Complexity across λ", f"at {self.time.labels[row]}") + curve,
            ),
            caption_html("This command prints the scores, in the folder that holds the data:"),
            f"<pre>{escape(self.command)}</pre>",
        )

    def _slide(self, rank: int, incident: Incident) -> str:
        """An incident on a page of its own: what happened, the analyst's note, and its picture."""
        kind, sentence = kind_of_incident(incident), self.shown.incident_sentence(incident)
        if incident.silence:
            figure, note = silence.silence_picture(self.result, incident, self.time)
            picture = caption_html(note) + figure_html(figure, _SILENCE_HEIGHT, silence.DESCRIPTION)
        elif self._is_about_groups(incident):
            picture = self._before_and_after(incident.lead)
        else:
            picture = self._picture(incident.lead) + self._signals(incident.lead)
        filters = "; ".join(self.time.stream.filter_words)
        return (
            "<section class=bsc-slide>"
            + title_html(f"Incident {rank}: {when_words(incident, self.time)}", filters)
            + verdict_html(kind.title, sentence, kind.look)
            + f"{_note_html(incident.note)}{picture}</section>"
        )

    def _is_about_groups(self, incident: Incident) -> bool:
        return self.shown.telling(incident.lead).is_about_groups

    def _evidence(self, rank: int, incident: Incident) -> str:
        """What a slide has no room for."""
        if incident.silence:
            return ""
        row = incident.lead
        heading = heading_html(f"More on incident {rank}", when_words(incident, self.time))
        if self._is_about_groups(incident):
            return _section(heading, self._picture(row)) + _section(self._gains_and_losses(row))
        parts = []
        # The picture shows weight, and cannot show which links are new.
        if incident.cause == "new_links" and (departure := self.result.departure(row)):
            tables = signal_tables(self.shown, row, departure, incident.cause, _TABLE_ROWS)
            parts.append(_pair(*tables))
        alarms = (each for each in (row, *incident.rows) if self.result.steps[each].alarm)
        if (regrouped := next(alarms, None)) is not None:
            parts += [self._before_and_after(regrouped), self._gains_and_losses(regrouped)]
        return _section(heading, parts[0]) + "".join(map(_section, parts[1:])) if parts else ""

    def _signals(self, row: int) -> str:
        departure = self.result.departure(row)
        assert departure, "the first window is never flagged"
        heading = heading_html(*signals_heading(self.result, self.time, row))
        return heading + signal_cards(self.shown, row, departure)

    def _picture(self, row: int) -> str:
        figure, note = self.shown.change_picture(row)
        return heading_html(f"What changed at {self.time.labels[row]}", note) + figure_html(
            figure, full_height(figure), change_description(figure)
        )

    def _before_and_after(self, row: int) -> str:
        explanation = self.shown.explanation(row)
        assert explanation, "a change of groups has a score"
        rows = self.result.position(explanation.before.time), row
        figures = before_and_after(explanation, self.shown, row)
        graphs = [
            heading_html(side, f"at {self.time.labels[at]}")
            + figure_html(figure, _height(figure), f"{side} the change")
            for side, at, figure in zip(("Before", "After"), rows, figures, strict=True)
        ]
        return _pair(*graphs) + change_key(explanation)

    def _gains_and_losses(self, row: int) -> str:
        explanation = self.shown.explanation(row)
        assert explanation, "a change of groups has a score"
        heat = heading_html("Gains and losses", f"net change in links at {self.time.labels[row]}")
        heat += figure_html(
            heat_figure(explanation), _HEAT_HEIGHT, "Links gained and lost between groups"
        )
        return _pair(heat, *change_tables(explanation, _TABLE_ROWS))

    def _groups(self) -> str:
        groups, weights = self.shown.groups, self.shown.group_weights
        if len(groups.names) < 2:
            return ""
        members = groups.table.groupby("group_name", sort=False)["node"].agg(list)[: weights.named]
        listed = [
            first_few(list(map(self.shown.naming.node, each)), _MEMBERS_LISTED) for each in members
        ]
        table = pd.DataFrame({"Group": members.index, "Members, most active first": listed})
        periods = [each.rows for each in chapters(self.time.usual, self.result.ranked_incidents())]
        drawn = []
        for place, rows in enumerate(periods):
            if place:
                changes = period_changes(self.result.fit, groups, rows, periods[place - 1])
                comparison = PeriodComparison(self.shown, changes)
                words, figure = f"Per snapshot: {comparison.sentence}", comparison.figure
                height = _CHAPTER_HEIGHT
            else:
                words, figure = "How it began.", group_figure(weights.over(rows), weights.named)
                height = _height(figure)
            title = f"{place + 1}. {span_words(rows, self.time)}"
            picture = figure_html(figure, height, f"Chapter {title}. {words}")
            drawn.append(heading_html(title) + caption_html(words) + picture)
        note = (
            "the quiet periods between the strongest incidents, each compared with the one before"
        )
        # Two at a time, since a page holds no more than four.
        first, *rest = (_pair(*drawn[at : at + 2]) for at in range(0, len(drawn), 2))
        opening = _section(heading_html("Chapters", note), first)
        return _section(heading_html("Groups"), table_html(table)) + opening + "".join(rest)

    def _quiet(self) -> str:
        row = self.time.usual[-1]
        figure = self.shown.summary_figure(row)
        note = f"at {self.time.labels[row]}"
        if len(figure["nodes"]) == 1:
            note += "; no groups stand out"
        drawn = figure_html(figure, _height(figure), "The summary")
        return _section(heading_html("Summary graph", note), drawn)


def _worth_a_page(ranked: list[Incident]) -> list[tuple[int, Incident]]:
    """With their ranks: the strongest, and those that the analyst confirmed or wrote about."""
    return [
        (rank, each)
        for rank, each in enumerate(ranked, 1)
        if not each.dismissed
        and (rank <= _INCIDENTS_DRAWN or each.status == CONFIRMED or each.note)
    ][:_MOST_SLIDES]


def _note_html(note: str) -> str:
    return f"<div class=bsc-note>{escape(note)}</div>" if note else ""


def _height(network: Figure) -> int:
    """A matrix cannot scroll on paper."""
    return max(
        _LEAST_NETWORK_HEIGHT, _MATRIX_HEADER_HEIGHT + _MATRIX_ROW_HEIGHT * len(network["nodes"])
    )


def _section(*parts: str) -> str:
    return f"<section>{''.join(parts)}</section>"


def _pair(*cells: str) -> str:
    return f"<div class=bsc-pair>{''.join(f'<div>{cell}</div>' for cell in cells)}</div>"
