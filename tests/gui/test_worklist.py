"""A folder of recordings, one after another."""

import threading

import numpy as np
import pytest

from reviewer.archive import worklist
from tests.builders import write_edf


@pytest.fixture
def folder(tmp_path):
    write_edf(tmp_path / "ward/a/first.edf", seconds=40, notes=[(10, 10, "Seizure")])
    write_edf(tmp_path / "ward/b/second.edf", seconds=90, seed=1)
    (tmp_path / "ward/a/torn.edf").write_bytes(b"0 torn")
    return tmp_path / "ward"


def lines(app):
    return app.window.worklist.page.model.cells


def cells(app, title):
    return [line[title] for line in lines(app)]


def test_a_folder_is_reviewed_one_recording_after_another(app, folder, detector):
    detector.raised = [(10, 20, 0.99)]
    app.choose("open_folder", folder)
    app.settle()
    assert cells(app, "Recording") == ["a/first.edf", "a/torn.edf", "b/second.edf"]
    assert cells(app, "Length") == ["40 s", "", "1 min 30 s"]
    assert cells(app, "Review") == ["Not analysed", "Cannot be opened", "Not analysed"]
    app.press("Return")
    app.settle()
    app.press("N", "A")
    reader = app.review.reviewer
    app.review.finish()
    app.press("Ctrl+N")
    app.settle()
    assert app.session.recording.name == "second.edf"
    app.press("Ctrl+L")
    app.settle()
    assert (cells(app, "Flagged"), cells(app, "Seizures")) == (["1", "", "1"], ["1", "", ""])
    assert cells(app, "Review")[::2] == [f"✓ Reviewed by {reader}", "Not reviewed"]
    assert cells(app, "Remaining")[::2] == ["", "1 undecided event"]
    assert "1 of 3 recordings reviewed" in app.text()
    app.press("Ctrl+W")
    assert app.window.welcome.isVisible()


def test_recordings_from_an_overnight_run_open_with_their_detections(
    app, folder, detector, cli, tmp_path
):
    cli("detect", folder, "-o", tmp_path / "out", "--jobs", 1)
    detector.runs.clear()
    app.drop(folder)
    assert cells(app, "Flagged")[0].isdigit()
    app.press("Ctrl+N")
    app.settle()
    assert app.review.ended
    assert not detector.runs


def test_the_whole_worklist_is_analysed_past_a_file_without_eeg(app, folder):
    write_edf(folder / "a/breath.edf", labels=["Resp"], seconds=20)
    app.drop(folder)
    app.click("Analyse all")
    app.settle()
    app.until(lambda: [*map(str.isdigit, cells(app, "Flagged"))] == [False, True, False, True])
    assert cells(app, "Review")[0] == "Cannot be analysed"
    assert "no usable EEG" in cells(app, "Warnings")[0]


def test_a_folder_without_recordings_gets_a_message(app, tmp_path):
    app.drop(tmp_path)
    assert str(tmp_path) in app.banner
    assert app.window.welcome.isVisible()


def test_analyse_all_during_loading_does_them_all_and_keeps_every_failure(
    app, tmp_path, detector, monkeypatch
):
    for number in range(4):
        write_edf(tmp_path / f"{number}.edf", seconds=20, seed=number)
    may_go_on, read = threading.Event(), worklist.work_item

    def slow(path, *more):
        assert path.name == "0.edf" or may_go_on.wait(30)
        return read(path, *more)

    monkeypatch.setattr(worklist, "work_item", slow)
    detector.error = ZeroDivisionError("it broke")
    app.choose("open_folder", tmp_path)
    app.until(lambda: lines(app))
    app.click("Analyse all")
    app.until(lambda: cells(app, "Review") == ["Cannot be analysed"])
    may_go_on.set()
    app.until(lambda: cells(app, "Review") == ["Cannot be analysed"] * 4)
    assert all("it broke" in text for text in cells(app, "Warnings"))


def test_a_flat_recording_that_nobody_opened_is_not_reviewed(app, tmp_path, home):
    write_edf(tmp_path / "flat.edf", np.zeros((2, 120 * 256)), ["C3", "P3"])
    (home / "cache").write_text("a file, so that no analysis can be kept")
    app.drop(tmp_path)
    app.click("Analyse all")
    app.until(lambda: cells(app, "Review") == ["Not reviewed"])
    assert "0 of 1 recording reviewed" in app.text()
    assert "2 min that the detector could not judge" in app.text()
    assert "The analysis is not kept" in app.text()


def test_the_patient_shows_until_identity_is_hidden(app, tmp_path):
    write_edf(tmp_path / "Doe" / "Doe.edf", seconds=20, patient="123 F X Jane_Doe")
    app.drop(tmp_path / "Doe")
    assert cells(app, "Patient") == ["Jane Doe · ID 123 · F"]
    app.press("Ctrl+Shift+H")
    assert "Doe" not in app.text() + str(lines(app))
