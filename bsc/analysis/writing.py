"""An analysis as JSON that a person can read and edit."""

import hashlib
import json
from collections.abc import Mapping

from bsc.analysis.contents import FORMAT, SETTINGS, VERSION, Analysis
from bsc.options import OPTIONS, Option, as_text
from bsc.times.values import plain_time

# Notes that are kept hold a digest, which must not change with every later version of the format.
_VERSION_IN_DIGESTS = 2
_on_one_line = json.JSONEncoder(ensure_ascii=False).encode


def digest_of(analysis: Analysis) -> str:
    """What `Analysis.includes` holds once this analysis has been added."""
    return hashlib.sha256(analysis_json(analysis, _VERSION_IN_DIGESTS)).hexdigest()


def analysis_json(analysis: Analysis, version: int = VERSION) -> bytes:
    """The contents of a saved analysis, without the parts that are empty."""
    members: dict[str, list[str]] = {}
    for node, group in analysis.nodes.groups.items():
        members.setdefault(group, []).append(node)
    parts = {
        "format": FORMAT,
        "version": version,
        "title": analysis.title,
        "notes": analysis.notes,
        "demo": analysis.demo,
        "includes": analysis.includes,
        "settings": {
            OPTIONS[name].link_name: _setting(OPTIONS[name], value)
            for name, value in analysis.given(*SETTINGS).items()
            if value not in (None, "", (), [])
        },
        # With no measure a verdict is written as ever, so that earlier digests still match.
        "verdicts": [
            {key: value for key, value in each._asdict().items() if value or key != "measure"}
            for each in analysis.verdicts
        ],
        "expected_periods": [each._asdict() for each in analysis.expected],
        "known_events": [
            {"time": plain_time(time), "label": label} for time, label in analysis.known_events
        ],
        "groups": members,
        "steady_groups": analysis.nodes.steady,
        "node_names": analysis.nodes.names,
        "node_coordinates": analysis.nodes.coordinates,
    }
    lines = (f"  {_on_one_line(key)}: {_entry_a_line(part)}" for key, part in parts.items() if part)
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode("utf-8", "replace")


def _setting(option: Option, value: object) -> object:
    if isinstance(value, list | tuple) and (option.repeatable or "," in "".join(map(str, value))):
        return list(map(str, value))
    if option.repeatable:
        return [as_text(value)]
    return as_text(value) if option.type is str else value


def _entry_a_line(part: object) -> str:
    if isinstance(part, Mapping):
        brackets = "{}"
        entries = [f"{_on_one_line(key)}: {_on_one_line(value)}" for key, value in part.items()]
    elif isinstance(part, list):
        brackets, entries = "[]", list(map(_on_one_line, part))
    else:
        return _on_one_line(part)
    return f"{brackets[0]}\n    " + ",\n    ".join(entries) + f"\n  {brackets[1]}"
