"""Fitting and scoring a recipe under two splits of the same data: by group, and shuffled."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import isinf

import numpy as np

from reviewer.detection.model import Model
from reviewer.detection.recipe import Classifier, Recipe, Sample
from reviewer.detection.sampling import class_counts
from reviewer.detection.scores import Scores, join_scores
from reviewer.features.windows import Windows, join_windows
from reviewer.learning.extraction import Extracted, samples_of
from reviewer.learning.folds import assign_folds, group_word
from reviewer.learning.labelled import Labelled, skipping, step
from reviewer.learning.metrics.outcome import Outcome, outcome_of
from reviewer.study.content import TooLittle, missing
from reviewer.study.plans import Plan
from reviewer.study.sampling import changed, lots, only, thin
from reviewer.support.arrays import Floats, Ints
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job

FEWEST_WINDOWS = 10  # of each class, for any analysis
_BATCH_WINDOWS = 1500


@dataclass(frozen=True, slots=True)
class Study:
    """What all parts of a study work from."""

    recipe: Recipe
    plan: Plan
    extracted: Sequence[Extracted]
    seed: int

    @property
    def group_word(self) -> str:
        return group_word([item.source for item in self.extracted])

    def lots(self, source: Labelled, onset_s: Floats) -> Floats:
        """Each window's place in the shuffle, scaled so that those below 1 are for training."""
        return lots(source, onset_s, self.plan.piece_s, self.seed) / (1 - self.plan.test_share)

    def shuffled(self, training: bool) -> Sequence[Sample]:
        """One side of the shuffled split."""
        if isinf(self.plan.piece_s):
            sides = [self.lots(item.source, np.zeros(1))[0] < 1 for item in self.extracted]
            pairs = zip(self.extracted, sides, strict=True)
            return samples_of([item for item, side in pairs if side == training])

        def divide(source: Labelled, sample: Sample) -> Sample:
            learnt = sample.synthetic | (self.lots(source, sample.windows.onset_s) < 1)
            return only(sample, learnt == training)

        return changed(self.extracted, divide)


@dataclass(frozen=True, slots=True)
class Fitted:
    """A model, and the rivals that learnt from the same windows."""

    model: Model
    rivals: Mapping[str, Classifier]
    offered: Ints  # windows of each class in the training set
    learnt: Ints  # those that the fit was given

    def predict(self, windows: Windows) -> list[Scores]:
        return [model.predict(windows) for model in self._classifiers()]

    def finish(self, parts: Sequence[Sequence[Scores]]) -> Scores:
        """From `predict` on a recording's tables: the model's scores, with rivals as members."""
        joined = [join_scores(series) for series in zip(*parts, strict=True)]
        own, *others = (
            judge.finish(scores) for judge, scores in zip(self._classifiers(), joined, strict=True)
        )
        members = {
            name: scores.probability for name, scores in zip(self.rivals, others, strict=True)
        }
        return replace(own, members=own.members | members)

    def _classifiers(self) -> list[Classifier]:
        return [self.model.classifier, *self.rivals.values()]


@dataclass(frozen=True, slots=True)
class Trial:
    """One split, its models, and what they made of the windows that they never learnt from."""

    title: str
    shuffled: bool
    fits: Sequence[Fitted]
    fold_of: Mapping[str, int] = field(default_factory=dict)  # by group; else the only fit
    outcomes: list[Outcome] = field(default_factory=list)


def run_trials(study: Study, job: Job) -> tuple[list[Trial], list[str]]:
    """The trials that the data allow, the split by group first, and a sentence for each other."""
    steps: list[tuple[str, Callable[[Study, Job], Trial], Job]] = [
        (f"split by {study.group_word}", _by_group, job.part(0, 0.65)),
        ("shuffled split", _shuffled, job.part(0.65, 0.8)),
    ]
    trials, sentences = [], []
    for subject, prepare, part in steps:
        try:
            trials.append(prepare(study, part))
        except TooLittle as lack:
            sentences.append(missing(subject, lack))
    for index, item in enumerate(study.extracted if trials else ()):
        part = step(job.part(0.8, 1), index, len(study.extracted), "Scoring")
        with skipping(item.source.name, job):
            _judge(study, trials, item.source, _quiet(part))
    return [trial for trial in trials if trial.outcomes], sentences


