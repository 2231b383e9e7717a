import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer.detection.sampling import class_counts, draw_samples
from reviewer.study.comparison.tenfold import deal
from reviewer.study.sampling import lots, only, thin
from tests.study.synthetic import patients, sample


def numbered(other, seizure):
    count = other + seizure
    return sample(np.arange(count)[:, None], np.arange(count) >= other)


def test_lots_are_uniform_and_tell_nothing_of_a_neighbour_another_file_or_another_seed():
    first, second = patients(2)
    onset_s = np.arange(20_000) * 2.5
    drawn = lots(first, onset_s, 0, 0)
    assert np.histogram(drawn, 10, (0, 1))[0] == pytest.approx([2000] * 10, rel=0.08)
    for other in np.roll(drawn, 1), lots(second, onset_s, 0, 0), lots(first, onset_s, 0, 1):
        assert abs(np.corrcoef(drawn, other)[0, 1]) < 0.03
    assert np.array_equal(lots(first, onset_s[5::7], 0, 0), drawn[5::7])


def test_the_windows_of_one_piece_share_their_lot():
    [source], onset_s = patients(1), np.arange(240) * 2.5
    assert len(set(lots(source, onset_s, 60, 0))) == 10
    assert len(set(lots(source, onset_s, np.inf, 0))) == 1


@given(st.integers(1, 30), st.integers(0, 30), st.integers(1, 70))
def test_a_draw_has_as_many_as_wanted_and_none_that_was_left_out(other, seizure, wanted):
    whole = numbered(other, seizure)
    samples = [whole, only(whole, False), whole]
    drawn = draw_samples(samples, wanted, 0)
    assert class_counts(drawn).tolist() == [min(2 * other, wanted), min(2 * seizure, wanted)]
    assert all(np.array_equal(one.windows.values[:, 0, 0] >= other, one.positive) for one in drawn)


@pytest.mark.parametrize(
    ("counts", "kept"),
    [((600, 200), [75, 25]), ((980, 20), [90, 10]), ((996, 4), [96, 4]), ((60, 20), [60, 20])],
)
def test_thinning_keeps_the_proportion_but_spares_rare_seizures(counts, kept):
    assert class_counts(thin([numbered(*counts)], 100, 0)).tolist() == kept


def test_every_shuffled_fold_gets_its_share_of_both_classes():
    samples = [numbered(70, 5), numbered(30, 15)]
    folds = np.concatenate(deal(samples, 10, 0))
    positive = np.concatenate([one.positive for one in samples])
    assert np.bincount(folds[positive]).tolist() == [2] * 10
    assert np.bincount(folds[~positive]).tolist() == [10] * 10
