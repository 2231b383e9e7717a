"""`personal`: a general model, moved up or down by likeness to one patient's reviewed events."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from reviewer.annotations.event import Event
from reviewer.detection.classifiers.boosters import sigmoid
from reviewer.detection.model import Model, load_model
from reviewer.detection.recipe import Classifier, Explanation, Labels, Recipe, Sample
from reviewer.detection.recipes.default import recipe as default
from reviewer.detection.recipes.one_patient import (
    LEAST_SHARED,
    Kind,
    draw_reviewed,
    lacking,
    warn_of_several_patients,
)
from reviewer.detection.recipes.personal.examples import (
    Examples,
    arranged,
    examples_of,
    join_examples,
)
from reviewer.detection.recipes.personal.likeness import Likeness
from reviewer.detection.scores import Scores
from reviewer.features.windows import Windows
from reviewer.recording.recording import Recording
from reviewer.support.arrays import Bools, Floats
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job

_WINDOW_LIMIT = 400  # of each kind from one recording
_EDGE_WINDOWS = 3
_GENERAL = "general/"
_SHIFT = "personal-shift"
# For each kind: the likeness from which it counts, and the log-odds for each unit beyond that.
# Being unlike the accepted seizures costs nothing, since a patient may have a second kind.
_EFFECTS = {Kind.SEIZURE: (0.04, 30.0), Kind.REJECTED: (0.2, -30.0)}


class Personal(Classifier):
    def __init__(self, general: Classifier, examples: Examples) -> None:
        kinds = set(examples.kinds.tolist())
        if Kind.BACKGROUND not in kinds:
            raise ReviewerError("there is no EEG outside the events to compare them with")
        if len(kinds) < 2:
            raise ReviewerError("no accepted or rejected event has EEG to learn from")
        self._general = general
        self.examples = examples
        self.threshold = general.threshold
        self.feature_names = general.feature_names
        self.event_rule = general.event_rule
        self.version = general.version
        self._likenesses = {kind: Likeness(examples, kind) for kind in _EFFECTS if kind in kinds}

    def predict(self, windows: Windows) -> Scores:
        scores = self._general.predict(windows)
        return replace(scores, members=scores.members | {_SHIFT: self._shift(windows)})

    def finish(self, scores: Scores) -> Scores:
        general = self._general.finish(scores)
        probability = general.probability.astype(float).clip(1e-9, 1 - 1e-9)
        shift = _widened(scores.members[_SHIFT], scores.follows_on())
        log_odds = np.log(probability / (1 - probability)) + shift
        return replace(general, probability=sigmoid(log_odds).astype(np.float32), members={})

    def explain(self, recording: Recording, event: Event) -> Explanation:
        return self._general.explain(recording, event)

    def general(self) -> Classifier:
        return self._general

    def parts(self) -> dict[str, bytes]:
        general = {_GENERAL + name: content for name, content in self._general.parts().items()}
        return general | self.examples.parts()

    def _shift(self, windows: Windows) -> Floats:
        channels = self.examples.channels
        missing = [label for label in channels if label not in windows.channels]
        if len(channels) - len(missing) < LEAST_SHARED * len(channels):
            raise lacking(missing)
        values = arranged(windows, channels, self.examples.names)
        shift = np.zeros(len(windows), np.float32)
        for kind, likeness in self._likenesses.items():
            least, gain = _EFFECTS[kind]
            shift += gain * np.maximum(likeness.of(values) - least, 0)
        return shift


def _widened(shift: Floats, follows_on: Bools) -> Floats:
    """The shifts, with each drop reaching a little further.

    An artefact's first and last windows are half background, so they resemble no example, and
    they alone would keep the event's confidence high.
    """
    drop = np.minimum(shift, 0)
    for _ in range(_EDGE_WINDOWS):
        before, after = np.r_[0, drop[:-1] * follows_on], np.r_[drop[1:] * follows_on, 0]
        drop = np.min([drop, before, after], axis=0)
    widened: Floats = np.where(shift > 0, shift, drop)
    return widened


class _Recipe(Recipe):
    name = "personal"
    version = default.RECIPE.version
    personal = True
    wraps_general = True
    needs_background = True

    def windows(self, recording: Recording, job: Job) -> Iterator[Windows]:
        return default.RECIPE.windows(recording, job)

    def samples(self, recording: Recording, labels: Labels, seed: int, job: Job) -> list[Sample]:
        return draw_reviewed(self.windows(recording, job), labels, _WINDOW_LIMIT, seed)

    def fit(self, samples: Sequence[Sample], seed: int, job: Job) -> Personal:
        warn_of_several_patients(samples, job)
        examples = join_examples([examples_of(sample) for sample in samples])
        return Personal(general_within(load_model()), examples)

    def restore(self, parts: Mapping[str, bytes], version: int) -> Personal:
        inner = {name.removeprefix(_GENERAL): content for name, content in parts.items()}
        general, examples = default.RECIPE.restore(inner, version), Examples.restore(parts)
        if not set(examples.names) <= set(general.feature_names):
            raise ValueError("its parts do not fit together")
        return Personal(general, examples)


def general_within(model: Model) -> Classifier:
    """The general classifier that a model is or wraps; for any other model, the shipped one."""
    return model.classifier.general() or load_model().classifier


RECIPE = _Recipe()
