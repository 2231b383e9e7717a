import numpy as np
import pytest

from reviewer.learning.evaluation import evaluate
from reviewer.learning.extraction import extract
from reviewer.learning.metrics.scoring import window_scores_of
from reviewer.study.comparison.trials import Study, run_trials
from reviewer.study.plans import Plan
from reviewer.support.job import SILENT
from tests.study.synthetic import ByHeart, patients


def trials_of(sources, plan=None):
    recipe = ByHeart()
    return run_trials(Study(recipe, plan or Plan(), extract(sources, recipe), 0), SILENT)


def test_learning_patients_by_heart_is_perfect_when_shuffled_and_chance_by_patient():
    (by_patient, shuffled), sentences = trials_of(patients(40))
    assert window_scores_of(by_patient.outcomes)["roc_auc"] == pytest.approx(0.5, abs=0.15)
    assert window_scores_of(shuffled.outcomes)["roc_auc"] > 0.99
    assert not sentences


def test_the_split_by_patient_gives_the_scores_of_evaluate():
    sources = patients(12, shift=1.5)
    (by_patient, _), _ = trials_of(sources)
    expected = window_scores_of(evaluate(sources, ByHeart()).outcomes)
    assert window_scores_of(by_patient.outcomes) == expected


@pytest.mark.parametrize("piece_s", [0, 20, np.inf])
def test_the_shuffled_test_set_is_the_three_tenths_that_the_model_never_saw(piece_s):
    (_, shuffled), _ = trials_of(patients(40), Plan(piece_s=piece_s))
    learnt = set(map(tuple, shuffled.fits[0].model.classifier.rows))
    tested = {
        tuple(row)
        for outcome in shuffled.outcomes
        for row in outcome.source.content.windows.values[outcome.counted, 0]
    }
    assert not learnt & tested
    assert len(learnt) + len(tested) == 3200
    assert len(tested) / 3200 == pytest.approx(0.3, abs=0.15 if piece_s else 0.03)


def test_one_patient_leaves_the_shuffled_split_and_a_sentence():
    [trial], [sentence] = trials_of(patients(1))
    assert trial.shuffled
    assert sentence.startswith("No split by patient: ")
    assert "only p0" in sentence
