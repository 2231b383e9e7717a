"""The shipped method: three boosters on each derivation in context, pooled over head and time."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from reviewer.annotations.event import Event
from reviewer.detection.classifiers.boosters import BOOSTERS, Booster, sigmoid
from reviewer.detection.recipe import Classifier, Explanation, Labels, Recipe, Sample
from reviewer.detection.recipes.default.channel_stage import SCREEN, ChannelStage
from reviewer.detection.recipes.default.context import FEATURE_NAMES, with_context
from reviewer.detection.recipes.default.head_stage import POOLED_COUNT, HeadStage
from reviewer.detection.recipes.default.measures import measure
from reviewer.detection.recipes.default.training.operating_point import EVENT_RULE, THRESHOLD
from reviewer.detection.scores import EventRule, Scores
from reviewer.features.windows import Windows
from reviewer.recording.recording import Recording
from reviewer.support.arrays import Floats
from reviewer.support.job import Job

VERSION = 1
_HEAD_PART = "head.json"


@dataclass(frozen=True, slots=True)
class Ensemble(Classifier):
    channel_stage: ChannelStage
    head_stage: HeadStage
    threshold: float = THRESHOLD
    feature_names: tuple[str, ...] = FEATURE_NAMES
    event_rule: EventRule = EVENT_RULE
    version: int = VERSION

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

    def single_members(self) -> dict[str, "Ensemble"]:
        return {
            kind: replace(self, channel_stage=ChannelStage({SCREEN: booster}))
            for kind, booster in self.channel_stage.boosters.items()
        }

    def contributions(self, windows: Windows) -> Iterator[tuple[str, Floats]]:
        for kind, booster in self.channel_stage.boosters.items():
            yield kind, booster.contributions(windows.values[windows.usable])

    def explain(self, recording: Recording, event: Event) -> Explanation:
        from reviewer.detection.recipes.default.explain import explain

        return explain(self, recording, event)

    def general(self) -> "Ensemble":
        return self


class _Default(Recipe):
    name = "default"
    version = VERSION
    needs_background = True
    event_rule = EVENT_RULE

    def windows(self, recording: Recording, job: Job) -> Iterator[Windows]:
        return with_context(measure(recording, job))

    def samples(self, recording: Recording, labels: Labels, seed: int, job: Job) -> list[Sample]:
        from reviewer.detection.recipes.default.training.samples import make_samples

        return make_samples(recording, labels, seed, job)

    def fit(self, samples: Sequence[Sample], seed: int, job: Job) -> Ensemble:
        from reviewer.detection.recipes.default.training.fitting import fit_stages

        return Ensemble(*fit_stages(samples, seed, job))

    def restore(self, parts: Mapping[str, bytes], version: int = 1) -> Ensemble:
        boosters = {kind: Booster.restore(kind, parts) for kind in BOOSTERS}
        head = json.loads(parts[_HEAD_PART])
        weights = tuple(map(float, head["weights"]))
        counts = {booster.trees.feature_count for booster in boosters.values()}
        if len(weights) != POOLED_COUNT or counts != {len(FEATURE_NAMES)}:
            raise ValueError("its parts do not fit together")
        head_stage = HeadStage(weights, float(head["bias"]))
        return Ensemble(ChannelStage(boosters), head_stage, version=version)


RECIPE = _Default()
