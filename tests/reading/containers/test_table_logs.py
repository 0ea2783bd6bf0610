"""Folders that Delta Lake, Spark, Hudi and Iceberg write."""

import json
import sys

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from bsc.errors import InputError
from bsc.reading import read_events
from bsc.stream.build import read_stream
from tests.reading.helpers import events_in, frame, tarred, triples, upload, written, zipped

ROWS = [(f"n{row % 5}", ["a b", "c/d=%", "é"][row % 3], row) for row in range(30)]
FIRST_COMMIT = "_delta_log/00000000000000000000.json"


@pytest.fixture
def deltalake():
    return pytest.importorskip("deltalake", reason="needs the extra `delta`")


def edges(data):
    return sorted(triples(read_events(data)), key=lambda edge: edge[2])


def part(rows):
    return written(frame(rows).to_parquet)


def files_in(folder):
    found = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in found}


def saved(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return folder


@pytest.mark.parametrize(
    "layout",
    [
        {},
        {"partition_by": "target"},
        {"partition_by": "target", "configuration": {"delta.randomizeFilePrefixes": "true"}},
    ],
)
def test_a_delta_table_is_read_as_its_log_leaves_it(deltalake, tmp_path, layout):
    deltalake.write_deltalake(tmp_path, frame([("old", "old", 0), *ROWS]), **layout)
    deltalake.write_deltalake(tmp_path, frame(ROWS[:10]), mode="overwrite")
    deltalake.DeltaTable(tmp_path).create_checkpoint()
    deltalake.write_deltalake(tmp_path, frame(ROWS[10:]), mode="append")
    (tmp_path / FIRST_COMMIT).unlink()
    files = files_in(tmp_path)
    archives = upload(zipped(files)), upload(tarred({f"t/{n}": d for n, d in files.items()}))
    for data in (tmp_path, tmp_path / "*", tmp_path / "**/*.parquet", *archives):
        assert edges(data) == ROWS
    assert files_in(tmp_path) == files


def test_a_delta_table_s_new_column_is_empty_in_older_files(deltalake, tmp_path):
    rows = frame(ROWS).set_axis(["user", "host", "time"], axis=1)
    deltalake.write_deltalake(tmp_path, rows[:20])
    deltalake.write_deltalake(
        tmp_path, rows[20:].assign(status="ok"), mode="append", schema_mode="merge"
    )
    assert read_stream(tmp_path, source="user", target="host").counts.total == 30
    assert read_stream(tmp_path, source="user", target="host", where="status=ok").first_time == 20


def test_one_partition_is_read_by_the_log_above_it(deltalake, tmp_path):
    deltalake.write_deltalake(tmp_path, frame(ROWS), partition_by="source")
    deltalake.DeltaTable(tmp_path).delete("time >= 20")
    assert edges(tmp_path / "source=n1") == ROWS[1:20:5]


def changed_table(deltalake, folder, **changes):
    """The files of a table of one commit, with its actions of each kind changed."""
    deltalake.write_deltalake(folder, frame(ROWS))
    files = files_in(folder)
    actions = [json.loads(line).popitem() for line in files[FIRST_COMMIT].splitlines()]
    lines = [json.dumps({kind: details | changes.get(kind, {})}) for kind, details in actions]
    return files | {FIRST_COMMIT: "\n".join(lines).encode()}


def needing(*features):
    versions = {"minReaderVersion": 3, "minWriterVersion": 7}
    return versions | {"readerFeatures": features[:1], "writerFeatures": features}


VECTOR = {"storageType": "p", "pathOrInlineDv": "file:///v", "sizeInBytes": 4, "cardinality": 1}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"add": {"path": "gone.parquet"}}, "lacks its file 'gone.parquet'"),
        ({"add": {"size": "large"}}, "log cannot be read"),
        ({"add": {"deletionVector": VECTOR}, "protocol": needing("deletionVectors")}, "deletion"),
        ({"protocol": needing("catalogManaged", "inCommitTimestamp")}, "(?i)catalog"),
        ({"protocol": needing("futureFeature")}, "futureFeature"),
    ],
)
def test_a_delta_table_that_cannot_be_followed_is_refused(deltalake, tmp_path, changes, cause):
    with pytest.raises(InputError, match=cause):
        events_in(zipped(changed_table(deltalake, tmp_path, **changes)))


