"""The shipped method: three boosters on each derivation in context, pooled over head and time."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from reviewer.detection.classifiers.boosters import BOOSTERS, Booster, sigmoid
from reviewer.detection.recipe import Labels, Output, Sample
from reviewer.detection.recipes.default.channel_stage import ChannelStage
from reviewer.detection.recipes.default.context import FEATURE_NAMES, with_context
from reviewer.detection.recipes.default.head_stage import POOLED_COUNT, HeadStage
from reviewer.detection.recipes.default.measures import measure
from reviewer.detection.recipes.default.operating_point import EVENT_RULE, THRESHOLD
from reviewer.detection.scores import Scores
from reviewer.features.windows import Windows
from reviewer.recording.recording import Recording
from reviewer.support.job import Job

_HEAD_PART = "head.json"


@dataclass(frozen=True, slots=True)
class Ensemble:
    channel_stage: ChannelStage
    head_stage: HeadStage
    threshold: float = THRESHOLD
    feature_names: tuple[str, ...] = FEATURE_NAMES

    def predict(self, windows: Windows) -> Scores:
        """Stage one. Until `finish`, a window's probability is its strongest derivation's."""
        channels = sigmoid(self.channel_stage.log_odds(windows))
        return Scores.of(windows, np.fmax.reduce(channels, axis=1), channels)

    def finish(self, scores: Scores) -> Scores:
        return replace(scores, probability=self.head_stage.probability(scores))

    def parts(self) -> dict[str, bytes]:
        parts = {_HEAD_PART: json.dumps(asdict(self.head_stage)).encode()}
        for booster in self.channel_stage.boosters.values():
            parts |= booster.part()
        return parts


class _Default:
    name = "default"
    version = 1
    output = Output.EEG_SEIZURE
    event_rule = EVENT_RULE

    def windows(self, recording: Recording, job: Job) -> Iterator[Windows]:
        return with_context(measure(recording, job))

    def samples(self, recording: Recording, labels: Labels, seed: int, job: Job) -> list[Sample]:
        from reviewer.detection.recipes.default.samples import make_samples

        return make_samples(recording, labels, seed, job)

    def fit(self, samples: Sequence[Sample], seed: int, job: Job) -> Ensemble:
        from reviewer.detection.recipes.default.fitting import fit_stages

        return Ensemble(*fit_stages(samples, seed, job))

    def restore(self, parts: Mapping[str, bytes]) -> Ensemble:
        boosters = {kind: Booster.restore(kind, parts) for kind in BOOSTERS}
        head = json.loads(parts[_HEAD_PART])
        weights = tuple(map(float, head["weights"]))
        counts = {booster.trees.feature_count for booster in boosters.values()}
        if len(weights) != POOLED_COUNT or counts != {len(FEATURE_NAMES)}:
            raise ValueError("its parts do not fit together")
        return Ensemble(ChannelStage(boosters), HeadStage(weights, float(head["bias"])))


RECIPE = _Default()
