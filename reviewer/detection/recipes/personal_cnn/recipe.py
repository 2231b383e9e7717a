"""`personal-cnn`: the patient-specific paper's 1D convolutional network on raw windows."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from reviewer.detection.recipe import Classifier, Labels, Recipe, Sample
from reviewer.detection.recipes.one_patient import (
    EVENT_RULE,
    draw_reviewed,
    judged,
    on_channels,
    pool_samples,
)
from reviewer.detection.scores import Scores
from reviewer.features.patient_specific import filtered_windows
from reviewer.features.windows import Windows
from reviewer.recording.recording import Recording
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job

try:
    from reviewer.detection.recipes.personal_cnn.network import Network, fit_network, load_network
except ModuleNotFoundError as error:
    raise ReviewerError(
        "the personal-cnn recipe needs PyTorch and safetensors, which the packaged app lacks; "
        'in a checkout of Seizure Reviewer, add them with: python -m pip install ".[cnn]"'
    ) from error

_WINDOW_LIMIT = 1000  # of each kind; at 18 channels that is 92 MB


@dataclass(frozen=True, slots=True)
class Cnn(Classifier):
    feature_names: tuple[str, ...]  # the channels
    network: Network
    threshold: float = 0.5
    event_rule = EVENT_RULE

    def predict(self, windows: Windows) -> Scores:
        windows = on_channels(windows, self.feature_names)
        return judged(windows, self.network.probability(windows.values))

    def parts(self) -> dict[str, bytes]:
        return {
            "channels.json": json.dumps(self.feature_names).encode(),
            "network.safetensors": self.network.dump(),
        }


@dataclass(frozen=True, slots=True)
class CnnRecipe(Recipe):
    name = "personal-cnn"
    personal = True
    max_epochs: int = 50

    def windows(self, recording: Recording, job: Job) -> Iterator[Windows]:
        return filtered_windows(recording, job, described=False)

    def samples(self, recording: Recording, labels: Labels, seed: int, job: Job) -> list[Sample]:
        return draw_reviewed(self.windows(recording, job), labels, _WINDOW_LIMIT, seed)

    def fit(self, samples: Sequence[Sample], seed: int, job: Job) -> Cnn:
        pooled = pool_samples(samples, _WINDOW_LIMIT, job)
        data = pooled.windows.values, pooled.positive, pooled.weight
        return Cnn(pooled.windows.channels, fit_network(*data, self.max_epochs, seed, job))

    def restore(self, parts: Mapping[str, bytes], version: int) -> Cnn:
        channels = tuple(json.loads(parts["channels.json"]))
        return Cnn(channels, load_network(parts["network.safetensors"], len(channels)))


RECIPE = CnnRecipe()
