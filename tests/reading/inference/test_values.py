"""Columns are judged by their values, so names in any language, or none, give the same graph."""

import json
import random
import shlex
import sqlite3

import pandas as pd
import pytest

from bsc.cli import main
from bsc.reading import ColumnError, ReadOptions
from bsc.reading.read import events_of, opened
from tests.reading.helpers import doubts_of, events_in, exported, roles_of, warned

ROWS = 400
NAMES = [f"{a}{b}{c}" for a in ("Ka", "Lo", "Mi", "Nu") for b in ("ren", "dor") for c in "aeiouy"]


def table(header, row):
    """`row` makes the cells after the time from a random generator and the row's number."""
    rng, times = random.Random(1), pd.date_range("2022-03-01", periods=ROWS, freq="7h")
    rows = [",".join(map(str, (time, *row(rng, n)))) for n, time in enumerate(times)]
    return "\n".join([header, *rows]).lstrip()


def count(rng):
    return int(2 ** rng.uniform(0, 16))


def ids_and_names(rng, _):
    payer, payee = rng.randrange(20), rng.randrange(20, 48)
    return f"Z{payer}", NAMES[payer], f"E{payee}-{rng.randrange(3)}", NAMES[payee]


def proxy(rng, _):
    host = rng.randrange(40)
    status, server = rng.choice(["HIT", "MISS", "TUNNEL"]), f"DIRECT/{host + rng.randrange(3)}"
    return count(rng), "10.0.0.7", status, "GET", f"{NAMES[host]}.example", server


# The header, a row, and the positions of the source and the target.
KINDS = {
    "coordinates": (
        "zeit,x1,y1,x2,y2,geber,nehmer",
        lambda rng, _: (*rng.choices(range(60), k=4), *rng.sample(range(1, 23), 2)),
        (6, 7),
    ),
    "counts": (
        "zeit,anerkannt,abgelehnt,land,herkunft",
        lambda rng, _: (count(rng), count(rng), rng.choice(NAMES[:8]), rng.choice(NAMES[8:])),
        (4, 5),
    ),
    "names written in two ways": (
        "zeit,verein,spieler,gegenpart,art",
        lambda rng, n: (
            f"{rng.choice(NAMES[:12])} SV",
            f"P{n % 150}",
            rng.choice(NAMES),
            "ab"[n % 2],
        ),
        (2, 4),
    ),
    "document numbers": (
        "zeit,auftrag,schein,lieferant,land",
        lambda rng, n: (
            *(f"{kind}{n // 3 + rng.randrange(3)}" for kind in "AS"),
            *(rng.choice(NAMES[:20]), rng.choice(NAMES[20:])),
        ),
        (4, 5),
    ),
    "phone numbers that may call themselves": (
        "fecha,abonado,marcado,segundos,celda",
        lambda rng, n: (
            *rng.choices(range(600_000_000, 600_090_000, 997), k=2),
            count(rng),
            n % 30,
        ),
        (2, 3),
    ),
    "one client's proxy log": ("zeit,dauer,wer,art,verb,wohin,weg", proxy, (3, 6)),
}


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_the_values_show_the_ends(kind, named):
    header, row, meant = KINDS[kind]
    events = events_in(table(header * named, row))
    assert tuple(events.columns.index(name) + 1 for name in roles_of(events)[:2]) == meant


def test_a_party_is_not_linked_with_its_own_name():
    events = events_in(table("zeit,zahler nr,zahler,empf nr,empf", ids_and_names))
    for reading in events.guessed_ends.readings:
        assert [name.split()[0] for name in reading.options.values()] == ["zahler", "empf"]


def test_a_table_of_counts_with_one_party_is_refused():
    text = table(
        "zeit,land,herkunft,ja,nein", lambda r, _: ("-", r.choice(NAMES), count(r), count(r))
    )
    with pytest.raises(ColumnError, match="'land' is '-' in all 400 rows"):
        events_in(text)


