"""The state files of earlier releases, each brought up to the next version."""

from collections.abc import Sequence
from typing import Any

from bsc.detection.flagging.judge import phi_level
from bsc.detection.signals.history import LAST, USUAL
from bsc.live.saved_past import unpacked
from bsc.live.saved_reading import LAYOUT_VERSION
from bsc.reading import NONE
from bsc.times.windows import parse_window, span_of
from bsc.usual.rhythm import MONTHLY

_BEFORE_ALL_WINDOWS = -(2**64)
# The rules of earlier versions. These stay as they are if the present rules change.
_V2_CYCLES, _V2_RECENT, _V2_MEMORY, _V2_FAR = (1, 2, 3), 8, 24, 3
_V2_GAPS = ("total", "links", "heaviness", "mix", "node")
_V3_LASTING = 5


def upgraded(content: dict[str, Any], version: int) -> dict[str, Any]:
    """The content of a state of any version, as the present version would hold it.

    Version 5 only added parts, so one of version 4 is read as it is.
    """
    for step in (_from_version_1, _from_version_2, _from_version_3)[version - 1 :]:
        content = content | step(content)
    feed = content["feed"]
    for layout in filter(None, (feed.get("layout"), *(feed.get("previous") or ())[:1])):
        upgrade_layout(layout)
    return content


def upgrade_layout(saved: dict[str, Any]) -> None:
    """A layout has a version of its own."""
    options = saved["options"]
    if saved["version"] < LAYOUT_VERSION:
        # The windows that were scored read the rows literally, so the next ones must too.
        options |= {"unique": options.get("unique") or NONE, "keep_case": True, "counters": False}
    # Earlier releases saved ASCII as UTF-8, and took a later invalid byte for cp1252.
    saved.setdefault("only_ascii", options["encoding"] == "utf-8")


def _from_version_3(content: dict[str, Any]) -> dict[str, Any]:
    """It kept the latest incident in pieces, and a record did not say how its window stood."""
    told, verdicts = dict(content["told"]), content["verdicts"]
    expected_window, peak = told.pop("expected_window", None), told.pop("expected_peak", 0.0)
    run = None
    if (last := verdicts["last_flagged"]) is not None:
        label = "expected" if expected_window == last else None
        run = {"number": verdicts["incidents"], "first": last, "last": last, "lead": last}
        run |= {"peak": peak, "label": label}
    records = []
    for saved in content["records"]:
        record = dict(saved)
        departed, monthly = record.pop("run", 0), record.pop("monthly", False)
        excluded = monthly or record.get("expected", False)
        standing = departed, departed == _V3_LASTING, False, excluded
        if departed > _V3_LASTING:
            standing = 0, False, False, excluded
        records.append(record | {"standing": standing, "recurring": MONTHLY if monthly else 0})
    verdicts = verdicts | {"run": run}
    return {"told": told, "verdicts": verdicts, "default_verdicts": verdicts, "records": records}


def _from_version_2(content: dict[str, Any]) -> dict[str, Any]:
    """Its records went by position, and it did not list the windows that were usual for each.

    They are found again by its rule: up to three at the same phase if there are two, and
    otherwise the last eight.
    """
    kept = [unpacked(each)["index"] for each in content["kept"]]
    rhythms = {window: rhythm for window, _, _, _, rhythm, *_ in content["records"]}
    compared = []
    for place, window in list(enumerate(kept))[1:][-_V2_MEMORY:]:
        in_phase = (
            [each for cycle in _V2_CYCLES if (each := window - cycle * period) in kept]
            for period in reversed(rhythms.get(window, ()))
        )
        latest = kept[max(place - _V2_RECENT, 0) : place][::-1]
        compared.append([window, *next((each for each in in_phase if len(each) > 1), latest)])
    return {
        "older": [],
        "compared": compared,
        "records": list(map(_named_record, content["records"])),
        "verdicts": content["verdicts"] | {"high_levels": [], "was_unusual": False},
    }


def _named_record(saved: Sequence[Any]) -> dict[str, Any]:
    """It listed five gaps from the last window, five from the usual, and then the new links."""
    *figures, gaps, scores = saved
    record = dict(zip(("window", "links", "total", "new_links", "rhythm"), figures, strict=True))
    if gaps:
        record["gaps"] = {
            reference: dict(zip(_V2_GAPS, gaps[first:], strict=False), new_links=gaps[-1])
            | {"values": 0.0, "signs": 0.0}
            for reference, first in ((LAST, 0), (USUAL, len(_V2_GAPS)))
        }
        from_usual = zip(_V2_GAPS, scores[len(_V2_GAPS) :], strict=False)
        record["far"] = [name for name, score in from_usual if score > _V2_FAR]
    return record


def _from_version_1(content: dict[str, Any]) -> dict[str, Any]:
    """Φ and its threshold carry on. The signals start afresh, since no weight was saved.

    Nor were the scores' windows, so they are placed where no rhythm reaches them.
    """
    levels = enumerate(map(phi_level, content["scores"]), _BEFORE_ALL_WINDOWS)
    return {
        "feed": _feed_of_version_1(content),
        "told": {},
        "undelivered": [],
        "recent": [each | {"weights": [1] * len(each["edges"])} for each in content["recent"]],
        "kept": [],
        "records": [],
        "verdicts": {
            "phis": [(window, (level, level)) for window, level in levels],
            "surprises": [],
            "last_alarm": content["last_alarm"],
            "last_flagged": None,
            "incidents": 0,
            "settling": 0,
            "scored": 0,
        },
    }


def _feed_of_version_1(content: dict[str, Any]) -> dict[str, Any]:
    """Only scored windows count as closed, which frees a state that one far row had carried off."""
    feed = content["feed"]
    current, edges = feed["open_index"], feed["open_edges"]
    place: dict[str, Any] = {"current": current, "last_closed": None, "last_rows": 0, "open": []}
    if current is not None:
        start, _ = span_of(parse_window(feed["window"], feed["layout"]["dated"]), current)
        counts = {"rows": len(edges), "rows_reported": 0}
        place["open"] = [{"index": current, "newest": start, **counts, "edges": edges}]
        if content["recent"]:
            place["last_closed"] = min(content["recent"][-1]["index"], current - 1)
    return feed | place | {"out_of_step": [], "arrived": None}
