"""A randomised search for XGBoost's settings and threshold, by F1 on held-out groups."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from reviewer.detection.classifiers.boosters import Booster, Settings, fit_booster
from reviewer.support.arrays import Bools, Floats, Ints
from reviewer.support.job import Job
from reviewer.support.parallel.threads import map_ahead

THRESHOLDS = np.arange(10, 91) / 100
_FOLDS = 3
_GRID = {
    "trees": (100, 200, 300, 500, 700),
    "depth": (3, 4, 5, 6, 8, 10),
    "learning_rate": (0.01, 0.03, 0.05, 0.1, 0.2),
    "row_share": (0.6, 0.7, 0.8, 0.9, 1.0),
    "feature_share": (0.6, 0.7, 0.8, 0.9, 1.0),
    "min_gain": (0.0, 0.1, 0.2, 0.5),
    "min_child_weight": (1, 3, 5, 7),
}


@dataclass(frozen=True, slots=True)
class Rows:
    """Labelled rows. A weight says how many windows a row stands for; only scores use it."""

    values: Floats  # (row, feature)
    positive: Bools
    weight: Floats
    group: Ints

    def fit(self, chosen: Bools, settings: Settings, seed: int) -> Booster:
        return fit_booster(
            "xgboost", self.values[chosen], self.positive[chosen], None, settings, seed
        )


@dataclass(frozen=True, slots=True)
class Choice:
    settings: Settings
    threshold: float
    scores: dict[str, object]  # of the held-out rows that made the choice, so a little optimistic


def search(rows: Rows, candidates: int, seed: int, job: Job) -> Choice:
    """The best of random settings, and the threshold that gives it the highest F1."""
    settings = _draw(candidates, seed)
    held_out, split = inner_folds(rows, seed)
    if not held_out:
        job.warn(
            "too-few-windows",
            "too few seizure windows to choose settings; XGBoost's defaults are used",
        )
        return Choice(Settings(), 0.5, {})

    def judge(task: tuple[int, Bools]) -> Floats:
        job.check()
        return rows.fit(~task[1], settings[task[0]], seed).probability(rows.values[task[1]])

    tasks = list(product(range(candidates), held_out))
    probability = np.full((candidates, len(rows.positive)), np.nan)
    for done, result in enumerate(map_ahead(judge, tasks, job.threads)):
        probability[tasks[done]] = result
        job.report((done + 1) / len(tasks), "Searching XGBoost's settings")
    judged = np.any(held_out, axis=0)
    truth = rows.positive[judged], rows.weight[judged]
    best = int(np.argmax([f1_scores(row, *truth, [0.5])[0] for row in probability[:, judged]]))
    threshold = best_threshold(probability[best, judged], *truth)
    scores = {"split": split} | _scores(probability[best, judged], *truth, threshold)
    return Choice(settings[best], threshold, scores)


def f1_scores(
    probability: Floats, positive: Bools, weight: Floats, thresholds: Sequence[float]
) -> Floats:
    flagged = probability >= np.array(thresholds)[:, None]
    f1: Floats = 2 * (flagged & positive) @ weight / (flagged @ weight + positive @ weight)
    return f1


def best_threshold(probability: Floats, positive: Bools, weight: Floats) -> float:
    """The one of `THRESHOLDS` with the highest F1; among equals, the middle one."""
    f1 = f1_scores(probability, positive, weight, THRESHOLDS.tolist())
    best = THRESHOLDS[np.isclose(f1, f1.max())]
    return float(best[len(best) // 2])


def _draw(count: int, seed: int) -> list[Settings]:
    from sklearn.model_selection import ParameterSampler

    return [Settings(**drawn) for drawn in ParameterSampler(_GRID, count, random_state=seed)]


def inner_folds(rows: Rows, seed: int) -> tuple[list[Bools], str]:
    """Masks of held-out rows, each leaving both classes to learn from, and how they were made."""
    groups = min(len(set(rows.group[rows.positive == side])) for side in (True, False))
    if groups >= 2:
        # Dealt by their number of seizure windows, the groups give each fold some of both classes.
        names = np.random.default_rng(seed).permutation(np.unique(rows.group))
        seizures = np.bincount(rows.group, rows.positive)[names]
        places = np.zeros(rows.group.max() + 1, int)
        places[names[np.argsort(-seizures, kind="stable")]] = np.arange(len(names))
        fold, split = places[rows.group] % min(_FOLDS, groups), "by patient"
    else:
        # Neighbouring windows are near copies, so each class is cut into runs and not shuffled.
        fold, split = np.zeros(len(rows.group), int), "by time within the patient"
        for side in rows.positive, ~rows.positive:
            fold[side] = np.arange(side.sum()) * _FOLDS // side.sum()
    masks = [fold == number for number in np.unique(fold)]
    masks = [mask for mask in masks if len(set(rows.positive[~mask])) == 2]
    return (masks if masks and len(set(rows.positive[np.any(masks, 0)])) == 2 else []), split


def _scores(
    probability: Floats, positive: Bools, weight: Floats, threshold: float
) -> dict[str, object]:
    from sklearn import metrics

    decided, ranked = (positive, probability >= threshold), (positive, probability)
    scores = {
        "accuracy": metrics.accuracy_score(*decided, sample_weight=weight),
        "precision": metrics.precision_score(*decided, sample_weight=weight, zero_division=0),
        "recall": metrics.recall_score(*decided, sample_weight=weight),
        "f1": metrics.f1_score(*decided, sample_weight=weight),
        "roc_auc": metrics.roc_auc_score(*ranked, sample_weight=weight),
        "pr_auc": metrics.average_precision_score(*ranked, sample_weight=weight),
    }
    return {name: round(float(value), 5) for name, value in scores.items()}