def test_constant_columns_are_no_ends_even_in_a_short_table():
    text = exported("am,stand,geld,wer,art", "{at},ok,EUR,u{ga},{app}", rows=10)
    assert roles_of(events_in(text))[:2] == ("wer", "art")


def test_ids_with_a_few_busy_nodes_are_not_taken_for_counts():
    rng = random.Random(2)
    ids, shares = [count(rng) for _ in range(200)], [1 / rank for rank in range(1, 201)]
    text = table("zeit,wer,wen,art,ort", lambda r, n: (*r.choices(ids, shares, k=2), n % 3, n % 7))
    assert roles_of(events_in(text))[:2] == ("wer", "wen")


def test_an_end_has_the_unit_of_its_start():
    rows = [f"a{n % 5},b{n % 7},{9 * n},{25 * (9 * n + n % 4)},{9 * n + n % 4}" for n in range(60)]
    text = "\n".join(["from,to,start time,end frame,end time", *rows])
    assert events_in(text).guesses.until == "end time"


def test_a_complete_date_beats_one_with_words():
    rows = ["u{a},u{b},{at},{later}", "u{a},u{b},offen,{later}", "u{a},u{b},{at},{later}"]
    events = events_in(exported("from,to,date,geliefert", rows))
    assert (events.guesses.time, events.warnings) == ("geliefert", ())


@pytest.mark.parametrize(
    ("given", "ends"), [("carrier", "origin carrier"), ("origin", "dest origin")]
)
def test_choosing_the_target_keeps_the_guessed_source(given, ends):
    text = exported("time,origin,dest,carrier,plane", "{at},A{a},A{b},C{c},P{item}")
    assert roles_of(events_in(text, target=given))[:2] == tuple(ends.split())
    assert roles_of(events_in(text, source="plane"))[:2] == ("plane", "dest")


def test_a_total_is_offered_before_its_factors():
    def sale(rng, _):
        prices, pieces = [rng.randrange(100, 9000) / 100 for _ in range(3)], rng.randint(1, 30)
        return *rng.sample(NAMES, 2), *prices, pieces, round(prices[0] * pieces, 2)

    [doubt] = doubts_of(events_in(table("time,from,to,prix,tarif,taxe,lot,ligne", sale)))
    assert doubt.readings[1].options == {"weight": "ligne"}


@pytest.mark.parametrize(
    ("cell", "offered"),
    [(lambda rng: rng.randint(1, 40), True), (lambda rng: rng.choice([200, 302, 404]), False)],
)
def test_a_count_is_offered_as_the_weight_and_a_code_is_not(cell, offered):
    text = table("time,from,to,requests", lambda rng, _: (*rng.sample(NAMES, 2), cell(rng)))
    assert warned(events_in(text), "'requests'") == offered


def test_the_largest_table_is_read_and_its_codes_point_at_no_parent():
    rng, database = random.Random(3), sqlite3.connect(":memory:")
    database.execute("CREATE TABLE visits(id, time, client, page, parent_kind)")
    database.execute("CREATE TABLE aliases AS SELECT 'a' AS src, 'b' AS dst, 1 AS time")
    rows = [(n, n, f"c{rng.randrange(9)}", rng.choice(NAMES), 1 + n % 3) for n in range(ROWS)]
    database.executemany("INSERT INTO visits VALUES (?, ?, ?, ?, ?)", rows)
    events = events_in(database.serialize())
    assert roles_of(events) == ("client", "page", "time") and warned(events, "'aliases'")


def test_inspect_gives_each_pair_with_its_size_and_the_flags_that_choose_it(tmp_path, capsys):
    path = tmp_path / "log.csv"
    path.write_text(exported("time,who's,what for,where", "{at},u{a},op{b},p{item}"))
    main(["inspect", str(path)])
    printed = capsys.readouterr()
    choices = json.loads(printed.out)["choices"]
    assert len(choices) == 3
    for choice in choices:
        assert f"{choice['flags']}: {choice['size']}" in printed.err and choice["examples"]
        main(["inspect", str(path), *shlex.split(choice["flags"])])
        assert choice["size"].startswith(f"{json.loads(capsys.readouterr().out)['nodes']} nodes")


