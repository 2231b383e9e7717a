"""Going through the events, deciding and editing them, and never losing a decision."""

import errno
from types import SimpleNamespace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from reviewer.gui.controllers.viewing.insight import Insight
from reviewer.review.review import Review
from tests.builders import write_edf


def statuses(app):
    return " ".join(row.status for row in app.review.all_rows)


def spans(app):
    return [(round(row.onset_s), round(row.end_s)) for row in app.listed]


def test_the_list_says_what_matched_what_is_extra_and_what_was_missed(reviewing):
    assert "1 matched, 2 extra, 1 missed" in reviewing.text()
    model = reviewing.sidebar.table.events
    read_aloud = model.data(model.index(1), Qt.ItemDataRole.AccessibleTextRole)
    assert read_aloud == "08:03:20, 15 s, detector (extra), confidence 0.60\nUndecided\nF7-T7"


def test_going_to_an_event_shows_its_lead_in_its_channels_and_why(reviewing):
    reviewing.press("N", "N", "N", "P")
    assert 2 <= 200 - reviewing.traces.start_s <= 5
    reviewing.until(lambda: reviewing.traces.sheet.involved == {"F7-T7"})
    reviewing.until(lambda: "Reason at 200" in reviewing.text())
    assert reviewing.sidebar.details.head.accessibleDescription() == "Strongest at F7-T7"


def test_each_decision_moves_on_and_the_end_offers_the_next_step(reviewing):
    reviewing.press("N", "F", "R", "U")
    assert reviewing.session.selected.onset_s == 500
    assert not reviewing.sidebar.finish.isVisible()
    reviewing.press("G")
    assert statuses(reviewing) == "accepted rejected unsure accepted"
    assert [row.seizure_type for row in reviewing.listed[::3]] == ["focal", "generalised"]
    assert "4 of 4 decided" in reviewing.text()
    assert "The list is decided. 2 seizures, 1 unsure." in reviewing.text()
    reviewing.click("Export…")
    assert not reviewing.dialog.caution.isVisible()


def test_the_mouse_selects_and_decides(reviewing):
    table = reviewing.sidebar.table
    at = table.visualRect(table.events.index(2)).center()
    QTest.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=at)
    reviewing.click("Accept (A)")
    reviewing.click("Reject (R)")
    assert statuses(reviewing) == "undecided undecided accepted rejected"


def test_undo_goes_back_to_the_event_and_redo_repeats_it(reviewing):
    reviewing.press("N", "A", "R", "Ctrl+Z")
    assert statuses(reviewing) == "accepted undecided undecided undecided"
    assert reviewing.session.selected.onset_s == 200
    reviewing.press("Ctrl+Shift+Z")
    assert statuses(reviewing) == "accepted rejected undecided undecided"
    reviewing.press("Backspace")
    assert statuses(reviewing) == "accepted undecided undecided undecided"


def test_the_list_sorts_by_confidence_and_filters_by_status(reviewing):
    reviewing.press("Shift+C")
    assert [row.onset_s for row in reviewing.listed] == [500, 98, 300, 200]
    reviewing.pick(reviewing.sidebar.filter, "Undecided")
    reviewing.press("N", "R", "A")
    assert [row.onset_s for row in reviewing.listed] == [300, 200]
    assert reviewing.session.selected.onset_s == 300


def test_a_reason_a_comment_and_the_reviewers_name_are_saved(reviewing):
    reviewing.do("reviewer")
    reviewing.answer("Reader Two")
    reviewing.press("N", "N", "C")
    reviewing.press("A", "R")  # typed, not obeyed
    assert reviewing.dialog.text.lower() == "ar"
    reviewing.answer("<b>chewing</b>")
    assert "<b>chewing</b>" in reviewing.text()
    reviewing.press("Shift+R", "Return")
    with Review(reviewing.session.recording, writable=False) as saved:
        (row,) = saved.all_rows
    assert (row.reason, row.comment, row.by) == (
        "Muscle or chewing",
        "<b>chewing</b>",
        "Reader Two",
    )


def test_a_missed_seizure_is_added_and_trimmed_by_keys_alone(reviewing):
    reviewing.pick(reviewing.toolbar.timebase, "10 s/page")
    reviewing.traces.go_to(50)
    reviewing.press("M")
    assert spans(reviewing)[0] == (55, 65)
    reviewing.press(*["Shift+Left"] * 9, "[", "PgDown", "PgDown", "]")
    assert spans(reviewing)[0] == (53, 75)
    assert reviewing.listed[0].status == "accepted"


