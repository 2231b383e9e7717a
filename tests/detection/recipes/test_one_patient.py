from dataclasses import replace

import numpy as np
import pytest

from reviewer.detection.recipe import Labels, Sample, within
from reviewer.detection.recipes.one_patient import (
    REJECTED_WEIGHT,
    draw_reviewed,
    judged,
    pool_samples,
)
from reviewer.features.windows import Windows
from reviewer.support.errors import ReviewerError
from reviewer.support.job import SILENT, Job


def table(first=0, count=120, channels=("a", "b")):
    """Each value is its channel's letter code."""
    values = np.tile(np.float32([[ord(label)] for label in channels]), (count, 1, 1))
    usable = np.ones(values.shape[:2], bool)
    return Windows(2.5 * np.arange(first, first + count), 5, 2.5, channels, ("x",), values, usable)


def sample(channels, patient=""):
    return Sample(table(0, 4, channels), np.arange(4) < 2, np.float32([1, 0, 1, 1]), patient)


def test_windows_that_touch_a_seizure_or_an_undecided_event_are_never_background():
    labels = Labels(((50, 60),), ((100, 110),), ((200, 210),))
    (drawn,) = draw_reviewed([table()], labels, 1000, 0)
    centres_s = drawn.windows.centre_s
    assert centres_s[drawn.positive].tolist() == [50, 52.5, 55, 57.5]
    assert centres_s[drawn.weight == REJECTED_WEIGHT].tolist() == [100, 102.5, 105, 107.5]
    assert set(table().centre_s) - set(centres_s) == {60, 200, 202.5, 205, 207.5, 210}


def test_the_draw_is_bounded_and_a_long_seizure_does_not_crowd_out_a_short_one():
    labels = Labels(((100, 120), (1000, 9000)))
    (drawn,) = draw_reviewed((table(first) for first in range(0, 6000, 120)), labels, 50, 0)
    assert np.bincount(drawn.positive).tolist() == [50, 50]
    assert within(drawn.windows.centre_s, labels.seizures[:1]).sum() == 8


def test_dead_signal_gives_no_sample():
    dead = replace(table(), usable=np.zeros((120, 2), bool))
    assert draw_reviewed([dead], Labels(((50, 60),)), 10, 0) == []


def test_recordings_are_pooled_by_label_on_shared_channels_without_held_out_windows():
    warnings = []
    samples = [sample(("a", "b", "c"), "one"), sample(("c", "a"), "another")]
    pooled = pool_samples(samples, 10, Job(on_warning=warnings.append))
    assert pooled.windows.values[:, :, 0].tolist() == [[ord("a"), ord("c")]] * 6
    assert pooled.positive.tolist() == [True, False, False] * 2
    assert "left out b" in warnings[0].cause
    assert "one patient" in warnings[1].cause


def test_pooling_many_recordings_is_bounded_and_draws_on_the_first_and_the_last():
    samples = [replace(sample("ab"), windows=table(4 * n, 4)) for n in range(50)]
    pooled = pool_samples(samples, 10, SILENT)
    assert np.bincount(pooled.positive).tolist() == [10, 10]
    assert pooled.windows.onset_s[[0, -1]].tolist() == [0, 497.5]


def test_a_window_with_most_channels_dead_is_not_judged():
    usable = np.array([[1, 1, 1], [1, 1, 0], [1, 0, 0]], bool)
    scores = judged(replace(table(0, 3, "abc"), usable=usable), np.zeros(3))
    assert np.isnan(scores.probability).tolist() == [False, False, True]


def test_recordings_with_no_channel_in_common_are_refused():
    with pytest.raises(ReviewerError, match="no channel in common"):
        pool_samples([sample(("a",)), sample(("b",))], 10, SILENT)
