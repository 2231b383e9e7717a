"""Detection beside the reader: progress, cancelling, failures, thresholds and other models."""

import shutil
import threading
from dataclasses import replace
from pathlib import Path

import pytest

from reviewer.detection.model import load_model
from reviewer.support.errors import ReviewerError
from tests.builders import write_edf


def onsets(app):
    return [row.onset_s for row in app.listed]


@pytest.fixture
def halfway(app, night, detector):
    detector.may_finish.clear()
    app.choose("open", night)
    app.until(lambda: 200 in onsets(app))
    return app


@pytest.fixture(scope="module")
def other_model(tmp_path_factory):
    """The shipped model with a part more, and so another identity."""
    shipped, path = load_model(), tmp_path_factory.mktemp("model") / "lab.model"
    replace(shipped, stored_parts={**shipped.parts, "notes.txt": b"ours"}).save(path)
    return path


def test_the_first_detections_can_be_decided_while_the_rest_runs(halfway, detector):
    halfway.until(lambda: "Detecting: 40%" in halfway.text())
    halfway.press("N", "A", "R", "R")
    assert not halfway.sidebar.finish.isVisible()
    detector.may_finish.set()
    halfway.settle()
    statuses = [row.status for row in halfway.listed]
    assert statuses == ["accepted", "rejected", "undecided", "rejected"]


def test_a_cancelled_detection_says_so_and_is_not_kept(halfway, night, detector):
    halfway.click("Cancel")
    assert "stopped" in halfway.banner
    halfway.window.detecting.worker.wait()
    assert onsets(halfway) == [98, 200, 500]
    detector.may_finish.set()
    assert onsets(halfway.open(night)) == [98, 200, 300, 500]


def test_closing_during_detection_ends_its_thread(halfway):
    assert any("Detecting" in thread.name for thread in threading.enumerate())
    assert halfway.window.close()
    assert not any("Detecting" in thread.name for thread in threading.enumerate())


def test_another_recording_gets_nothing_of_the_last_ones_detection(halfway, detector, tmp_path):
    detector.may_finish = threading.Event()
    halfway.choose("open", write_edf(tmp_path / "other.edf", seconds=20))
    halfway.until(lambda: len(detector.runs) == 2)
    halfway.press("Ctrl+W")
    halfway.settle()
    assert not halfway.listed
    assert not halfway.banner


@pytest.mark.parametrize("error", [ReviewerError("it broke"), ZeroDivisionError("it broke")])
def test_an_error_in_the_worker_is_shown_and_marks_can_still_be_decided(
    app, night, detector, error
):
    detector.error = error
    app.open(night)
    assert "it broke" in app.banner
    app.press("N", "A", "A")
    assert app.review.progress.accepted == 2
    assert not app.sidebar.finish.isVisible()


def test_reopening_does_not_detect_again_but_asking_does(reviewing, start, night, detector):
    reviewing.press("N", "N", "R")
    reviewing.window.close()
    later = start().open(night.rename(night.with_name("renamed.edf")))
    assert len(detector.runs) == 1
    later.press("F5")
    later.settle()
    assert len(detector.runs) == 2
    assert later.listed[1].status == "rejected"


def test_the_slider_changes_the_list_at_once_and_hides_no_decided_event(reviewing):
    slider = reviewing.toolbar.slider
    slider.setValue(80)
    assert onsets(reviewing) == [98, 200, 300, 400, 500]
    assert reviewing.toolbar.flagged.text() == "4 flagged"
    reviewing.press("N", "N", "R")
    slider.setValue(15)
    assert onsets(reviewing) == [98, 200, 500]
    reviewing.press("Ctrl+Up", "Ctrl+Up")
    assert onsets(reviewing) == [98, 200, 300, 500]
    reviewing.press("Ctrl+0")
    assert reviewing.review.threshold == 0.5


def test_another_model_keeps_every_decision_and_is_used_on_reopening(
    reviewing, start, night, detector, other_model
):
    reviewing.press("N", "N", "R")
    detector.raised = [(40, 50, 0.99)]
    reviewing.choose("load_model", other_model)
    reviewing.settle()
    assert "Model: lab.model" in reviewing.text()
    assert onsets(reviewing) == [40, 98, 200, 500]
    reviewing.window.close()
    later = start().open(night)
    assert onsets(later) == [40, 98, 200, 500]
    later.do("shipped_model")
    later.settle()
    assert onsets(later) == [98, 200, 300, 500]
    assert len(detector.runs) == 2


def test_detections_stay_when_their_models_file_has_gone(
    reviewing, start, night, detector, other_model, tmp_path
):
    detector.raised = [(40, 50, 0.99)]
    reviewing.drop(moved := Path(shutil.copy(other_model, tmp_path)))
    reviewing.window.close()
    moved.unlink()
    later = start().open(night)
    later.press("N")
    assert onsets(later) == [40, 98, 500]
    assert "not loaded" in later.text()
    assert len(detector.runs) == 2


def test_a_damaged_model_is_named_and_changes_nothing(reviewing, tmp_path):
    (path := tmp_path / "torn.model").write_bytes(b"PK\3\4 torn")
    reviewing.drop(path)
    assert "torn.model: not a model file" in reviewing.banner
    assert onsets(reviewing) == [98, 200, 300, 500]


def test_a_bad_channel_leaves_the_montage_and_the_detection(reviewing, detector):
    reviewing.press("B")
    reviewing.dialog.bad[1].setChecked(True)
    reviewing.click("Apply")
    reviewing.settle()
    assert not any("F7" in row.derivation.label for row in reviewing.traces.sheet.rows)
    assert not detector.runs[-1][0].channels[1].usable
    reviewing.traces.bad_toggled.emit(1, False)
    reviewing.settle()
    assert reviewing.traces.sheet.rows[0].derivation.label == "Fp1-F7"
