"""Print, as JSON, how a file is read: its format, columns and windows."""

import json
from argparse import ArgumentParser, Namespace

from bsc.commands import options
from bsc.commands.console import choices
from bsc.errors import as_flag, worded


def add_arguments(parser: ArgumentParser) -> None:
    options.add_files(parser)
    options.add_reading(parser)


def run(arguments: Namespace) -> None:
    from bsc.commands.loading import load_stream
    from bsc.database.fetching import FORMAT

    findings = load_stream(arguments).inspect()
    if arguments.database:
        findings["format"] = FORMAT
    findings["choices"] = [each for warning in findings["warnings"] for each in choices(warning)]
    findings["warnings"] = [worded(each, as_flag) for each in findings["warnings"]]
    print(json.dumps(findings, indent=2, ensure_ascii=False))
