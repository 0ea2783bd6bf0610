"""From a command's arguments to a stream."""

from argparse import Namespace
from typing import Any

from bsc.analysis.contents import read_literally
from bsc.commands.analysis import saved_analysis
from bsc.commands.console import say, warn
from bsc.commands.database import named_query
from bsc.commands.options import given
from bsc.database.fetching import fetch_rows
from bsc.errors import as_flag, worded
from bsc.options import CUTTING, READING
from bsc.stream.build import Stream, read_stream
from bsc.stream.defaults import read_by_default


def load_stream(arguments: Namespace, as_the_dashboard: bool = False) -> Stream:
    if query := named_query(arguments):
        data = fetch_rows(query)
    else:
        data = arguments.files if len(arguments.files) > 1 else arguments.files[0]
    options = given(arguments, READING, CUTTING)

    def read(options: dict[str, Any]) -> Stream:
        return read_by_default(data, options) if as_the_dashboard else read_stream(data, **options)

    stream = read(options)
    while saved_analysis(arguments).literal and (undo := stream.literal_options).keys() - options:
        stream = read(options := undo | options)
        say(worded(read_literally(undo), as_flag))
    if stream.guessed_ends and stream.guessed_ends not in stream.warnings:
        say(worded(stream.guessed_ends, as_flag))
    for warning in stream.warnings:
        warn(warning)
    return stream
