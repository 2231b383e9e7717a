"""Fitting stage two, and placing the default threshold, on patients that stage one never saw."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from reviewer.detection.classifiers.boosters import sigmoid
from reviewer.detection.recipes.default.head_stage import POOLED_COUNT, HeadStage, pooled
from reviewer.detection.scores import EventRule, Scores, find_events
from reviewer.support.arrays import Bools, Floats

THRESHOLD = 0.5
EVENT_RULE = EventRule(merge_gap_s=10.0)

# One more false alarm an hour is worth having if it finds this share more of the seizures.
_FALSE_ALARM_COST = 0.15
# False alarms are counted as SzCORE counts them.
_ONE_ALARM = EventRule(merge_gap_s=90.0)
_EARLY_S, _LATE_S, _LONGEST_ALARM_S = 30.0, 60.0, 300.0
_SHIFTS = np.arange(-4, 4.01, 0.125)
_MAX_ROWS = 400_000


@dataclass(frozen=True, slots=True)
class Rehearsal:
    """A sample as stage one judged it without having seen its patient."""

    scores: Scores
    positive: Bools
    weight: Floats
    patient: str
    synthetic: bool


def fit_head(rehearsals: Sequence[Rehearsal], random: Generator) -> HeadStage:
    """Stage two, shifted so that `THRESHOLD` is the best operating point on the real samples."""
    from scipy.ndimage import gaussian_filter1d

    head = _fit_logistic(rehearsals, random)
    real = [rehearsal for rehearsal in rehearsals if not rehearsal.synthetic]
    features = [pooled(r.scores.channel_probability, r.scores.follows_on()) for r in real]
    shifted = [replace(head, bias=round(head.bias + float(shift), 4)) for shift in _SHIFTS]
    worth = np.array([_worth(candidate, real, features) for candidate in shifted])
    # Counts of events are noisy, so neighbours vote; among equals the smallest shift wins.
    smooth = gaussian_filter1d(worth, 2.5, mode="nearest")
    return shifted[int(np.argmax(smooth - 1e-4 * np.abs(_SHIFTS)))]


def _fit_logistic(rehearsals: Sequence[Rehearsal], random: Generator) -> HeadStage:
    from scipy.optimize import minimize

    share = _MAX_ROWS / (2 * sum(len(rehearsal.weight) for rehearsal in rehearsals))
    tables = []
    for rehearsal in rehearsals:
        channels = rehearsal.scores.channel_probability
        # Most seizures come with full montages. Without this, few channels would mean none.
        kept = random.permutation(channels.shape[1])[: random.choice([1, 2, 4, 6, 9, 12])]
        for probability in channels, channels[:, kept]:
            features = pooled(probability, rehearsal.scores.follows_on())
            rows = np.isfinite(features[:, 0]) & (random.random(len(features)) < share)
            tables.append((features[rows], rehearsal.positive[rows], rehearsal.weight[rows]))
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


def _worth(head: HeadStage, real: Sequence[Rehearsal], features: Sequence[Floats]) -> float:
    """The mean sensitivity over patients, less the cost of the false alarms."""
    found: dict[str, list[bool]] = defaultdict(list)
    false = hours = 0.0
    for rehearsal, table in zip(real, features, strict=True):
        scores = replace(rehearsal.scores, probability=head.of_pooled(table), channels=())
        flagged = scores.probability >= THRESHOLD
        edges = np.flatnonzero(np.diff(rehearsal.positive, prepend=False, append=False))
        found[rehearsal.patient] += [bool(flagged[a:b].any()) for a, b in edges.reshape(-1, 2)]
        false += _false_alarms(scores, rehearsal.positive | (rehearsal.weight == 0))
        hours += len(table) * scores.step_s / 3600
    shares = [sum(hits) / len(hits) for hits in found.values() if hits]
    return sum(shares) / max(1, len(shares)) - _FALSE_ALARM_COST * false / hours


def _false_alarms(scores: Scores, excused: Bools) -> float:
    count = 0.0
    for event in find_events(scores, _ONE_ALARM, THRESHOLD):
        near = np.searchsorted(scores.centre_s, [event.onset_s - _LATE_S, event.end_s + _EARLY_S])
        count += event.duration_s // _LONGEST_ALARM_S + (not excused[slice(*near)].any())
    return count
