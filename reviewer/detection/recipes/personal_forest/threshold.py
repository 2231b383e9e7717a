"""Choosing a personal model's threshold by leaving out one seizure at a time."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from reviewer.detection.recipe import Sample, within
from reviewer.detection.recipes.one_patient import EVENT_RULE
from reviewer.detection.scores import Scores, find_events
from reviewer.features.windows import Windows
from reviewer.support.arrays import Floats, Ints
from reviewer.support.job import Job
from reviewer.support.spans import Span, overlap

PAPER_THRESHOLD = 0.5
_THRESHOLDS = np.arange(1, 20) / 20
_LOWEST = 0.1
_ROW_S = 30.0  # this much flagged quiet EEG is an error too, or one endless row would be perfect
_MOST_FOLDS = 8  # each fits a forest; with more seizures, a fold leaves out several
_PAUSE_S = 30.0  # seizure windows that lie further apart are from two seizures


def choose_threshold(
    sample: Sample, held_out_probability: Callable[[Sample, Windows], Floats], job: Job
) -> float:
    """The middle of the thresholds with the fewest errors, but no higher than the paper's.

    `held_out_probability` fits to its first argument and scores its second. Each seizure is left
    out together with the EEG that is nearer to it than to any other.
    """
    windows = _on_one_timeline(sample.windows)
    seizures = _seizure_spans(windows, sample)
    probability = np.full(len(windows), np.nan)
    folds = _nearest(windows.centre_s, seizures) % _MOST_FOLDS
    for fold in (numbers := np.unique(folds)):
        job.report(fold / len(numbers), "Leaving out each seizure")
        learnt = sample.take(folds != fold)
        if len(set(learnt.positive.tolist())) == 2:
            probability[folds == fold] = held_out_probability(learnt, windows.take(folds == fold))
    if np.isnan(probability).all():
        cause = "one seizure is too few to choose a threshold by; 0.5 may miss the next ones"
        job.warn("threshold-not-chosen", cause)
        return PAPER_THRESHOLD
    scores = Scores.of(windows, probability)
    errors = np.array([_errors(scores, seizures, threshold) for threshold in _THRESHOLDS])
    best = _THRESHOLDS[errors == errors.min()]
    return float(np.clip(best[(len(best) - 1) // 2], _LOWEST, PAPER_THRESHOLD))


def _on_one_timeline(windows: Windows) -> Windows:
    """Pooled recordings each count from zero. Put them one after another, with a pause between."""
    steps_s = np.diff(windows.onset_s, prepend=0)
    return replace(windows, onset_s=np.cumsum(np.where(steps_s > 0, steps_s, 2 * _PAUSE_S)))


def _seizure_spans(windows: Windows, sample: Sample) -> list[Span]:
    centres_s = windows.centre_s[sample.positive]
    runs = np.split(centres_s, np.flatnonzero(np.diff(centres_s) > _PAUSE_S) + 1)
    return [(run[0] - windows.step_s / 2, run[-1] + windows.step_s / 2) for run in runs]


def _nearest(times_s: Floats, spans: list[Span]) -> Ints:
    starts_s, ends_s = np.array(spans).T
    return np.searchsorted((ends_s[:-1] + starts_s[1:]) / 2, times_s)


def _errors(scores: Scores, seizures: list[Span], threshold: float) -> int:
    """Missed seizures, false rows, and the quiet time that is flagged."""
    rows = [(event.onset_s, event.end_s) for event in find_events(scores, EVENT_RULE, threshold)]
    hits = np.array([[overlap(row, seizure) for seizure in seizures] for row in rows], bool)
    hits = hits.reshape(len(rows), len(seizures))
    near = [(from_s - scores.window_s, to_s + scores.window_s) for from_s, to_s in seizures]
    quiet_s = (within(scores.centre_s, rows) & ~within(scores.centre_s, near)).sum() * scores.step_s
    return int((~hits.any(axis=0)).sum() + (~hits.any(axis=1)).sum() + quiet_s // _ROW_S)
