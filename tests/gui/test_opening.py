"""Getting a recording and its marks into the window, and what is said when that fails."""

import os
import shutil

import pytest
from PySide6.QtGui import QFileOpenEvent

from reviewer.gui.commands import Needs
from reviewer.gui.finder import FinderRequests
from reviewer.gui.widgets import sentence
from reviewer.support.notices import Notice
from tests.builders import TEN_TWENTY, write_edf


def test_a_recording_opens_in_the_longitudinal_montage_with_clinical_defaults(reviewing):
    sheet = reviewing.traces.sheet
    assert [row.derivation.label for row in sheet.rows][:2] == ["Fp1-F7", "F7-T7"]
    shown = [chooser.currentText() for chooser in reviewing.toolbar.choosers.values()]
    assert shown[:4] == ["1 Hz", "70 Hz", "Off", "7 µV/mm"]
    assert reviewing.toolbar.timebase.currentText() == "30 mm/s"
    assert reviewing.window.windowTitle().startswith("night.edf")
    reviewing.traces.go_to(28)
    assert [mark.text for mark in reviewing.traces.sheet.marks] == ["Eyes closed"]


def test_a_recording_dropped_with_its_marks_opens_with_them(app, night):
    marks = night.with_suffix(".csv")
    marks.write_text("onset,duration,text\n50,5,Seizure\n")
    app.drop(marks, night)
    assert app.listed[0].onset_s == 50


@pytest.mark.parametrize("content", [None, b"", b"not an EDF file\n" * 100], ids=repr)
def test_a_bad_file_is_named_and_the_open_recording_stays(reviewing, night, tmp_path, content):
    path = tmp_path / ("&lt;bad.edf" if os.name == "nt" else "<b>bad.edf")  # Windows forbids <
    if content is not None:
        path.write_bytes(content)
    reviewing.open(path)
    assert reviewing.banner.startswith(f"{path}: ")
    assert "Unexpected" not in reviewing.banner
    assert reviewing.session.recording.path == night


def test_a_file_of_annotations_alone_points_to_importing(app, shared):
    app.open(shared / "formats/edf/SC4001EC-Hypnogram.edf")
    assert "Import marks" in app.banner
    assert app.session.level is Needs.NOTHING


def test_a_file_without_eeg_is_shown_with_a_message_and_no_all_clear(app, tmp_path):
    app.open(write_edf(tmp_path / "breath.edf", labels=["Resp", "SpO2"], seconds=20))
    assert "no usable EEG" in app.banner
    assert len(app.traces.sheet.rows) == 2
    assert not app.sidebar.finish.isVisible()


def test_oddities_are_told_once_without_a_dialog_and_can_be_read_again(app, detector, shared):
    app.open(shared / "formats/made/truncated.edf")
    remark = sentence(app.session.remarks[0])
    assert remark in app.banner
    app.press("Esc", "F5")
    app.settle()
    assert not app.banner
    app.press("Ctrl+I")
    assert remark in app.dialog.remarks.toPlainText()


def test_imported_marks_join_the_list_and_can_be_undone(reviewing, tmp_path):
    path = tmp_path / "from the ward.csv"
    path.write_text("onset,duration,text\n08:03:22,10,SZ\n08:09:30,0,Nurse in\n")
    reviewing.choose("import_marks", path)
    reviewing.settle()
    reviewing.click("An expert’s marks")
    reviewing.click("Import")
    assert "1 seizure, 1 note" in reviewing.banner
    assert [row.source for row in reviewing.listed if row.onset_s == 202] == ["expert + detector"]
    reviewing.press("Ctrl+Z")
    assert sum(bool(row.marks) for row in reviewing.listed) == 2


def test_marks_that_cannot_be_read_are_named(reviewing, tmp_path):
    path = tmp_path / "shopping.csv"
    path.write_text("milk,eggs\nbread,tea\n")
    reviewing.drop(path)
    assert "shopping.csv" in reviewing.banner
    assert len(reviewing.listed) == 4


def test_a_word_added_to_the_vocabulary_turns_its_notes_into_seizures(app, detector, tmp_path):
    app.open(write_edf(tmp_path / "nacht.edf", seconds=20, notes=[(5, 8, "Zuckung")]))
    assert not app.listed
    app.do("vocabulary")
    app.dialog.trial.setText("zuckung")
    assert app.dialog.reading.text() == "stays a note"
    app.dialog.lists["seizure"].appendPlainText("Zuckung")
    assert app.dialog.reading.text() == "is a seizure"
    app.click("Save")
    app.settle()
    assert [row.onset_s for row in app.listed] == [5]


