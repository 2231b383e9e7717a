"""The published recipe on synthetic rhythms: this checks the mechanism, and not accuracy."""

from dataclasses import replace

import numpy as np
import pytest

from reviewer.detection.analysis import analyse
from reviewer.detection.model import Model, load_model
from reviewer.detection.recipe import Labels
from reviewer.detection.recipes.published.recipe import RECIPE, PublishedRecipe
from reviewer.detection.scores import find_events
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job
from tests.builders import memory_recording, noise

LABELS = ["Fp1-F7", "F7-T7", "T7-P7"]
ALONE = Job(threads=1)


def recording(seed, labels=LABELS, seconds=400):
    samples = noise(len(labels), seconds, 200, seed)
    samples[:, 20_000:32_000] += 150 * np.sin(np.arange(12_000) * np.pi / 20)
    return memory_recording(samples, labels, 200)


@pytest.fixture(scope="module")
def samples():
    return [
        replace(sample, patient=str(seed))
        for seed in range(3)
        for sample in RECIPE.samples(recording(seed), Labels(((100, 160),)), seed, ALONE)
    ]


@pytest.fixture(scope="module")
def model(samples):
    return Model(RECIPE, PublishedRecipe(candidates=2).fit(samples, 0, ALONE))


def spans(model, recording):
    return [(event.onset_s, event.end_s) for event in analyse(recording, model, ALONE).events()]


def test_each_channel_gets_its_own_three_boosters(model):
    assert list(model.classifier.own) == LABELS
    trios = model.classifier.own.values()
    assert [[one.kind for one in trio] for trio in trios] == [
        ["xgboost", "lightgbm", "catboost"]
    ] * 3
    assert len({booster.native for trio in trios for booster in trio}) == 9
    assert model.threshold == 0.6


@pytest.mark.parametrize(("agreeing", "expected"), [(3, 1), (2, 1), (1, 0)])
def test_consecutive_windows_become_one_event_if_enough_channels_agree(model, agreeing, expected):
    [windows, _] = RECIPE.windows(recording(9), ALONE)
    windows.values[30:70, agreeing:] = windows.values[75:115, agreeing:]  # seizure-free
    events = find_events(
        model.classifier.predict(windows), model.classifier.event_rule, model.threshold
    )
    found = [(event.onset_s, event.end_s) for event in events]
    assert found == [pytest.approx((100, 160), abs=5)] * expected


def test_a_channel_that_training_never_had_is_judged_by_the_pooled_boosters(model):
    assert spans(model, recording(9, labels=["Pz-Oz"])) == [pytest.approx((100, 160), abs=5)]


def test_a_recording_shorter_than_a_window_is_refused_and_a_flat_one_is_not_judged(model):
    with pytest.raises(ReviewerError, match="too short"):
        analyse(memory_recording(None, LABELS, seconds=4), model, ALONE)
    flat = analyse(memory_recording(np.zeros((3, 6000)), LABELS, 200), model, ALONE)
    assert np.isnan(flat.scores.probability).all()


def test_training_takes_every_seizure_window_and_one_hour_of_the_rest():
    long = recording(0, labels=LABELS[:1], seconds=4500)
    [sample] = RECIPE.samples(long, Labels(((100, 160),)), 0, ALONE)
    assert np.bincount(sample.positive).tolist() == [3600 / 2.5, 60 / 2.5]


def test_a_seed_gives_the_same_model_on_any_number_of_threads(model, samples):
    again = PublishedRecipe(candidates=2).fit(samples, 0, Job(threads=2))
    assert again.parts() == model.parts


def test_a_saved_model_gives_the_same_probabilities(model, tmp_path):
    model.save(tmp_path / "a.model")
    before, after = (
        analyse(recording(9), one, ALONE).scores.probability
        for one in (model, load_model(tmp_path / "a.model"))
    )
    np.testing.assert_array_equal(before, after)