@pytest.mark.parametrize("named", ["../other.parquet", "{folder}/other.parquet"])
def test_a_log_cannot_name_a_file_outside_its_table(deltalake, tmp_path, named):
    (tmp_path / "other.parquet").write_bytes(part(ROWS))
    table, path = tmp_path / "table", named.format(folder=tmp_path.as_uri())
    saved(table, changed_table(deltalake, table, add={"path": path}))
    with pytest.raises(InputError, match="lacks its file"):
        read_events(table)
    sidecar = {"sidecar": {"path": path, "sizeInBytes": 1, "modificationTime": 1}}
    as_parquet = written(lambda to: pq.write_table(pa.Table.from_pylist([sidecar]), to))
    for ending, data in ("json", json.dumps(sidecar)), ("parquet", as_parquet):
        with pytest.raises(InputError, match="points outside its folder"):
            events_in(zipped({FIRST_COMMIT.replace("json", f"checkpoint.{ending}"): data}))


def test_without_deltalake_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "deltalake", None)
    with pytest.raises(InputError, match="pip install"):
        events_in(zipped({FIRST_COMMIT: "{}", "a.parquet": part(ROWS)}))


@pytest.mark.parametrize(
    ("mark", "name"),
    [
        (".hoodie/hoodie.properties", "Hudi"),
        ("metadata/v2.metadata.json", "Iceberg"),
        ("metadata/00001-6f2c-4a.gz.metadata.json", "Iceberg"),
    ],
)
def test_hudi_and_iceberg_are_refused_by_name(tmp_path, mark, name):
    files = {mark: b"{}", "data/a.parquet": part(ROWS), "data/b.parquet": part(ROWS)}
    saved(tmp_path, files)
    for data in tmp_path, tmp_path / "data", tmp_path / "data/*.parquet", upload(zipped(files)):
        with pytest.raises(InputError, match=name):
            read_events(data)
    assert edges(tmp_path / "data/a.parquet") == ROWS


def test_spark_s_unfinished_parts_are_not_read(tmp_path):
    saved(tmp_path, dict.fromkeys(["part-0.parquet", "_temporary/0/part-0.parquet"], part(ROWS)))
    assert edges(tmp_path) == edges(tmp_path / "**/*.parquet") == ROWS


def test_a_streaming_job_gives_the_files_that_it_committed(tmp_path):
    files = {"part-a.parquet": part(ROWS[:10]), "part-b.parquet": part(ROWS[10:])}
    files["part-failed.parquet"] = part(ROWS)
    for batch, name in ("8", "a"), ("9.compact", "a"), ("10", "b"):
        entry = json.dumps({"path": f"s3a://lake/out/part-{name}.parquet", "action": "add"})
        files[f"_spark_metadata/{batch}"] = f"v1\n{entry}".encode()
    for data in saved(tmp_path, files), tmp_path / "*.parquet", upload(zipped(files)):
        assert edges(data) == ROWS
    (tmp_path / "part-b.parquet").unlink()
    with pytest.raises(InputError, match="lacks its file"):
        read_events(tmp_path)


@pytest.mark.parametrize(
    ("cell", "name"),
    [
        (r'"say \"hi\", then go"', 'say "hi", then go'),
        (r'"\"C:\\a\\\""', '"C:\\a\\"'),
        ('"C:\\a,b\\"', "C:\\a,b\\"),
        (r'"a \""b\"", c"', r"a \"b\", c"),
    ],
)
def test_a_backslash_escapes_a_quote_only_where_doubling_does_not_fit(cell, name):
    events = events_in(f'source,target,time\n{cell},\\\\host,1\n"x",y,2\n', split="none")
    assert triples(events) == [(name, "\\\\host", 1), ("x", "y", 2)]


def test_int96_times_are_in_utc():
    rows = frame([("a", "b", pd.Timestamp("2024-01-01 23:30"))])
    data = written(lambda to: rows.to_parquet(to, use_deprecated_int96_timestamps=True))
    first = read_stream(upload(data), timezone="Asia/Tokyo").first_time
    assert first.isoformat() == "2024-01-02T08:30:00+09:00"


@pytest.mark.parametrize("folders", ["dt=2024-01-0{}/hour=9", "date=2024010{}/site=a/hour=09"])
def test_folders_give_the_hour(folders):
    files = {f"{folders.format(day)}/part-0.csv": "source,target\na,b\n" for day in (1, 2)}
    assert events_in(zipped(files)).last_time == pd.Timestamp("2024-01-02 09:00")
