"""A file as people save it gives the clean file's stream, and one option undoes that."""

import json

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import bsc
from bsc.cli import main
from bsc.reading import Upload
from bsc.reading.cells.numbers import parse_numbers
from tests.live.helpers import Feeding, plain

NAMES = ["Ann Lee", "Bo Berg", "Cy Straße", "Di Fox", "Ed Roy", "Flo Wu"]


def clean(weight="count", days=20):
    random = np.random.default_rng(1)
    times = pd.date_range("2025-03-03", periods=days)
    rows = [(t, a, b) for t in times for a in NAMES for b in NAMES if a != b]
    frame = pd.DataFrame(rows, columns=["time", "source", "target"])
    return frame.assign(**{weight: random.integers(1, 50, len(frame))})


def read(frame, **options):
    data = Upload("rows.csv", frame.to_csv(index=False).encode())
    return bsc.read_stream(data, **{"window": "1d"} | options)


def totals(stream):
    return [each.total for each in stream.snapshots]


def with_copies():
    rows = clean()
    rows.insert(0, "Vorgang", [f"V-{n}x" for n in range(len(rows))])
    return pd.concat([rows[:330], rows[300:]]), clean()


def with_spellings():
    rows = clean()
    ways = [str.upper, lambda n: n.replace(" ", "  "), lambda n: n.replace("e", "ｅ") + "\u200b"]
    rows.loc[200:, "target"] = [ways[k % 3](n) for k, n in enumerate(rows["target"][200:])]
    return rows, clean()


def with_counters():
    rows = clean()
    restarted = (rows["time"] >= "2025-03-15") & (rows["source"] == "Ann Lee")
    running = rows.groupby(["source", "target", restarted])["count"].cumsum()
    return rows.assign(count=running + 900 * ~restarted), rows[30:]


def with_zeros():
    rows = clean("trips")
    rows.loc[::4, "trips"] = 0
    return rows, rows[rows["trips"] > 0]


UNTIDY = {
    "unique": with_copies,
    "keep_case": with_spellings,
    "counters": with_counters,
    "min_weight": with_zeros,
}


@pytest.mark.parametrize("undo", UNTIDY)
def test_an_untidy_file_gives_the_clean_one_s_stream_and_names_the_way_back(undo):
    untidy, tidy = UNTIDY[undo]()
    weight = untidy.columns[-1]
    stream = read(untidy, weight=weight)
    assert plain(stream.snapshots) == plain(read(tidy, weight=weight).snapshots)
    assert stream.counts.total == len(untidy) and list(stream.literal_options) == [undo]
    assert read(untidy, weight=weight, **stream.literal_options).digest != stream.digest
    assert not read(tidy, weight=weight).literal_options


@pytest.mark.parametrize("undo", UNTIDY)
def test_a_growing_file_is_read_alike_across_restarts(undo, tmp_path):
    untidy, _ = UNTIDY[undo]()
    lines = untidy.to_csv(index=False).splitlines(keepends=True)
    feeding = Feeding(tmp_path / "rows.csv", weight=untidy.columns[-1], window="1d")
    feeding.write("".join(lines[:181]))
    for first in range(181, len(lines), 47):
        feeding.write("".join(lines[first : first + 47])).restart()
    assert feeding.finish() == plain(read(untidy, weight=untidy.columns[-1]).snapshots)


def test_repeats_without_an_id_all_count_and_are_counted():
    rows = clean().assign(size=np.arange(600) * 7919 % 1000)
    stream = read(pd.concat([rows, rows[:60]]))
    assert sum(totals(stream)) == rows["count"].sum() + rows["count"][:60].sum()
    assert "60 rows (9.1%)" in stream.warnings[0]


def test_lines_of_one_order_are_no_copies():
    rows = clean().assign(order_id=np.arange(600), item="nail")
    assert read(pd.concat([rows, rows.assign(item="screw")])).counts.duplicates == 0


@pytest.mark.parametrize("pair", [("k7", "K7"), ("aB3xQ", "Ab3Xq"), ("dQwWg", "dqWwG")])
def test_ids_in_use_side_by_side_stay_apart(pair):
    rows = clean().replace(dict(zip(NAMES, pair, strict=False)))
    assert (read(rows).nodes, read(rows, keep_case=False).nodes) == (6, 5)


