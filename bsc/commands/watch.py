"""Follow a growing file, and print a JSON line as each window closes."""

import json
import os
import stat
import sys
import time
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from bsc.commands import analysis, options
from bsc.commands.console import warn
from bsc.errors import InputError, Message
from bsc.options import CUTTING, FITTING, READING, SCORING, WATCHING
from bsc.wording import counted

if TYPE_CHECKING:
    from bsc.live.notifying.receivers import Receiver
    from bsc.live.sources import FileSource, PipeSource

# Short enough to seem immediate, and long enough that an idle watch costs next to nothing.
_POLL_SECONDS = 0.2


def add_arguments(parser: ArgumentParser) -> None:
    meaning = "The growing file, as CSV, TSV or JSON Lines. Give - to read standard input."
    parser.add_argument("file", metavar="FILE", nargs="?", help=meaning)
    options.add_signals(parser)
    options.add(parser.add_argument_group("watching"), *WATCHING)
    options.add_reading(parser)
    options.add_method(parser)


def run(arguments: Namespace) -> None:
    # Taken before the slow imports, so that a rotation during them is not missed.
    started = time.time()
    from bsc.commands.notifying import send_test
    from bsc.live.notifying.receivers import open_receiver

    receiver = None
    if arguments.notify is not None:
        receiver = open_receiver(arguments.notify, _stream_name(arguments.file, arguments.state))
    if arguments.notify_test:
        return send_test(receiver)
    if arguments.file is None:
        raise InputError("Name the FILE to follow, or - for standard input.")

    from bsc.live.state import claimed

    source = _open(
        arguments.file, started, resuming=bool(arguments.state and arguments.state.exists())
    )
    with claimed(arguments.state) if arguments.state else nullcontext():
        _follow(source, receiver, arguments)


def _follow(
    source: "FileSource | PipeSource", receiver: "Receiver | None", arguments: Namespace
) -> None:
    from bsc.commands.notifying import delivering
    from bsc.commands.scoring import mention_compiling
    from bsc.engine.cache import open_cache
    from bsc.engine.workers import open_executor
    from bsc.explanation.incidents import DISMISSED
    from bsc.explanation.verdicts import periods_marked
    from bsc.live.wall_clock import WallClock
    from bsc.live.watcher import Watcher

    watcher = Watcher(
        source,
        options.given(arguments, READING, CUTTING, FITTING, SCORING, ("lateness",))
        | analysis.expected_option(arguments),
        warn,
        arguments.state,
        open_cache(arguments.cache is not False),
        clock=None if arguments.grace is None else WallClock(arguments.grace),
        notifying=receiver is not None,
        dismissed=periods_marked(DISMISSED, analysis.saved_analysis(arguments).verdicts),
    )
    mention_compiling(watcher.settings)
    with ExitStack() as stack:
        if receiver:
            stack.enter_context(delivering(watcher.outbox, receiver, kept=bool(arguments.state)))
        elif waiting := len(watcher.outbox.waiting):
            held = f"The state holds {counted(waiting, 'undelivered notification')}."
            warn(Message(held, "Give {notify} to go on delivering."))
        running = open_executor(arguments.workers, arguments.scheduler, watcher.settings.engine)
        executor, ahead = stack.enter_context(running)
        while not watcher.feed.ended:
            for step in watcher.poll(executor, ahead):
                # One write, so that a kill cannot leave half a line.
                sys.stdout.write(json.dumps(step.to_dict(arguments.signals)) + "\n")
                sys.stdout.flush()
            if not watcher.feed.busy:
                time.sleep(_POLL_SECONDS)


def _stream_name(file: str | None, state: Path | None) -> str:
    """What messages call the stream. Folders are left out, as a whole team reads them."""
    if file is None:
        return "bsc watch"
    if file != "-":
        return Path(file).name
    # Only its state tells one pipe from another.
    return f"standard input ({state.name})" if state else "standard input"


def _open(name: str, started: float, resuming: bool) -> "FileSource | PipeSource":
    from bsc.live.sources import FileSource, PipeSource

    if name == "-":
        if sys.stdin is None:
            raise InputError("Standard input is closed. Pipe rows into it, or name a file.")
        return PipeSource(sys.stdin.fileno())
    try:
        mode = Path(name).stat().st_mode
        if stat.S_ISDIR(mode):
            raise InputError(f"'{name}' is a folder. Name the one file that is growing.")
        if not stat.S_ISREG(mode):
            return PipeSource(os.open(name, os.O_RDONLY))
    except OSError as error:
        # A rotation may have left no new file yet. The state tells whether the path is right.
        if resuming and isinstance(error, FileNotFoundError):
            warn(f"There is no file '{name}' yet.")
            return FileSource(Path(name), started)
        raise InputError(f"Cannot open '{name}': {error.strerror}. Check the path.") from None
    return FileSource(Path(name), started)
