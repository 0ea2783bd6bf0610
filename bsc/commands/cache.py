"""`bsc cache`."""

import json
from argparse import Namespace

from bsc.commands.console import write_out
from bsc.engine.cache import FitCache, cache_folder
from bsc.errors import InputError


def cache(arguments: Namespace) -> None:
    folder = cache_folder()
    if folder is None:
        raise InputError(
            "No fits are cached, because this user has no home folder. "
            "Set BSC_CACHE_DIR to a folder for them."
        )
    if arguments.clear:
        FitCache(folder).clear()
    entries, size = FitCache(folder).size()
    usage = {"folder": str(folder), "entries": entries, "bytes": size}
    write_out(json.dumps(usage, indent=2) + "\n")
