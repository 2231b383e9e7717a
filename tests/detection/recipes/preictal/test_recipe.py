"""On synthetic clips. They show that the pipeline learns without a leak, and nothing more."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter
from sklearn.naive_bayes import GaussianNB

from reviewer.detection.analysis import analyse, score
from reviewer.detection.model import Model, load_model
from reviewer.detection.recipe import Labels
from reviewer.detection.recipes.preictal import recipe as preictal
from reviewer.detection.recipes.preictal.features import NAMES
from reviewer.detection.recipes.preictal.recipe import BASELINE, MEMBERS, NaiveBayes
from reviewer.learning.evaluation import evaluate
from reviewer.learning.labelled import Labelled
from reviewer.learning.layouts.folders import find_labelled
from reviewer.learning.layouts.melbourne import PREICTAL
from reviewer.learning.metrics.outcome import judge
from reviewer.support.errors import ReviewerError
from reviewer.support.job import SILENT, Job
from tests.builders import memory_recording, write_edf
from tests.synthetic_signals import ieeg, write_clip

FEW_TREES = replace(
    preictal.RECIPE, settings=tuple(replace(one, trees=40) for one in preictal.RECIPE.settings)
)
ONE_CORE = Job(threads=1)


def recording_of(samples, labels=("LA1", "LA2")):
    return memory_recording(samples, list(labels), 400)


@pytest.fixture(scope="module")
def samples():
    quiet, changed = (recording_of(ieeg(600, seed=hz, rhythm_hz=hz)) for hz in (0, 21))
    return [
        *FEW_TREES.samples(quiet, Labels(), 0, SILENT),
        *FEW_TREES.samples(changed, PREICTAL, 0, SILENT),
    ]


@pytest.fixture(scope="module")
def model(samples):
    return Model(FEW_TREES, FEW_TREES.fit(samples, 0, ONE_CORE))


def test_a_planted_change_is_found_in_unseen_hours(cli, tmp_path):
    for kind in 0, 1:
        for number in range(30):
            clip = ieeg(60, seed=(kind, number), rhythm_hz=21 * kind, rhythm_uv=4)
            gain = np.random.default_rng([kind, number // 6]).uniform(0.5, 2)
            write_clip(
                tmp_path / "clips" / f"1_{number + 1}_{kind}.mat", gain * clip, number % 6 + 1
            )
    write_clip(tmp_path / "clips" / "1_31_0.mat", np.zeros((2, 24_000)), 1)
    result = cli(
        "evaluate", tmp_path / "clips", "--recipe", "preictal", "-o", tmp_path, "--jobs", 1
    )
    assert result.status == 0
    assert "skipped 1_31_0.mat: all drop-out" in result.err
    metrics = json.loads((tmp_path / "metrics.json").read_text())
    print(f"planted change: AUC {metrics['roc_auc']:.2f}")
    assert (metrics["protocol"], metrics["windows"]["count"]) == ("5 folds by hour", 60)
    assert metrics["roc_auc"] > 0.9
    assert min(metrics["windows"]["sensitivity"], metrics["windows"]["f1"]) > 0.8
    assert set(metrics["members"]) == {*MEMBERS, BASELINE}
    assert "false_per_h" not in metrics


def test_an_hours_signature_fools_shuffled_folds_but_not_grouped_ones(tmp_path):
    random = np.random.default_rng(0)
    for kind, hour in np.ndindex(2, 30):
        colour = random.standard_normal(40)  # each hour has a spectrum of its own
        for place in 1, 2, 3, 4:
            clip = lfilter(colour, 1, ieeg(30, seed=(kind, hour, place)))
            write_clip(tmp_path / f"1_{6 * hour + place}_{kind}.mat", clip, place)
    clips = find_labelled([tmp_path], FEW_TREES)
    grouped, shuffled = (
        evaluate(sources, FEW_TREES, job=ONE_CORE).metrics()["roc_auc"]
        for sources in (clips, [replace(clip, group=clip.name) for clip in clips])
    )
    print(f"signature of the hour: AUC {grouped:.2f} by hour, {shuffled:.2f} by clip")
    assert 0.35 < grouped < 0.65  # two standard errors, for 30 hours of each class
    assert shuffled > 0.85


def test_a_model_learns_from_a_long_recording_and_makes_no_events(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(preictal, "RECIPE", FEW_TREES)
    hours = [ieeg(1200, rate_hz=100, seed=hz, rhythm_hz=hz) for hz in (0, 21)]
    long = write_edf(
        tmp_path / "long.edf",
        np.hstack([*hours, hours[0][:, :40_000]]),
        ["LA1", "LA2"],
        100,
        spans=[(0, 1200), (20_000, 1600)],
        notes=[(21_500, 60, "Seizure")],
    )
    assert cli("train", long, "--recipe", "preictal", "-o", tmp_path / "m").status == 0
    model = load_model(tmp_path / "m")
    assert model.training["recordings"] == 4
    new = np.hstack([ieeg(120, rate_hz=100, seed=hz + 1, rhythm_hz=hz) for hz in (0, 21)])
    analysis = analyse(memory_recording(new, ["LA1", "LA2"], 100), model)
    assert (analysis.scores.probability > 0.5).tolist() == [False] * 4 + [True] * 4
    assert analysis.events() == ()

    assert cli("detect", long, "--model", tmp_path / "m", "-o", tmp_path / "out.tsv").status == 0
    assert "\tsz\t" not in (tmp_path / "out.tsv").read_text()
    dead = write_edf(tmp_path / "dead.edf", np.zeros((2, 6000)), ["LA1", "LA2"], 100)
    result = cli("detect", dead, "--model", tmp_path / "m", "-o", tmp_path / "dead.tsv")
    assert result.status == 1
    assert "dead.edf: all drop-out" in result.err


def test_an_epochs_risk_is_the_mean_of_three_and_a_clips_is_its_highest(model):
    clip = recording_of(np.hstack([ieeg(60), ieeg(30, rhythm_hz=21), np.zeros((2, 12_000))]))
    scores = score(model.classifier, FEW_TREES.windows(clip, SILENT))
    mean = np.mean([scores.members[name][:3] for name in MEMBERS], axis=0)
    np.testing.assert_allclose(scores.probability, [*mean, np.nan], rtol=1e-6)
    assert mean[2] > 0.5 > mean[:2].max()
    outcome = judge(model, Labelled("clip", "hour", lambda: clip, PREICTAL, clip=True))
    assert outcome.scores.probability == pytest.approx([mean[2]])


def test_the_baseline_is_scikit_learns_naive_bayes():
    rows = np.random.default_rng(0).standard_normal((90, 4))
    positive = np.arange(90) < 20
    expected = GaussianNB().fit(rows, positive).predict_proba(rows)[:, 1]
    assert NaiveBayes.fit(rows, positive).probability(rows) == pytest.approx(expected)


def test_a_saved_model_gives_the_same_risks_whatever_the_order_of_channels(model, tmp_path):
    model.save(tmp_path / "m")
    clip = ieeg(60, rhythm_hz=21, rhythm_uv=8)
    before = analyse(recording_of(clip), model)
    after = analyse(recording_of(clip[::-1], ["LA2", "LA1"]), load_model(tmp_path / "m"))
    assert after.scores.probability == pytest.approx(before.scores.probability)


def test_other_electrodes_are_refused_by_name(model):
    with pytest.raises(ReviewerError, match=r"these channels differ \(LA2, RB7\)"):
        analyse(recording_of(ieeg(30), ["LA1", "RB7"]), model)


def test_epochs_without_weight_teach_nothing(model, samples):
    wrong = replace(samples[0], positive=~samples[0].positive, weight=0 * samples[0].weight)
    assert FEW_TREES.fit([*samples, wrong], 0, ONE_CORE).parts() == model.parts


def test_interictal_epochs_are_thinned_to_fit_in_memory(samples, monkeypatch):
    monkeypatch.setattr(preictal, "_MAX_VALUES", 100 * 2 * len(NAMES))
    fitted = FEW_TREES.fit([samples[0]] * 50 + [samples[1]], 0, ONE_CORE)
    assert fitted.baselines[0].prior[1] == pytest.approx(20 / 120, abs=0.04)


def test_each_booster_draws_on_its_own_features_only(model, samples):
    contributions = dict(model.classifier.contributions(samples[1].windows))
    used = {
        member: {NAMES[column] for column in np.flatnonzero(values.any(axis=0))}
        for member, values in contributions.items()
    }
    assert all(used.values())
    assert all(name.startswith("entropy") for name in used["xgboost-entropy"])
    assert sum(map(len, used.values())) == len(set.union(*used.values()))
