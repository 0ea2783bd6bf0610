"""Write a report on what happened, as one HTML file that needs no network."""

import os
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path

from bsc.commands import analysis, options
from bsc.commands.database import named_query
from bsc.errors import InputError
from bsc.options import CUTTING, FITTING, READING, SCORING, TELLING
from bsc.replacing import replace_file


def add_arguments(parser: ArgumentParser) -> None:
    options.add_files(parser)
    parser.add_argument(
        "-o", "--output", metavar="REPORT.html", required=True, help="The file to write."
    )
    meaning = "The report's title. Default: that of the analysis, or else the file's name."
    parser.add_argument("--title", metavar="TEXT", help=meaning)
    options.add_node_table(parser)
    meaning = "Known events to mark on the timeline: a CSV file of times and labels."
    parser.add_argument("--events", metavar="EVENTS.csv", help=meaning)
    options.add_reading(parser)
    options.add_method(parser)
    options.add(parser.add_argument_group("how the story is told"), *TELLING)


def run(arguments: Namespace) -> None:
    output = Path(arguments.output)
    beside_the_data = arguments.nodes, arguments.events, arguments.expected, arguments.analysis
    query = named_query(arguments)
    data = [query.file] if query else arguments.files
    try:
        _check_output(output, [*data, *beside_the_data])
    except OSError as error:
        raise _unwritable(output, error.strerror) from None
    page = _page(arguments)
    try:
        replace_file(output, page.encode(errors="replace"))
    except OSError as error:
        raise _unwritable(output, error.strerror) from None


def _page(arguments: Namespace) -> str:
    from bsc.commands.loading import load_stream
    from bsc.commands.noisy_node import offer_leaving_out
    from bsc.commands.scoring import checked_settings, offer_holidays, score_stream
    from bsc.commands.telling import check_story_options, tell_story
    from bsc.export.files import command_line, short_paths
    from bsc.export.report import Report, with_analysis
    from bsc.figures.presentation import Presentation
    from bsc.stream.coordinates import coordinates_in
    from bsc.wording import first_few

    checked_settings(arguments)
    check_story_options(arguments)
    saved, nodes = analysis.saved_analysis(arguments), analysis.node_table(arguments)
    stream = load_stream(arguments, as_the_dashboard=True)
    events = analysis.known_events(arguments, stream)
    result = score_stream(stream, arguments)
    story = tell_story(stream, nodes, result.verdicts, arguments)
    offer_holidays(result, arguments)
    offer_leaving_out(result, arguments)
    query = named_query(arguments)
    files = [query.title] if query else short_paths(arguments.files)
    # The other commands do not take the dashboard's window and ties unless they are told to.
    chosen = {"window": stream.window_option} | ({"ties": "strong"} if stream.ties != "all" else {})
    chosen |= options.given(arguments, READING, CUTTING, FITTING, SCORING)
    flags = {name: value for name, value in chosen.items() if value != saved.settings.get(name)}
    command = command_line("detect", query or files, flags)
    if arguments.analysis:
        command = with_analysis(command, Path(arguments.analysis).name)
    return Report(
        first_few(files, 1),
        story,
        Presentation.of(result, nodes, stream.in_seconds),
        stream.window_option,
        events,
        command,
        title=arguments.title or saved.title,
        notes=saved.notes,
        coordinates=coordinates_in(stream.origin) | nodes.coordinates,
        cache=arguments.cache is not False,
    ).html()


def _check_output(output: Path, inputs: list[str | None]) -> None:
    """Refuses a bad path before the slow fit, and without touching an earlier report."""
    # From Python 3.14 on, `is_dir` and `exists` hide errors such as a name that is too long.
    with suppress(FileNotFoundError, NotADirectoryError):
        output.stat()
    if output.is_dir():
        raise _unwritable(output, "it is a folder")
    if not output.parent.is_dir():
        raise _unwritable(output, "its folder does not exist")
    written = [output] if output.exists() else []
    if output.is_file() or not written:
        # A file is first written as a draft in its folder. A pipe or a device is not.
        written.append(output.resolve().parent)
    if not all(os.access(each, os.W_OK) for each in written):
        raise _unwritable(output, "permission denied")
    from bsc.reading.containers.files import expanded

    existing = [path for name in filter(None, inputs) for path in expanded(name) if path.exists()]
    if output.exists() and any(map(output.samefile, existing)):
        raise _unwritable(output, "it is one of the inputs")


def _unwritable(output: Path, cause: str | None) -> InputError:
    return InputError(f"Cannot write '{output}': {cause}. Choose another path for -o.")
