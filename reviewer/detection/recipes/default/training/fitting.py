"""Fitting the stages of the default recipe, and its operating point, from the samples alone.

Quick boosters, cross-validated by patient inside the training data, do three jobs: they say
which derivations and seconds show each seizure, find the hard negatives, and give the later stages
and the operating point probabilities like those of a patient never seen.

No constant here is from a paper. The boosters' settings and the weights were chosen by hand, in
dozens of cross-validated trials on the 26 patients of docs/detector.md. The numbers of rows and
steps bound the time and the memory; in the same way, more steps were found to gain nothing.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib.util import find_spec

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
from reviewer.detection.recipes.default.network_stage import (
    PLAIN_LOG_ODDS,
    NetworkStage,
    blend,
    second_opinion,
)
from reviewer.detection.recipes.default.training.batches import Batches, Imitations
from reviewer.detection.recipes.default.training.crops import stretches_of, traces_of
from reviewer.detection.recipes.default.training.operating_point import (
    OutOfFoldScores,
    best_shift,
    fit_head,
)
from reviewer.detection.scores import Scores
from reviewer.support.arrays import Bools, Floats
from reviewer.support.job import Job

_INNER_FOLDS = 3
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
# A network needs many patients, or it learns to know them and not their seizures.
_NETWORK_PATIENTS = 8
_STEPS_FOR_A_SEIZURE, _FEWEST_STEPS, _MOST_STEPS = 20, 300, 2000
_QUICK_STEPS_SHARE = 0.35  # for the networks that only place the operating point
# On the development patients, the point that the quick models place was too strict for the final
# ones by about this much.
_LENIENCY_LOG_ODDS = 0.3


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
    patients_with_seizures: int


def fit_stages(
    samples: Sequence[Sample], seed: int, job: Job
) -> tuple[ChannelStage, HeadStage, NetworkStage | None]:
    """Fit the boosters and their pooling, and the network if there are the data and PyTorch."""
    random = np.random.default_rng(seed)
    plan = _plan(samples, random)
    with_network = plan.patients_with_seizures >= _NETWORK_PATIENTS
    if with_network and not find_spec("torch"):
        with_network = False
        job.warn(
            "no-network",
            "PyTorch is not installed, so the model has the boosters alone and will miss more "
            "seizures; install seizure-reviewer[cnn] to train its waveform network too",
        )
    share = 0.3 if with_network else 1
    channel_stage, judged = _fit_boosters(samples, plan, seed, random, job.part(0, share))
    head = fit_head(judged, random)
    if not with_network:
        return channel_stage, head, None
    network_stage = _fit_network(samples, plan, judged, head, random, job.part(share, 1))
    return channel_stage, head, network_stage


def _fit_boosters(
    samples: Sequence[Sample], plan: _Plan, seed: int, random: Generator, job: Job
) -> tuple[ChannelStage, list[OutOfFoldScores]]:
    judged: list[OutOfFoldScores] = []
    for done, counts in enumerate(_QUICK_ROUNDS):
        rows = _draw(samples, plan, judged, counts, random)
        quick = _fit_quick(rows, seed, job.part(0.25 * done, 0.25 * (done + 1)))
        judged = [_judge(s, quick[fold]) for s, fold in zip(samples, plan.folds, strict=True)]
    rows = _draw(samples, plan, judged, _FINAL_ROWS, random)
    boosters = {}
    for done, kind in enumerate(BOOSTERS):
        job.report(0.5 + 0.15 * done)
        boosters[kind] = fit_booster(
            kind, rows.values, rows.positive, rows.weight, _FINAL[kind], seed, job.threads
        )
    return ChannelStage(boosters), judged


def _fit_network(
    samples: Sequence[Sample],
    plan: _Plan,
    judged: Sequence[OutOfFoldScores],
    head: HeadStage,
    random: Generator,
    job: Job,
) -> NetworkStage:
    """Fit a network to all patients, and place its operating point by one for each inner fold."""
    from reviewer.detection.recipes.default.training.network_fitting import fit_network

    real = [index for index, sample in enumerate(judged) if not sample.synthetic]
    fold_of = {judged[index].patient: plan.folds[index] for index in real}
    stretches, imitations = stretches_of(samples, random), Imitations(random)
    seizures = sum(stretch.ictal.sum() for stretch in stretches)
    steps = min(max(_STEPS_FOR_A_SEIZURE * seizures, _FEWEST_STEPS), _MOST_STEPS)
    networks = []
    for fold in range(_INNER_FOLDS + 1):  # the last leaves nobody out
        others = [stretch for stretch in stretches if fold_of[stretch.patient] != fold]
        count = round(steps * (_QUICK_STEPS_SHARE if fold < _INNER_FOLDS else 1))
        part = job.part(fold / (_INNER_FOLDS + 1), (fold + 1) / (_INNER_FOLDS + 1))
        seed = int(random.integers(2**31))
        networks.append(fit_network(Batches(others, imitations, random), count, seed, part))
    blended = []
    for index in real:
        job.check()
        scores, read = judged[index].scores, partial(traces_of, samples[index])
        log_odds = head.log_odds(scores)
        # Training has the time to ask wherever detection would guess.
        network = networks[plan.folds[index]]
        opinion = second_opinion(network, log_odds, scores, read, PLAIN_LOG_ODDS)
        blended.append(blend(log_odds, opinion, scores))
    shift = best_shift([judged[index] for index in real], blended)
    return NetworkStage(networks[-1], shift + _LENIENCY_LOG_ODDS)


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
    return _Plan([fold[name] for name in patients], shares, sum(map(bool, ictal.values())))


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
    sample: Sample, shares: tuple[float, float], out_of_fold: OutOfFoldScores | None
) -> tuple[Floats, Floats]:
    """For each (window, channel): its weight, and the priority with which it is drawn."""
    usable, positive = sample.windows.usable, sample.positive[:, None]
    if out_of_fold:
        strength = np.nan_to_num(out_of_fold.scores.channel_probability.astype(np.float32))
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
    judged: Sequence[OutOfFoldScores],
    counts: tuple[int, int],
    random: Generator,
) -> _Rows:
    """A bounded sample of the rows, weighted to stand for all of them."""

    def weights(index: int, sample: Sample) -> tuple[Floats, Floats]:
        return _cell_weights(sample, plan.shares[index], judged[index] if judged else None)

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


def _judge(sample: Sample, booster: Booster) -> OutOfFoldScores:
    windows = sample.windows
    columns = windows.values.T.reshape(len(windows.names), -1)
    probability = sigmoid(booster.trees.log_odds(columns)).reshape(-1, len(windows)).T
    scores = Scores.of(windows, probability[:, 0], np.where(windows.usable, probability, np.nan))
    return OutOfFoldScores(
        scores, sample.positive, _window_weight(sample), sample.patient, sample.synthetic
    )
