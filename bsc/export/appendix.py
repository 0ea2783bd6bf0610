"""The report's appendix: Φ against its threshold, the summary graph, incidents and the method."""

from collections.abc import Sequence
from html import escape

import pandas as pd

from bsc import __version__
from bsc.explanation.incidents import DISMISSED, Incident
from bsc.explanation.verdicts import Verdict, VerdictsOnStream
from bsc.export.layout import listing, network_html, section, side_by_side
from bsc.figures.axis.time_axis import KnownEvents
from bsc.figures.charts import silence
from bsc.figures.charts.change import HEAT_DESCRIPTION, before_and_after, change_key, heat_figure
from bsc.figures.charts.complexity import complexity_figure
from bsc.figures.charts.timeline import timeline_figure
from bsc.figures.drawing import markup
from bsc.figures.drawing.embed import figure_html
from bsc.figures.drawing.labels import window_words
from bsc.figures.drawing.markup import caption_html, heading_html, table_html
from bsc.figures.networks.change_figure import change_description, full_height
from bsc.figures.networks.group_network import MOST_GROUPS
from bsc.figures.panels import headlines
from bsc.figures.panels.change_tables import change_tables
from bsc.figures.panels.incidents import cause_words, when_words
from bsc.figures.presentation import Presentation
from bsc.wording import first_few

# A report is read from start to end, so its lists are cut short.
_INCIDENTS_LISTED, _INCIDENTS_DRAWN, _TABLE_ROWS = 10, 2, 5
_EXPECTED_LISTED, _MEMBERS_LISTED = 50, 6
# Heights in pixels.
_TIMELINE_HEIGHT, _SILENCE_HEIGHT, _HEAT_HEIGHT, _CURVE_HEIGHT = 380, 260, 300, 270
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


def appendix_html(
    shown: Presentation,
    events: KnownEvents,
    command: str,
    caveats: Sequence[str],
    notes: Sequence[Verdict],
) -> str:
    """`caveats` are about the data, and `notes` are those that no finding has dealt with."""
    result, standing = shown.result, shown.result.standing_incidents()
    *counts, compression = headlines.stream_tiles(shown, headlines.plain_length(shown.time.stream))
    tiles = markup.tiles_html([*counts, headlines.strongest_tile(shown), compression])
    # A change of δ, window or filter can take away the incident that a note was about.
    placed = {verdict for each in result.incidents for verdict in result.verdicts.on(each)}
    others = [each[:4] for each in notes if each not in placed]
    about_others = "these are about times at which the present settings find nothing"
    parts = [
        section(markup.title_html("Appendix"), *map(caption_html, caveats), tiles),
        _timeline(shown, events) if len(result.steps) > 1 else "",
        _summary_graph(shown),
        _ranking(shown, standing),
        *(_incident(shown, *each) for each in enumerate(standing[:_INCIDENTS_DRAWN], 1)),
        _expected(shown),
        listing("Other notes", about_others, ["From", "To", "Verdict", "Note"], others),
        _method(shown, command),
    ]
    return f"<div class=bsc-appendix>{''.join(parts)}</div>"


def _timeline(shown: Presentation, events: KnownEvents) -> str:
    # A tooltip would hand over the notes on what was dismissed.
    quiet = [e._replace(note="") if e.status == DISMISSED else e for e in shown.result.verdicts.all]
    result = shown.result.with_verdicts(VerdictsOnStream(quiet, shown.time.stream))
    figure = timeline_figure(result, shown.time, events, always_score=True)
    chart = figure_html(figure, _TIMELINE_HEIGHT, "The change score, weight and surprise over time")
    key = caption_html("Each tinted band is an incident. The last page explains the scores.")
    return section(heading_html("The scores against their thresholds"), chart, key)


def _summary_graph(shown: Presentation) -> str:
    """That of the last whole window, and then the groups that last."""
    time, groups = shown.time, shown.groups
    row = time.usual[max(len(time.usual) - 1 - time.stream.unfinished, 0)]
    figure = shown.summary_figure(row)
    remark = f"at {time.labels[row]}"
    if len(figure["nodes"]) == 1:
        remark += "; no groups stand out"
    graph = section(heading_html("Summary graph", remark), network_html(figure, "The summary"))
    if len(groups.names) < 2:
        return graph
    members = groups.table.groupby("group_name", sort=False)["node"].agg(list)
    # A group of one would only repeat its member's name.
    rows = [
        (name, first_few(list(map(shown.naming.node, nodes)), _MEMBERS_LISTED))
        for name, nodes in members[:MOST_GROUPS].items()
        if len(nodes) > 1
    ]
    return graph + listing("Groups", "", ["Group", "Members, most active first"], rows)


