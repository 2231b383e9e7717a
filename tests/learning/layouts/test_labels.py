"""What counts as the truth: marks, the user's own review, doubtful notes, and our copies."""

import pytest

from reviewer.annotations.read.marks import load_marks
from reviewer.detection.model import Model
from reviewer.detection.recipe import get_recipe
from reviewer.learning.runs import evaluate
from reviewer.recording.opening import open_recording
from reviewer.review.review import Review
from tests.gui.scripted import ScriptedDetector
from tests.learning.layouts.test_folders import SEIZURE, edf, find
from tests.learning.toy import Loudness, Toy, write_night


def reviewed(path):
    recording = open_recording(path)
    return Review(recording, load_marks(recording).events)


def test_evaluate_counts_a_private_reviews_amendments_and_can_leave_them_out(tmp_path):
    path = write_night(tmp_path / "ann" / "a.edf", [(50, 70), (300, 320)], loud=[(50, 70)])
    with reviewed(path) as review:
        review.accept(review.rows[0].id)
        review.reject(review.rows[1].id)
    model = Model(Toy(), Loudness(60.0))
    amended, plain = (evaluate(tmp_path, model, marks_only=only) for only in (False, True))
    assert (amended["sensitivity"], plain["sensitivity"]) == (1, 0.5)
    assert (amended["amendments"], amended["amended_recordings"]) == (1, {"ann/a.edf": 1})
    assert (plain["amendments"], plain["marks_only"]) == (0, True)
    said = ["--marks-only" in " ".join(metrics["warnings"]) for metrics in (amended, plain)]
    assert said == [True, False]


def test_a_review_that_only_confirms_the_marks_amends_nothing(tmp_path):
    with reviewed(edf(tmp_path / "a.edf", [*SEIZURE, (100, 0, "Seizure")], 600)) as review:
        review.accept(review.rows[0].id)
    assert find(tmp_path)[0][0].amendments == 0


@pytest.mark.parametrize("marks_only", [False, True])
def test_a_note_that_might_be_a_seizure_is_neither_class_and_is_pointed_out(tmp_path, marks_only):
    edf(tmp_path / "a.edf", [*SEIZURE, (300, 20, "possible seizure?")], 600)
    [source], warnings = find(tmp_path, marks_only=marks_only)
    assert (source.labels.seizures, source.labels.unknown) == (((10, 15),), ((300, 320),))
    assert "unknown-labels" in [notice.code for notice in warnings]


def test_our_copy_beside_its_original_is_not_learnt_from_twice(cli, tmp_path):
    path = edf(tmp_path / "ann" / "a.edf", SEIZURE)
    cli("export", path, "--with-signals", "--anonymize", "-o", tmp_path / "sent" / "b.edf")
    sources, warnings = find(tmp_path)
    assert [source.name for source in sources] == ["ann/a.edf"]
    assert [notice.code for notice in warnings] == ["copies-left-out"]


@pytest.mark.parametrize(("notes", "rejected"), [([(98, 24, "Seizure")], 2), ([], 0)])
def test_where_marks_cover_a_recording_personal_takes_other_detections_as_rejected(
    tmp_path, monkeypatch, notes, rejected
):
    ScriptedDetector().install(monkeypatch)
    edf(tmp_path / "a.edf", notes, 600)
    [source], _ = find(tmp_path, recipe=get_recipe("personal"))
    assert source.labels.rejected == ((200, 215), (300, 330))[:rejected]


def test_an_exported_review_amends_the_marks_beside_it_and_labels_a_copy(
    cli, tmp_path, monkeypatch
):
    path = edf(tmp_path / "ann" / "a.edf", SEIZURE)
    with reviewed(path) as review:
        review.accept(review.rows[0].id)
        review.add(30, 40)
    cli("export", path, "-o", tmp_path / "ann" / "a_events.tsv")
    cli("export", path, "--with-signals", "-o", tmp_path / "sent" / "b.edf")
    monkeypatch.setenv("SEIZURE_REVIEWER_HOME", str(tmp_path / "a colleague"))

    def truth(folder, **more):
        (source,) = find(tmp_path / folder, **more)[0]
        return source.labels.seizures, source.amendments

    assert truth("ann") == (((10, 15), (30, 40)), 1)
    assert truth("ann", marks_only=True) == (((10, 15),), 0)
    assert truth("sent") == truth("sent", marks_only=True) == (((10, 15), (30, 40)), 0)
