"""`personal`: a general model, moved up or down by likeness to one patient's reviewed events."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reviewer.detection.boosters import sigmoid
from reviewer.detection.likeness import Examples, Kind, contrast, join_examples
from reviewer.detection.model import load_model
from reviewer.detection.one_patient import REJECTED_WEIGHT, draw_samples
from reviewer.detection.recipe import Labels, Output, Sample
from reviewer.detection.recipes import default
from reviewer.detection.recipes.default import Ensemble
from reviewer.detection.scores import Scores
from reviewer.features.windows import Windows
from reviewer.recording.recording import Recording
from reviewer.support.arrays import Floats
from reviewer.support.job import Job

_EXAMPLE_LIMIT = 300
_GENERAL = "general/"


@dataclass(frozen=True, slots=True)
class Personal:
    general: Ensemble
    examples: Examples

    @property
    def threshold(self) -> float:
        return self.general.threshold

    @property
    def feature_names(self) -> tuple[str, ...]:
        return self.general.feature_names

    def predict(self, windows: Windows) -> Scores:
        """The general model's first stage. Until `finish`, `probability` carries the shift."""
        shift = _shift(self.examples.nearest(windows))
        return replace(self.general.predict(windows), probability=shift)

    def finish(self, scores: Scores) -> Scores:
        general = self.general.finish(scores)
        probability = np.clip(general.probability, 1e-6, 1 - 1e-6)
        log_odds = np.log(probability / (1 - probability)) + scores.probability
        return replace(general, probability=sigmoid(log_odds).astype(np.float32))

    def parts(self) -> dict[str, bytes]:
        facts = {"channels": self.examples.channels, "kinds": self.examples.kinds.tolist()}
        return {
            "examples.json": json.dumps(facts).encode(),
            "examples.float16": self.examples.values.astype("<f2").tobytes(),
            **{_GENERAL + name: content for name, content in self.general.parts().items()},
        }


def _shift(nearest: Floats) -> Floats:
    background, seizure, rejected = nearest
    up = contrast(seizure, np.minimum(background, rejected))
    down = contrast(rejected, np.minimum(background, seizure))
    return 20 * up - 10 * np.maximum(down - 0.2, 0)


class _Personal:
    name = "personal"
    version = default.RECIPE.version
    output = Output.EEG_SEIZURE
    event_rule = default.RECIPE.event_rule
    personal = True

    def windows(self, recording: Recording, job: Job) -> Iterator[Windows]:
        return default.RECIPE.windows(recording, job)

    def samples(self, recording: Recording, labels: Labels, seed: int, job: Job) -> list[Sample]:
        return draw_samples(self.windows(recording, job), labels, _EXAMPLE_LIMIT, seed)

    def fit(self, samples: Sequence[Sample], seed: int, job: Job) -> Personal:
        """On top of the shipped model."""
        general = load_model().classifier
        assert isinstance(general, Ensemble)
        return Personal(general, examples_of(samples))

    def restore(self, parts: Mapping[str, bytes]) -> Personal:
        inner = {name.removeprefix(_GENERAL): content for name, content in parts.items()}
        general = default.RECIPE.restore(inner)
        facts = json.loads(parts["examples.json"])
        channels, kinds = tuple(facts["channels"]), np.array(list(map(Kind, facts["kinds"])))
        shape = len(kinds), len(channels), len(general.feature_names)
        values = np.frombuffer(parts["examples.float16"], "<f2").reshape(shape)
        return Personal(general, Examples(channels, values, kinds))


def examples_of(samples: Sequence[Sample]) -> Examples:
    parts = []
    for sample in samples:
        classes = [sample.positive, sample.weight == REJECTED_WEIGHT]
        kinds = np.select(classes, [Kind.SEIZURE, Kind.REJECTED], Kind.BACKGROUND)
        parts.append(Examples.of(sample.windows, kinds).take(sample.weight > 0))
    return join_examples(parts)


RECIPE = _Personal()
