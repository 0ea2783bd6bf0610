import errno
import gc
import os
import weakref
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bsc
from bsc.blocks.kernels.schedule import find_partitions
from bsc.detection.signals.tracker import SignalTracker
from bsc.engine import graph_fits, saved_fit
from bsc.engine.cache import FitCache, cache_folder, open_cache
from bsc.engine.online import Detector
from bsc.engine.settings import fit_settings, score_settings
from tests import streams
from tests.usual.traffic import OAK, daily, oak_times

EDGES = streams.reshuffled(steps=4, at=2)
KEY = "0" * 64
PARTITIONS, WINDOW = "labels", "window"
LABELS = np.array([[0, 0, 0, 0], [0, 1, 1, 0]], dtype=np.uint8).tobytes()


@pytest.fixture
def searches(monkeypatch, tmp_path):
    """Starts from an empty cache, and lists every search that really runs."""
    monkeypatch.setenv("BSC_CACHE_DIR", str(tmp_path))
    calls, real = [], graph_fits.search
    monkeypatch.setattr(graph_fits, "search", lambda *task: calls.append(task) or real(*task))
    return calls


@pytest.fixture
def fitted(monkeypatch, searches):
    """Lists every window whose fit is not taken whole from the cache."""
    windows, real = [], SignalTracker.update
    monkeypatch.setattr(
        SignalTracker, "update", lambda t, s, f: windows.append(s.index) or real(t, s, f)
    )
    return windows


def entries(kind):
    return list(cache_folder().glob(f"*.{kind}.bscp"))


def assert_same(one, other):
    for lam in 1, 1e4:
        ours, theirs = one.score(lam), other.score(lam)
        pd.testing.assert_frame_equal(ours.table, theirs.table, check_exact=True)
        pd.testing.assert_frame_equal(ours.signals, theirs.signals, check_exact=True)
    for ours, theirs in zip(one.windows, other.windows, strict=True):
        np.testing.assert_equal(vars(ours.activity), vars(theirs.activity))
        np.testing.assert_equal(vars(ours.own), vars(theirs.own))
        for a, b in zip(ours.comparisons, theirs.comparisons, strict=True):
            np.testing.assert_equal((a.partitions, a.codes), (b.partitions, b.codes))
            assert (a.share, a.earlier.snapshot) == (b.share, b.earlier.snapshot)


def table(edge_lists, **options):
    return bsc.fit(streams.stream(edge_lists), **options).score().table


def test_a_longer_stream_refits_only_what_is_new(searches):
    table(EDGES[:3])
    searches.clear()
    longer = table(EDGES)
    assert len(searches) == 2
    pd.testing.assert_frame_equal(longer, table(EDGES, cache=False), check_exact=True)


def test_settings_and_engine_version_are_part_of_the_key(searches, monkeypatch):
    for options in ({}, {"seed": 1}, {"k": 2}, {"method": "paper"}):
        table(EDGES[:1], **options)
    assert len(searches) == 3
    monkeypatch.setattr(find_partitions, "digest", "next")
    table(EDGES[:1])
    assert len(searches) == 4


@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[:-9], lambda b: b[:-1] + b"\x63", lambda b: b"BSCP\x04" + b],
)
@pytest.mark.parametrize("kinds", [(PARTITIONS,), (WINDOW,), (PARTITIONS, WINDOW)])
def test_a_damaged_entry_is_refitted(searches, fitted, damage, kinds):
    expected = table(EDGES[:1])
    for entry in [path for kind in kinds for path in entries(kind)]:
        entry.write_bytes(damage(entry.read_bytes()))
    for _ in range(2):
        pd.testing.assert_frame_equal(table(EDGES[:1]), expected, check_exact=True)
    assert len(searches) == len(kinds)
    assert len(fitted) == 1 + (WINDOW in kinds)


@pytest.mark.parametrize(
    "options", [{}, {"lag": "1,3", "rhythm": 2}, {"method": "paper"}, {"count_volume": True}]
)
def test_a_second_fit_is_read_whole_and_is_the_same(fitted, options):
    stream = streams.stream([[] if t == 5 else e for t, e in enumerate(streams.reshuffled())])
    first = bsc.fit(stream, **options)
    fitted.clear()
    again = bsc.fit(stream, **options)
    assert fitted == []
    assert_same(again, first)
    assert again.score().explain(7).sentence == first.score().explain(7).sentence


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.slow
def test_only_windows_without_an_entry_are_fitted_and_signals_carry_on(fitted, workers):
    stream = bsc.read_stream(streams.weekly(days=80, nodes=16), weight="weight")
    first = bsc.fit(stream, k=2, workers=1)
    keys = saved_fit.WindowKeys(first.settings, stream.directed, stream.window)
    lost = [0, 3, 4, 70, 79]
    for row, key in enumerate(map(keys.next, stream.snapshots)):
        if row in lost:
            (cache_folder() / f"{key}.bscp").unlink()
    fitted.clear()
    assert_same(bsc.fit(stream, k=2, workers=workers), first)
    assert fitted == [stream.snapshots[row].index for row in lost]
    assert first.periods == (7,)


