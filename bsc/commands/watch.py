"""`bsc watch`."""

import json
import os
import signal
import stat
import sys
import time
import uuid
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from pathlib import Path

from bsc.commands.console import exiting_on, say, warn, write_out
from bsc.commands.flags import given
from bsc.commands.inputs import Inputs
from bsc.commands.tables import mention_compiling
from bsc.engine.cache import open_cache
from bsc.engine.workers import open_workers
from bsc.errors import InputError, Message
from bsc.explanation.incidents import DISMISSED
from bsc.explanation.verdicts import periods_marked
from bsc.live.notifying.courier import Courier
from bsc.live.notifying.notification import TEST, Notification
from bsc.live.notifying.receivers import Receiver, open_receiver
from bsc.live.sources import FileSource, PipeSource
from bsc.live.state import claimed
from bsc.live.wall_clock import WallClock
from bsc.live.watcher import Watcher
from bsc.options import CUTTING, READING, SCORING
from bsc.wording import counted

# Short enough to seem immediate, and long enough that an idle watch costs next to nothing.
_POLL_SECONDS = 0.2
# The shell's exit code for a process that SIGTERM stops.
_TERMINATED = 143


def watch(arguments: Namespace) -> None:
    inputs, state, receiver = Inputs(arguments), arguments.state, None
    if arguments.notify is not None:
        receiver = open_receiver(arguments.notify, _stream_name(arguments.file, state))
    if arguments.notify_test:
        return _send_test(receiver)
    source = _open(arguments.file, arguments.started, resuming=bool(state and state.exists()))
    with ExitStack() as stack:
        if state:
            stack.enter_context(claimed(state))
        watcher = Watcher(
            source,
            given(arguments, *READING, *CUTTING, *SCORING, "lateness") | inputs.fit_options(),
            warn,
            state,
            open_cache(arguments.cache is not False),
            clock=WallClock(arguments.grace),
            notifying=receiver is not None,
            dismissed=periods_marked(DISMISSED, inputs.saved.verdicts),
        )
        mention_compiling(watcher.settings)
        if receiver:
            stack.enter_context(_delivering(Courier(watcher.outbox, receiver, warn), bool(state)))
        elif waiting := len(watcher.outbox.waiting):
            held = f"The state holds {counted(waiting, 'undelivered notification')}."
            warn(Message(held, "Give {notify} to go on delivering."))
        running = open_workers(arguments.workers, arguments.scheduler, watcher.settings.engine)
        workers = stack.enter_context(running)
        while not watcher.feed.ended:
            for step in watcher.poll(workers):
                # One write, so that a kill cannot leave half a line.
                write_out(json.dumps(step.to_dict(arguments.signals)) + "\n")
            if not watcher.feed.busy:
                time.sleep(_POLL_SECONDS)


def _send_test(receiver: Receiver | None) -> None:
    if receiver is None:
        raise InputError("A test message needs a receiver.", "Name one with {notify}.")
    now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S")
    sentence = "This is a test from BSC. Incidents will be posted here."
    if failure := receiver.send(Notification(uuid.uuid4().hex, TEST, now, sentence)):
        advice = failure.advice or "The receiver may be down or busy, so try again later."
        raise InputError(f"The test message was not delivered: {failure.cause}.", advice)
    say("the receiver accepted the test message")
    if receiver.caveat:
        say(receiver.caveat)


@contextmanager
def _delivering(courier: Courier, has_state: bool) -> Iterator[None]:
    """After the block, finishes the deliveries unless interrupted, and says what is left."""
    try:
        # A service manager's stop would otherwise end the process without a word.
        with exiting_on(signal.SIGTERM, _TERMINATED):
            try:
                yield
            except Exception:
                courier.finish()
                raise
            courier.finish()
    finally:
        left = courier.stop()
        count = f"{counted(len(left), 'notification')} not delivered"
        if left and has_state:
            warn(f"{count}, and kept in the state for the next run.")
        elif left:
            warn(f"{count}, and now lost:")
            for each in left:
                say(f"  {each.time}: {each.sentence}")


def _stream_name(file: str | None, state: Path | None) -> str:
    """What messages call the stream. Folders are left out, as a whole team reads them."""
    if file != "-":
        return "bsc watch" if file is None else Path(file).name
    # Only its state tells one pipe from another.
    return f"standard input ({state.name})" if state else "standard input"


def _open(name: str | None, started: float, resuming: bool) -> FileSource | PipeSource:
    if name is None:
        raise InputError("Name the FILE to follow, or - for standard input.")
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
        if not (resuming and isinstance(error, FileNotFoundError)):
            raise InputError(f"Cannot open '{name}': {error.strerror}. Check the path.") from None
        warn(f"There is no file '{name}' yet.")
    return FileSource(Path(name), started)
