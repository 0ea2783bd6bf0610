"""Loops that run as machine code, under `numba.njit(cache=True, nogil=True)`.

These decorators put numba's own off until compiled code first runs. Importing numba is slow, and
a story or a fit from the cache never needs it.
"""

import hashlib
import inspect
import os
import shutil
import sys
import threading
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache, cached_property, partial, update_wrapper
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryFile
from typing import Annotated, Any, Generic, ParamSpec, TypeAlias, TypeVar, get_type_hints

import numpy as np
from platformdirs import user_cache_path

from bsc.user_folders import own_folder

# Each type of array gives its dtype and its number of dimensions.
Floats: TypeAlias = Annotated[np.ndarray, np.float64, 1]
FloatTable: TypeAlias = Annotated[np.ndarray, np.float64, 2]
Integers: TypeAlias = Annotated[np.ndarray, np.int64, 1]
IntegerTable: TypeAlias = Annotated[np.ndarray, np.int64, 2]
Edges: TypeAlias = Annotated[np.ndarray, np.int32, 2]

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")
Function = TypeVar("Function", bound=Callable[..., Any])

_VERSIONS_KEPT = 8
"""Several installs of BSC, or several versions of Python, may share the user's cache folder."""

ENTRY_POINTS: list["compiled"] = []
_KERNELS: dict[Callable[..., Any], bool] = {}
"""Each kernel, and whether it is inlined."""
_LOADING = threading.Lock()
_compile_events: list[tuple[float, Any]] = []
"""numba's record of what it has compiled for the entry point that is loading."""


def kernel(function: Function) -> Function:
    """Let compiled code call `function`. Called from Python, it stays plain Python."""
    _KERNELS[function] = False
    return function


def inlined_kernel(function: Function) -> Function:
    """A kernel that is copied into its callers, as passing its arrays costs more than its work."""
    _KERNELS[function] = True
    return function


class compiled(Generic[Arguments, Returned]):
    """An entry point: a function that Python calls as machine code, without the GIL.

    Its arguments are annotated as `int`, `float`, `bool` or one of the array types above, and are
    converted to those. So it is compiled only once.
    """

    def __init__(self, function: Callable[Arguments, Returned]) -> None:
        update_wrapper(self, function)
        self.function = function
        hints = get_type_hints(function, include_extras=True)
        kinds = [kind for name, kind in hints.items() if name != "return"]
        self._kinds = [getattr(kind, "__metadata__", (kind, 0)) for kind in kinds]
        self._machine_code: Callable[..., Returned] | None = None
        ENTRY_POINTS.append(self)

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        converted = [_converted(arg, *kind) for arg, kind in zip(args, self._kinds, strict=True)]
        return (self._machine_code or self.load())(*converted, **kwargs)

    @cached_property
    def functions(self) -> list[Callable[..., Any]]:
        """This function, and every kernel that it calls, directly or not."""
        reached: list[Any] = [self.function]
        for each in reached:
            for named in map(each.__globals__.get, each.__code__.co_names):
                if inspect.isfunction(named) and named in _KERNELS and named not in reached:
                    reached.append(named)
        return reached

    @cached_property
    def digest(self) -> str:
        """Text that changes with the source of any of `functions`."""
        return source_digest(sorted({Path(inspect.getfile(each)) for each in self.functions}))

    def is_compiled(self) -> bool:
        """Whether a call can start without compiling first."""
        return bool(self._machine_code) or any(map(_holds_code, self._folders))

    def load(self) -> Callable[..., Returned]:
        """The machine code from disk. If that is missing, compile it and keep it."""
        global _compile_events
        with _LOADING:
            if not self._machine_code:
                from numba.core.event import install_recorder

                with install_recorder("numba:compile") as recorder:
                    _compile_events = recorder.buffer
                    self._machine_code = self._compile()
                _compile_events = []
            return self._machine_code

    @cached_property
    def _folders(self) -> list[Path]:
        """Where the machine code may be kept, those that hold it first.

        numba's own check for stale code misses an edit to a kernel in another file, and a change
        of NUMBA_BOUNDSCHECK. So those are part of the folder's name. So is the source's path,
        because numba uses no code that another install compiled.
        """
        checks = os.environ.get("NUMBA_BOUNDSCHECK", "0")
        name = f"{self.digest}-{sys.implementation.cache_tag}-numba-{version('numba')}-{checks}"
        name += f"-{zlib.crc32(os.fsencode(inspect.getfile(self.function))):x}"
        folders = [place / self.function.__name__ / name for place in places()]
        return sorted(folders, key=_holds_code, reverse=True)

    def _compile(self) -> Callable[..., Returned]:
        import numba

        for each in self.functions[1:]:
            _declare(each)
        samples = (np.zeros([1] * dimensions, dtype)[()] for dtype, dimensions in self._kinds)
        signature = tuple(map(numba.typeof, samples))
        njit = partial(numba.njit, nogil=True, error_model="numpy")
        folder = next(filter(_make_ready, self._folders), None)
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
        try:
            return njit(signature, cache=bool(folder))(self.function)
        except Exception:  # A damaged file or a full disk can raise anything.
            if not folder:
                raise
            shutil.rmtree(folder, ignore_errors=True)
            return njit(signature)(self.function)
        finally:
            numba.config.CACHE_DIR = usual


def compile_progress() -> float | None:
    """The share of all kernels that are compiled, or `None` if none is being compiled now."""
    done = {event.data["dispatcher"].py_func for _, event in _compile_events if event.is_end}
    if not done:
        return None
    done.update(*(entry.functions for entry in ENTRY_POINTS if entry.is_compiled()))
    kernels = {each for entry in ENTRY_POINTS for each in entry.functions}
    return len(done & kernels) / len(kernels)


def source_digest(files: Iterable[Path]) -> str:
    """Text that changes whenever any of the files does, whatever their line ends."""
    source = "".join(file.read_text("utf-8") for file in files)
    return hashlib.sha256(source.encode()).hexdigest()[:12]


def places() -> list[Path]:
    """Where machine code may be kept, in order of preference."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen) / "bsc"]
    beside_source, own = Path(__file__).with_name("__pycache__"), own_folder(user_cache_path)
    return [beside_source, own / "compiled"] if own else [beside_source]


def _holds_code(folder: Path) -> bool:
    with suppress(OSError):
        return any(folder.rglob("*.nbc"))
    return False


def _make_ready(folder: Path) -> bool:
    """Whether the folder can be written. Its function's oldest versions are deleted."""
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
        for old in sorted(folder.parent.iterdir(), key=os.path.getmtime)[:-_VERSIONS_KEPT]:
            shutil.rmtree(old, ignore_errors=True)
        return True
    return False


@cache
def _declare(function: Callable[..., Any]) -> None:
    from numba.extending import register_jitable

    register_jitable(error_model="numpy", forceinline=_KERNELS[function])(function)


def _converted(value: Any, dtype: type, dimensions: int) -> Any:
    if not dimensions:
        return dtype(value)
    array: np.ndarray = np.ascontiguousarray(value, dtype)
    # To numba, a read-only array is another type.
    return array if array.flags.writeable else array.copy()
