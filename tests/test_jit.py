"""Compiled code is kept on disk and never stale. Trouble with its files costs only time."""

import errno
import importlib
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numba.core import event

import bsc
from bsc import jit
from bsc.jit import compile_progress

CALLEE = """from bsc.jit import kernel
@kernel
def term(value):
    return {factor} * value
"""
CALLER = """import numpy as np
from bsc.jit import Floats, compiled
from callee import term
@compiled
def scaled(values: Floats, offset: int):
    result = np.zeros(len(values))
    for place in range(len(values)):
        result[place] += term(values[place]) + offset
    return result
@compiled
def entry_at(values: Floats, place: int):
    return values[place]
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "compiled"))
    return tmp_path / "compiled"


class Reporter(event.Listener):
    def __init__(self, report):
        self.report = report

    def on_start(self, started):
        pass

    def on_end(self, ended):
        self.report(ended.data["dispatcher"].py_func)


def reporting_to(report):
    return event.install_listener("numba:compile", Reporter(report))


@pytest.fixture
def compiled_names():
    names = []
    with reporting_to(lambda function: names.append(function.__name__)):
        yield names


@pytest.fixture
def start(tmp_path, folder, monkeypatch):
    """Gives a function as a new process would find it."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(jit, "ENTRY_POINTS", [])
    (tmp_path / "caller.py").write_text(CALLER)

    def fresh(factor=2, name="scaled"):
        (tmp_path / "callee.py").write_text(CALLEE.format(factor=factor))
        for module in "callee", "caller":
            monkeypatch.delitem(sys.modules, module, raising=False)
        importlib.invalidate_caches()
        return getattr(importlib.import_module("caller"), name)

    return fresh


def works(function, factor=2):
    return function(np.arange(3.0), 1).tolist() == [1, factor + 1, 2 * factor + 1]


def run_python(code, folder, **variables):
    path = os.pathsep.join([str(folder), str(Path(bsc.__file__).parents[1])])
    environment = os.environ | {"PYTHONPATH": path, **variables}
    command = [sys.executable, "-c", code]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


def test_it_is_compiled_once_for_all_processes_and_array_layouts(start, compiled_names):
    assert not start().is_compiled()
    assert works(start())
    assert start().is_compiled()
    assert start()(np.arange(6, dtype=np.int8)[::2], np.int32(1)).tolist() == [1, 5, 9]
    assert start()(np.frombuffer(bytes(8)), True).tolist() == [1]
    assert compiled_names.count("scaled") == 1
    with pytest.raises(TypeError):
        start()(np.zeros((2, 2)), 1)


def test_the_code_of_another_install_does_not_count_as_compiled(start, tmp_path, monkeypatch):
    assert works(start())
    (other := tmp_path / "other").mkdir()
    (other / "caller.py").write_text(CALLER)
    (other / "callee.py").write_text(CALLEE.format(factor=2))
    monkeypatch.syspath_prepend(other)
    assert not start().is_compiled()


def test_a_change_to_a_kernel_in_another_file_is_noticed(start):
    assert works(start())
    assert not start(factor=3).is_compiled()
    assert start(factor=2).digest != start(factor=3).digest
    assert works(start(factor=3), factor=3)


@pytest.mark.parametrize("pattern", ["*.nbc", "*.nbi"], ids=["code", "index"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda b: b"",
        lambda b: b[: len(b) // 2],
        lambda b: np.random.default_rng(0).bytes(len(b)),
    ],
    ids=["empty", "half", "garbage"],
)
@pytest.mark.slow
def test_a_damaged_file_is_replaced(start, folder, compiled_names, pattern, damage):
    works(start())
    [path] = folder.rglob(pattern)
    path.write_bytes(damage(path.read_bytes()))
    assert works(start())
    assert works(start())
    compiled_names.clear()
    assert works(start())
    assert not compiled_names


def test_a_folder_that_cannot_be_made_costs_only_time(start, folder):
    folder.write_text("a file is in the way")
    assert works(start())
    assert not start().is_compiled()


def test_a_full_disk_costs_only_time(start, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as full:
        full.setattr(os, "replace", refuse)
        assert works(start())
    assert not start().is_compiled()
    assert works(start())
    assert start().is_compiled()


def test_the_next_place_serves_when_the_first_cannot_be_written(start, tmp_path, monkeypatch):
    monkeypatch.setattr(jit, "places", lambda: [tmp_path / "first", tmp_path / "second"])
    (tmp_path / "first").write_text("a file is in the way")
    assert works(start())
    assert start().is_compiled()


def test_old_versions_do_not_pile_up(start, folder):
    for version in range(20):
        (old := folder / "bsc" / "scaled" / str(version)).mkdir(parents=True)
        os.utime(old, (version, version))
    assert works(start())
    assert len(list((folder / "bsc" / "scaled").iterdir())) == 8
    assert start().is_compiled()


def test_progress_is_known_only_while_compiling(start):
    function, shares = start(), []
    assert compile_progress() is None
    with reporting_to(lambda _: shares.append(compile_progress())):
        works(function)
    known = [share for share in shares if share is not None]
    assert known == sorted(known)
    # `term` is one of three functions, and comes before its caller.
    assert 1 / 3 in known
    assert compile_progress() is None


def test_line_ends_make_no_difference_to_a_digest(tmp_path):
    (tmp_path / "unix.py").write_bytes(b"a = 1\n")
    (tmp_path / "windows.py").write_bytes(b"a = 1\r\n")
    assert len({jit.source_digest([file]) for file in tmp_path.iterdir()}) == 1


def test_a_negative_index_counts_from_the_end(start):
    assert start(name="entry_at")(np.arange(5.0), -1) == 4


@pytest.mark.slow
def test_bounds_are_checked_when_asked_for_even_after_an_unchecked_run(start, tmp_path):
    start()
    code = "import numpy as np; from caller import *; print(entry_at(np.ones(9), 8))"
    assert run_python(code, tmp_path, NUMBA_BOUNDSCHECK="0").returncode == 0
    checked = run_python(f"{code}; entry_at(np.ones(9), 9)", tmp_path, NUMBA_BOUNDSCHECK="1")
    assert checked.stdout
    assert "IndexError" in checked.stderr


@pytest.mark.slow
def test_a_fit_from_the_cache_imports_no_numba(tmp_path):
    code = """if True:
        import sys, bsc, pandas as pd
        edges = pd.DataFrame({"source": [*"abcabd"], "target": [*"bcabca"], "time": [1, 2] * 3})
        bsc.fit(bsc.read_stream(edges)).score().table
        print("numba" in sys.modules)"""
    runs = [run_python(code, tmp_path, BSC_CACHE_DIR=str(tmp_path)) for _ in range(2)]
    assert [run.stdout.strip() for run in runs] == ["True", "False"], runs[0].stderr
