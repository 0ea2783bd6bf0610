"""What a visitor has set and written, gathered to be saved."""

import re
from dataclasses import replace

from bsc.analysis.contents import MAX_BYTES, Analysis
from bsc.analysis.writing import analysis_json
from bsc.reading import NodeTable
from bsc.ui.state.session import Session
from bsc.ui.state.settings import Options

# Keeps the names of downloads well within what file systems allow.
_LONGEST_STEM = 60
# Names may fill half of the largest file that can be opened. The rest is for notes and events.
_MOST_BYTES_OF_NAMES = MAX_BYTES // 2
_GUESSED = ("sheet", "source", "target", "time")


def analysis_of(session: Session) -> Analysis:
    """The visitor's settings, names, verdicts and notes, ready to be saved."""
    source = session.loaded.source
    return replace(
        session.work,
        settings=reading_options(session) | session.method,
        nodes=NodeTable({}, {}) if has_too_many_names(session) else session.work.nodes,
        includes="",
        demo=source.slot if source.demo else "",
    )


def reading_options(session: Session) -> Options:
    """Those with which the command line reads and cuts the file as the dashboard has."""
    loaded, source = session.loaded, session.loaded.source
    options = dict(loaded.options_to_share)
    if source.demo or loaded.live:
        # Inferred from a whole file, these might come out otherwise.
        options |= {"window": loaded.stream.window_option, "directed": loaded.stream.directed}
    elif loaded.stream.guessed_ends:
        # A later release might guess otherwise, and the verdicts would lose their nodes.
        guessed = {name: getattr(loaded.head.guesses, name) for name in _GUESSED}
        options = {name: value for name, value in guessed.items() if value} | options
    if loaded.stream.ties != "all":
        options["ties"] = loaded.stream.ties
    if source.demo and loaded.stream.unit:
        options["weight"] = loaded.stream.unit
    return options


def has_too_many_names(session: Session) -> bool:
    """Whether the node table is too large to go into a saved analysis."""
    return session.cached(_saved_bytes, session.work.nodes) > _MOST_BYTES_OF_NAMES


def _saved_bytes(nodes: NodeTable) -> int:
    return len(analysis_json(Analysis(nodes=nodes)))


def file_stem(session: Session) -> str:
    """How the names of downloads begin."""
    source = session.loaded.source
    stem = source.slot if source.demo else re.sub(r"\W+", "_", source.title.partition(".")[0])
    return stem.strip("_")[:_LONGEST_STEM] or "stream"
