"""The three personal recipes, mostly through the command line, on a synthetic patient."""

import json
import sys
from dataclasses import replace

import numpy as np
import pytest
from sklearn.ensemble import RandomForestClassifier
from sklearn.preprocessing import StandardScaler

from reviewer.detection.analysis import analyse
from reviewer.detection.model import load_model
from reviewer.detection.recipe import Labels, get_recipe
from reviewer.recording.opening import open_recording
from reviewer.review.review import Review
from reviewer.support.errors import Cancelled, ReviewerError
from reviewer.support.job import SILENT, Job
from tests.builders import memory_recording, write_edf
from tests.one_patient import EVENT_S, RATE_HZ, SEIZURE, eeg, middles, spans

LABELS = ["F7", "T7", "P7", "F8", "T8", "P8"]
ONE_CORE = Job(threads=1)


@pytest.fixture
def cnn(monkeypatch):
    """The recipe, cut to a few epochs."""
    pytest.importorskip("torch")
    recipe = replace(get_recipe("personal-cnn"), max_epochs=4)
    monkeypatch.setattr("reviewer.detection.recipes.personal_cnn.recipe.RECIPE", recipe)
    return recipe


@pytest.fixture(params=["personal", "personal-forest", "personal-cnn"])
def name(request):
    if request.param == "personal-cnn":
        request.getfixturevalue("cnn")
    return request.param


def night(path, onset_s, seed, marked=True, seconds=120):
    notes = [(onset_s, EVENT_S, "Seizure")] * marked
    return write_edf(
        path, eeg({onset_s: SEIZURE}, seconds, seed, LABELS), LABELS, RATE_HZ, notes=notes
    )


def samples_of(recipe, seconds=120):
    recording = memory_recording(eeg({10: SEIZURE}, seconds, 0, LABELS), LABELS, RATE_HZ)
    return recipe.samples(recording, Labels(spans(10)), 0, SILENT)


def test_a_saved_review_trains_a_model_for_the_next_recording_if_that_has_the_channels(
    cli, tmp_path, name
):
    first, model = night(tmp_path / "first.edf", 40, 0, marked=False), tmp_path / "own.model"
    with Review(open_recording(first)) as review:
        review.add(*spans(40)[0])
    assert cli("train", first, "--recipe", name, "-o", model, "--jobs", 1).status == 0

    later = eeg({70: SEIZURE}, 150, 1, LABELS)
    shuffled = write_edf(tmp_path / "later.edf", later[::-1], LABELS[::-1], RATE_HZ)
    assert cli("detect", shuffled, "--model", model, "-o", tmp_path / "later.tsv").status == 0
    (row,) = (tmp_path / "later.tsv").read_text().splitlines()[1:]
    onset_s, duration_s = map(float, row.split("\t")[:2])
    assert onset_s + duration_s / 2 == pytest.approx(85, abs=5)

    fewer = write_edf(tmp_path / "fewer.edf", later[:2], LABELS[:2], RATE_HZ)
    status, _, err = cli("detect", fewer, "--model", model, "-o", tmp_path / "fewer.tsv")
    assert status == 1
    assert "needs T7-P7, F8-T8, T8-P8" in err


def test_evaluate_learns_from_expert_marks_and_tests_on_the_patients_other_seizure(
    cli, tmp_path, name
):
    for seed, onset_s in enumerate([20, 60]):
        night(tmp_path / "patient" / f"{seed}.edf", onset_s, seed)
    words = "evaluate", tmp_path / "patient", "--recipe", name, "-o", tmp_path / "out", "--jobs", 1
    assert cli(*words).status == 0
    metrics = json.loads((tmp_path / "out" / "metrics.json").read_text())
    assert metrics["sensitivity"] == 1
    assert metrics["roc_auc"] > 0.95


def test_a_seed_gives_the_same_model_and_storing_it_changes_no_score(name):
    recipe = get_recipe(name)
    samples = samples_of(recipe, 60)
    first, second = (recipe.fit(samples, 3, ONE_CORE) for _ in range(2))
    assert first.parts() == second.parts()
    scores = [
        one.predict(samples[0].windows)
        for one in (first, recipe.restore(first.parts(), first.version))
    ]
    assert np.array_equal(scores[0].probability, scores[1].probability)


def test_personal_trains_on_rejections_alone_but_not_on_nothing(cli, tmp_path):
    path = night(tmp_path / "night.edf", 40, 0, marked=False)
    words = "train", path, "--recipe", "personal", "-o", tmp_path / "own.model"
    status, _, err = cli(*words)
    assert (status, "no accepted or rejected event" in err) == (1, True)
    with Review(open_recording(path)) as review:
        review.reject(review.add(*spans(40)[0]).id)
    assert cli(*words).status == 0
    analysis = analyse(open_recording(path), load_model(tmp_path / "own.model"))
    assert 40 not in middles(analysis.events(0.01))


def test_the_forest_is_the_papers_and_predicts_as_scikit_learn_does():
    recipe = get_recipe("personal-forest")
    (sample,) = samples_of(recipe)
    noisy = replace(sample, positive=np.random.default_rng(0).random(len(sample.windows)) < 0.3)
    forest = recipe.fit([noisy], 0, ONE_CORE)
    papers = RandomForestClassifier(100, max_depth=10, class_weight="balanced", random_state=0)
    rows = StandardScaler().fit_transform(sample.windows.values.reshape(len(noisy.weight), -1))
    expected = papers.fit(rows, noisy.positive, noisy.weight).predict_proba(rows)
    assert forest.predict(sample.windows).probability == pytest.approx(expected[:, 1], abs=1e-6)
    with pytest.raises(ValueError, match="do not fit"):
        recipe.restore(forest.parts() | {"channels.json": b'["F7-T7"]'}, forest.version)


@pytest.mark.usefixtures("cnn")
def test_the_network_has_the_papers_number_of_weights():
    from reviewer.detection.recipes.personal_cnn.network import Network

    assert sum(weights.numel() for weights in Network(23).parameters()) == 192_129


def test_the_network_stops_early_when_there_is_nothing_to_learn_and_can_be_cancelled(cnn):
    from reviewer.detection.recipes.personal_cnn.network import fit_network

    windows = np.random.default_rng(0).normal(size=(40, 2, 32)).astype(np.float32)
    data = windows, np.arange(40) % 2 == 0, np.ones(40), 50, 0
    done = []
    fit_network(*data, Job(lambda fraction, _: done.append(fraction), threads=1))
    assert 0 < max(done) < 0.5
    with pytest.raises(Cancelled):
        fit_network(*data, Job(is_cancelled=lambda: True, threads=1))


def test_without_pytorch_the_user_is_told_how_to_get_it(monkeypatch):
    for module in (
        "reviewer.detection.recipes.personal_cnn.network",
        "reviewer.detection.recipes.personal_cnn.recipe",
    ):
        monkeypatch.delitem(sys.modules, module, raising=False)
    for module in "torch", "safetensors.torch":
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ReviewerError, match=r'pip install "\.\[cnn\]"'):
        get_recipe("personal-cnn")
