from dataclasses import replace

import numpy as np
import pytest

from reviewer.learning.evaluation import evaluate
from reviewer.learning.layouts.folders import find_labelled
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job
from tests.learning.toy import Loudness, Toy, write_night

SEIZURES = [(50, 80), (250, 280), (450, 480)]


def run(folder, recipe, warnings=None, **more):
    job = Job(on_warning=([] if warnings is None else warnings).append, threads=1)
    return evaluate(find_labelled([folder], recipe), recipe, job=job, **more)


def test_a_patients_recordings_are_held_out_whole_and_nobody_else_is_learnt_from(tmp_path):
    for seed, (patient, seizure) in enumerate(zip("aabb", [*SEIZURES, (9, 20)], strict=True)):
        write_night(tmp_path / patient / f"{seed}.edf", [seizure], seed=seed)
    recipe = Toy(personal=True)
    outcomes = run(tmp_path, recipe).outcomes
    assert len(outcomes) == 4
    for outcome in outcomes:
        [learnt] = recipe.fitted[2 * (outcome.source.group == "b") + outcome.fold]
        assert learnt.patient == outcome.source.group
        assert learnt.windows.onset_s[learnt.positive][0] != outcome.source.labels.seizures[0][0]


def test_in_a_single_recording_each_second_is_scored_by_a_model_that_never_saw_it(tmp_path):
    write_night(tmp_path / "night.edf", SEIZURES)
    recipe = Toy(personal=True)
    fit = recipe.fit

    def telling(samples, seed, job):
        """Its probability is 0 for what it learnt from, and else its fold's number."""
        fit(samples, seed, job)
        [sample], number = samples, len(recipe.fitted)
        learnt_s = sample.windows.onset_s[sample.weight > 0]
        assert sample.positive[sample.weight > 0].sum() == 60
        classifier = Loudness(1)
        classifier.predict = lambda windows: replace(
            Loudness(1).predict(windows),
            probability=np.where(np.isin(windows.onset_s, learnt_s), 0, number / 10),
        )
        return classifier

    recipe.fit = telling
    [outcome] = run(tmp_path, recipe).outcomes
    probability = outcome.scores.probability
    assert probability.min() > 0
    assert sorted(probability[[60, 260, 460]]) == [0.1, 0.2, 0.3]
    assert (np.flatnonzero(np.diff(probability)) + 1).tolist() == [165, 365]


def test_each_stretch_is_decided_by_its_own_folds_threshold(tmp_path):
    write_night(tmp_path / "night.edf", SEIZURES)
    recipe, thresholds = Toy(personal=True), iter([0.5, 0.99, 0.45])
    fit = recipe.fit
    recipe.fit = lambda *given: replace(fit(*given), threshold=next(thresholds))
    overall = run(tmp_path, recipe).metrics()["events"]["overall"]
    assert (overall["seizures"], overall["found"], overall["false"]) == (3, 2, 0)


def test_a_patient_with_one_seizure_is_named_and_skipped_and_alone_is_an_error(tmp_path):
    write_night(tmp_path / "ann" / "night.edf", SEIZURES[:1])
    with pytest.raises(ReviewerError, match="needs two seizures or more of one patient"):
        run(tmp_path, Toy(personal=True))
    write_night(tmp_path / "bob" / "night.edf", SEIZURES, seed=1)
    warnings = []
    assert len(run(tmp_path, Toy(personal=True), warnings).outcomes) == 1
    assert str(warnings[0]).startswith("skipped ann: it takes two seizures")
    with pytest.raises(ReviewerError, match="--half-electrodes does not apply"):
        run(tmp_path, Toy(personal=True), half_electrodes=True)
