"""`personal`: a general model, moved up or down by likeness to one patient's reviewed events."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from reviewer.detection.classifiers.boosters import sigmoid
from reviewer.detection.model import Model, load_model
from reviewer.detection.recipe import Labels, Output, Sample
from reviewer.detection.recipes.default import recipe as default
from reviewer.detection.recipes.default.recipe import Ensemble
from reviewer.detection.recipes.one_patient import (
    LEAST_SHARED,
    Kind,
    draw_samples,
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
from reviewer.support.arrays import Floats
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job

_WINDOW_LIMIT = 400  # of each kind from one recording
_EDGE_WINDOWS = 3
_GENERAL = "general/"
# For each kind: the likeness from which it counts, and the log-odds for each unit beyond that.
# Being unlike the accepted seizures costs nothing, since a patient may have a second kind.
_EFFECTS = {Kind.SEIZURE: (0.04, 30.0), Kind.REJECTED: (0.2, -30.0)}


class Personal:
    def __init__(self, general: Ensemble, examples: Examples) -> None:
        kinds = set(examples.kinds.tolist())
        if Kind.BACKGROUND not in kinds:
            raise ReviewerError("there is no EEG outside the events to compare them with")
        if len(kinds) < 2:
            raise ReviewerError("no accepted or rejected event has EEG to learn from")
        self.general = general
        self.examples = examples
        self.threshold = general.threshold
        self.feature_names = general.feature_names
        self._likenesses = {kind: Likeness(examples, kind) for kind in _EFFECTS if kind in kinds}

    def predict(self, windows: Windows) -> Scores:
        """The general model's first stage. Until `finish`, `probability` holds the shift."""
        return replace(self.general.predict(windows), probability=self._shift(windows))

    def finish(self, scores: Scores) -> Scores:
        general = self.general.finish(scores)
        probability = general.probability.astype(float).clip(1e-9, 1 - 1e-9)
        log_odds = np.log(probability / (1 - probability)) + _widened(scores)
        return replace(general, probability=sigmoid(log_odds).astype(np.float32))

    def parts(self) -> dict[str, bytes]:
        general = {_GENERAL + name: content for name, content in self.general.parts().items()}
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


def _widened(scores: Scores) -> Floats:
    """The shifts, with each drop reaching a little further.

    An artefact's first and last windows are half background, so they resemble no example, and
    they alone would keep the event's confidence high.
    """
    drop, joined = np.minimum(scores.probability, 0), scores.follows_on()
    for _ in range(_EDGE_WINDOWS):
        drop = np.min([drop, np.r_[0, drop[:-1] * joined], np.r_[drop[1:] * joined, 0]], axis=0)
    widened: Floats = np.where(scores.probability > 0, scores.probability, drop)
    return widened


class _Recipe:
    name = "personal"
    version = default.RECIPE.version
    output = Output.EEG_SEIZURE
    event_rule = default.RECIPE.event_rule
    personal = True
    needs_seizures = False

    def builds_on(self) -> Model:
        return load_model()

    def windows(self, recording: Recording, job: Job) -> Iterator[Windows]:
        return default.RECIPE.windows(recording, job)

    def samples(self, recording: Recording, labels: Labels, seed: int, job: Job) -> list[Sample]:
        return draw_samples(self.windows(recording, job), labels, _WINDOW_LIMIT, seed)

    def fit(self, samples: Sequence[Sample], seed: int, job: Job) -> Personal:
        warn_of_several_patients(samples, job)
        examples = join_examples([examples_of(sample) for sample in samples])
        return Personal(general_within(self.builds_on()), examples)

    def restore(self, parts: Mapping[str, bytes]) -> Personal:
        inner = {name.removeprefix(_GENERAL): content for name, content in parts.items()}
        general, examples = default.RECIPE.restore(inner), Examples.restore(parts)
        if not set(examples.names) <= set(general.feature_names):
            raise ValueError("its parts do not fit together")
        return Personal(general, examples)


def general_within(model: Model) -> Ensemble:
    """The general ensemble that a model is or wraps; for any other recipe, the shipped one."""
    general = getattr(model.classifier, "general", model.classifier)
    return general if isinstance(general, Ensemble) else general_within(load_model())


RECIPE = _Recipe()
