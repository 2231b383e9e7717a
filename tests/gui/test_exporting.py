"""Exports, the report and the page as a picture, read back by other programs."""

import csv
import threading

import edfio
import mne
import pyedflib
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QImage

from reviewer.export.report.report import settings_of
from reviewer.gui.dialogs.export import Form
from reviewer.gui.picture import PICTURE
from reviewer.recording.opening import open_recording
from reviewer.review.review import Review
from reviewer.review.rows import Status
from reviewer.review.saved import saved_review
from tests.builders import write_edf


@pytest.fixture
def decided(reviewing):
    """98 s is accepted, 200 s rejected, 300 s selected."""
    reviewing.press("N", "A", "R")
    return reviewing


def export(app, form, path, *extras, anonymize=False):
    app.will_choose(path)
    app.press("Ctrl+E")
    app.dialog.forms[form].click()
    for status in extras:
        app.dialog.extras[status].click()
    app.dialog.anonymize.setChecked(anonymize)
    app.press("Return")
    app.settle()
    return path


def table(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def test_only_accepted_events_are_exported_unless_asked(decided, tmp_path):
    plain = mne.read_annotations(export(decided, Form.EDF, tmp_path / "plain.edf"))
    assert list(zip(plain.onset, plain.description, strict=True)) == [(98, "Seizure")]
    assert "still undecided: 2 events" in decided.banner
    more = export(decided, Form.EDF, tmp_path / "more.edf", Status.UNDECIDED, Status.REJECTED)
    assert [note.onset for note in edfio.read_edf(more).annotations] == [98, 200, 300, 500]


def test_tables_get_their_suffix_even_if_it_is_not_typed(decided, tmp_path):
    export(decided, Form.TSV, tmp_path / "events")
    (row,) = table(tmp_path / "events.tsv", "\t")
    assert (float(row["onset"]), row["eventType"]) == (98, "sz")
    (row,) = table(export(decided, Form.CSV, tmp_path / "events.csv"))
    assert float(row["duration"]) == 24


def test_an_anonymous_copy_has_the_samples_and_not_the_name(decided, night, tmp_path):
    path = export(decided, Form.COPY, tmp_path / "copy.edf", anonymize=True)
    assert "night" not in decided.suggested.rpartition("/")[2]
    assert b"Jane" in night.read_bytes()[:256]
    assert b"Jane" not in path.read_bytes()[:256]
    with pyedflib.EdfReader(str(path)) as copy, pyedflib.EdfReader(str(night)) as original:
        assert (copy.readSignal(3, digital=True) == original.readSignal(3, digital=True)).all()


def test_a_clip_holds_the_selected_event_and_its_margins(decided, tmp_path):
    clip = edfio.read_edf(export(decided, Form.CLIP, tmp_path / "clip.edf"))
    assert clip.duration == 90
    assert [(note.onset, note.duration) for note in clip.annotations] == [(30, 30)]


def test_the_audit_trail_lists_each_action(decided, tmp_path):
    rows = table(export(decided, Form.TRAIL, tmp_path / "trail.csv"))
    actions = [row["action"] for row in rows]
    timed = "set the model and threshold"  # saved by a timer, unless a decision comes first
    assert actions in (["accept", "reject"], [timed, "accept", "reject"])


def test_the_recording_itself_is_never_overwritten(decided, night):
    before = night.read_bytes()
    export(decided, Form.EDF, night)
    assert "recording itself" in decided.banner
    assert night.read_bytes() == before


def test_somebodys_file_is_replaced_only_after_a_confirmation(decided, tmp_path):
    path = tmp_path / "diary.csv"
    path.write_text("time,what\n03:14,fell\n")
    export(decided, Form.CSV, path)
    decided.press("Return")
    assert "fell" in path.read_text()
    export(decided, Form.CSV, path)
    decided.click("Replace", decided.dialog)
    decided.settle()
    assert len(table(path)) == 1
    assert "fell" not in path.read_text()


def test_a_bdf_copy_named_edf_is_no_plain_success(decided, tmp_path):
    decided.open(write_edf(tmp_path / "a.bdf", labels=["Cz"], seconds=5, bdf=True))
    export(decided, Form.COPY, tmp_path / "copy.edf")
    assert "named .bdf" in decided.banner


def test_closing_waits_for_an_export_to_be_written(decided, monkeypatch, tmp_path):
    may_write = threading.Event()
    monkeypatch.setattr(
        "reviewer.export.report.pdf.write_report",
        lambda review, path, *rest, **more: may_write.wait(60) and path.write_text("whole"),
    )
    decided.choose("report", tmp_path / "slow.pdf")
    assert not decided.window.close()
    may_write.set()
    decided.until(lambda: not decided.window.isVisible())
    assert (tmp_path / "slow.pdf").read_text() == "whole"


def test_a_report_is_written_in_the_background(decided, tmp_path):
    decided.choose("report", tmp_path / "report.pdf")
    decided.press("A")
    decided.settle()
    assert decided.review.progress.accepted == 2
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
    assert "report.pdf" in decided.banner


def test_a_page_is_saved_as_it_is_shown_with_a_caption(decided, tmp_path):
    decided.choose("save_page", tmp_path / "page.png")
    saved, shown = QImage(str(tmp_path / "page.png")), decided.traces.grab().toImage()
    assert saved.copy(shown.rect()).convertToFormat(shown.format()) == shown
    assert saved.height() > shown.height()
    assert PICTURE.recognises(tmp_path / "page.png")


def test_the_reports_text_is_saved_with_the_review_and_can_be_copied(decided, night):
    decided.press("Ctrl+Shift+P")
    assert "Digital recording" in decided.dialog.fields["technical"].toPlainText()
    decided.press("X", "Return", "Y", "Escape", "Return", "Ctrl+Return")  # Escape asks first
    assert saved_review(open_recording(night)).report_texts == {"history": "x\ny"}
    decided.do("copy_report")
    letter = QGuiApplication.clipboard().text()
    assert all(words in letter for words in ("Jane", "1 accepted seizure", "HISTORY\nx\ny"))
    decided.do("hide_identity")
    decided.do("copy_report")
    assert "Jane" not in QGuiApplication.clipboard().text()


def test_text_being_written_is_kept_when_the_recording_closes(decided, night):
    decided.press("Ctrl+Shift+P", "X")
    decided.session.close()
    assert saved_review(open_recording(night)).report_texts == {"history": "x"}


def test_a_page_can_be_added_to_the_report_and_removed(decided):
    decided.press("Shift+P")
    decided.answer("A spike")
    (page,) = decided.review.report_pages
    assert (page.onset_s, page.caption) == (decided.traces.start_s, "A spike")
    assert settings_of(page).filters == decided.traces.display.filters
    decided.press("Ctrl+Shift+P")
    decided.dialog.pages.item(0).setCheckState(Qt.CheckState.Unchecked)
    decided.click("Save", decided.dialog)
    assert not decided.review.report_pages


def test_a_second_window_exports_what_the_first_has_decided_since(reviewing, night, tmp_path):
    reviewing.review.close()
    with Review(open_recording(night)) as first:
        first.add(30, 40)
    (row,) = table(export(reviewing, Form.CSV, tmp_path / "events.csv"))
    assert (float(row["onset"]), row["text"]) == (30, "Seizure")


def test_a_blind_reader_is_not_shown_the_others_verdicts_by_an_output(decided):
    decided.review.reviewer = "Second"
    decided.review.set_blind(True)
    QGuiApplication.clipboard().setText("as it was")
    for command in ("export", "report", "copy_report"):
        decided.do(command)
        assert "other reader’s verdicts" in decided.banner
    assert QGuiApplication.clipboard().text() == "as it was"
