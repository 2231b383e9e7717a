"""Fitting stage two, and placing the default threshold, on patients that stage one never saw."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from reviewer.detection.classifiers.boosters import sigmoid
from reviewer.detection.recipes.default.head_stage import (
    EVENT_RULE,
    POOLED_COUNT,
    THRESHOLD,
    HeadStage,
    pooled,
)
from reviewer.detection.scores import Scores, find_events
from reviewer.support.arrays import Bools, Floats

# One more false row an hour is worth having if it finds this share more of the seizures: in people
# with seizures, and in people without. These are judgements, which no data can settle.
_FALSE_ROW_COSTS = {True: 0.05, False: 0.15}
_SHIFTS = np.arange(-4, 4.01, 0.0625)  # in log-odds
_SMOOTHING = 4  # shifts
_MAX_ROWS = 400_000


@dataclass(frozen=True, slots=True)
class OutOfFoldScores:
    """A sample as stage one judged it without having seen its patient."""

    scores: Scores
    positive: Bools
    weight: Floats
    patient: str
    synthetic: bool


def fit_head(judged: Sequence[OutOfFoldScores], random: Generator) -> HeadStage:
    """Fit stage two, shifted so that `THRESHOLD` is its best operating point on real samples."""
    head = _fit_logistic(judged, random)
    real = [sample for sample in judged if not sample.synthetic]
    shift = best_shift(real, [head.log_odds(sample.scores) for sample in real])
    return replace(head, bias=round(head.bias + shift, 4))


def best_shift(real: Sequence[OutOfFoldScores], log_odds: Sequence[Floats]) -> float:
    """What to add to these log-odds, so that the rows at `THRESHOLD` serve a reader best."""
    from scipy.ndimage import gaussian_filter1d

    patients = {sample.patient for sample in real if sample.positive.any()}
    seizures, hours = 0, dict.fromkeys(_FALSE_ROW_COSTS, 1e-9)
    for sample in real:
        seizures += len(_seizures(sample))
        hours[sample.patient in patients] += len(sample.positive) * sample.scores.step_s / 3600
    utility = np.zeros(len(_SHIFTS))
    for sample, series in zip(real, log_odds, strict=True):
        group = sample.patient in patients
        found, false = np.transpose([_count_rows(sample, series + shift) for shift in _SHIFTS])
        # A few minutes of EEG cannot give a rate an hour, so each group counts for one at least.
        utility += found / max(seizures, 1) - _FALSE_ROW_COSTS[group] * false / max(hours[group], 1)
    # Counts of events are noisy, so neighbours vote; among equals the smallest shift wins.
    smooth = gaussian_filter1d(utility, _SMOOTHING, mode="nearest")
    return float(_SHIFTS[np.argmax(smooth - 1e-4 * np.abs(_SHIFTS))])


def _seizures(sample: OutOfFoldScores) -> list[slice]:
    edges = np.flatnonzero(np.diff(sample.positive, prepend=False, append=False))
    return [slice(first, stop) for first, stop in edges.reshape(-1, 2)]


def _count_rows(sample: OutOfFoldScores, log_odds: Floats) -> tuple[int, float]:
    """The seizures that an event overlaps, and the false rows.

    Each minute of false flagging counts as another row, or flagging everything would be free.
    """
    scores = replace(sample.scores, probability=sigmoid(log_odds), channels=())
    quiet = ~sample.positive & (sample.weight > 0)
    centre_s, flagged, false = scores.centre_s, np.zeros(len(quiet), bool), 0.0
    for event in find_events(scores, EVENT_RULE, THRESHOLD):
        rows = slice(*centre_s.searchsorted([event.onset_s, event.end_s]))
        flagged[rows] = True
        false += quiet[rows].all() + quiet[rows].sum() * scores.step_s // 60
    return sum(bool(flagged[rows].any()) for rows in _seizures(sample)), false


def _fit_logistic(judged: Sequence[OutOfFoldScores], random: Generator) -> HeadStage:
    from scipy.optimize import minimize

    share = _MAX_ROWS / (2 * sum(len(sample.weight) for sample in judged))
    tables = []
    for sample in judged:
        channels = sample.scores.channel_probability
        # Most seizures come with full montages. Without this, few channels would mean none.
        kept = random.permutation(channels.shape[1])[: random.choice([1, 2, 4, 6, 9, 12])]
        for probability in channels, channels[:, kept]:
            features = pooled(probability, sample.scores.follows_on())
            rows = np.isfinite(features[:, 0]) & (random.random(len(features)) < share)
            tables.append((features[rows], sample.positive[rows], sample.weight[rows]))
    features, positive, weight = map(np.concatenate, zip(*tables, strict=True))
    weight = weight / np.where(positive, 10 * weight[positive].sum(), weight[~positive].sum())
    design = np.c_[features, np.ones(len(features))].astype(float)

    def loss(parameters: Floats) -> tuple[float, Floats]:
        log_odds = design @ parameters
        value = weight @ (np.logaddexp(0, log_odds) - positive * log_odds)
        slope = (weight * (sigmoid(log_odds) - positive)) @ design
        return value + 1e-4 * parameters @ parameters, slope + 2e-4 * parameters

    # More evidence never lowers the probability.
    bounds = [(0, None)] * POOLED_COUNT + [(None, None)]
    *weights, bias = minimize(loss, np.zeros(POOLED_COUNT + 1), jac=True, bounds=bounds).x.round(4)
    return HeadStage(tuple(map(float, weights)), float(bias))
