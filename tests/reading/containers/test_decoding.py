import pytest

from bsc.errors import InputError
from bsc.reading.containers.decoding import decode
from tests.reading.helpers import events_in

NAMES = {
    "cp1252": "Peña François Søren João Müller",
    "cp1250": "Łukasz Wiśniewski Dvořák Żółć Růžička",
    "cp1251": "Олег Екатерина Дмитрий Надежда Кирилл",
    "cp1253": "Γιώργος Ελένη Δημήτρης Μαρία Νίκος",
    "cp1254": "Yılmaz Şahin Doğan Çağlar Öztürk",
    "cp932": "佐藤 鈴木 髙橋 さくら商事 ヤマダ電機",
    "cp949": "김민준 이서연 박지훈 최수아 정도윤",
    "gbk": "北京市 上海市 广州市 深圳市 成都市",
    "big5hkscs": "台北市 高雄市 新竹縣 花蓮縣 台南市",
}


def edge_list(encoding):
    return "source,target,time\n" + "".join(f"{name},x,1\n" for name in NAMES[encoding].split())


@pytest.mark.parametrize("encoding", NAMES)
def test_a_legacy_code_page_is_found_and_named_in_one_line(encoding):
    data, names = edge_list(encoding).encode(encoding), NAMES[encoding].split()
    events = events_in(data)
    assert set(events.names) == {*names, "x"}
    [line] = events.warnings
    assert f"read as {encoding}, as in '{names[0]}'" in line and "{encoding}" in line.remedy
    assert events_in(data, encoding=encoding).warnings == ()


def test_the_first_accent_may_come_late():
    text = "a,b,1\n" * 400_000 + edge_list("cp1251")
    assert decode(text.encode("cp1251"), None)[0] == text.encode()


def test_utf8_that_is_cut_inside_a_character_stays_utf8():
    text, encoding, [warning] = decode(f"{edge_list('cp1252')}é".encode()[:-1], None)
    assert (encoding, warning.kind) == ("utf-8", "invalid_bytes")
    assert text.startswith(edge_list("cp1252").encode())


@pytest.mark.parametrize("encoding", ["utf-32", "utf-16-le", "utf-16-be"])
def test_wide_text_without_a_known_mark_needs_its_encoding(encoding):
    data = edge_list("cp1252").encode(encoding)
    with pytest.raises(InputError, match="UTF-32, or UTF-16 without a byte-order mark, set enc"):
        events_in(data)
    assert "Peña" in events_in(data, encoding=encoding).names
