"""`bsc inspect`."""

import json
from argparse import Namespace

from bsc.commands.console import choices, write_out
from bsc.commands.inputs import Inputs
from bsc.database.fetching import FORMAT
from bsc.errors import as_flag, worded


def inspect(arguments: Namespace) -> None:
    findings = Inputs(arguments).stream.inspect()
    if arguments.database:
        findings["format"] = FORMAT
    findings["choices"] = [each for warning in findings["warnings"] for each in choices(warning)]
    findings["warnings"] = [worded(each, as_flag) for each in findings["warnings"]]
    write_out(json.dumps(findings, indent=2, ensure_ascii=False) + "\n")
