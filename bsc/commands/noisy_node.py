"""The line on standard error that offers to leave out a noisy node."""

import shlex
from argparse import Namespace

from bsc.commands.console import say
from bsc.engine.result import Result
from bsc.explanation.noisy_node import noisy_node
from bsc.options import OPTIONS
from bsc.reading import ReadOptions
from bsc.reading.filters.conditions import as_list, nodes_left_out
from bsc.wording import counted, quoted


def offer_leaving_out(result: Result, arguments: Namespace) -> None:
    if noisy := noisy_node(result.ranked_incidents()):
        nodes = [*nodes_left_out(ReadOptions(without=arguments.without)), noisy.name]
        flag = shlex.join(OPTIONS["without"].arguments(as_list(nodes)))
        say(
            f"The node {quoted(noisy.name)} is behind {counted(noisy.incidents, 'incident')}. "
            f"If its ups and downs are routine, leave it out with {flag}"
        )
