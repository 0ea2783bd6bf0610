"""A browser's work on one stream: shared by its tabs, kept on disk, and with its losses undone."""

import hashlib
import itertools
import os
import threading
from collections import deque
from pathlib import Path
from typing import NamedTuple
from weakref import WeakValueDictionary

from platformdirs import user_data_path

from bsc.analysis.contents import Analysis
from bsc.analysis.merging import drops_changes, merged
from bsc.analysis.reading import parse_analysis
from bsc.analysis.writing import analysis_json
from bsc.errors import InputError
from bsc.replacing import PRIVATE, replace_file
from bsc.ui.state.memory import Memory
from bsc.user_folders import own_folder

VARIABLE = "BSC_NOTES_DIR"

_OWNER_ONLY = 0o700
_MOST_UNDONE = 20
# 128 bits, and short enough for a path on Windows.
_NAME_LENGTH = 32
# Any visitor may read these messages, so they give no path.
_FOLDER = "the server's folder for notes"

# A file holds neither what can be undone nor what could not be written, and a reload must lose
# neither. Apart from the fits, so that a large stream or "Clear saved fits" does not drop them.
_RECENT = Memory(max_bytes=128 * 1024**2)
_OPEN: WeakValueDictionary[tuple[Path | None, str, str], "Notebook"] = WeakValueDictionary()
_OPENING = threading.Lock()


class LostWork(NamedTuple):
    """A change that removed or replaced some work at a stroke."""

    words: str
    before: Analysis
    after: Analysis


class Notebook:
    """It follows its file, which another server may also write."""

    def __init__(self, path: Path | None) -> None:
        self.losses: deque[LostWork] = deque(maxlen=_MOST_UNDONE)
        self.damage = ""
        """What to say of a file that had to be set aside."""
        self._path, self._lock = path, threading.RLock()
        self._work: Analysis | None = None
        self._on_disk: Analysis | None = None
        self._stamp: tuple[int, ...] | None = None
        self._read_failure = self._write_failure = ""

    @property
    def work(self) -> Analysis | None:
        """`None` while nothing has been written down."""
        with self._lock:
            self._take_in_file()
            return self._work

    @property
    def failure(self) -> str:
        """Why the file and the work differ, if they do."""
        return self._read_failure or self._write_failure

    def write(self, work: Analysis) -> None:
        """Replace the work."""
        with self._lock:
            self._work = work
            self.save()
        _RECENT.put(id(self), self)

    def note_loss(self, loss: LostWork) -> None:
        """The same change made again and again, as when columns are tried, is undone at once."""
        last = self.losses[-1] if self.losses else None
        if last and (last.words, last.after) == (loss.words, loss.before):
            loss = loss._replace(before=self.losses.pop().before)
        self.losses.append(loss)

    def undo(self, loss: LostWork) -> None:
        """Take back a loss, and keep what has been written since."""
        with self._lock:
            if loss not in self.losses:
                return
            self.losses.remove(loss)
            current = self.work or loss.after
            restored = merged(loss.after, loss.before, current)
            if drops_changes(loss.after, current, restored):
                self.note_loss(
                    LostWork("Undo also replaced your later changes.", current, restored)
                )
            self.write(restored)

    def delete(self) -> None:
        """Remove the file. Until its notice is dismissed, this too can be undone."""
        with self._lock:
            if work := self.work:
                self.note_loss(LostWork("Your work on this stream is deleted.", work, Analysis()))
            self.damage = ""
            self._work = None
            self._write_file()
        _RECENT.put(id(self), self)

    def save(self) -> None:
        """Bring the file up to date, if it is not. One that cannot be read is left alone."""
        with self._lock:
            if self.work is self._on_disk:
                self._write_failure = ""
            elif not self._read_failure:
                self._write_file()

    def _write_file(self) -> None:
        if not self._path:
            self._write_failure = f"There is no home folder. Set {VARIABLE} to a folder."
            return
        try:
            if self._work:
                data = analysis_json(self._work)
                # What could not be read back must not replace the file.
                parse_analysis(data, self._path.name, any_size=True)
                self._path.parent.parent.mkdir(_OWNER_ONLY, parents=True, exist_ok=True)
                self._path.parent.mkdir(_OWNER_ONLY, exist_ok=True)
                replace_file(self._path, data, PRIVATE)
            else:
                # With any damaged copies and drafts of it.
                for each in self._path.parent.glob(f"{self._path.stem}.*"):
                    each.unlink(missing_ok=True)
            self._on_disk, self._stamp = self._work, _stamp_of(self._path)
            self._write_failure = ""
        except OSError as error:
            self._write_failure = f"Cannot write in {_FOLDER}: {error.strerror}."
        except InputError as error:
            self._write_failure = error.message

    def _take_in_file(self) -> None:
        if not (path := self._path):
            return
        try:
            if (stamp := _stamp_of(path)) != self._stamp:
                try:
                    found = stamp and parse_analysis(path.read_bytes(), path.name, any_size=True)
                    self._adopt(found or None)
                    self._stamp = stamp
                except InputError as error:
                    self._set_aside(path, error)
            self._read_failure = ""
        except OSError as error:
            self._read_failure = f"Cannot use '{path.name}' in {_FOLDER}: {error.strerror}."

    def _set_aside(self, path: Path, damage: InputError) -> None:
        """Move a damaged file to a name of its own, where its text can still be rescued."""
        names = (path.with_suffix(f".damaged-{number}") for number in itertools.count(1))
        aside = path.rename(next(name for name in names if not name.exists()))
        self.damage = f"{damage.message} The file is now '{aside.name}', in {_FOLDER}."
        if self._work:
            self.damage += " Nothing is lost, as the server still had your work."
        self._on_disk = self._stamp = None
        _RECENT.put(id(self), self)

    def _adopt(self, found: Analysis | None) -> None:
        if self._work is self._on_disk:
            self._work = found
        elif self._work and found:
            self._work = merged(self._on_disk or Analysis(), self._work, found)
        self._on_disk = found


def notebook_of(browser: str, stream: str) -> Notebook:
    """It is found only with the browser's secret, which the file's name does not give away."""
    return _notebook(_hashed(browser), _hashed(browser + stream))


def kept_notebooks(browser: str) -> list[Notebook]:
    """All that this browser has on disk."""
    folder, shelf = notes_folder(), _hashed(browser)
    try:
        names = {path.stem for path in (folder / shelf).glob("*.json")} if folder else set()
    except OSError:  # The open notebook says what is wrong with the folder.
        return []
    return [_notebook(shelf, name) for name in sorted(names)]


def notes_folder() -> Path | None:
    """`None` for a user who has no home folder and has not chosen another."""
    if chosen := os.environ.get(VARIABLE):
        return Path(chosen)
    folder = own_folder(user_data_path)
    return folder / "notes" if folder else None


def _stamp_of(path: Path) -> tuple[int, ...] | None:
    """Differs whenever the file has been written. `None` if there is no file."""
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    return status.st_ino, status.st_mtime_ns, status.st_size


def _notebook(shelf: str, name: str) -> Notebook:
    folder = notes_folder()
    with _OPENING:
        path = folder / shelf / f"{name}.json" if folder else None
        return _OPEN.setdefault((folder, shelf, name), Notebook(path))


def _hashed(text: str) -> str:
    return hashlib.sha256(ascii(text).encode()).hexdigest()[:_NAME_LENGTH]
