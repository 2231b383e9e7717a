"""Fitting both stages of the default recipe, and its operating point, from the samples alone.

Quick boosters, cross-validated by patient inside the training data, do three jobs: they say
which derivations and seconds show each seizure, find the hard negatives, and give stage two and the
operating point probabilities like those of a patient never seen.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from reviewer.detection.classifiers.boosters import (
    BOOSTERS,
    Booster,
    Settings,
    fit_booster,
    sigmoid,
)
from reviewer.detection.recipe import Sample
from reviewer.detection.recipes.default.channel_stage import ChannelStage
from reviewer.detection.recipes.default.context import FEATURE_NAMES
from reviewer.detection.recipes.default.head_stage import HeadStage
from reviewer.detection.recipes.default.training.operating_point import Rehearsal, fit_head
from reviewer.detection.scores import Scores
from reviewer.support.arrays import Bools, Floats
from reviewer.support.job import Job

_INNER_FOLDS = 4
# Each tree sees few features. With few patients, trees that may pick the best one overfit them.
_QUICK = Settings(120, 6, 0.15, 0.8, 0.06, l2=20, bins=32, min_child_weight=10)
_FINAL = {
    "xgboost": Settings(200, 6, 0.1, 0.7, 0.06, l2=20, bins=32, min_child_weight=10),
    "lightgbm": Settings(200, 6, 0.1, 0.7, 0.06, l2=20, bins=32, min_child_weight=10),
    "catboost": Settings(250, 6, 0.12, 0.7, 0.06, l2=20, bins=32),
}
# Rows drawn for a fit, whatever the archive's size: (seizure, other).
_QUICK_ROUNDS = (15_000, 45_000), (30_000, 80_000)
_FINAL_ROWS = 80_000, 200_000
_SEIZURE_WEIGHT = 0.4  # against 1 for all the rest, whatever their share of the recordings
_SEIZURE_WINDOWS = 24  # what each seizure weighs, whatever its length
_CONTROL_WEIGHT = 4  # a patient's own EEG is the fairest control for their seizures
_EASY_CHANCE = 0.03  # how often a plain negative is drawn, beside a hard one
_ACTIVITY = FEATURE_NAMES.index("rhythm_power_15s_vs_background")


@dataclass(frozen=True, slots=True)
class _Rows:
    values: Floats
    positive: Bools
    weight: Floats
    fold: np.typing.NDArray[np.intp]


@dataclass(frozen=True, slots=True)
class _Plan:
    """For each sample: its inner fold, and what its windows of each class weigh by patient."""

    folds: list[int]
    shares: list[tuple[float, float]]


def fit_stages(samples: Sequence[Sample], seed: int, job: Job) -> tuple[ChannelStage, HeadStage]:
    random = np.random.default_rng(seed)
    plan = _plan(samples, random)
    rehearsals: list[Rehearsal] = []
    for done, counts in enumerate(_QUICK_ROUNDS):
        rows = _draw(samples, plan, rehearsals, counts, random)
        quick = _fit_quick(rows, seed, job.part(0.25 * done, 0.25 * (done + 1)))
        rehearsals = [_rehearse(s, quick[f]) for s, f in zip(samples, plan.folds, strict=True)]
    rows = _draw(samples, plan, rehearsals, _FINAL_ROWS, random)
    boosters = {}
    for done, kind in enumerate(BOOSTERS):
        job.report(0.5 + 0.15 * done)
        boosters[kind] = fit_booster(
            kind, rows.values, rows.positive, rows.weight, _FINAL[kind], seed, job.threads
        )
    return ChannelStage(boosters), fit_head(rehearsals, random)


def _plan(samples: Sequence[Sample], random: Generator) -> _Plan:
    ictal: Counter[str] = Counter()
    quiet: Counter[str] = Counter()
    patients = []
    for sample in samples:
        patients.append(sample.patient)
        weight = _window_weight(sample)
        ictal[sample.patient] += weight[sample.positive].sum()
        quiet[sample.patient] += weight[~sample.positive].sum()
    names = sorted(set(patients))
    random.shuffle(names)
    names.sort(key=lambda name: not ictal[name])
    fold = {name: place % _INNER_FOLDS for place, name in enumerate(names)}
    shares = [_shares(ictal[name], quiet[name]) for name in patients]
    return _Plan([fold[name] for name in patients], shares)


def _shares(ictal: float, quiet: float) -> tuple[float, float]:
    """A patient's weight grows more slowly than their data: none dominates, none is overrated."""
    return max(ictal, 1) ** -0.7, max(quiet, 1) ** -0.3 * (_CONTROL_WEIGHT if ictal else 1)


