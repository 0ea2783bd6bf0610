"""Starting Streamlit: where it listens, and which names it answers to."""

import gc
import os
import re
import signal
import socket
import sys
import tomllib
from argparse import Namespace
from contextlib import ExitStack, suppress
from ipaddress import ip_address
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Timer

from bsc.commands.console import exiting_on, warn
from bsc.errors import InputError
from bsc.ui.hosts import EVERY_ADDRESS, is_shared
from bsc.wording import quoted

_LOCAL_NAMES = ("localhost", "127.0.0.1", "::1")
_HOST_NAME = re.compile(r"(\*\.)?[\w-]+(\.[\w-]+)*\.?", re.ASCII)
# Imports and fits make many objects and little garbage, so collecting often only delays them.
_OBJECTS_PER_COLLECTION = 100_000
# With Python's 5 ms, the thread that answers the browser waits behind a busy script at every step.
_SECONDS_PER_TURN = 0.0005
_HIGHEST_PORT = 65535
# Time enough to finish writing a file.
_SECONDS_TO_EXIT = 2


def serve(arguments: Namespace, has_token: bool) -> None:
    """Run the dashboard until it is stopped."""
    names = [*_LOCAL_NAMES, *map(_checked_name, arguments.allow_host), *_names_set_in_streamlit()]
    if arguments.host not in EVERY_ADDRESS:
        names.append(arguments.host)
    _check_address(arguments.host, arguments.port)
    if is_shared([arguments.host, *names]) and not has_token:
        warn(
            "The dashboard has no login. Anyone who can reach it sees the data that it was "
            "started with. Put it behind a proxy that asks for a password; see docs/serving.md."
        )
    if arguments.host in EVERY_ADDRESS and not is_shared(names):
        warn("Other machines are refused until --allow-host gives the name that they use.")
    flags = ["--browser.gatherUsageStats=false", "--server.showEmailPrompt=false"]
    flags += [f"--server.allowedHosts={name}" for name in dict.fromkeys(names)]
    flags.append(f"--server.address={arguments.host}")
    if arguments.port is not None:
        flags.append(f"--server.port={arguments.port}")

    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    sys.setswitchinterval(_SECONDS_PER_TURN)
    with ExitStack() as cleanup:
        # The server shuts down on a signal and then raises it again, which would count as failure.
        for number in (signal.SIGINT, signal.SIGTERM):
            cleanup.enter_context(exiting_on(number, status=0))
        try:
            Path.home()
        except RuntimeError:
            # Streamlit cannot start without a home folder, so a user with none gets an empty one.
            os.environ["HOME"] = cleanup.enter_context(TemporaryDirectory(prefix="bsc-home-"))
        from streamlit.web.cli import main as streamlit

        try:
            streamlit(["run", str(entry_script()), *flags], prog_name="streamlit")
        except SystemExit as stop:
            # Python waits for every thread, and one that compiles or scans cannot be interrupted.
            deadline = Timer(_SECONDS_TO_EXIT, os._exit, [stop.code or 0])
            deadline.daemon = True
            deadline.start()
            raise


def entry_script() -> Path:
    """The checkout's own script when run from a checkout, else the copy inside the wheel."""
    package = Path(__file__).parents[1]
    packaged = package / "_app" / "dashboard.py"
    return packaged if packaged.exists() else package.parent / "dashboard.py"


def _names_set_in_streamlit() -> list[str]:
    """The names in the user's own Streamlit settings, which our flags would otherwise shut out."""
    names = os.environ.get("STREAMLIT_SERVER_ALLOWED_HOSTS", "").split()
    names.append(os.environ.get("STREAMLIT_BROWSER_SERVER_ADDRESS", ""))
    # Asking Streamlit would make it load its settings twice, and warn that they have changed.
    for folder in ("~", "."):
        with suppress(OSError, RuntimeError, ValueError):
            path = Path(folder, ".streamlit", "config.toml").expanduser()
            settings = tomllib.loads(path.read_text(encoding="utf-8"))
            allowed = settings.get("server", {}).get("allowedHosts", [])
            names += allowed if isinstance(allowed, list) else [allowed]
            names.append(settings.get("browser", {}).get("serverAddress", ""))
    return [str(name) for name in names if name]


def _checked_name(name: str) -> str:
    with suppress(ValueError):
        return str(ip_address(name.strip("[]")))
    if not _HOST_NAME.fullmatch(name):
        raise InputError(
            "--allow-host takes one name with no port or path, such as bsc.example.com or "
            f"*.example.com, not {quoted(name)}."
        )
    return name


def _check_address(host: str, port: int | None) -> None:
    if port is not None and not 1 <= port <= _HIGHEST_PORT:
        raise InputError(f"--port must be from 1 to {_HIGHEST_PORT}, not {port}.")
    # An empty address would mean every address, as when a shell variable is not set.
    if not host or not _can_listen(host, 0):
        raise InputError(
            f"Cannot listen on {quoted(host)}. --host takes an address of this machine with no "
            "port, or 0.0.0.0 for all of them."
        )
    if port is not None and not _can_listen(host, port):
        raise InputError(f"Port {port} is taken or not allowed. Choose another --port.")


def _can_listen(host: str, port: int) -> bool:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except (OSError, TypeError, ValueError):
        return False
    return True
