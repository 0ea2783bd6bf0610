"""`bsc cache`."""

import json
from argparse import Namespace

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
    print(json.dumps({"folder": str(folder), "entries": entries, "bytes": size}, indent=2))
