"""The protocol through which training, evaluation, detection and the window know a method."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from enum import StrEnum
from importlib import import_module

import numpy as np

from reviewer.annotations.event import Event
from reviewer.detection.scores import EventRule, Scores
from reviewer.features.windows import Windows
from reviewer.recording.recording import Recording
from reviewer.support.arrays import Bools, Floats, Ints
from reviewer.support.errors import ReviewerError, library_failure
from reviewer.support.job import Job
from reviewer.support.spans import Span

# Each is the folder of that name, with `_` for `-`, in `reviewer.detection.recipes`.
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


class MissingLibrary(ReviewerError):
    """The installation lacks a library, or a library lacks the system's runtime."""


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
    traces: Floats | None = None  # (window, channel, sample), if a recipe learns from the waveform

    def take(self, rows: Bools | Ints) -> "Sample":
        """Only these windows."""
        windows, positive, weight = self.windows.take(rows), self.positive[rows], self.weight[rows]
        traces = None if self.traces is None else self.traces[rows]
        return replace(self, windows=windows, positive=positive, weight=weight, traces=traces)


@dataclass(frozen=True, slots=True)
class Explanation:
    """Why an event was flagged: where on the head, and by which features."""

    channel_strength: dict[str, float]  # by derivation label, 0 to 1
    reasons: tuple[str, ...] = ()  # the weightiest first


class Classifier(ABC):
    """A fitted recipe. A subclass overrides the methods for what it can do."""

    threshold: float  # the default threshold on `Scores.probability`
    feature_names: tuple[str, ...]
    event_rule = EventRule()
    version = 1  # of the recipe when this was fitted; `Recipe.restore` is given it back

    @abstractmethod
    def predict(self, windows: Windows) -> Scores:
        """Score one table of `Recipe.windows`. What `finish` needs can go in `Scores.members`."""

    def finish(self, scores: Scores) -> Scores:
        """Make the final scores of a recording from the joined results of `predict`."""
        return scores

    @abstractmethod
    def parts(self) -> dict[str, bytes]:
        """The files to store in the model's zip, each in a format that is not a pickle."""

    def training_scores(self) -> Mapping[str, object]:
        """What fitting measured and chose, as JSON values for the model's manifest."""
        return {}

    def member_thresholds(self) -> Mapping[str, float]:
        """The thresholds of those `Scores.members` that do not use `threshold`."""
        return {}

    def single_members(self) -> Mapping[str, "Classifier"]:
        """Copies in which one member decides alone, if `Scores.members` cannot show that."""
        return {}

    def contributions(self, windows: Windows) -> Iterable[tuple[str, Floats]]:
        """SHAP values as (row, `windows.names`), in one or more parts for each named booster."""
        return ()

    def explain(self, recording: Recording, event: Event) -> Explanation:
        """Say why an event was flagged."""
        return Explanation(dict.fromkeys(event.channels, 1.0))

    def general(self) -> "Classifier | None":
        """The default recipe's classifier that this is or wraps. `personal` builds on it."""
        return None


class Recipe(ABC):
    """A method: from a recording to windows, and from labelled windows to a classifier."""

    name: str
    version = 1  # raised whenever its results change, so that cached ones are dropped
    output = Output.EEG_SEIZURE
    personal = False  # its models are for one patient only
    wraps_general = False  # it adjusts `Classifier.general`, and can learn from rejections alone
    needs_background = False  # it compares EEG with the same recording's normal background

    @abstractmethod
    def windows(self, recording: Recording, job: Job) -> Iterator[Windows]:
        """The whole recording in time order, in tables of bounded size.

        Progress and warnings go to `job`. A recording that cannot be used raises `ReviewerError`.
        """

    @abstractmethod
    def samples(self, recording: Recording, labels: Labels, seed: int, job: Job) -> list[Sample]:
        """What `fit` should learn from this recording; bounded, however long it is."""

    @abstractmethod
    def fit(self, samples: Sequence[Sample], seed: int, job: Job) -> Classifier:
        """Fit, choosing everything from `samples` alone. Indexing them may read from disk."""

    @abstractmethod
    def restore(self, parts: Mapping[str, bytes], version: int) -> Classifier:
        """Rebuild a classifier from the `parts` that this `version` of the recipe stored."""


def get_recipe(name: str) -> Recipe:
    """The recipe of this name. Only its own module is imported."""
    if name not in RECIPE_NAMES:
        raise ReviewerError(f"unknown recipe {name!r}; choose from {', '.join(RECIPE_NAMES)}")
    with needing_libraries():
        module = import_module(f"reviewer.detection.recipes.{name.replace('-', '_')}.recipe")
    recipe: Recipe = module.RECIPE
    return recipe


@contextmanager
def needing_libraries() -> Iterator[None]:
    """Blame the installation, and not a model or a recording, for a library that will not load.

    The block must not touch the user's files, since a native library fails with an `OSError`.
    """
    try:
        yield
    except (ImportError, OSError) as error:
        raise MissingLibrary(library_failure(error)) from error


def within(times_s: Floats, spans: Sequence[Span]) -> Bools:
    """Which times fall in any of the spans."""
    inside = np.zeros(len(times_s), bool)
    for from_s, to_s in spans:
        inside |= (times_s >= from_s) & (times_s < to_s)
    return inside
