"""Nothing outlives its recording, and no warning is dropped."""

import threading

import pytest
from PySide6.QtWidgets import QApplication, QDialog, QFrame

from reviewer.gui.controllers.files import opening
from tests.builders import write_edf


@pytest.fixture
def finish_opening(reviewing, tmp_path, monkeypatch):
    """Start to open a second recording, which arrives when the test calls the result."""
    arrived, real = threading.Event(), opening.open_recording

    def slowly(*arguments, **options):
        arrived.wait(60)
        return real(*arguments, **options)

    def finish():
        arrived.set()
        reviewing.settle()
        assert reviewing.session.recording.name == "second.edf"

    monkeypatch.setattr(opening, "open_recording", slowly)
    reviewing.press("N")
    reviewing.choose("open", write_edf(tmp_path / "second.edf", seconds=130, seed=5))
    yield finish
    arrived.set()


@pytest.mark.parametrize("key", ["B", "C", "Shift+R"])
def test_a_dialog_or_menu_closes_with_its_recording(reviewing, finish_opening, key):
    reviewing.press(key)
    assert QApplication.activeModalWidget() or QApplication.activePopupWidget()
    finish_opening()
    assert not any(dialog.isVisible() for dialog in reviewing.window.findChildren(QDialog))
    assert not QApplication.activePopupWidget()
    assert not reviewing.review.undo_action


def test_only_lasting_work_delivers_after_its_recording_has_closed(reviewing):
    shell, may_end, delivered = reviewing.window.shell, threading.Event(), []
    for title, lasting in (("Bound", False), ("Lasting", True)):
        worker = shell.worker(title, lasting=lasting)
        worker.start(lambda job, title=title: may_end.wait(60) and title, delivered.append)
    reviewing.do("close")
    may_end.set()
    reviewing.settle()
    assert delivered == ["Lasting"]


def test_work_on_the_recording_warns_among_its_remarks(reviewing):
    worker = reviewing.window.shell.worker("Measuring")
    worker.start(lambda job: job.warn("odd", "one lead is odd"), lambda nothing: None)
    reviewing.settle()
    assert "one lead is odd" in reviewing.session.remarks


def test_work_that_warned_is_not_shown_as_a_success(app):
    shell = app.window.shell
    worker = shell.worker("Copying", lasting=True)
    worker.start(
        lambda job: job.warn("odd", "it is BDF"), lambda _: shell.conclude(worker, "Saved.")
    )
    app.settle()
    assert app.banner == "Saved.\nIt is BDF."
    shown = [frame for frame in shell.banner.findChildren(QFrame) if frame.isVisible()]
    assert {frame.property("message") for frame in shown} == {"note", None}


def test_a_failure_does_not_name_the_file_while_the_patient_is_hidden(reviewing):
    session, shell = reviewing.session, reviewing.window.shell
    session.hide_names = True
    shell.fail("saving", f"{session.recording.name}: its review is open in another window")
    assert "open in another window" in shell.banner.text
    assert session.recording.name not in shell.banner.text
