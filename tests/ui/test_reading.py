"""Questions about how to read an upload, and uploads that would not fit."""

import os
import time
from functools import partial

import numpy as np
import pytest

from bsc.errors import InputError
from bsc.reading import ColumnError, Upload, read_events
from bsc.ui.frame.downloads import reproducing_command
from bsc.ui.state import opening
from bsc.ui.state.isolation import read_safely
from bsc.ui.state.memory import Memory
from tests.reading.formats.test_workbook import workbook
from tests.reading.helpers import exported, upload, zipped
from tests.reading.inference.test_values import KINDS, table

BANK = exported("time,From Bank,Account,To Bank,Account", "{step},B{ga},<i>{a},B{gb},<i>{b}")
PACKED = [upload(zipped({"bank.csv": BANK}))]


@pytest.fixture
def data_page(start):
    page = start("pages/Data.py")
    opening.upload(page.session, [upload(BANK)])
    return page.run()


def test_a_doubt_is_asked_with_edges_under_each_reading(data_page):
    assert "Which columns hold the source and the target" in data_page.text()
    assert "<i>13 → <i>14" in data_page.text() and "B1 → B2" in data_page.text()
    data_page.press("Read it this way")
    assert data_page.session.loaded.stream.nodes == 4
    assert data_page.session.query()["source"] == "From Bank"
    assert "Which columns" not in data_page.text()


@pytest.mark.parametrize("answer", ["Keep this reading", "Not now"])
def test_a_doubt_is_asked_only_once(data_page, answer):
    assert "Which columns" not in data_page.press(answer).text()
    assert data_page.session.loaded.stream.nodes == 24


@pytest.mark.parametrize(("directed", "orders"), [(True, 2), (False, 1)])
def test_a_pair_is_offered_in_both_orders_only_if_edges_have_a_direction(start, directed, orders):
    page = start("pages/Data.py")
    opening.upload(page.session, [upload(table(*KINDS["document numbers"][:2]))])
    page.run()
    page.session.open(page.session.loaded.source, {"directed": directed})
    cards = [each.proto.body for each in page.run().test.get("html")]
    titles = [card.split("</b>")[0] for card in cards if '"bsc-reading"' in card]
    assert sum("lieferant" in title and "land" in title for title in titles) == orders


def test_choosing_a_target_keeps_the_guessed_source(data_page):
    guesses = data_page.set("selectbox", "read_target", "To Bank").session.loaded.head.guesses
    assert (guesses.source, guesses.target) == ("Account", "To Bank")


def test_an_error_in_a_workbook_offers_its_other_sheets(start):
    plan, calls = [["from", "to"], *[["a", "b"]] * 3], [["who", "whom", "time"], ["a", "b", 1]]
    page = start("pages/Data.py")
    opening.upload(page.session, [upload(workbook(Plan=plan, Calls=calls), "book.xlsx")])
    assert "In the sheet 'Plan'" in page.run().text()
    assert page.set("selectbox", "other_sheet", "Calls").session.loaded.stream.nodes == 2


def test_each_reading_has_its_counts(data_page):
    assert "24 nodes; keeps" in data_page.text() and "4 nodes; keeps" in data_page.text()


def test_an_upload_without_telling_names_shows_what_was_taken(start):
    page = start("pages/Data.py")
    opening.upload(page.session, [upload(exported("", "u{a} u{b} {epoch}"))])
    assert "was read by a guess" in page.run().text()
    assert "by a guess" not in page.press("Keep this reading").text()


def test_an_unused_amount_becomes_the_weight_with_a_click(start):
    page = start("pages/Data.py")
    opening.upload(
        page.session, [upload(exported("from,to,time,Trade Value", "u{a},u{b},{step},{big}"))]
    )
    assert page.run().press("Read it this way").session.loaded.stream.unit == "Trade Value"


def test_the_file_s_own_groups_take_one_click(data_page):
    assert "24 of the stream's 24 nodes, in 4 groups" in data_page.press("Use the file's").text()


def test_sides_are_set_on_the_form_and_kept_in_the_link(data_page):
    data_page.set("selectbox", "read_two_sided", "two-sided")
    assert data_page.session.loaded.stream.nodes == 48
    assert data_page.session.query()["two_sided"] == "true"


@pytest.mark.slow
def test_another_process_gives_back_doubts_and_errors_whole():
    [doubt] = read_safely(PACKED, partial(read_events, PACKED)).warnings
    assert len(doubt.readings) == 2 and "{source}" in doubt.remedy
    with pytest.raises(ColumnError) as caught:
        read_safely(PACKED, partial(read_events, upload("from,to\na,b\n")))
    assert caught.value.columns == ("from", "to") and "{time}" in caught.value.message.remedy


def test_a_reader_that_dies_is_only_an_error():
    with pytest.raises(InputError, match="stopped short"):
        read_safely(PACKED, partial(os._exit, 134))


def test_a_reading_that_nobody_waits_for_is_stopped():
    def leave():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        read_safely(PACKED, partial(time.sleep, 3600), leave)


def test_large_uploads_do_not_push_out_a_small_one():
    memory = Memory(max_bytes=100_000)
    memory.put("small", np.zeros(1000, np.uint8))
    for number, size in enumerate([60_000, 60_000, 99_000, 49_900, 49_900]):
        memory.put(number, np.zeros(size, np.uint8))
    assert memory.peek("small") is not None


def local_rows(hours):
    stamps = (f"2024-05-{1 + hour // 24:02}T{hour % 24:02}:30+10:00" for hour in hours)
    lines = (f"n{n},n{n + 1},{stamp}\n" for stamp in stamps for n in range(12))
    return f"source,target,time\n{''.join(lines)}"


def test_the_datas_own_zone_is_used_said_and_shared(start):
    page = start("pages/Data.py")
    opening.upload(page.session, [upload(local_rows(range(96)))])
    assert "times in UTC+10:00, as in the data" in page.run().text()
    assert page.session.query()["timezone"] == "+10:00"
    assert "--timezone +10:00" in reproducing_command(page.session)
    page.session.open(page.session.loaded.source, {"timezone": "UTC"})
    assert "as in the data" not in page.run().text()
    assert page.session.loaded.stream.first_time.isoformat() == "2024-04-30T14:30:00+00:00"


def test_overlapping_files_are_mended_with_a_click(start):
    page = start("pages/Data.py")
    parts = {"a.csv": local_rows(range(50)), "b.csv": local_rows(range(40, 96))}
    opening.upload(page.session, [Upload(name, text.encode()) for name, text in parts.items()])
    page.run().press("Files overlap: count each row once")
    assert page.session.loaded.stream.counts.duplicates == 120
    assert page.session.query()["unique"] == "rows"
