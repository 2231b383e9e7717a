import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.calibration import calibration_curve

from reviewer.study.comparison.candidates import Candidate
from reviewer.study.figures.curves import calibration
from reviewer.study.statistics import correlations, fold_change, holm, mann_whitney

VALUES = st.lists(st.integers(0, 9), min_size=5, max_size=20)


def classes(other, seizure):
    return np.r_[other, seizure].astype(float), np.arange(len(other) + len(seizure)) >= len(other)


@given(VALUES, VALUES)
def test_the_effect_size_is_the_share_of_pairs_won_less_the_share_lost(other, seizure):
    test = mann_whitney(*classes([*other, np.nan], seizure))
    assert test.effect == pytest.approx(np.sign(np.subtract.outer(seizure, other)).mean())
    assert test.counts == (len(other), len(seizure))
    assert 0 < test.p <= 1


def test_five_values_above_five_have_the_exact_two_sided_p():
    assert mann_whitney(*classes(range(5), range(5, 10))).p == pytest.approx(2 / 252)


def test_a_constant_feature_has_no_effect_and_four_values_have_no_test():
    constant = mann_whitney(*classes([3] * 9, [3] * 9))
    assert (constant.effect, constant.p) == (0, 1)
    assert mann_whitney(*classes(range(9), range(4))) is None


def test_holm_multiplies_each_p_by_the_tests_left_and_keeps_their_order():
    assert holm(np.array([0.04, 0.01, 0.03, 0.005])) == pytest.approx([0.06, 0.03, 0.06, 0.02])
    assert holm(np.array([0.7, 0.6])).tolist() == [1, 1]


def test_a_fold_change_is_a_ratio_of_magnitudes_and_never_a_division_by_zero():
    assert fold_change(*classes([2, -2] * 3, [6, -6] * 3)) == 3
    assert fold_change(*classes([-1] * 5, [np.log(4) - 1] * 5), True) == pytest.approx(4)
    assert fold_change(*classes([0] * 5, [1] * 5)) is None


def test_correlations_are_numpys_but_survive_holes_and_constants():
    rows = np.random.default_rng(0).normal(size=(50, 4)).cumsum(axis=1)
    rows[:10, 2], rows[:, 3] = np.nan, 7
    found = correlations(rows)
    assert found[:2, :2] == pytest.approx(np.corrcoef(rows[:, :2].T))
    assert found[2, :3] == pytest.approx(np.corrcoef(rows[10:, :3].T)[2])
    assert np.isnan(found[3]).all()


def test_calibration_is_scikit_learns_without_the_nearly_empty_bins():
    random = np.random.default_rng(0)
    probability = np.r_[0.8 * random.random(500), 1.0]
    positive = random.random(501) < probability**2
    found, claimed = calibration_curve(positive, probability, n_bins=10)
    ours = calibration(Candidate("", "", {}, None, (0, 0), positive, probability))
    assert np.allclose(ours, [claimed[:-1], found[:-1]])
