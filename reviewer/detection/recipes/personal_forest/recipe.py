"""`personal-forest`: the patient-specific paper's random forest on 12 features a channel."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler

from reviewer.detection.classifiers import skops_file
from reviewer.detection.recipe import Classifier, Labels, Recipe, Sample
from reviewer.detection.recipes.one_patient import (
    EVENT_RULE,
    draw_reviewed,
    judged,
    on_channels,
    pool_samples,
)
from reviewer.detection.scores import Scores
from reviewer.features.patient_specific import FEATURES, filtered_windows
from reviewer.features.windows import Windows
from reviewer.recording.recording import Recording
from reviewer.support.arrays import Floats
from reviewer.support.job import Job

_WINDOW_LIMIT = 20_000  # of each kind: 14 h, as much as the paper learnt from


@dataclass(frozen=True, slots=True)
class Forest(Classifier):
    channels: tuple[str, ...]
    feature_names: tuple[str, ...]
    pipeline: Pipeline
    threshold: float = 0.5
    event_rule = EVENT_RULE

    def predict(self, windows: Windows) -> Scores:
        windows = on_channels(windows, self.channels)
        scaler, forest = self.pipeline
        rows = _rows(windows) - scaler.mean_.astype(np.float32)
        rows = np.ascontiguousarray(rows / scaler.scale_.astype(np.float32))
        # The forest's own `predict_proba` spends 10 ms on its checks and its thread pool.
        votes = [tree.tree_.predict(rows) for tree in forest.estimators_]
        return judged(windows, np.mean(votes, axis=0)[:, 1])

    def parts(self) -> dict[str, bytes]:
        return {
            "channels.json": json.dumps(self.channels).encode(),
            "forest.skops": skops_file.dump(self.pipeline),
        }


class ForestRecipe(Recipe):
    name = "personal-forest"
    personal = True

    def windows(self, recording: Recording, job: Job) -> Iterator[Windows]:
        return filtered_windows(recording, job, described=True)

    def samples(self, recording: Recording, labels: Labels, seed: int, job: Job) -> list[Sample]:
        return draw_reviewed(self.windows(recording, job), labels, _WINDOW_LIMIT, seed)

    def fit(self, samples: Sequence[Sample], seed: int, job: Job) -> Forest:
        pooled = pool_samples(samples, _WINDOW_LIMIT, job)
        forest = RandomForestClassifier(
            100, max_depth=10, class_weight="balanced", random_state=seed, n_jobs=job.threads
        )
        pipeline = make_pipeline(StandardScaler(), forest)
        pipeline.fit(
            _rows(pooled.windows),
            pooled.positive,
            randomforestclassifier__sample_weight=pooled.weight,
        )
        forest.n_jobs = None  # the model must not depend on the machine that fitted it
        return Forest(pooled.windows.channels, _names(pooled.windows.channels), pipeline)

    def restore(self, parts: Mapping[str, bytes], version: int) -> Forest:
        channels = tuple(json.loads(parts["channels.json"]))
        pipeline = skops_file.load(parts["forest.skops"])
        if [step.n_features_in_ for step in pipeline] != [len(channels) * len(FEATURES)] * 2:
            raise ValueError("its parts do not fit together")
        return Forest(channels, _names(channels), pipeline)


def _names(channels: Sequence[str]) -> tuple[str, ...]:
    return tuple(f"{channel} {name}" for channel in channels for name in FEATURES)


def _rows(windows: Windows) -> Floats:
    return windows.values.reshape(len(windows), -1)


RECIPE = ForestRecipe()
