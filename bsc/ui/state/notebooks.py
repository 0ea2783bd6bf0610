"""A browser's work on one stream: shared by its tabs, kept on disk, and with its losses undone."""

import hashlib
import threading
from collections import deque
from pathlib import Path
from typing import NamedTuple
from weakref import WeakValueDictionary

from bsc.analysis import kept_file
from bsc.analysis.contents import Analysis
from bsc.analysis.merging import drops_changes, merged
from bsc.errors import InputError
from bsc.ui.state.memory import Memory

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
            self._write_failure = f"There is no home folder. Set {kept_file.VARIABLE} to a folder."
            return
        try:
            if self._work:
                kept_file.write_kept(self._path, self._work)
            else:
                kept_file.delete_kept(self._path)
            self._on_disk, self._stamp = self._work, kept_file.stamp_of(self._path)
            self._write_failure = ""
        except OSError as error:
            self._write_failure = f"Cannot write in {_FOLDER}: {error.strerror}."
        except InputError as error:
            self._write_failure = error.message

    def _take_in_file(self) -> None:
        if not self._path:
            return
        try:
            if (stamp := kept_file.stamp_of(self._path)) != self._stamp:
                try:
                    self._adopt(kept_file.read_kept(self._path) if stamp else None)
                except InputError as error:
                    aside = kept_file.set_aside(self._path)
                    self.damage = f"{error.message} The file is now '{aside.name}', in {_FOLDER}."
                    if self._work:
                        self.damage += " Nothing is lost, as the server still had your work."
                    self._on_disk = stamp = None
                    _RECENT.put(id(self), self)
                self._stamp = stamp
            self._read_failure = ""
        except OSError as error:
            self._read_failure = f"Cannot use '{self._path.name}' in {_FOLDER}: {error.strerror}."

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
    folder, shelf = kept_file.notes_folder(), _hashed(browser)
    try:
        names = {path.stem for path in (folder / shelf).glob("*.json")} if folder else set()
    except OSError:  # The open notebook says what is wrong with the folder.
        return []
    return [_notebook(shelf, name) for name in sorted(names)]


def _notebook(shelf: str, name: str) -> Notebook:
    folder = kept_file.notes_folder()
    with _OPENING:
        path = folder / shelf / f"{name}.json" if folder else None
        return _OPEN.setdefault((folder, shelf, name), Notebook(path))


def _hashed(text: str) -> str:
    return hashlib.sha256(ascii(text).encode()).hexdigest()[:_NAME_LENGTH]
