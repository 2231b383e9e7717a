"""`personal-forest`: the patient-specific paper's random forest on 12 features a channel."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from reviewer.detection.classifiers.estimators import Estimator
from reviewer.detection.classifiers.skops_file import stored_estimator
from reviewer.detection.recipe import Classifier, Labels, Recipe, Sample
from reviewer.detection.recipes.one_patient import (
    EVENT_RULE,
    draw_reviewed,
    judged,
    on_channels,
    pool_samples,
)
from reviewer.detection.recipes.personal_forest.threshold import PAPER_THRESHOLD, choose_threshold
from reviewer.detection.scores import Scores
from reviewer.features.patient_specific import FEATURES, filtered_windows
from reviewer.features.windows import Windows
from reviewer.recording.recording import Recording
from reviewer.support.arrays import Floats
from reviewer.support.job import Job

VERSION = 2  # 1 stored its forest through skops, and had the paper's threshold
_KIND = "random-forest"
_WINDOW_LIMIT = 20_000  # of each kind: 14 h, as much as the paper learnt from


@dataclass(frozen=True, slots=True)
class Forest(Classifier):
    channels: tuple[str, ...]
    feature_names: tuple[str, ...]
    estimator: Estimator
    threshold: float
    version: int = VERSION
    event_rule = EVENT_RULE

    def predict(self, windows: Windows) -> Scores:
        windows = on_channels(windows, self.channels)
        return judged(windows, self.estimator.probability(_rows(windows)))

    def parts(self) -> dict[str, bytes]:
        return {
            "channels.json": json.dumps(self.channels).encode(),
            "threshold.json": json.dumps(self.threshold).encode(),
            "forest.arrays": self.estimator.dump(),
        }


class ForestRecipe(Recipe):
    name = "personal-forest"
    version = VERSION
    personal = True

    def windows(self, recording: Recording, job: Job) -> Iterator[Windows]:
        return filtered_windows(recording, job, described=True)

    def samples(self, recording: Recording, labels: Labels, seed: int, job: Job) -> list[Sample]:
        return draw_reviewed(self.windows(recording, job), labels, _WINDOW_LIMIT, seed)

    def fit(self, samples: Sequence[Sample], seed: int, job: Job) -> Forest:
        pooled = pool_samples(samples, _WINDOW_LIMIT, job)

        def held_out_probability(learnt: Sample, tested: Windows) -> Floats:
            return _fit(learnt, seed, job.threads).probability(_rows(tested))

        threshold = choose_threshold(pooled, held_out_probability, job.part(0, 0.9))
        channels = pooled.windows.channels
        return Forest(channels, _names(channels), _fit(pooled, seed, job.threads), threshold)

    def restore(self, parts: Mapping[str, bytes], version: int) -> Forest:
        channels = tuple(json.loads(parts["channels.json"]))
        estimator = stored_estimator(_KIND, parts, "forest", version)
        if estimator.feature_count != len(channels) * len(FEATURES):
            raise ValueError("its parts do not fit together")
        threshold = PAPER_THRESHOLD if version == 1 else float(parts["threshold.json"])
        return Forest(channels, _names(channels), estimator, threshold, version)


def _fit(sample: Sample, seed: int, threads: int) -> Estimator:
    from sklearn.ensemble import RandomForestClassifier
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    forest = RandomForestClassifier(
        100, max_depth=10, class_weight="balanced", random_state=seed, n_jobs=threads
    )
    pipeline = make_pipeline(StandardScaler(), forest).fit(
        _rows(sample.windows), sample.positive, randomforestclassifier__sample_weight=sample.weight
    )
    return Estimator.of(_KIND, pipeline)


def _names(channels: Sequence[str]) -> tuple[str, ...]:
    return tuple(f"{channel} {name}" for channel in channels for name in FEATURES)


def _rows(windows: Windows) -> Floats:
    return windows.values.reshape(len(windows), -1)


RECIPE = ForestRecipe()