@pytest.mark.parametrize("change", ["weight", "name", "time", "weak tie"])
def test_a_change_in_one_window_outdates_it_and_all_after(fitted, change):
    rows = streams.frame(EDGES).assign(weight=np.arange(sum(map(len, EDGES))) % 7 + 2.0)
    rows["time"] *= 2
    options = {"weight": "weight", "window": 1, "ties": "strong" if change == "weak tie" else None}
    bsc.fit(bsc.read_stream(rows, **options))
    third = rows["time"] == 4
    if change == "name":
        rows[third] = rows[third].replace("n059", "n060")
    elif change == "time":
        rows.loc[third, "time"] = 5
    else:
        rows.loc[rows[third]["weight"].idxmin(), "weight"] = 1.0
    fitted.clear()
    stream = bsc.read_stream(rows, **options)
    cached = bsc.fit(stream)
    assert len(fitted) == 2
    assert_same(cached, bsc.fit(stream, cache=False))


def test_a_detector_lets_go_of_the_windows_that_it_takes_from_the_cache(fitted):
    stream = streams.stream(streams.reshuffled(steps=8, at=4))
    bsc.fit(stream, k=2)
    fitted.clear()
    settings = fit_settings(k=2), score_settings("conditional")
    detector = Detector(*settings, stream.directed, stream.window, open_cache(True))
    windows = [weakref.ref(each.fit) for each in detector.update(stream.snapshots)]
    gc.collect()
    assert not fitted
    assert [each() is None for each in windows] == [True] * 8


def test_a_full_disk_leaves_no_draft(searches, monkeypatch):
    def refuse(*paths):
        raise OSError(errno.ENOSPC, "No space left on device")

    table(EDGES[:1], cache=False)
    monkeypatch.setattr(Path, "replace", refuse)
    assert len(table(EDGES)) == 4
    assert list(cache_folder().iterdir()) == []


def test_switched_off_it_writes_nothing(searches, monkeypatch):
    table(EDGES[:1], cache=False)
    monkeypatch.setenv("BSC_NO_CACHE", "1")
    table(EDGES[:1])
    assert not cache_folder().exists()


def test_an_unusable_folder_costs_only_time(searches):
    cache_folder().write_text("a file is in the way")
    assert len(table(EDGES)) == 4


@pytest.mark.skipif(os.name == "nt", reason="Windows has no mode bits")
def test_it_is_private_to_the_user(searches):
    table(EDGES[:1])
    paths = [cache_folder(), *cache_folder().iterdir()]
    assert [path.stat().st_mode & 0o077 for path in paths] == [0, 0, 0]


def test_size_is_bounded_and_recently_used_entries_stay(tmp_path):
    store = FitCache(tmp_path, max_bytes=20 * 4096)
    store.write(KEY, LABELS)
    for number in range(1, 100):
        store.write(f"{number:064x}", LABELS)
        os.utime(tmp_path / f"{number:064x}.bscp", (number, number))
        assert store.read(KEY) is not None
        assert store.size()[1] <= 20 * 4096
    assert store.read(f"{1:064x}") is None


def test_clearing_spares_other_files(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    store = FitCache(tmp_path)
    store.write(KEY, LABELS)
    store.clear()
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]


def test_concurrent_writers_never_expose_a_partial_entry(tmp_path):
    large = np.random.default_rng(0).integers(0, 9, 200_000, np.uint8).tobytes()

    def write_then_read(_):
        store = FitCache(tmp_path)
        store.write(KEY, large)
        return store.read(KEY) == large

    with ThreadPoolExecutor(6) as pool:
        assert all(pool.map(write_then_read, range(60)))


def test_an_entry_holds_no_name_and_still_gives_the_node_that_moved(fitted):
    stream = bsc.read_stream(daily(oak_times({12: 30}), 15, 0), window="1d")
    first = bsc.fit(stream, k=1)
    assert entries(WINDOW)
    assert not any(OAK.encode() in entry.read_bytes() for entry in entries(WINDOW))
    fitted.clear()
    again = bsc.fit(stream, k=1)
    assert (fitted, again.score().incident_at(12).mover) == ([], OAK)
    assert [each.activity.recovery for each in again.windows] == [
        each.activity.recovery for each in first.windows
    ]
