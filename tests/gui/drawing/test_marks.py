from hypothesis import given
from hypothesis import strategies as st

from reviewer.gui.drawing.marks import Mark, MarkIndex, MarkKind, MarkStatus

spans = st.tuples(st.integers(0, 50), st.integers(0, 50))


@given(st.lists(spans), spans)
def test_the_index_finds_exactly_the_marks_that_touch_a_page(marked, page):
    marks = [Mark(number, *span, MarkKind.NOTE) for number, span in enumerate(marked)]
    start_s, end_s = page[0], sum(page)
    expected = {mark for mark in marks if mark.onset_s <= end_s and mark.end_s >= start_s}
    assert set(MarkIndex(marks).between(start_s, end_s)) == expected


def test_each_status_reads_differently_without_colour_and_on_one_line():
    captions = {Mark(0, 0, 1, MarkKind.EXPERT, "a\nb", status).caption for status in MarkStatus}
    assert captions == {"a b", "✓ a b", "✗ a b", "? a b"}
