"""`bsc report`."""

import os
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from bsc.commands.flags import given, named_query
from bsc.commands.inputs import Inputs
from bsc.commands.story import tell
from bsc.commands.tables import offer_remedies, score
from bsc.errors import InputError
from bsc.export.files import command_line, short_paths
from bsc.export.report import Report
from bsc.figures.presentation import Presentation
from bsc.options import CUTTING, FITTING, READING, SCORING
from bsc.reading.containers.files import expanded
from bsc.replacing import replace_file
from bsc.stream.coordinates import coordinates_in
from bsc.wording import first_few


def report(arguments: Namespace) -> None:
    output, query = Path(arguments.output), named_query(arguments)
    beside_the_data = arguments.nodes, arguments.events, arguments.expected, arguments.analysis
    try:
        _check_output(output, [*([query.file] if query else arguments.files), *beside_the_data])
    except OSError as error:
        raise _unwritable(output, error.strerror) from None
    page = _page(Inputs(arguments, as_the_dashboard=True))
    try:
        replace_file(output, page.encode(errors="replace"))
    except OSError as error:
        raise _unwritable(output, error.strerror) from None


def _page(inputs: Inputs) -> str:
    arguments, saved, nodes, stream = inputs.arguments, inputs.saved, inputs.nodes, inputs.stream
    events, result, story = inputs.known_events(), score(inputs), tell(inputs)
    offer_remedies(result, arguments)
    query = named_query(arguments)
    files = [query.title] if query else short_paths(arguments.files)
    # The other commands do not take the dashboard's window and ties unless they are told to.
    chosen = {"window": stream.window_option} | ({"ties": "strong"} if stream.ties != "all" else {})
    chosen |= given(arguments, *READING, *CUTTING, *FITTING, *SCORING)
    flags = {name: value for name, value in chosen.items() if value != saved.settings.get(name)}
    command = command_line("detect", query or files, flags, Path(arguments.analysis or "").name)
    return Report(
        first_few(files, 1),
        story,
        Presentation.of(result, nodes),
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
    existing = [path for name in filter(None, inputs) for path in expanded(name) if path.exists()]
    if output.exists() and any(map(output.samefile, existing)):
        raise _unwritable(output, "it is one of the inputs")


def _unwritable(output: Path, cause: str | None) -> InputError:
    return InputError(f"Cannot write '{output}': {cause}. Choose another path for -o.")
