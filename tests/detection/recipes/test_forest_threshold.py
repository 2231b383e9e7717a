"""The forest's threshold, from scores that the test chooses."""

import numpy as np
import pytest

from reviewer.detection.recipe import Sample, within
from reviewer.detection.recipes.personal_forest.threshold import choose_threshold
from reviewer.features.windows import join_windows
from reviewer.support.job import SILENT, Job
from tests.detection.recipes.test_one_patient import table


def recordings(count, in_seizure, in_artefact):
    """Each has a seizure at 100 s and an artefact at 200 s. The one feature is the score."""
    windows = join_windows([table() for _ in range(count)])
    positive = within(windows.centre_s, [(100, 130)])
    artefact = within(windows.centre_s, [(200, 220)])
    windows.values[:, 0, 0] = np.select([positive, artefact], [in_seizure, in_artefact])
    return Sample(windows, positive, np.ones(len(windows)))


@pytest.mark.parametrize(
    ("in_seizure", "in_artefact", "expected"),
    [(0.32, 0.0, 0.15), (0.52, 0.28, 0.4), (0.99, 0.5, 0.5)],
)
def test_the_threshold_lies_between_the_left_out_seizures_and_the_rest(
    in_seizure, in_artefact, expected
):
    learnt_from = []

    def held_out(learnt, tested):
        learnt_from.append((learnt.positive.sum(), len(learnt.windows) + len(tested)))
        return tested.values[:, 0, 0]

    assert choose_threshold(recordings(3, in_seizure, in_artefact), held_out, SILENT) == expected
    assert learnt_from == [(24, 360)] * 3


def test_one_seizure_cannot_be_left_out_and_the_user_is_told():
    notices = []
    assert choose_threshold(recordings(1, 1, 0), None, Job(on_warning=notices.append)) == 0.5
    assert [notice.code for notice in notices] == ["threshold-not-chosen"]
