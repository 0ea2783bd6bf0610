"""Writing a file so that a failure leaves the earlier one as it was."""

import os
import stat
from pathlib import Path
from secrets import token_hex

PRIVATE = 0o600
_AS_THE_UMASK_ALLOWS = 0o666
# In bytes, so that a draft's name fits wherever the file's does.
_LONGEST_STEM = 200


def replace_file(path: Path, content: bytes, mode: int | None = None, alone: bool = False) -> None:
    """Readers see either the old content or the new. Raises `OSError`.

    With no `mode`, an existing file keeps its permissions. A writer that is `alone` always gives
    its draft the same name, so that kills leave no more than one behind.
    """
    if path.exists() and not path.is_file():
        # A pipe or a device, such as /dev/stdout, has no old content and must not be replaced.
        path.write_bytes(content)
        return
    # A link keeps pointing at the file.
    path = path.resolve()
    kept = stat.S_IMODE(path.stat().st_mode) if mode is None and path.exists() else None
    first = mode or (_AS_THE_UMASK_ALLOWS if kept is None else PRIVATE)
    stem = os.fsencode(path.stem)[:_LONGEST_STEM].decode(errors="ignore")
    draft = path.with_name(f"{path.name}.draft" if alone else f"{stem}.{token_hex(6)}.draft")
    try:
        draft.unlink(missing_ok=True)
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, first)) as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if kept is not None:
            draft.chmod(kept)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
