"""The paper's cross-validation: ten shuffled folds inside the shuffled training set."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from reviewer.detection.recipe import Sample
from reviewer.detection.recipes.published.recipe import PublishedClassifier, PublishedRecipe
from reviewer.detection.sampling import class_counts
from reviewer.learning.labelled import step
from reviewer.learning.metrics.scoring import window_scores
from reviewer.study.comparison.trials import Fitted, Study, fit
from reviewer.study.content import Block, Cell, Column, Table, TooLittle
from reviewer.study.sampling import by_layout, thin
from reviewer.support.arrays import Ints
from reviewer.support.job import Job

_MOST_WINDOWS = 4000
_MOST_CHANNELS = 6  # each has five models to fit in every fold
_MEASURES = {
    "accuracy": "Accuracy",
    "sensitivity": "Sensitivity",
    "specificity": "Specificity",
    "roc_auc": "ROC-AUC",
}


def shuffled_folds(study: Study, whole: Fitted, job: Job) -> Iterator[Block]:
    """`whole` learnt from all of the training set; the folds reuse the settings that it found."""
    plan, count = study.plan, study.plan.shuffled_folds
    recipe = cast(PublishedRecipe, study.recipe)
    classifier = cast(PublishedClassifier, whole.model.classifier)
    samples = thin(study.shuffled(training=True), _MOST_WINDOWS, study.seed)
    channels = []
    if len(classifier.own) > _MOST_CHANNELS:
        random = np.random.default_rng(study.seed)
        channels = random.choice(sorted(classifier.own), _MOST_CHANNELS, replace=False).tolist()
        samples = [kept for sample in samples if (kept := _of_channels(sample, channels))]
    totals = class_counts(samples)
    if totals.min() < 2 * count:
        name = plan.classes[totals.argmin()]
        raise TooLittle(f"they need {2 * count} {name} windows, and there are {totals.min()}")
    study = replace(study, recipe=replace(recipe, tunings=classifier.tunings))
    dealt = list(zip(samples, deal(samples, count, study.seed), strict=True))
    results = defaultdict(list)
    for fold in range(count):
        learnt = [sample.take(folds != fold) for sample, folds in dealt if (folds != fold).any()]
        fitted = fit(study, learnt, step(job, fold, count, f"Fitting {count} shuffled folds"))
        held_out = by_layout(sample.take(folds == fold) for sample, folds in dealt if fold in folds)
        for name, scores in _scores(study, fitted, held_out).items():
            results[name].append([scores[measure] for measure in _MEASURES])
    yield _table(results, totals, channels, study)


def deal(samples: Sequence[Sample], count: int, seed: int) -> list[Ints]:
    """A random fold for each window of each sample, with both classes spread evenly."""
    positive = np.concatenate([sample.positive for sample in samples])
    order = np.lexsort((np.random.default_rng(seed).random(len(positive)), positive))
    folds = np.argsort(order) % count
    return np.split(folds, np.cumsum([len(sample.positive) for sample in samples])[:-1])


def _of_channels(sample: Sample, labels: Sequence[str]) -> Sample | None:
    windows = sample.windows
    places = [place for place, label in enumerate(windows.channels) if label in labels]
    if not (alive := np.any(windows.usable[:, places], axis=1)).any():
        return None
    fewer = replace(
        windows,
        channels=tuple(windows.channels[place] for place in places),
        values=windows.values[:, places],
        usable=windows.usable[:, places],
    )
    return replace(sample, windows=fewer).take(alive)


def _scores(study: Study, fitted: Fitted, held_out: Sequence[Sample]) -> dict[str, Any]:
    parts = [fitted.finish([fitted.predict(sample.windows)]) for sample in held_out]
    positive = np.concatenate([sample.positive for sample in held_out])
    columns = {
        study.plan.name_of(name): np.concatenate([part.members[name] for part in parts])
        for name in parts[0].members
    }
    columns[study.plan.title] = np.concatenate([part.probability for part in parts])
    return {
        name: window_scores(positive, probability, probability >= fitted.model.threshold)
        for name, probability in columns.items()
    }


def _table(
    results: dict[str, list[list[float]]], totals: Ints, channels: Sequence[str], study: Study
) -> Table:
    plan = study.plan
    rows: list[list[Cell]] = [
        [name, *np.stack([np.mean(folds, 0), np.std(folds, 0, ddof=1)]).T.ravel().tolist()]
        for name, folds in results.items()
    ]
    columns = [
        Column(f"{title}, {part}", ".3f") for title in _MEASURES.values() for part in ("mean", "SD")
    ]
    where = f" on {len(channels)} random channels ({', '.join(channels)})" if channels else ""
    return Table(
        "shuffled-folds",
        f"The paper's cross-validation: {plan.shuffled_folds} shuffled folds of the training set",
        [Column("Classifier"), *columns],
        rows,
        f"Mean and standard deviation over the folds, which share a draw of {totals[1]:,} "
        f"{plan.classes[1]} and {totals[0]:,} {plan.classes[0]} windows{where} and reuse the "
        f"settings found on the whole training set. Every {study.group_word} is on both sides, "
        "so these figures leak too.",
    )