def _window_weight(sample: Sample, clearness: Floats | None = None) -> Floats:
    """Seizures weigh alike, each sharing its weight among its windows by their clearness."""
    clearness = np.ones(len(sample.weight)) if clearness is None else clearness
    run = np.cumsum(np.diff(sample.positive, prepend=False))
    share = clearness / np.bincount(run, clearness)[run]
    return sample.weight * np.where(sample.positive, _SEIZURE_WINDOWS * share, 1)


def _cell_weights(
    sample: Sample, shares: tuple[float, float], rehearsal: Rehearsal | None
) -> tuple[Floats, Floats]:
    """For each (window, channel): its weight, and the priority with which it is drawn."""
    usable, positive = sample.windows.usable, sample.positive[:, None]
    if rehearsal:
        strength = np.nan_to_num(rehearsal.scores.channel_probability.astype(np.float32))
        hardness, clearness = _EASY_CHANCE + strength, strength.max(axis=1) + 1e-3
    else:
        strength = np.exp(2 * sample.windows.values[:, :, _ACTIVITY].clip(-5, 5))
        hardness, clearness = np.ones(1), None
    # A mark covers the whole head, but a focal seizure shows in only a few derivations.
    involved = (strength * usable + 1e-6) / (strength * usable + 1e-6).max(axis=1, keepdims=True)
    spread = np.where(positive, involved**2, 1) * usable
    spread /= np.maximum(spread.sum(axis=1, keepdims=True), 1e-9) ** np.where(positive, 1, 0.5)
    weight = _window_weight(sample, clearness)[:, None] * np.where(positive, *shares) * spread
    return weight, weight * np.where(positive, 1, hardness)


def _draw(
    samples: Sequence[Sample],
    plan: _Plan,
    rehearsals: Sequence[Rehearsal],
    counts: tuple[int, int],
    random: Generator,
) -> _Rows:
    """A bounded sample of the rows, weighted to stand for all of them."""

    def weights(index: int, sample: Sample) -> tuple[Floats, Floats]:
        return _cell_weights(sample, plan.shares[index], rehearsals[index] if rehearsals else None)

    totals = np.full(2, 1e-12)
    for index, sample in enumerate(samples):
        priority = weights(index, sample)[1].sum(axis=1)
        totals += priority[sample.positive].sum(), priority[~sample.positive].sum()
    drawn = []
    for index, sample in enumerate(samples):
        weight, priority = weights(index, sample)
        chance = np.minimum(1, priority * np.where(sample.positive, *(counts / totals))[:, None])
        cells = np.nonzero(random.random(chance.shape) < chance)
        values, positive = sample.windows.values[cells], sample.positive[cells[0]]
        folds = np.full(len(values), plan.folds[index])
        drawn.append((values, positive, weight[cells] / chance[cells], folds))
    rows = _Rows(*map(np.concatenate, zip(*drawn, strict=True)))
    sums = rows.weight[rows.positive].sum() / _SEIZURE_WEIGHT, rows.weight[~rows.positive].sum()
    return replace(rows, weight=rows.weight / np.where(rows.positive, *sums) * len(rows.weight))


def _fit_quick(rows: _Rows, seed: int, job: Job) -> list[Booster]:
    """For each inner fold, a booster that has not seen it, as far as the patients allow."""
    boosters = []
    for fold in range(_INNER_FOLDS):
        job.report(fold / _INNER_FOLDS)
        others = rows.fold != fold
        if len(set(rows.positive[others].tolist())) < 2:
            others[:] = True
        data = rows.values[others], rows.positive[others], rows.weight[others]
        boosters.append(fit_booster("lightgbm", *data, _QUICK, seed, job.threads))
    return boosters


def _rehearse(sample: Sample, booster: Booster) -> Rehearsal:
    windows = sample.windows
    columns = windows.values.T.reshape(len(windows.names), -1)
    probability = sigmoid(booster.trees.log_odds(columns)).reshape(-1, len(windows)).T
    scores = Scores.of(windows, probability[:, 0], np.where(windows.usable, probability, np.nan))
    return Rehearsal(
        scores, sample.positive, _window_weight(sample), sample.patient, sample.synthetic
    )
