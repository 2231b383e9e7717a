import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer.support.documents import NewerFormat, read_document, write_document
from reviewer.support.errors import ReviewerError
from reviewer.support.text import decode_text, parse_number, read_bytes, split_table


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
