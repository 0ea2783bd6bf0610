"""Regenerate the tables in benchmarks/accuracy/README.md."""

import argparse
import sys
import time
from pathlib import Path

from benchmarks.accuracy import (
    blind_spots,
    false_alarms,
    groups,
    labelled,
    naming,
    paper,
    planted,
    power,
    scenarios,
    story,
)
from benchmarks.accuracy.page import Skipped, with_figures
from benchmarks.accuracy.trials import open_trials

PAGE = Path(__file__).with_name("README.md")
SECTIONS = {
    "paper": paper.figures,
    "false-alarms": false_alarms.figures,
    "power": power.figures,
    "labelled": labelled.figures,
    "planted": planted.figures,
    "naming": naming.figures,
    "false-parts": naming.quiet_figures,
    "story": story.figures,
    "groups": groups.figures,
    "scenarios": scenarios.figures,
    "blind-spots": blind_spots.figures,
}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.accuracy", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; by default all")
    parser.add_argument("--quick", action="store_true", help="run a few trials, and only print")
    parser.add_argument("--workers", type=int, help="processes; by default one per core")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.sections if name not in SECTIONS]:
        parser.error(f"no section is called {unknown[0]}; choose from {', '.join(SECTIONS)}")
    if arguments.workers is not None and arguments.workers < 1:
        parser.error("--workers must be at least 1")
    with open_trials(arguments.quick, arguments.workers) as trials:
        for name in arguments.sections or SECTIONS:
            started = time.monotonic()
            try:
                figures = SECTIONS[name](trials)
            except Skipped as reason:
                print(f"Skipped {name}: {reason}", file=sys.stderr)
                continue
            print(f"## {name}\n\n{figures}\n", flush=True)
            print(f"{name} took {time.monotonic() - started:.0f} s", file=sys.stderr)
            if not arguments.quick:
                PAGE.write_text(with_figures(PAGE.read_text("utf-8"), name, figures), "utf-8")


if __name__ == "__main__":
    main()
