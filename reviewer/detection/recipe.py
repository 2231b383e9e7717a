"""The protocol through which training, evaluation, detection and the window know a method."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from importlib import import_module
from typing import Protocol, runtime_checkable

import numpy as np

from reviewer.detection.scores import EventRule, Scores
from reviewer.features.windows import Windows
from reviewer.recording.recording import Recording
from reviewer.support.arrays import Bools, Floats
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job
from reviewer.support.spans import Span

# Each is the module of that name, with `_` for `-`, in `reviewer.detection.recipes`.
RECIPE_NAMES = (
    "default",
    "published",
    "personal",
    "personal-forest",
    "personal-cnn",
    "single-channel",
    "ecg",
    "preictal",
)


class Output(StrEnum):
    """What a recipe's probability means."""

    EEG_SEIZURE = "eeg"
    ECG_SEIZURE = "ecg"
    RISK = "risk"  # of a coming seizure; it makes no events


@dataclass(frozen=True, slots=True)
class Labels:
    """What is known of a recording. Time in none of the spans counts as seizure-free."""

    seizures: tuple[Span, ...] = ()
    rejected: tuple[Span, ...] = ()  # a reader looked, and said no
    unknown: tuple[Span, ...] = ()  # undecided or unsure: neither class


@dataclass(frozen=True, slots=True)
class Sample:
    """Labelled windows of one recording, ready for fitting."""

    windows: Windows
    positive: Bools  # (window,)
    weight: Floats  # (window,); 0 leaves a window out
    patient: str = ""  # the group that a split never divides; set by the caller of `samples`
    synthetic: bool = False  # altered or invented signal: for fitting, never for scoring


class Classifier(Protocol):
    """A fitted recipe.

    It may also have `scores` (JSON values for the manifest), `member_thresholds` (for
    `Scores.members`), `contributions` (SHAP values for the study) and `general` (a wrapped one).
    """

    @property
    def threshold(self) -> float:
        """The default threshold on `Scores.probability`."""

    @property
    def feature_names(self) -> tuple[str, ...]: ...

    def predict(self, windows: Windows) -> Scores:
        """Probabilities for one table of `Recipe.windows`."""

    def parts(self) -> dict[str, bytes]:
        """The files to store in the model's zip, each in a format that is not a pickle."""


@runtime_checkable
class TwoStage(Protocol):
    """A classifier whose last step looks across tables. `analysis.score` applies it."""

    def finish(self, scores: Scores) -> Scores:
        """The final probabilities, from the joined results of `predict`."""


class Recipe(Protocol):
    """A method: recording to windows, windows to a classifier, probabilities to events.

    It may also have `personal` (True: it learns one patient), `needs_seizures` (False: rejections
    alone will do) and `builds_on()` (the finished model that it wraps).
    """

    @property
    def name(self) -> str: ...

    @property
    def version(self) -> int:
        """Raised whenever `windows` or `samples` change, so that cached features are dropped."""

    @property
    def output(self) -> Output: ...

    @property
    def event_rule(self) -> EventRule: ...

    def windows(self, recording: Recording, job: Job) -> Iterator[Windows]:
        """The whole recording in time order, in tables of bounded size.

        Progress and warnings go to `job`. A recording that cannot be used raises `ReviewerError`.
        """

    def samples(self, recording: Recording, labels: Labels, seed: int, job: Job) -> list[Sample]:
        """What `fit` should learn from this recording; bounded, however long it is."""

    def fit(self, samples: Sequence[Sample], seed: int, job: Job) -> Classifier:
        """Fit, choosing everything from `samples` alone. Indexing them may read from disk."""

    def restore(self, parts: Mapping[str, bytes]) -> Classifier:
        """The inverse of `Classifier.parts`."""


def get_recipe(name: str) -> Recipe:
    """The recipe of this name. Only its own module is imported."""
    if name not in RECIPE_NAMES:
        raise ReviewerError(f"unknown recipe {name!r}; choose from {', '.join(RECIPE_NAMES)}")
    recipe: Recipe = import_module(
        f"reviewer.detection.recipes.{name.replace('-', '_')}.recipe"
    ).RECIPE
    return recipe


def within(times_s: Floats, spans: Sequence[Span]) -> Bools:
    """Which times fall in any of the spans."""
    inside = np.zeros(len(times_s), bool)
    for from_s, to_s in spans:
        inside |= (times_s >= from_s) & (times_s < to_s)
    return inside