def fit(study: Study, samples: Sequence[Sample], job: Job) -> Fitted:
    """Raises `TooLittle` where the samples cannot make a model."""
    plan, seed = study.plan, study.seed
    offered = learnt = class_counts(samples)
    if offered.min() < FEWEST_WINDOWS:
        raise TooLittle(
            f"a training set needs {FEWEST_WINDOWS} {plan.classes[offered.argmin()]} windows, "
            f"and one would have {offered.min()}"
        )
    if plan.most_windows:
        samples = thin(samples, plan.most_windows, seed)
        learnt = class_counts(samples)
    try:
        classifier = study.recipe.fit(samples, seed, job.part(0, 0.7))
    except ReviewerError as error:
        raise TooLittle(error) from error
    rivals = plan.rivals(classifier, samples, seed, job.part(0.7, 1))
    return Fitted(Model(study.recipe, classifier), rivals, offered, learnt)


def _by_group(study: Study, job: Job) -> Trial:
    try:
        fold_of = assign_folds([item.source for item in study.extracted], study.seed)
    except ReviewerError as error:
        raise TooLittle(error) from error
    count, word = max(fold_of.values()) + 1, study.group_word
    fits = []
    for fold in range(count):
        learnt = [item for item in study.extracted if fold_of[item.source.group] != fold]
        part = step(job, fold, count, f"Fitting, split by {word}")
        fits.append(fit(study, samples_of(learnt), part))
    return Trial(f"By {word}, {count} folds", False, fits, fold_of)


def _shuffled(study: Study, job: Job) -> Trial:
    plan = study.plan
    if not (tested := class_counts(study.shuffled(training=False))).all():
        raise TooLittle(f"its test set would have no {plan.classes[tested.argmin()]} window")
    fitted = fit(study, study.shuffled(training=True), step(job, 0, 1, "Fitting, shuffled"))
    percent = round(100 * plan.test_share)
    return Trial(f"Shuffled {plan.piece}s, {100 - percent}/{percent}", True, [fitted])


def _judge(study: Study, trials: Sequence[Trial], source: Labelled, job: Job) -> None:
    """Add the source to every trial, from one pass over its signal."""
    folds = [trial.fold_of.get(source.group, 0) for trial in trials]
    fits = [trial.fits[fold] for trial, fold in zip(trials, folds, strict=True)]
    if isinstance(source.content, Sample):
        recording, tables = None, iter([source.content.windows])
    else:
        recording = source.content()
        tables = study.recipe.windows(recording, job)
        tables = _batches(tables) if study.plan.in_batches else tables
    parts = [[fitted.predict(table) for fitted in fits] for table in tables]
    for trial, fitted, fold, *series in zip(trials, fits, folds, *parts, strict=True):
        outcome = outcome_of(fitted.model, source, fitted.finish(series), fold, recording)
        if trial.shuffled:
            unseen = study.lots(source, outcome.scores.onset_s) >= 1
            outcome = replace(outcome, counted=outcome.counted & unseen)
        trial.outcomes.append(outcome)


def _batches(tables: Iterable[Windows]) -> Iterator[Windows]:
    """Longer tables, because scikit-learn spends more on each call than on each window."""
    waiting: list[Windows] = []
    for table in tables:
        waiting.append(table)
        if sum(map(len, waiting)) >= _BATCH_WINDOWS:
            yield join_windows(waiting)
            waiting = []
    if waiting:
        yield join_windows(waiting)


def _quiet(job: Job) -> Job:
    """For a second pass over a recording, whose warnings were given on the first."""
    return replace(job, on_warning=lambda _: None)
