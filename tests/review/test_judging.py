"""Which model judges a recording."""

import shutil
from dataclasses import replace

from reviewer.detection.model import Model, load_model
from reviewer.detection.recipe import Output
from reviewer.detection.stored import store_analysis
from reviewer.review import judging
from reviewer.review.judging import ModelChoice
from reviewer.review.review import Review
from reviewer.review.rows import Detector, Origin
from reviewer.review.saved import saved_review
from reviewer.support.job import Job
from tests.builders import memory_recording, noise
from tests.learning.toy import Loudness, Toy
from tests.review.fakes import analysis_of, blank_recording, ids, spans


def names(choice, used=(), job=None):
    return [judge.name for judge in choice.judges(blank_recording(), used, job or Job())]


def test_a_personal_model_does_not_judge_the_next_patient_but_a_general_one_does():
    personal = Model(Toy(personal=True), Loudness(1.0), "ann.model")
    heart = Model(Toy(output=Output.ECG_SEIZURE), Loudness(1.0), "heart.model")
    choice = ModelChoice().with_model(heart).with_model(personal)
    assert names(choice) == ["ann.model", "heart.model"]
    assert names(choice.for_next_patient()) == ["default.model", "heart.model"]


def test_a_review_keeps_the_model_that_an_earlier_release_shipped(tmp_path, monkeypatch):
    shipped = load_model()
    replace(shipped, stored_parts={**shipped.parts, "a": b""}).save(tmp_path / "old")
    used = [Detector(Origin.GENERAL, "default.model", load_model(tmp_path / "old").identity, 0.5)]
    monkeypatch.setattr(judging, "resource", lambda name: tmp_path / name)
    notices = []
    assert names(ModelChoice(), used, Job(on_warning=notices.append)) == ["default.model"]
    assert [notice.code for notice in notices] == ["model-missing"]
    shutil.move(tmp_path / "old", tmp_path / "default-0.0.1.model")
    assert names(ModelChoice(), used) == ["default-0.0.1.model"]


def test_the_model_that_release_0_1_0_shipped_is_at_hand():
    used = [Detector(Origin.GENERAL, "default.model", "13a29fb9eb7b2e74", 0.5)]
    assert names(ModelChoice(), used) == ["default-0.1.0.model"]


def test_another_models_stored_detections_do_not_enter_a_saved_review():
    recording = memory_recording(noise(19, 60))
    store_analysis(recording, analysis_of((40, 50, 0.9), duration_s=60, name="new"))
    assert spans(saved_review(recording).rows) == [(40, 50)]
    with Review(recording) as review:
        review.show(analysis_of((10, 20, 0.9), duration_s=60, name="old"))
        review.accept(ids(review)[0])
    saved = saved_review(recording)
    assert spans(saved.rows) == [(10, 20)]
    assert not saved.analysed
