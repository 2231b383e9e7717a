import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import f1_score

from reviewer.detection.classifiers.boosters import Settings
from reviewer.detection.classifiers.search import Rows, best_threshold, inner_folds, search
from reviewer.support.job import Job


def rows_of(positive, group):
    positive = np.array(positive, bool)
    values = positive[:, None] * 3 + np.random.default_rng(0).standard_normal((len(positive), 2))
    return Rows(values, positive, np.ones(len(positive)), np.array(group))


def test_the_threshold_is_the_one_of_the_papers_grid_with_the_highest_f1():
    random = np.random.default_rng(1)
    probability, weight = random.random(300), random.integers(1, 9, 300)
    positive = random.random(300) < probability**2
    f1 = {
        step / 100: f1_score(positive, probability >= step / 100, sample_weight=weight)
        for step in range(10, 91)
    }
    assert f1[best_threshold(probability, positive, weight)] == pytest.approx(max(f1.values()))


@pytest.mark.parametrize(("scores", "expected"), [((0.01, 0.105), 0.1), ((0.895, 0.99), 0.9)])
def test_the_threshold_stays_between_010_and_090(scores, expected):
    assert best_threshold(np.array(scores), np.array([False, True]), np.ones(2)) == expected


@given(st.lists(st.tuples(st.booleans(), st.integers(0, 5)), min_size=2, max_size=40))
def test_inner_folds_leave_both_classes_to_learn_from_and_divide_no_patient(cases):
    rows = rows_of(*zip((True, 0), (False, 1), *cases, strict=True))
    masks, split = inner_folds(rows, 0)
    assert np.max(np.sum(masks, axis=0)) <= 1
    for mask in masks:
        assert len(set(rows.positive[~mask])) == 2
        assert split != "by patient" or not set(rows.group[mask]) & set(rows.group[~mask])


def test_one_patient_is_split_into_runs_of_time():
    masks, split = inner_folds(rows_of([0] * 6 + [1] * 3, [0] * 9), 0)
    assert [np.flatnonzero(mask).tolist() for mask in masks] == [[0, 1, 6], [2, 3, 7], [4, 5, 8]]
    assert split == "by time within the patient"


def test_a_seed_gives_the_same_choice_on_any_number_of_threads():
    rows = rows_of([0, 1] * 45, np.arange(90) // 30)
    one, two = (search(rows, 2, 5, Job(threads=threads)) for threads in (1, 2))
    assert one == two
    assert one.scores["roc_auc"] > 0.9


def test_a_single_seizure_window_gives_the_defaults_and_a_warning():
    warnings = []
    choice = search(rows_of([0, 0, 0, 1], [0] * 4), 2, 0, Job(on_warning=warnings.append))
    assert (choice.settings, choice.threshold) == (Settings(), 0.5)
    assert "too few seizure windows" in str(warnings[0])
