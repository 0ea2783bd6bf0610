"""Exports that overlap, and the option `unique`."""

import numpy as np
import pandas as pd
import pytest

from bsc import read_stream
from bsc.errors import InputError
from bsc.reading import ReadOptions, Upload
from bsc.reading.incremental import infer_layout


def log(rows=600, nodes=30, step="7min"):
    random = np.random.default_rng(0)
    ends = {end: [f"n{n}" for n in random.integers(0, nodes, rows)] for end in ("source", "target")}
    times = pd.date_range("2024-01-01", periods=rows, freq=step)
    return pd.DataFrame({"event_id": [f"e{n}" for n in range(rows)], **ends, "time": times})


def files(*frames):
    texts = (frame.to_csv(index=False).encode() for frame in frames)
    return [Upload(f"part{number}.csv", text) for number, text in enumerate(texts)]


def overlap_warnings(data, **options):
    warnings = read_stream(data, **options).warnings
    return [each for each in warnings if each.kind == "overlap"]


def test_an_overlap_without_ids_is_counted_and_its_remedy_gives_the_original():
    rows = log().drop(columns="event_id")
    parts = files(rows[:350], rows[300:500], rows[340:])
    [warning] = overlap_warnings(parts)
    assert "210 rows" in warning and warning.settings == {"unique": "rows"}
    mended = read_stream(parts, unique="rows")
    assert mended.digest == read_stream(files(rows)).digest
    assert mended.inspect()["accounting"]["duplicates"] == 210 and mended.counts.total == 810
    assert not overlap_warnings(parts, unique="rows")


def test_ids_are_found_though_each_export_has_its_own_stamp():
    parts = files(log()[:350].assign(batch="first"), log()[300:].assign(batch="second"))
    assert read_stream(parts).digest == read_stream(files(log())).digest


def test_a_snapshot_a_file_repeats_nothing():
    pairs = log(40)[["source", "target"]].drop_duplicates()
    assert not overlap_warnings(files(pairs, pairs, pairs))
    assert len(read_stream(files(pairs, pairs, pairs), unique="rows")) == 3


@pytest.mark.parametrize("dropped", [[], ["event_id"]])
def test_shards_of_a_busy_log_are_no_overlap(dropped):
    rows = log(2000, nodes=8).drop(columns=dropped)
    rows["time"] = rows["time"].dt.date
    assert not overlap_warnings(files(rows[::2], rows[1::2]))


def test_repeats_inside_one_file_are_no_overlap():
    assert not overlap_warnings(files(pd.concat([log()[:300]] * 2), log()[300:]))


def test_blank_ids_are_no_repeats():
    rows = log()
    rows.loc[:99, "event_id"] = ["", "null"] * 50
    assert read_stream(files(rows), unique="event_id").counts.duplicates == 0


def test_a_wrong_column_is_refused_or_doubted():
    with pytest.raises(InputError, match=r"no column 'uuid'.*event_id.*unique='rows'"):
        read_stream(files(log()), unique="uuid")
    assert "Left out 570 of 600 rows" in read_stream(files(log()), unique="source").warnings[0]


def test_a_growing_file_gives_equal_keys_only_to_repeats():
    head, row = b"id,source,target,time\n", b"7,a,b;c,2024-01-01\n"
    options = ReadOptions("source", "target", "time", split=";", unique="id")
    layout = infer_layout(head + row, options)
    first = layout.read(head + row).row_keys.tolist()
    later = layout.read(b",a,b,2024-01-02\n" * 2 + row, 3).row_keys.tolist()
    assert later[2:] == first and len(set(later)) == 4
    assert infer_layout(head + row, ReadOptions(unique="none")).read(head + row).row_keys is None
