# ruff: noqa: RUF001
import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer.support.disk.documents import NewerFormat, read_document, write_document
from reviewer.support.errors import ReviewerError
from reviewer.support.text import (
    code_page_notice,
    counted,
    decode_field,
    decode_text,
    guess_code_page,
    parse_number,
    read_bytes,
    split_table,
)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *(("1.5", 1.5), ("1,5", 1.5), (" −2e3 ", -2000), ("1.234,5", 1234.5), ("1,234.5", 1234.5)),
        *(("1 234", 1234), ("1,234", 1.234), ("nan", None), ("1e999", None), ("1_0", None)),
    ],
)
def test_numbers_are_read_with_either_decimal_mark(text, number):
    assert parse_number(text) == number


def test_one_stray_byte_does_not_spoil_the_rest_of_a_utf8_file():
    assert decode_text("légère 仰卧 caf".encode() + b"\xe9\r\n") == "légère 仰卧 café\n"


cells = st.text('ab1 ,;"é', min_size=1, max_size=6).map(str.strip).filter(bool)


@given(st.lists(st.lists(cells, min_size=2, max_size=2), max_size=5), st.sampled_from(",;\t"))
def test_a_quoted_table_is_split_as_it_was_written(body, separator):
    text = io.StringIO()
    rows = [["onset", "label"], *body]
    csv.writer(text, delimiter=separator, quoting=csv.QUOTE_ALL, lineterminator="\n").writerows(
        rows
    )
    assert split_table(text.getvalue(), "a") == rows


def test_a_lone_quotation_mark_does_not_swallow_the_rows_after_it():
    assert split_table('a,b\n1,"oops\n2,sz\n', "a")[2] == ["2", "sz"]


def test_a_file_over_the_limit_is_refused(tmp_path):
    (tmp_path / "a").write_bytes(bytes(2**20 + 1))
    with pytest.raises(ReviewerError, match="larger than the limit, 1 MB"):
        read_bytes(tmp_path / "a", 2**20)


def test_a_document_of_a_later_release_is_neither_read_nor_replaced(tmp_path):
    write_document(tmp_path / "a.json", 2, {"word": "é"})
    with pytest.raises(NewerFormat):
        read_document(tmp_path / "a.json", 1)
    with pytest.raises(NewerFormat):
        write_document(tmp_path / "a.json", 1, {})
    assert read_document(tmp_path / "a.json", 3) == {"word": "é"}


NOTES_BY_CODE_PAGE = {
    "cp1252": "Übelkeit|Augen geöffnet|yeux fermés|début de crise|à|50 µV|¿crisis?|João|Åse|38,5°C"
    "|“sz”|patient’s arm|Müller Jürgen|öga|É|convulsión|Größe|già|± 5|zurück|Anfälle|naïve"
    "|tête|œil|cœur|sueño|consciência|øjne|søvn|træt|così|après",
    "cp1254": "Nöbet başladı|gözler açık|Işık|uyanık|sağ kol|İlaç verildi",
    "cp1250": "początek napadu|Łukasz|oči zavřené|začátek záchvatu|śpi|lęk|ręka|mięśnie|był"
    "|żuje|zamknięte|spać|dzień|oči|třes",
    "cp1251": "приступ|ПРИСТУП|Приступ, подергивание руки|сон|Глаза открыты|судороги|Фон|Иванов"
    "|напад|ГВ 3 мин|Фотостимуляция 10 Гц|кашель|конец|ПРИПАДОК|движение|ФОН",
    "cp866": "Приступ|Глаза открыты",
    "koi8-r": "Приступ|приступ|Глаза открыты|судороги",
    "cp1253": "κρίση|μάτια κλειστά|Έναρξη κρίσης",
    "cp932": "発作|開眼して覚醒|けいれん|閉眼|てんかん発作|体動|光刺激 10Hz|山田太郎|咳|Sz 右手"
    "|ﾎｯｻ|ｹｲﾚﾝ|ｶｲｶﾞﾝ|ｲﾍﾞﾝﾄﾎﾞﾀﾝ",
    "gbk": "发作|癫痫发作|患者抽搐，意识丧失|睁眼|闭眼|过度换气|闪光刺激|吃饭|王小明|咳嗽",
    "cp949": "발작|발작 시작|경련|눈 감음|과호흡|기침",
    "cp950": "癲癇發作|閉眼|病人抽搐|過度換氣",
}


@pytest.mark.parametrize("code_page", NOTES_BY_CODE_PAGE)
def test_one_short_note_is_decoded_in_its_own_code_page(code_page):
    notes = NOTES_BY_CODE_PAGE[code_page].split("|")
    assert [decode_field(note.encode(code_page)) for note in notes] == notes
    assert guess_code_page(note.encode(code_page) for note in notes) == code_page


def test_text_that_fits_no_code_page_is_not_passed_off_as_western():
    assert "may be garbled" in code_page_notice(guess_code_page(["تشنج".encode("cp1256")])).cause


def test_a_letter_cut_by_the_end_of_its_field_does_not_spoil_the_guess():
    assert decode_field("開眼して覚醒".encode("cp932")[:-1]).startswith("開眼して覚")


def test_a_count_agrees_with_its_noun():
    assert [counted(n, "seizure") for n in (0, 1, 1200)] == [
        "0 seizures",
        "1 seizure",
        "1,200 seizures",
    ]
    assert counted(2, "press", "presses") == "2 presses"