def test_events_are_split_and_merged_and_all_of_it_undone(reviewing):
    reviewing.pick(reviewing.toolbar.timebase, "10 s/page")
    before = spans(reviewing)
    reviewing.press("N", "N", "N", "PgDown", "S")
    assert spans(reviewing)[2:4] == [(300, 312), (312, 330)]
    reviewing.press("P", "P", "J")
    assert "apart" in reviewing.text(reviewing.dialog)
    reviewing.click("Merge")
    assert spans(reviewing)[1:3] == [(200, 312), (312, 330)]
    reviewing.press("Ctrl+Z", "Ctrl+Z")
    assert spans(reviewing) == before


def test_no_key_edits_an_event_far_from_the_page(reviewing):
    reviewing.press("N", "A", "P")
    before = reviewing.listed
    for key in ("Backspace", "J", "]", "S", "C", "Y", "Shift+R"):
        reviewing.press("End", key)
        assert reviewing.listed == before
        assert reviewing.traces.start_s < 98
        assert "Nothing was changed" in reviewing.text()


def test_a_hurried_merge_across_a_rejection_changes_nothing(reviewing):
    reviewing.press("N", "A", "R", "P", "P", "J")
    assert "rejected" in reviewing.text(reviewing.dialog)
    reviewing.press("Return")
    assert statuses(reviewing) == "accepted rejected undecided undecided"


def test_a_type_is_cleared_and_the_change_is_said(reviewing):
    reviewing.press("N", "F", "P", "Shift+Backspace")
    assert (reviewing.listed[0].status, reviewing.listed[0].seizure_type) == ("accepted", None)
    assert "The type was cleared." in reviewing.text()


def test_a_suggested_side_counts_only_once_it_is_confirmed(reviewing, monkeypatch):
    reviewing.press("N", "A", "P")
    reviewing.settle()
    assert reviewing.listed[0].side is None
    monkeypatch.setattr(Insight, "onset", SimpleNamespace(side="right", derivations=()))
    reviewing.press("Y", "Return")
    assert reviewing.listed[0].side == "right"
    reviewing.press("Y", "1")
    assert "left onset" in reviewing.text()


def test_an_impossible_edit_is_refused_in_words_that_go_with_the_page(reviewing):
    reviewing.press("N", "PgUp", "]")
    assert "onset must come before its end" in reviewing.banner
    reviewing.press("N")
    assert not reviewing.banner
    assert spans(reviewing)[0] == (98, 122)


def test_dragging_moves_an_edge_and_adds_a_seizure(reviewing):
    reviewing.pick(reviewing.toolbar.timebase, "10 s/page")
    reviewing.press("N", "N")
    reviewing.drag(200, 203)
    assert spans(reviewing)[1] == (203, 215)
    reviewing.press("Home", "L")
    reviewing.drag(2, 8)
    assert spans(reviewing)[0] == (2, 8)


def test_paging_onto_an_event_selects_it(reviewing):
    reviewing.press("N")
    reviewing.traces.go_to(299)
    reviewing.until(lambda: reviewing.session.selected.onset_s == 300)


def test_an_event_far_from_the_page_is_shown_before_it_is_decided(reviewing):
    reviewing.press("N", "End", "A")
    assert reviewing.review.progress.decided == 0
    assert reviewing.traces.start_s < 98
    reviewing.press("A")
    assert reviewing.listed[0].status == "accepted"


def test_on_a_full_disk_the_reader_is_told_and_no_decision_is_shown(reviewing):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    reviewing.press("N", "A")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("os.fsync", full)
        reviewing.press("R")
    assert "No space left on device" in reviewing.banner
    assert statuses(reviewing) == "accepted undecided undecided undecided"
    reviewing.press("R")
    assert statuses(reviewing) == "accepted rejected undecided undecided"
    assert not reviewing.banner


def test_a_second_window_cannot_overwrite_the_first_ones_decisions(reviewing, start, night):
    second = start().open(night)
    assert "another window" in second.banner
    reviewing.press("N", "A")
    second.press("N", "R")
    assert second.review.progress.decided == 0
    reviewing.window.close()
    second.press("R")
    assert second.listed[0].status == "accepted"
    assert "other window" in second.banner


def test_ten_thousand_annotations_are_listed_and_decided(app, detector, tmp_path):
    notes = [(n * 0.6, 0.2, "Spike" if n % 2 else "Seizure") for n in range(10_000)]
    detector.raised = []
    app.open(
        write_edf(tmp_path / "busy.edf", labels=["C3"], rate_hz=100, seconds=6000, notes=notes)
    )
    app.press("P", "A")
    assert "1 of 5000 decided" in app.text().replace(",", "")
    assert len(app.traces.sheet.marks) < 50
