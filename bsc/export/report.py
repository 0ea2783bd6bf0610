"""One HTML page to hand over: a briefing, half a page for each finding, and an appendix."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from html import escape
from pathlib import Path

from bsc.analysis.judging import in_briefing_order, subject_of
from bsc.engine.batch import fit
from bsc.errors import InputError, as_flag, worded
from bsc.explanation.incidents import CONFIRMED, DISMISSED, EXPECTED
from bsc.explanation.verdicts import Verdict
from bsc.export.appendix import appendix_html
from bsc.export.layout import listing, network_html, note_html, section, side_by_side
from bsc.figures.axis.time_axis import KnownEvents, TimeAxis
from bsc.figures.charts.finding_series import series_figure, series_words
from bsc.figures.charts.story import NARROW, story_figure, top_labels_height
from bsc.figures.close_up import nodes_picture, ties_summaries
from bsc.figures.drawing import markup
from bsc.figures.drawing.embed import figure_html, head_html
from bsc.figures.drawing.labels import window_words
from bsc.figures.drawing.markup import caption_html, heading_html, table_html
from bsc.figures.maps.changed_links import moves_words
from bsc.figures.maps.finding_map import map_figure
from bsc.figures.panels.findings import colour_of, nodes_table
from bsc.figures.panels.incidents import when_words
from bsc.figures.panels.row_counts import nodes_words
from bsc.figures.presentation import Presentation
from bsc.findings.finding import Finding
from bsc.findings.groups import Regrouping
from bsc.findings.stories import Story
from bsc.reading import NodeTable, parse_time
from bsc.stream.build import stream_of
from bsc.stream.coordinates import Coordinates
from bsc.wording import capitalised, counted, first_few, shortened
from bsc.words.amounts import SIGNS_IGNORED

_ON_PAGE_ONE, _MOST_LISTED = 5, 10
# Findings that the analyst confirmed or wrote about get a close-up too, up to this many in all.
_MOST_CLOSE_UPS = 20
_NODES_LISTED, _EVENTS_NAMED, _ALSO_NOTED = 6, 3, 3
# In characters, on page one. The later pages have the whole text.
_LONGEST_NOTES, _LONGEST_NOTE, _LONGEST_LABEL = 600, 280, 40
# Heights in pixels.
_CHART_HEIGHT, _SERIES_HEIGHT, _LOW_SERIES_HEIGHT, _PICTURE_HEIGHT = 300, 340, 155, 245
_STYLE = markup.MARKUP_STYLE + Path(__file__).with_name("report.css").read_text(encoding="utf-8")
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"
# Graphs are drawn on a canvas, which paper shows at several times a screen's resolution.
_SHARP = "<script>window.devicePixelRatio = 3</script>"
# What is taller than its share of a sheet of Letter, the shorter paper, is shrunk to fit it.
_FIT_TO_PAPER = (
    "<script>for (const part of document.querySelectorAll('[data-share]')) part.style.setProperty("
    "'--fit', Math.min(1, 1080 * part.dataset.share / part.offsetHeight))</script>"
)


@dataclass(frozen=True, eq=False)
class Report:
    """A report on a stream's story, and on its scores."""

    stream_name: str
    story: Story
    shown: Presentation
    events: KnownEvents = ()
    command: str = ""
    """The command line that reproduces the scores, if there is one."""
    about: Sequence[str] = ()
    """What even a reader of page one must know about the data, such as that it is generated."""
    title: str = ""
    notes: str = ""
    """The analyst's own."""
    coordinates: Coordinates = field(default_factory=dict)
    """The nodes' places, for the maps."""
    cache: bool = True
    """Whether the small fit for a change of groups may be saved."""

    def html(self) -> str:
        """The whole page, with its scripts and styles inside it."""
        ordered = in_briefing_order(self.story)
        findings = [replace(each, rank=rank) for rank, each in enumerate(ordered, 1)]
        drawn = [e for e in findings if e.rank <= _ON_PAGE_ONE or e.note or e.status == CONFIRMED]
        drawn, caveats, notes = drawn[:_MOST_CLOSE_UPS], self._caveats(), self._other_notes()
        is_long = len(self.notes) > _LONGEST_NOTES
        body = [
            self._briefing(findings, notes, len(caveats)),
            *map(self._close_up, drawn),
            _other_findings([each for each in findings if each not in drawn]),
            section(heading_html("Notes"), note_html(self.notes)) if is_long else "",
            appendix_html(self.shown, self.events, self.command, caveats, notes),
            _FIT_TO_PAPER,
        ]
        return (
            '<!doctype html><html lang="en"><head><meta charset="utf-8">'
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
            f"<title>{escape(self.title or self.stream_name)} · BSC report</title>"
            f"{_SHARP}{head_html()}<style>{_STYLE}</style></head>"
            f"<body>{''.join(body)}</body></html>"
        )

    @property
    def _time(self) -> TimeAxis:
        return self.shown.time

    def _other_notes(self) -> list[Verdict]:
        """The analyst's notes on what is no finding, such as an incident."""
        verdicts = self.shown.result.verdicts
        placed = {e for finding in self.story.findings for e in verdicts.on(subject_of(finding))}
        return [e for e in verdicts.all if e.note and e.status != DISMISSED and e not in placed]

    def _briefing(self, findings: list[Finding], notes: list[Verdict], caveats: int) -> str:
        """Page one, for a reader who knows nothing of the method."""
        top = findings[:_ON_PAGE_ONE]
        parts = [self._header(), self._chart(top) if len(self._time.times) > 1 else ""]
        if top:
            parts += [self._item(each, shortened(each.note, _LONGEST_NOTE)) for each in top]
            noted = [each for each in notes if each.status != EXPECTED]
            for each in sorted(noted, key=lambda each: each.status != CONFIRMED)[:_ALSO_NOTED]:
                start = _start_words(each, self._time)
                parts.append(note_html(f"From {start}: {shortened(each.note, _LONGEST_NOTE)}"))
            told = counted(len(findings), "finding")
            told = f"the first {len(top)} of {told}" if len(top) < len(findings) else told
            closing = f"This page has {told}. The next pages show each in detail."
        else:
            parts += self._in_place_of_findings()
            closing = "The appendix has the scores and the method."
        if caveats:
            closing += f" The appendix starts with {counted(caveats, 'remark')} on the data."
        return f"<div class=bsc-briefing data-share=1>{''.join(parts)}{caption_html(closing)}</div>"

    def _header(self) -> str:
        stream, labels, usual = self._time.stream, self._time.labels, self._time.usual
        period = f"{labels[usual[0]]} to {labels[usual[-1]]}"
        facts = self.title and self.stream_name, period, nodes_words(stream), stream.zone_words
        parts = [markup.title_html(self.title or self.stream_name, " · ".join(filter(None, facts)))]
        if stream.filter_words:
            filters = escape("; ".join(stream.filter_words))
            parts.append(f"<div class=bsc-filters><b>Filtered:</b> {filters}</div>")
        parts += map(caption_html, [*[SIGNS_IGNORED] * stream.signed, *self.about])
        parts.append(note_html(shortened(self.notes, _LONGEST_NOTES)))
        return f"<header>{''.join(parts)}</header>"

    def _chart(self, findings: list[Finding]) -> str:
        stream, measured = self._time.stream, self.story.measured
        words = measured.measure.words if measured else self.story.quantity
        words = f"{capitalised(words)}, in windows of {window_words(stream.window_option)}"
        labelled = [replace(each, headline=_label(each)) for each in findings]
        drawn = measured or self.story.weight_name
        figure = story_figure(labelled, None, self._time, drawn, NARROW)
        height = _CHART_HEIGHT + top_labels_height(figure)
        note = "the last window is unfinished, so it is not drawn" if stream.unfinished else ""
        return heading_html(words, note) + figure_html(figure, height, words)

    def _in_place_of_findings(self) -> list[str]:
        """A stream that is too short for a story can still have incidents."""
        why = self.story.shortfall or "Every finding was dismissed."
        incidents = self.shown.result.standing_incidents()[:_ON_PAGE_ONE]
        parts = [f"<p>{escape(why)}</p>"]
        if incidents:
            parts.append(heading_html("What a live monitor would have flagged"))
        for each in incidents:
            when, sentence = when_words(each, self._time), self.shown.incident_sentence(each)
            parts.append(f"<p><b>{escape(when)}.</b> {escape(sentence)}</p>")
            parts.append(note_html(shortened(each.note, _LONGEST_NOTE)))
        return parts

    def _item(self, finding: Finding, note: str) -> str:
        """Its number and sentence, with what the analyst added."""
        words = escape(finding.sentence)
        if finding.status:
            words += f" <b class=bsc-status>{capitalised(finding.status)}</b>"
        return (
            f'<div class=bsc-item><i style="background:{colour_of(finding)}">{finding.rank}</i>'
            f"<div><p>{words}</p>{self._known_events(finding)}{note_html(note)}</div></div>"
        )

    def _known_events(self, finding: Finding) -> str:
        """Those in a brief finding's time, or in the first window of a lasting one."""
        index, brief = self.story.grid.window.index, finding.kind in ("passing", "silence")
        windows = {index(finding.start)}
        if brief:
            windows.update(self.story.grid.indices[list(finding.claim.during)].tolist())
        labels = [
            shortened(label, _LONGEST_NOTE // _EVENTS_NAMED)
            for time, label in self._time.in_view(self.events)
            if index(time) in windows
        ]
        named = first_few(list(dict.fromkeys(labels)), _EVENTS_NAMED)
        return caption_html(f"Known at that time: {named}") if labels else ""

    def _close_up(self, finding: Finding) -> str:
        grid, naming = self.story.grid, self.shown.naming
        words = series_words(finding, grid, self.story.quantity)
        picture = self._picture(finding)
        figure = series_figure(finding, grid, self._time, naming)
        height = _LOW_SERIES_HEIGHT if picture else _SERIES_HEIGHT
        series = caption_html(words) + figure_html(figure, height, words)
        if not picture and (table := self._nodes(finding)):
            series = side_by_side(series, table, look="beside")
        heading = heading_html(capitalised(finding.headline))
        parts = heading, self._item(finding, finding.note), picture, series
        share = 1 if len(finding.note) > _LONGEST_NOTES else 0.48
        return f"<section class=bsc-finding data-share={share}>{''.join(parts)}</section>"

    def _picture(self, finding: Finding) -> str:
        naming = self.shown.naming
        if isinstance(finding.claim, Regrouping):
            return self._regrouping(finding.claim)
        if figure := map_figure(finding, self.story.grid, naming, self.coordinates):
            words = f"A map: {finding.headline}"
            return caption_html(moves_words(finding)) + figure_html(figure, _PICTURE_HEIGHT, words)
        if figure := nodes_picture(finding.claim, naming):
            return figure_html(figure, _PICTURE_HEIGHT, f"The nodes: {finding.headline}")
        return ""

    def _regrouping(self, claim: Regrouping) -> str:
        result, naming = self.shown.result, self.story.naming
        seed, engine = result.fit.settings.seed, result.fit.settings.engine
        ties = fit(stream_of(claim.ties, False), seed=seed, engine=engine, cache=self.cache)
        nodes = NodeTable(dict(naming.names or {}), dict(naming.groups or {}))
        graphs, key = ties_summaries(ties, result.settings.lam, nodes)
        drawn = (caption_html(words) + network_html(each, words) for words, each in graphs.items())
        return side_by_side(*drawn) + key

    def _nodes(self, finding: Finding) -> str:
        """Each node's own figures, where a finding adds up several and has no picture of them."""
        story = self.story
        if not (nodes := nodes_table(finding, story.grid, self.shown.naming, story.quantity)):
            return ""
        table = table_html(nodes.rows[:_NODES_LISTED])
        if (rest := len(finding.nodes) - _NODES_LISTED) > 0:
            table += caption_html(f"and {rest:,} more")
        return caption_html(f"{nodes.title}: {nodes.note}") + table

    def _caveats(self) -> list[str]:
        """The reader's warnings, with times as the charts write them."""
        unfinished = (
            f"The last window, from {self._time.labels[-1]}, is unfinished. It is compared with "
            "what is usual up to the point where the data stops."
        )
        warnings = filter(None, [*self._time.stream.warnings, self.story.unscanned])
        return [unfinished if e.kind == "unfinished" else worded(e, as_flag) for e in warnings]


def _other_findings(findings: list[Finding]) -> str:
    listed = [each for place, each in enumerate(findings) if place < _MOST_LISTED or each.note]
    rows = [(each.rank, each.sentence, each.note or each.status) for each in listed]
    return listing("Other findings", "", ["No.", "What happened", "Note"], rows, len(findings))


def _start_words(verdict: Verdict, time: TimeAxis) -> str:
    """As it was written, if it is a date and the stream has plain numbers, or the other way."""
    try:
        return time.name(parse_time(verdict.start, time.stream.dated, time.stream.window.zone))
    except InputError:
        return verdict.start


def _label(finding: Finding) -> str:
    """The first few words of the analyst's note, or else the headline."""
    first, *rest = textwrap.wrap(finding.note, _LONGEST_LABEL) or [finding.headline]
    return f"{first.rstrip(',;:.')}…" if rest else first