def test_mapped_channels_are_remembered_for_the_same_labels(app, detector, tmp_path):
    labels = [f"Ch{number}" for number in range(19)]
    app.open(write_edf(tmp_path / "one.edf", labels=labels, seconds=20))
    assert app.toolbar.montage.currentText() == "As recorded"
    app.press("B")
    app.dialog.names[0].setText("nose")
    app.click("Apply")
    assert "'nose' is not an electrode" in app.dialog.problem.text()
    for field, electrode in zip(app.dialog.names, TEN_TWENTY, strict=True):
        field.setText(electrode)
    app.click("Apply")
    app.settle()
    assert app.toolbar.montage.currentText() == "Longitudinal bipolar"
    assert detector.runs[-1][0].channels[0].electrode == "Fp1"
    app.open(write_edf(tmp_path / "two.edf", labels=labels, seconds=20, seed=1))
    assert app.traces.sheet.rows[0].derivation.label == "Fp1-F7"


def test_nothing_is_decided_until_a_vanished_drive_is_back(app, night, tmp_path):
    (drive := tmp_path / "drive").mkdir()
    app.open(shutil.copy(night, drive))
    app.press("N")
    drive.rename(tmp_path / "unplugged")
    app.press("PgDown")
    assert "night.edf" in app.banner
    app.press("A")
    assert app.review.progress.accepted == 0
    (tmp_path / "unplugged").rename(drive)
    app.press("PgDown", "A")
    assert app.review.progress.accepted == 1
    assert not app.banner
    assert app.traces.sheet.rows


def test_recent_files_are_offered_on_the_welcome_screen_of_the_next_run(reviewing, start, night):
    reviewing.window.close()
    later = start()
    later.click("night.edf")
    later.settle()
    assert later.session.recording.path == night
    later.press("Ctrl+W")
    assert later.window.welcome.isVisible()


def test_a_recording_closes_while_its_list_is_waiting_to_be_painted(reviewing):
    reviewing.press("N", "A")
    reviewing.until(lambda: "Reason" in reviewing.text())
    reviewing.sidebar.table.viewport().update()
    reviewing.do("close")
    assert not reviewing.listed


def test_the_patient_is_named_until_hidden_with_the_files_name(reviewing, start):
    reviewing.session.remark("test", [Notice("odd", "a row is odd", "Jane.csv")])
    assert "Jane Doe · ID 123" in reviewing.text()
    reviewing.press("Ctrl+Shift+H")
    shown = "".join([reviewing.text(), reviewing.window.windowTitle(), *reviewing.buttons()])
    assert not any(word in shown for word in ("Jane", "123", "night"))
    reviewing.window.close()
    later = start()
    assert later.menus["hide_identity"].isChecked()
    assert not later.menus["recent"].isEnabled()
    later.press("Ctrl+Shift+H")
    later.until(lambda: "Recent" in later.text())
    later.click("night.edf")
    later.settle()
    assert "Jane Doe" in later.text()


def test_a_file_opens_at_the_finders_request(app, night, qapp):
    requests = FinderRequests(qapp)
    requests.opened.connect(app.window.open)
    qapp.sendEvent(qapp, QFileOpenEvent(str(night)))
    qapp.removeEventFilter(requests)
    app.settle()
    assert app.session.recording.path == night


def test_only_about_and_quit_move_to_the_application_menu_of_macos(app):
    roles = {action.text(): action.menuRole().name for action in app.window.actions()}
    moved = {text: role for text, role in roles.items() if role != "NoRole"}
    assert moved == {"About Seizure Reviewer": "AboutRole", "Quit": "QuitRole"}


def test_the_detector_warms_up_behind_the_welcome_screen_without_a_word(app, monkeypatch):
    runs = []

    def warm_up(job):
        job.warn("odd", "of the synthetic signal")
        runs.append(job)

    monkeypatch.setattr("reviewer.detection.warm_up.warm_up", warm_up)
    app.window.warm_up()
    app.until(lambda: runs)
    app.settle()
    assert not app.banner
    assert app.window.welcome.isVisible()


def test_a_window_that_began_with_only_its_first_page_completes_itself(start, night):
    night.write_bytes(night.read_bytes()[:-100])
    app = start(defer=True)
    app.window.open(night)
    app.until(lambda: len(app.listed) == 4)
    app.settle()
    assert "19 channels" in app.text()
    assert sentence(app.session.remarks[0]) in app.banner
    app.press("N", "A")
    assert app.review.progress.accepted == 1
