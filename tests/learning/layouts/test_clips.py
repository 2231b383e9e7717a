"""Each test recording's samples are its own clock, so that a clip says where it was cut."""

from datetime import timedelta
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer.detection.recipe import Labels
from reviewer.learning.labelled import Labelled
from reviewer.learning.layouts.clips import as_clips
from reviewer.support.errors import ReviewerError
from reviewer.support.job import SILENT, Job
from tests.builders import START, memory_recording

HOUR = 3600


def source(spans, onsets_s=(), name="a.edf", offset_s=0, dated=True, unknown=()):
    clock = np.concatenate([offset_s + start + np.arange(length) for start, length in spans])
    start = START + timedelta(seconds=offset_s) if dated else None
    recording = memory_recording(clock[None], ["LA1"], 1, spans=spans, start=start)
    labels = Labels(tuple((onset, onset + 60) for onset in onsets_s), unknown=unknown)
    return Labelled(name, "patient", lambda: recording, labels)


def cut(*sources, job=SILENT):
    """The starts of the pre-ictal clips and of the interictal ones, each with its group."""
    found = {1: {}, 0: {}}
    for clip in as_clips(sources, "folder", job):
        recording = clip.content()
        clock = recording.read([0], recording.segments[0], 0, 600)[0]
        assert recording.duration_s == 600
        assert (np.diff(clock) == 1).all()
        assert clock[0] not in found[clip.positives]
        found[clip.positives][int(clock[0])] = clip.group
    return found[1], found[0]


def test_the_hour_before_the_horizon_is_preictal_and_four_hours_away_is_interictal():
    onset_s = 6 * HOUR
    preictal, interictal = cut(source([(0, 12 * HOUR)], [onset_s]))
    assert sorted(preictal) == [onset_s - 60 * minutes for minutes in (65, 55, 45, 35, 25, 15)]
    assert len(set(preictal.values())) == 1
    assert sorted(interictal) == [*range(0, 2 * HOUR, 600), *range(10 * HOUR + 600, 12 * HOUR, 600)]
    assert all(
        (interictal[a] == interictal[b]) == (a // HOUR == b // HOUR)
        for a, b in pairwise(sorted(interictal))
    )


@given(st.lists(st.integers(7 * HOUR, 11 * HOUR), min_size=1, max_size=5))
def test_clips_never_share_a_minute_or_come_near_a_seizure_even_in_a_cluster(onsets_s):
    preictal, interictal = cut(source([(0, 12 * HOUR)], onsets_s))
    assert min(np.diff(sorted([*preictal, *interictal]))) >= 600
    for at_s in preictal:
        assert 900 <= min(onset - at_s for onset in onsets_s if onset > at_s) <= 3900
        assert all(at_s >= onset + 60 + HOUR for onset in onsets_s if onset <= at_s)
    for at_s in interictal:
        assert at_s + 600 <= min(onsets_s) - 4 * HOUR or at_s >= max(onsets_s) + 60 + 4 * HOUR


def test_no_clip_runs_across_a_gap():
    preictal, _ = cut(source([(0, 19_000), (19_100, 5000)], [6 * HOUR]))
    assert sorted(preictal) == [17_700, 18_300, 19_500, 20_100, 20_700]


def test_a_seizure_counts_in_the_patients_other_files():
    first = source([(0, 6 * HOUR)])
    second = source([(0, HOUR)], [1500], "b.edf", offset_s=6 * HOUR)
    preictal, interictal = cut(second, first)
    assert sorted(preictal) == list(range(6 * HOUR - 2400, 6 * HOUR + 1200, 600))
    assert len(set(preictal.values())) == 1
    assert max(interictal) == 2 * HOUR + 600


def test_files_without_start_times_are_cut_apart_with_a_warning():
    warnings = []
    first = source([(0, HOUR)], dated=False)
    second = source([(0, HOUR)], [1500], "b.edf", offset_s=HOUR, dated=False)
    preictal, interictal = cut(first, second, job=Job(on_warning=warnings.append))
    assert (len(preictal), len(interictal)) == (2, 6)
    assert "a seizure in a neighbouring file is not seen" in str(warnings[0])


def test_an_undecided_event_keeps_interictal_clips_away():
    _, interictal = cut(source([(0, 12 * HOUR)], [6 * HOUR], unknown=((100, 130),)))
    assert min(interictal) > 10 * HOUR


@pytest.mark.parametrize(
    ("onsets_s", "cause"),
    [([], "no pre-ictal clips.*65 and 5 minutes"), ([2 * HOUR], "no interictal clips.*four hours")],
)
def test_one_class_only_says_what_the_other_needs(onsets_s, cause):
    with pytest.raises(ReviewerError, match=f"folder: one class only.*{cause}"):
        cut(source([(0, 3 * HOUR)], onsets_s))