def _ranking(shown: Presentation, ranked: list[Incident]) -> str:
    if not ranked:
        why = headlines.shortfall(shown.result) or "Every incident is expected or dismissed."
        return section(markup.verdict_html("No incident stands", why))
    rows = [
        (rank, when_words(e, shown.time), cause_words(e), shown.incident_sentence(e), e.note)
        for rank, e in enumerate(ranked, 1)
        if rank <= _INCIDENTS_LISTED or e.status or e.note
    ]
    remark = f"{len(ranked):,} that a live monitor would have flagged, strongest first"
    columns = ["Rank", "When", "Cause", "What happened", "Note"]
    return listing("Incidents", remark, columns, rows, of=len(ranked))


def _incident(shown: Presentation, rank: int, incident: Incident) -> str:
    """An incident's picture."""
    heading = heading_html(f"Incident {rank}: {when_words(incident, shown.time)}")
    if incident.silence:
        figure, key = silence.silence_picture(shown.result, incident, shown.time)
        picture = figure_html(figure, _SILENCE_HEIGHT, silence.DESCRIPTION)
        return section(heading, caption_html(key), picture)
    if shown.telling(row := incident.lead).is_about_groups:
        return _change_of_groups(shown, heading, row)
    figure, key = shown.change_picture(row)
    picture = figure_html(figure, full_height(figure), change_description(figure))
    caption = caption_html(f"What changed at {shown.time.labels[row]}. {key}")
    return section(heading, caption, picture)


def _change_of_groups(shown: Presentation, heading: str, row: int) -> str:
    explanation, labels = shown.explanation(row), shown.time.labels
    assert explanation, "a change of groups has a score"
    rows = {"Before": shown.result.position(explanation.before.time), "After": row}
    graphs = [
        heading_html(side, f"at {labels[rows[side]]}") + network_html(figure, f"{side} the change")
        for side, figure in zip(rows, before_and_after(explanation, shown, row), strict=True)
    ]
    heat = heading_html("Gains and losses", f"net change in links at {labels[row]}")
    heat += figure_html(heat_figure(explanation), _HEAT_HEIGHT, HEAT_DESCRIPTION)
    tables = side_by_side(heat, *change_tables(explanation, _TABLE_ROWS))
    return section(heading, side_by_side(*graphs), change_key(explanation)) + tables


def _expected(shown: Presentation) -> str:
    expected = shown.result.expected_incidents()
    rows = [
        (each.note, when_words(each, shown.time), shown.incident_sentence(each))
        for place, each in enumerate(expected)
        if place < _EXPECTED_LISTED or shown.result.verdicts.on(each)
    ]
    remark = "these fell in an expected period, and are not counted as incidents"
    return listing("Expected", remark, ["Period", "When", "What happened"], rows, of=len(expected))


def _method(shown: Presentation, command: str) -> str:
    result, time = shown.result, shown.time
    fitting, scoring = result.fit.settings, result.settings
    window = window_words(time.stream.window_option)
    values = {
        "Window": f"{window}, {'directed' if time.stream.directed else 'undirected'}",
        "Compression λ": f"{scoring.lam:,.10g}",
        "False-alarm rate δ": f"{100 * scoring.delta:.10g}%",
        "Ties": time.stream.ties,
        "Method": fitting.method + (", counting volume" if fitting.count_volume else ""),
        "Threshold": scoring.threshold,
        "Rhythm": result.fit.rhythm_words + (" (auto)" if fitting.rhythm == "auto" else ""),
        "Lag": ", ".join(map(str, fitting.lag)),
        "Supernodes tried (k)": ", ".join(map(str, fitting.k or ["by snapshot size"])),
        "Search": f"{fitting.engine}, seed {fitting.seed}",
        "Public holidays": fitting.holidays,
        "Expected periods": fitting.expected and f"{len(fitting.expected):,}",
    }
    table = pd.DataFrame([each for each in values.items() if each[1]], columns=["Setting", "Value"])
    row = headlines.strongest(result, time)
    curve = heading_html("Complexity across λ", f"at {time.labels[row]}")
    curve += figure_html(complexity_figure(result, row), _CURVE_HEIGHT, "Complexity against λ")
    return section(
        heading_html("Method", f"BSC {__version__}"),
        caption_html(_HOW_TO_READ),
        side_by_side(heading_html("Settings") + table_html(table), curve),
        command and caption_html(_COMMAND_KEY) + f"<pre>{escape(command)}</pre>",
    )
