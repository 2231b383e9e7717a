import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QHelpEvent, QTextDocumentFragment
from PySide6.QtWidgets import QApplication, QToolTip

from reviewer.gui.drawing.marks import Mark, MarkIndex, MarkKind
from reviewer.gui.traces.view import Tool
from tests.builders import memory_recording
from tests.gui.traces.paper import Paper, heard, pixels

DETECTOR = MarkKind.DETECTION


def about(*times_s):
    return tuple(pytest.approx(time_s, abs=0.02) for time_s in times_s)


@pytest.fixture
def paper(qtbot):
    """A 6 Hz rhythm of 80 µV from peak to peak, and a detection from 2 s to 5 s."""
    rhythm = 40 * np.sin(2 * np.pi * 6 * np.arange(60 * 256) / 256)
    paper = Paper(qtbot, memory_recording([rhythm, 0 * rhythm], ["C3", "C4"]))
    marks = Mark("a", 2, 3, DETECTOR, editable=True), Mark("b", 7, 2, MarkKind.EXPERT)
    paper.view.set_marks(MarkIndex(marks))
    return paper


def test_the_ruler_gives_duration_amplitude_and_frequency(paper):
    before = pixels(paper.view)
    paper.drag(paper.at(8, "C3"), paper.at(6, "C3"))
    derivation, measured = paper.view.pointer.ruler
    assert derivation.label == "C3"
    assert (measured.duration_s, measured.rhythm_hz) == about(2, 6)
    assert measured.high - measured.low == pytest.approx(80, abs=0.5)
    assert (pixels(paper.view) != before).any()
    paper.view.clear_pointer()
    assert (pixels(paper.view) == before).all()


def test_a_single_wave_is_not_called_a_rhythm(paper):
    paper.drag(paper.at(6, "C3"), paper.at(6.17, "C3"))
    assert paper.view.pointer.ruler[1].rhythm_hz is None


def test_a_click_on_a_bar_selects_it_and_one_on_the_traces_sets_the_cursor(paper):
    clicks = heard(paper.view.mark_clicked)
    paper.click(paper.at(8, MarkKind.EXPERT))
    paper.click(paper.at(3.5, "C4"))
    assert (clicks, paper.view.cursor_s) == ([("b",)], *about(3.5))
    paper.view.turn_pages(1)
    assert paper.view.cursor_s is None


@pytest.mark.parametrize(
    ("edge_s", "to_s", "span_s"), [(2, 1, (1, 5)), (5, 6.5, (2, 6.5)), (2, 8, (5, 8))]
)
def test_dragging_an_edge_moves_it_and_keeps_the_other(paper, edge_s, to_s, span_s):
    moves = heard(paper.view.mark_resized)
    paper.drag(paper.at(edge_s, DETECTOR), paper.at(to_s, DETECTOR))
    assert moves == [("a", *about(*span_s))]


def test_over_the_traces_only_the_selected_events_edges_can_be_dragged(paper):
    moves = heard(paper.view.mark_resized)
    paper.drag(paper.at(5, "C4"), paper.at(6, "C4"))
    assert not moves
    paper.view.set_selected("a")
    paper.drag(paper.at(5, "C4"), paper.at(6, "C4"))
    assert moves == [("a", *about(2, 6))]


def test_an_event_is_drawn_with_shift_with_the_tool_or_in_the_lanes(paper):
    spans = heard(paper.view.span_drawn)
    paper.drag(paper.at(6, "C4"), paper.at(9, "C4"), Qt.KeyboardModifier.ShiftModifier)
    paper.drag(paper.at(9, DETECTOR), paper.at(6, DETECTOR))
    paper.view.set_tool(Tool.ADD)
    paper.drag(paper.at(6, "C4"), paper.at(9, "C4"))
    assert spans == [about(6, 9)] * 3


def test_a_slip_of_the_hand_or_an_abandoned_drag_adds_nothing(paper):
    spans = heard(paper.view.span_drawn)
    paper.view.set_tool(Tool.ADD)
    paper.drag(paper.at(6, "C4"), paper.at(6.05, "C4"))
    paper.hold(paper.at(6, "C4"), paper.at(9, "C4"))
    paper.view.clear_pointer()
    paper.let_go(paper.at(9, "C4"))
    assert not spans


def test_a_drag_past_the_edge_moves_the_paper_but_not_past_the_recording(paper, qtbot):
    spans, outside = heard(paper.view.span_drawn), QPoint(1300, 300)
    paper.view.go_to(45)
    paper.hold(paper.at(47, DETECTOR), outside)
    qtbot.waitUntil(lambda: paper.view.at_end)
    paper.let_go(outside)
    assert spans == [about(47, 60)]


def test_a_notes_tooltip_shows_its_text_as_text(paper):
    paper.view.set_notes(MarkIndex([Mark(0, 4, 0, MarkKind.NOTE, "<b>a</b> < b")]))
    point = paper.at(4, MarkKind.NOTE)
    QApplication.sendEvent(paper.surface, QHelpEvent(QEvent.Type.ToolTip, point, point))
    shown = QTextDocumentFragment.fromHtml(QToolTip.text()).toPlainText()
    QToolTip.hideText()
    assert shown == "08:00:04.0 <b>a</b> < b"
