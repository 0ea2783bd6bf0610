"""The figures that sum up a scored stream."""

import math
from collections import Counter
from statistics import fmean

from bsc.engine.result import Result
from bsc.explanation.incidents import DISMISSED, EXPECTED, Incident
from bsc.figures.axis.time_axis import TimeAxis
from bsc.figures.drawing.labels import window_words
from bsc.figures.drawing.markup import Tile
from bsc.figures.presentation import Presentation
from bsc.stream.stream import Stream
from bsc.summary.code import unsummarised_length
from bsc.wording import counted, joined

# A saving under half a percent would be shown as "0% shorter".
_LEAST_SAVING = 0.005
_ABOUT_SNAPSHOTS = (
    "The stream is cut into windows of time, and each window's edges make one snapshot. With a "
    "weekly rhythm, a Saturday is compared with earlier Saturdays."
)
_ABOUT_STRONGEST = "The most surprising incident or, if there is none, the most surprising window."
_ABOUT_COMPRESSION = (
    "How much shorter the stream is to write down with its summary graphs than without. The "
    "counts are averages per snapshot. A superedge stands for many edges."
)


def plain_length(stream: Stream) -> float:
    """The nats that the stream takes under a code that assumes no structure."""
    return sum(unsummarised_length(each, stream.directed) for each in stream.snapshots)


def stream_tiles(shown: Presentation, plain: float) -> list[Tile]:
    """The figures below the Overview's findings. `plain` is the stream's `plain_length`."""
    result, window = shown.result, shown.time.stream.window_option
    note = f"window: {window_words(window)}; rhythm: {result.fit.rhythm_words}"
    snapshots = Tile("Snapshots", f"{len(result.steps):,}", note, tooltip=_ABOUT_SNAPSHOTS)
    return [snapshots, _incidents(result), _compression(result, plain)]


def top_incident(result: Result, time: TimeAxis) -> Incident | None:
    """The strongest incident that is not dismissed, and not at an outlying time."""
    in_view = (e for e in result.ranked_incidents() if time.usual[0] <= e.lead <= time.usual[-1])
    return next((each for each in in_view if not each.dismissed), None)


def strongest(result: Result, time: TimeAxis) -> int:
    """The row that tells of the top incident; failing that, the most surprising, or the last."""
    if incident := top_incident(result, time):
        return incident.lead
    steps = result.steps
    unfinished = len(steps) - 1 if result.fit.stream.unfinished else None

    def rank(row: int) -> tuple[bool, float]:
        """A window with little past, or with part of its data, is surprising for no good reason.

        So is a flagged one, since here its incident can only be expected or dismissed.
        """
        doubtful = math.isnan(steps[row].surprise_threshold) or row == unfinished
        return not (doubtful or steps[row].flagged), steps[row].surprise

    scored = [row for row in time.usual if not math.isnan(steps[row].surprise)]
    return max(scored, key=rank, default=time.usual[-1])


def shortfall(result: Result) -> str | None:
    """What to try when there is nothing to score, or no incident."""
    if len(result.steps) == 1:
        return "There is only one snapshot, and finding a change takes two. Try a narrower window."
    if all(detail.comparison is None for detail in result.details):
        return "The lag is too long: no two snapshots are that far apart. Try a shorter one."
    if not result.incidents:
        return (
            "No incidents: no score passes its threshold. Try a shorter window for brief events, "
            "a wider one for sparse data, or a higher δ."
        )
    return None


def _incidents(result: Result) -> Tile:
    ranked = result.standing_incidents()
    total, silences = len(ranked), sum(bool(each.silence) for each in ranked)
    of_groups = sum(incident.alarm for incident in ranked)
    of_activity = total - of_groups - silences
    kinds = {"change of groups": of_groups, "change of activity": of_activity, "silence": silences}
    if len(found := [kind for kind, count in kinds.items() if count]) == 1:
        note = f"a {found[0]}" if total == 1 else f"each a {found[0]}"
    else:
        notes = [f"{counted(of_groups, 'change')} of groups"] if of_groups else []
        if of_activity:
            count = f"{of_activity:,}" if of_groups else counted(of_activity, "change")
            notes.append(f"{count} of activity")
        notes += [counted(silences, "silence")] if silences else []
        note = ", ".join(notes) or "no change of groups or activity"
    statuses = Counter(each.status for each in result.incidents)
    more = " more" if total else ""
    if apart := [f"{statuses[s]:,}{more} {s}" for s in (EXPECTED, DISMISSED) if statuses[s]]:
        note = f"{note}; {joined(apart)}" if total else f"besides {joined(apart)}"
    return Tile("Incidents", f"{total:,}", note, alarming=bool(total), tooltip=_promise(result))


def _promise(result: Result) -> str:
    rate = f"δ = {100 * result.settings.delta:g}%"
    if result.fit.settings.method == "paper":
        return (
            f"The aim is a false alarm in at most {rate} of windows. The paper's method does not "
            "guarantee it."
        )
    return (
        f"In each window, the chance of a false change of groups (▲) is at most {rate}. That is "
        "proved if links are independent. For a change of activity (●) the threshold is learned "
        "from the stream's past, so δ is an aim and not a promise."
    )


def strongest_tile(shown: Presentation) -> Tile:
    result, time = shown.result, shown.time
    row, incident = strongest(result, time), top_incident(result, time)
    if incident and incident.silence:
        # A whole span of hours would not fit the tile.
        when = time.label([time.times[incident.lead - 1], incident.start])[1]
        return Tile("Strongest change", when, "no activity at all", tooltip=_ABOUT_STRONGEST)
    if incident:
        note = shown.telling(row).headline
    elif math.isnan(result.steps[row].surprise):
        return Tile("Strongest change", "None", "nothing to compare")
    else:
        note = "the most surprising, but no incident"
    return Tile("Strongest change", time.labels[row], note, tooltip=_ABOUT_STRONGEST)


def _compression(result: Result, plain: float) -> Tile:
    summarised = sum(step.code_length for step in result.steps)
    summarised += sum(detail.data_length for detail in result.details)
    saving = 1 - summarised / plain if plain else 0
    edges = counted(round(fmean(step.edges for step in result.steps)), "edge")
    mean = fmean(step.superedges for step in result.steps)
    superedges = counted(max(round(mean), int(mean > 0)), "superedge")
    value = f"{saving:.0%} shorter" if saving >= _LEAST_SAVING else "None"
    note = f"about {edges} become {superedges}"
    return Tile("Compression", value, note, tooltip=_ABOUT_COMPRESSION)
