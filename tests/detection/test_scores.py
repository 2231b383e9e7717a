from itertools import pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from reviewer.detection.scores import EventRule, Scores, find_events, unjudged_spans

PROBABILITIES = st.lists(st.floats(0, 1, width=32) | st.just(np.nan), min_size=1, max_size=60)
RULES = st.builds(EventRule, st.floats(0.1, 1), st.sampled_from([0, 2.5, 10]))
THRESHOLDS = st.sampled_from([0.125, 0.25, 0.5, 0.75])


def scores(probability, onset_s=None, window_s=5.0, channels=None):
    onset_s = np.arange(len(probability)) * 2.5 if onset_s is None else np.array(onset_s, float)
    channels = channels or {}
    table = np.array(list(channels.values()), np.float16).reshape(-1, len(probability)).T
    return Scores(onset_s, window_s, 2.5, np.array(probability, np.float32), (*channels,), table)


def spans(events):
    return [(event.onset_s, event.end_s) for event in events]


@given(PROBABILITIES, THRESHOLDS)
def test_plain_events_are_the_runs_that_scipy_labels(probability, threshold):
    runs = ndimage.find_objects(ndimage.label(np.array(probability) >= threshold)[0])
    events = find_events(scores(probability, window_s=2.5), EventRule(), threshold)
    assert spans(events) == [(run.start * 2.5, run.stop * 2.5) for (run,) in runs]


@given(PROBABILITIES, RULES, THRESHOLDS)
def test_events_are_apart_and_cover_every_window_at_the_threshold(probability, rule, threshold):
    found = spans(find_events(scores(probability), rule, threshold))
    assert all(after[0] - before[1] > rule.merge_gap_s for before, after in pairwise(found))
    for row in np.flatnonzero(np.array(probability) >= threshold):
        assert any(start <= row * 2.5 and row * 2.5 + 5 <= end for start, end in found)


@given(PROBABILITIES, RULES, THRESHOLDS)
def test_a_lower_threshold_loses_no_event(probability, rule, threshold):
    wider = spans(find_events(scores(probability), rule, threshold / 2))
    for start, end in spans(find_events(scores(probability), rule, threshold)):
        assert any(low <= start and end <= high for low, high in wider)


def test_an_event_lasts_while_it_is_sustained_but_must_reach_the_threshold_once():
    series = scores([0.3, 0.9, 0.3, 0, 0, 0, 0.4, 0.4])
    (event,) = find_events(series, EventRule(sustain=0.5), 0.5)
    assert (event.onset_s, event.end_s, event.confidence) == (0, 10, 0.9)


def test_no_event_spans_a_gap():
    events = find_events(scores([1, 1, 1], [0, 2.5, 9]), EventRule(merge_gap_s=60), 0.5)
    assert spans(events) == [(0, 7.5), (9, 14)]


def test_an_event_names_its_strong_channels_strongest_first():
    series = scores([1], channels={"a": [0.7], "b": [0.1], "c": [0.9], "d": [np.nan]})
    assert find_events(series, EventRule(), 0.5)[0].channels == ("c", "a")


def test_gaps_dead_signal_and_the_part_not_reached_are_unjudged():
    series = scores([0, np.nan, np.nan, np.nan, 0, 0], [0, 2.5, 5, 7.5, 10, 50])
    assert unjudged_spans(series, 100) == ((5, 10), (15, 50), (55, 100))
