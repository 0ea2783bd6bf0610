"""Two sets of changes to the same work, joined so that neither is lost."""

from collections import Counter
from dataclasses import replace
from typing import TypeVar

from bsc.analysis.contents import Analysis
from bsc.explanation.verdicts import Verdict

T = TypeVar("T")

_NO_VERDICT = Verdict("", "", "")


def merged(old: Analysis, new: Analysis, current: Analysis) -> Analysis:
    """`current`, with the changes that lead from `old` to `new`."""
    names = merged_value(old.nodes.names, new.nodes.names, current.nodes.names)
    groups = merged_value(old.nodes.groups, new.nodes.groups, current.nodes.groups)
    steady = (current if groups == current.nodes.groups else new).nodes.steady
    coordinates = merged_value(*(each.nodes.coordinates for each in (old, new, current)))
    return replace(
        current,
        title=merged_value(old.title, new.title, current.title),
        notes=merged_text(old.notes, new.notes, current.notes),
        verdicts=_merged_verdicts(old, new, current),
        expected=merged_value(old.expected, new.expected, current.expected),
        known_events=merged_value(old.known_events, new.known_events, current.known_events),
        nodes=replace(
            current.nodes, names=names, groups=groups, steady=steady, coordinates=coordinates
        ),
        includes=merged_value(old.includes, new.includes, current.includes),
    )


def drops_changes(old: Analysis, new: Analysis, current: Analysis) -> bool:
    """Whether `current` lacks any of the changes that lead from `old` to `new`."""
    return merged(old, new, current) != current


def merged_value(old: T, new: T, current: T) -> T:
    """`new` if it is a change, and otherwise `current`."""
    return current if new == old else new


def merged_text(old: str, new: str, current: str) -> str:
    """If both `new` and `current` differ from `old`, it has the lines that either added."""
    if new == old or current in (old, new):
        return merged_value(old, new, current)
    old_lines, new_lines, lines = old.splitlines(), new.splitlines(), current.splitlines()
    kept = [line for line in lines if line in new_lines or line not in old_lines]
    added = [line for line in new_lines if line not in old_lines and line not in lines]
    return "\n".join(kept + added)


def _merged_verdicts(*versions: Analysis) -> tuple[Verdict, ...]:
    old, new, current = map(_by_subject, versions)
    verdicts = []
    for subject in current | new:
        was, wanted, now = (each.get(subject, _NO_VERDICT) for each in (old, new, current))
        status = merged_value(was.status, wanted.status, now.status)
        if (note := merged_text(was.note, wanted.note, now.note)) or status:
            verdicts.append(subject[0]._replace(status=status, note=note))
    return tuple(verdicts)


def _by_subject(analysis: Analysis) -> dict[tuple[Verdict, int], Verdict]:
    """Several can have the same times and nodes, so they are numbered."""
    verdicts, counts = {}, Counter[Verdict]()
    for each in analysis.verdicts:
        subject = each._replace(status="", note="")
        counts[subject] += 1
        verdicts[subject, counts[subject]] = each
    return verdicts
