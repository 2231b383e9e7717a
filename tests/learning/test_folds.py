from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer.detection.recipe import Labels
from reviewer.learning.folds import assign_folds
from reviewer.learning.labelled import Labelled
from reviewer.support.errors import ReviewerError


def sources_with(seizure_counts):
    return [
        Labelled(f"p{number}/night.edf", f"p{number}", print, Labels(((0, 1),) * count))
        for number, count in enumerate(seizure_counts)
    ]


@given(st.lists(st.integers(0, 4), max_size=30), st.integers(0, 9))
def test_patients_with_seizures_and_patients_overall_are_spread_evenly(counts, seed):
    sources = sources_with([1, 1, *counts])
    fold_of = assign_folds(sources, seed)
    assert set(fold_of.values()) == set(range(min(5, len(sources))))
    for chosen in sources, [source for source in sources if source.positives]:
        sizes = Counter(fold_of[source.group] for source in chosen)
        assert max(sizes.values()) == -(-len(chosen) // 5)


def test_the_seed_decides_the_folds_and_the_order_of_the_files_does_not():
    sources = sources_with([1] * 20)
    assert assign_folds(sources, 1) == assign_folds(sources[::-1], 1) != assign_folds(sources, 2)


def test_seizures_in_one_patient_only_cannot_be_cross_validated():
    with pytest.raises(ReviewerError, match="seizures from two patients or more; only p1 has any"):
        assign_folds(sources_with([0, 3, 0]))