def test_an_id_that_changes_its_case_for_good_is_one_node_under_either_spelling():
    rows = clean().replace("Ann Lee", "srv01")
    rows[300:] = rows[300:].replace("srv01", "SRV01")
    assert (read(rows).nodes, read(rows, without="SRV01").nodes) == (6, 5)


@pytest.mark.parametrize(
    "text",
    ["-$1,234.50", "$-1,234.50", "($1,234.50)", "$ (1,234.50)", "1,234.50-", "－１２３４．５",
     "-1.234,50 €", "EUR -1234.5", "−1 234,50 kr", "-₩1,234.50", "△1,234.5円"],
)  # fmt: skip
def test_an_amount_is_read_as_accountants_write_it(text):
    assert parse_numbers(pa.array([text]))[0].tolist() == [-1234.5]


def test_ids_are_no_amounts():
    assert not parse_numbers(pa.array(["ABC123", "12-", "1-2", "x"]))[1][[0, 2, 3]].any()


def test_a_blank_amount_adds_nothing_but_is_an_edge():
    rows = clean("amount").astype({"amount": float})
    rows.loc[:4, "amount"] = None
    first = read(rows).snapshots[0]
    assert (first.total, len(first.edges)) == (rows["amount"][:30].sum(), 30)


@pytest.mark.parametrize("name", ["bytes", "rating", "amount"])
def test_a_zero_that_is_no_count_is_an_edge(name):
    rows = clean(name)
    rows.loc[:4, name] = 0
    assert len(read(rows, weight=name).snapshots[0].edges) == 30


def test_a_weight_without_any_number_is_refused():
    with pytest.raises(bsc.InputError, match="'note' holds no numbers"):
        read(clean().assign(note="fine"), weight="note")


@pytest.mark.parametrize("in_cells", [False, True])
def test_currencies_are_never_added(in_cells):
    rows = clean("amount")
    won = rows.index % 10 == 3
    written = rows.assign(Whg=np.where(won, "KRW", "EUR"))
    if in_cells:
        written = rows.assign(
            amount=np.where(won, "₩", "€") + rows["amount"].astype(str).to_numpy()
        )
    stream = read(written)
    assert sum(totals(stream)) == rows["amount"][~won].sum() and "'KRW'" in stream.warnings[0]
    if not in_cells:
        assert sum(totals(read(written, where="Whg=KRW"))) == rows["amount"][won].sum()
        converted = written.rename(columns={"amount": "amount_usd"})
        assert sum(totals(read(converted))) == rows["amount"].sum()


