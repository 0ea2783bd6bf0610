"""Print the group that each node belongs to over the whole stream."""

import sys
from argparse import ArgumentParser, Namespace
from functools import partial

from bsc.commands import analysis, options


def add_arguments(parser: ArgumentParser) -> None:
    options.add_files(parser)
    options.add_format(parser)
    options.add_node_table(parser)
    options.add_reading(parser)
    options.add(parser, "seed")


def run(arguments: Namespace) -> None:
    from bsc.commands.loading import load_stream
    from bsc.engine.settings import fit_settings
    from bsc.export.files import spreadsheet_csv
    from bsc.summary.groups import groups_of, steady_groups

    seed = fit_settings(**options.given(arguments, ("seed",))).seed
    nodes, stream = analysis.node_table(arguments), load_stream(arguments)
    steady = partial(steady_groups, stream, seed, nodes.names)
    # An analysis gives the groups as they were named in the dashboard.
    table = (steady() if arguments.nodes else groups_of(stream, nodes, steady)).table
    if arguments.format == "json":
        print(table.to_json(orient="records", indent=2, force_ascii=False))
    else:
        sys.stdout.write(spreadsheet_csv(table, "\n"))
