"""Summarise a graph stream and detect its changes.

The names below are the public interface, described in docs/api.md. Submodules are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bsc.detection.flagging.step import Step
    from bsc.engine.monitor import Monitor
    from bsc.errors import InputError
    from bsc.explanation.incidents import Incident
    from bsc.explanation.regrouping import Explanation
    from bsc.notebook.results import Fit, Result, fit
    from bsc.notebook.stories import Finding, Story, story
    from bsc.stream.build import read_stream
    from bsc.stream.stream import Stream
    from bsc.summary.graph import Summary

__version__ = "0.1.0"

__all__ = [
    "Explanation",
    "Finding",
    "Fit",
    "Incident",
    "InputError",
    "Monitor",
    "Result",
    "Step",
    "Story",
    "Stream",
    "Summary",
    "fit",
    "read_stream",
    "story",
]

_HOMES = {
    "Explanation": "bsc.explanation.regrouping",
    "Finding": "bsc.notebook.stories",
    "Fit": "bsc.notebook.results",
    "Incident": "bsc.explanation.incidents",
    "InputError": "bsc.errors",
    "Monitor": "bsc.engine.monitor",
    "Result": "bsc.notebook.results",
    "Step": "bsc.detection.flagging.step",
    "Story": "bsc.notebook.stories",
    "Stream": "bsc.stream.build",
    "Summary": "bsc.summary.graph",
    "fit": "bsc.notebook.results",
    "read_stream": "bsc.stream.build",
    "story": "bsc.notebook.stories",
}


def __getattr__(name: str) -> object:
    # Loaded on first use, so that `bsc --help` and the server's start do not wait for numba.
    if name not in _HOMES:
        raise AttributeError(f"module 'bsc' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