def test_traffic_that_grows_is_no_counter():
    rows = clean()
    rows["count"] += 3 * (rows.index // 30)
    assert sum(totals(read(rows))) == rows["count"].sum()


def stay(weight, start="2025-03-01", end="2025-03-10"):
    return pd.DataFrame(
        [["a", "b", start, end, 1000]], columns=["from", "to", "start", "end", weight]
    )


def test_an_amount_is_spread_over_its_interval_and_a_strength_repeats():
    assert totals(read(stay("amount"))) == pytest.approx([100] * 10)
    assert totals(read(stay("amount"), window="1w")) == pytest.approx([200, 700, 100])
    assert totals(read(stay("amount"), start="2025-03-04", end="2025-03-05")) == [100, 100]
    assert totals(read(stay("count", 1, 4), window=2)) == pytest.approx([250, 500, 250])
    call = stay("bytes", "2025-03-01 23:00", "2025-03-02 03:00")
    assert totals(read(call, weight="bytes")) == pytest.approx([250, 750])
    for name, options in ("weight", {}), ("monthly amount", {}), ("amount", {"spread": False}):
        assert totals(read(stay(name), **options)) == [1000] * 10


def test_numbered_ends_have_no_order_unless_they_hold_flows():
    flows = clean().rename(columns={"source": "node1", "target": "node2"})
    contacts = read(flows.drop(columns="count"))
    assert read(flows).directed and not contacts.directed
    assert contacts.literal_options == {"directed": True}


def test_heavy_self_loops_are_mentioned():
    rows = pd.concat(
        [clean(), clean().assign(source="Hub", target="Hub", count=99 * clean()["count"])]
    )
    assert any("99.0% of the weight" in each for each in read(rows).warnings)


@pytest.mark.parametrize("local", ["%H", "%Y-%m-%d %H:%M"])
def test_local_columns_beside_times_in_utc_raise_a_question(local):
    times = pd.date_range("2025-01-01", periods=600, freq="11h", tz="UTC")
    rows = clean().assign(time=times, at=times.tz_convert("America/Chicago").strftime(local))
    [doubt] = (each for each in read(rows, time="time").warnings if each.kind == "local_dates")
    assert doubt.settings == {"timezone": "America/Chicago"}
    for settled in read(rows, timezone="UTC"), read(rows.assign(at=times.hour)):
        assert all(each.kind != "local_dates" for each in settled.warnings)


@pytest.mark.parametrize(("version", "statuses"), [(2, ["dismissed"]), (3, [])])
@pytest.mark.slow
def test_an_earlier_analysis_keeps_its_verdict_on_the_same_event(
    version, statuses, tmp_path, capsys
):
    rows = clean(days=30).reset_index(names="id")
    pd.concat([rows, *[rows[600:630]] * 3]).to_csv(tmp_path / "rows.csv", index=False)
    verdict = {"start": "2025-03-23T00:00:00", "end": "2025-03-24T00:00:00", "status": "dismissed"}
    saved = {"format": "bsc-analysis", "version": version, "verdicts": [verdict]}
    (tmp_path / "a.json").write_text(json.dumps(saved | {"settings": {"window": "1d"}}))
    main(
        [
            "incidents",
            str(tmp_path / "rows.csv"),
            "--analysis",
            str(tmp_path / "a.json"),
            "--format",
            "json",
        ]
    )
    found = json.loads(capsys.readouterr().out)
    assert [each["status"] for each in found if each["start"][:10] == "2025-03-23"] == statuses


def test_rents_that_rise_are_used_as_they_are_with_a_question():
    rows = clean("amount").assign(amount=lambda f: (900 + f.index % 30) * 1.03 ** (f.index // 30))
    stream = read(rows.assign(time=2000 + rows.index // 30), window=1)
    assert sum(totals(stream)) == pytest.approx(rows["amount"].sum())
    assert stream.warnings[0].settings == {"counters": True}


def test_a_pair_s_counters_are_told_apart_by_a_label():
    one = clean("weight")
    rows = pd.concat([one.assign(port="a"), one.assign(port="b", weight=2 * one["weight"])])
    running = rows.assign(weight=rows.groupby(["source", "target", "port"])["weight"].cumsum())
    expected = rows.groupby("time")["weight"].sum().tolist()[1:]
    assert totals(read(running.sample(frac=1, random_state=0))) == expected


def test_a_file_that_starts_nearly_empty_is_later_said_to_hold_counters(tmp_path):
    lines = with_counters()[0].to_csv(index=False).splitlines(keepends=True)
    feeding = Feeding(tmp_path / "rows.csv", window="1d").write("".join(lines[:61]))
    feeding.write("".join(lines[61:]))
    assert "may_be_counters" in [each.kind for each in feeding.notices]


def test_rows_with_an_id_of_their_own_or_another_item_are_no_copies():
    rows = clean().assign(order_id=np.arange(600))
    tickets = pd.concat([rows, rows]).sort_values("order_id").assign(ticket_id=np.arange(1200))
    assert read(tickets).counts.duplicates == 0
    parts = [rows.assign(item=rows.index % 7 + first) for first in (0, 1)]
    files = [Upload(f"{n}.csv", each.to_csv(index=False).encode()) for n, each in enumerate(parts)]
    assert bsc.read_stream(files).counts.duplicates == 0


def test_a_currency_belongs_to_its_own_amount():
    rows = clean("amount").assign(original_amount=5, original_currency=["EUR", "HUF"] * 300)
    assert sum(totals(read(rows))) == rows["amount"].sum()
    assert sum(totals(read(rows, weight="original_amount"))) == 1500
    assert sum(totals(read(rows, weight="original_amount", currency="none"))) == 3000
