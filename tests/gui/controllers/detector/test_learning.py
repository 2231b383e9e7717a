"""Learning a synthetic patient in the window, with the real personal recipe."""

import numpy as np
import pytest

from reviewer.detection.model import load_model
from tests.builders import write_edf
from tests.one_patient import ARTEFACT, LABELS, RATE_HZ, SEIZURE, eeg


@pytest.fixture
def taught(app, tmp_path, detector):
    """The first seizure is accepted and learnt."""
    detector.raised = [(40, 70, 0.9), (140, 170, 0.8)]
    samples = eeg({40: SEIZURE, 140: ARTEFACT, 240: SEIZURE}, 900)
    app.open(write_edf(tmp_path / "ann.edf", samples, LABELS, RATE_HZ)).press("N", "A")
    return learn(app)


def learn(app):
    app.press("Ctrl+Shift+L")
    app.settle()
    return app


def test_after_learning_twice_and_undoing_once_the_first_model_is_saved(taught, tmp_path):
    first = taught.review.lesson_identity
    taught.window.listing.go_to(next(row for row in taught.listed if row.onset_s == 140))
    taught.press("R")
    second = learn(taught).review.lesson_identity
    for key, identity in ("Ctrl+Z", first), ("Ctrl+Shift+Z", second):
        taught.press(key)
        taught.choose("save_model", tmp_path / "ann.model")
        assert load_model(tmp_path / "ann.model").identity == identity
    assert first != second


def test_the_probability_trend_follows_learning_and_its_undoing(taught, monkeypatch):
    shown = []
    monkeypatch.setattr(taught.trends, "set_scores", shown.append)
    taught.press("Ctrl+Z", "Ctrl+Shift+Z")
    general, personal = (
        np.interp([200, 255], scores.centre_s, scores.probability) for scores in shown
    )
    assert general.tolist() == [0, 0]
    assert personal[1] > 10 * personal[0]  # the second seizure, which the general model missed


def test_a_personal_model_does_not_stay_on_for_the_next_patient(taught, tmp_path, detector):
    taught.choose("save_model", tmp_path / "ann.model")
    taught.open(write_edf(tmp_path / "ann2.edf", seconds=20, seed=1)).drop(tmp_path / "ann.model")
    assert detector.runs[-1][1].name == "ann.model"
    taught.open(write_edf(tmp_path / "bob.edf", seconds=20, seed=2))
    recording, model = detector.runs[-1]
    assert (recording.name, model.name) == ("bob.edf", "default.model")