def one_link(rng, _):
    return "crm", "store", rng.choice(NAMES[:20]), rng.choice(NAMES[20:])


def test_two_constant_columns_are_no_ends_whatever_their_names():
    events = events_in(table("time,source,target,wer,wen", one_link))
    offered = [tuple(each.options.values()) for each in doubts_of(events)[0].readings]
    assert offered == [("wer", "wen"), ("source", "target")]


def test_a_tiny_file_a_feeds_start_and_a_star_keep_their_named_ends():
    text = table("time,source,target,wer,wen", one_link)
    star = table("time,source,target,wer,wen", lambda r, n: ("JFK", n % 30, *one_link(r, n)[2:]))
    feed = events_of(opened(text.encode(), ReadOptions()), ReadOptions(), strict=False)
    for events in (events_in("\n".join(text.splitlines()[:12])), feed, events_in(star)):
        assert roles_of(events)[:2] == ("source", "target")


@pytest.mark.parametrize("header", ["temp_in,temp_out", "innen,aussen", "grad_1,grad_2"])
@pytest.mark.parametrize("outside", [15, 21, 50])
def test_measurements_in_whole_numbers_are_refused(header, outside):
    def weather(rng, _):
        return f"{rng.gauss(20, 2):.0f}.0", f"{rng.gauss(outside, 4):.0f}", rng.randrange(30, 90)

    with pytest.raises(ColumnError, match="no two columns hold nodes"):
        events_in(table(f"zeit,{header},feuchte", weather))


def test_stops_that_are_busiest_in_the_middle_of_a_line_are_nodes():
    def trip(rng, _):
        stops = round(rng.gauss(12, 3)), round(rng.gauss(12, 3))
        return stops if stops[0] != stops[1] else trip(rng, _)

    assert roles_of(events_in(table("zeit,ein,aus", trip)))[:2] == ("ein", "aus")


def test_numbers_that_are_equal_by_chance_are_no_rivals_however_they_are_written():
    def flight(rng, _):
        return rng.choice(NAMES[:3]), rng.choice(NAMES[3:20]), f"{rng.randrange(60)}.0", _ % 60

    assert not doubts_of(events_in(table("time,origin,dest,abflug,nummer", flight), weight="none"))


@pytest.mark.parametrize("credit", ["12.50 CR", "12.50Cr", "$12.50 CR", "12.50 EUR CR", "12,50 cr"])
def test_credits_are_positive_and_debits_negative(credit):
    debit = credit[:-2] + "DR"
    text = f"time\tfrom\tto\tamount\n1\ta\tb\t{credit}\n2\tb\tc\t{debit}\n"
    assert events_in(text).weights.tolist() == [12.5, -12.5]


@pytest.mark.parametrize(
    ("header", "cells", "said"),
    [
        ("amount", "12CR", "such as '12CR' are not numbers. Each row counts as 1"),
        ("amount", "", "it is empty"),
        ("weight,count", "heavy,{small}", "'count' is used instead"),
    ],
)
def test_a_named_weight_without_numbers_is_not_passed_over_in_silence(header, cells, said):
    text = exported(f"time,from,to,{header}", "{at},u{a},u{b}," + cells)
    assert warned(events_in(text), said)
    assert not warned(events_in(text, weight="none"), said)


@pytest.mark.parametrize("command", ["inspect", "detect"])
def test_commands_name_the_sheet_of_an_error(command, tmp_path, capsys):
    rows = pd.DataFrame({"source": "a", "target": list("bcd"), "time": ["2024-01-01", "?", "?"]})
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        rows.to_excel(book, sheet_name="Orders", index=False)
        rows[:1].to_excel(book, sheet_name="Returns", index=False)
    assert main([command, str(path), "--sheet", "Orders"]) == 2
    assert "In the sheet 'Orders'" in capsys.readouterr().err
