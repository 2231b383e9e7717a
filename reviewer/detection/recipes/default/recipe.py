"""The shipped method: three boosters on each derivation, and a network on what they suspect."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from reviewer.annotations.event import Event
from reviewer.detection.classifiers.boosters import BOOSTERS, Booster, sigmoid
from reviewer.detection.recipe import Classifier, Explanation, Labels, Recipe, Sample
from reviewer.detection.recipes.default.channel_stage import SCREEN, ChannelStage
from reviewer.detection.recipes.default.context import FEATURE_NAMES, tables_of
from reviewer.detection.recipes.default.head_stage import (
    EVENT_RULE,
    POOLED_COUNT,
    THRESHOLD,
    HeadStage,
)
from reviewer.detection.recipes.default.network import Network
from reviewer.detection.recipes.default.network_stage import NetworkStage, second_opinion
from reviewer.detection.scores import EventRule, Scores
from reviewer.features.windows import Windows
from reviewer.recording.recording import Recording
from reviewer.support.arrays import Floats
from reviewer.support.job import Job

VERSION = 2  # version 1 has no network, and its events end as soon as they fall below the threshold
_EVENT_RULES = {1: replace(EVENT_RULE, sustain=1.0), 2: EVENT_RULE}
_HEAD_PART, _NETWORK_PART = "head.json", "network.float32"
_OPINION = "network"


@dataclass(frozen=True, slots=True)
class Ensemble(Classifier):
    channel_stage: ChannelStage
    head_stage: HeadStage
    network_stage: NetworkStage | None = None
    threshold: float = THRESHOLD
    feature_names: tuple[str, ...] = FEATURE_NAMES
    event_rule: EventRule = EVENT_RULE
    version: int = VERSION

    def predict(self, windows: Windows) -> Scores:
        """Ask the boosters, and then the network where they are in doubt.

        Until `finish`, a window's probability is its strongest derivation's. The boosters judge
        alone on a table that cannot read its traces.
        """
        channels = sigmoid(self.channel_stage.log_odds(windows))
        scores = Scores.of(windows, np.fmax.reduce(channels, axis=1), channels)
        if not self.network_stage or not (read := windows.read_traces):
            return scores
        opinion = second_opinion(
            self.network_stage.network,
            self.head_stage.log_odds(scores),
            scores,
            lambda first, stop: read(float(windows.onset_s[first]), stop - first),
        )
        return replace(scores, members={_OPINION: opinion})

    def finish(self, scores: Scores) -> Scores:
        log_odds = self.head_stage.log_odds(scores)
        if self.network_stage and _OPINION in scores.members:
            log_odds = self.network_stage.log_odds(log_odds, scores.members[_OPINION], scores)
        return replace(scores, probability=sigmoid(log_odds).astype(np.float32), members={})

    def parts(self) -> dict[str, bytes]:
        head, network = asdict(self.head_stage), {}
        if self.network_stage:
            head["network_bias"] = self.network_stage.bias
            network[_NETWORK_PART] = self.network_stage.network.to_bytes()
        parts = {_HEAD_PART: json.dumps(head).encode(), **network}
        for booster in self.channel_stage.boosters.values():
            parts |= booster.part()
        return parts

    def single_members(self) -> dict[str, "Ensemble"]:
        return {
            kind: replace(self, channel_stage=ChannelStage({SCREEN: booster}), network_stage=None)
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

    def windows(self, recording: Recording, job: Job) -> Iterator[Windows]:
        return tables_of(recording, job)

    def samples(self, recording: Recording, labels: Labels, seed: int, job: Job) -> list[Sample]:
        from reviewer.detection.recipes.default.training.samples import make_samples

        return make_samples(recording, labels, seed, job)

    def fit(self, samples: Sequence[Sample], seed: int, job: Job) -> Ensemble:
        from reviewer.detection.recipes.default.training.fitting import fit_stages

        return Ensemble(*fit_stages(samples, seed, job))

    def restore(self, parts: Mapping[str, bytes], version: int) -> Ensemble:
        boosters = {kind: Booster.restore(kind, parts) for kind in BOOSTERS}
        head = json.loads(parts[_HEAD_PART])
        weights = tuple(map(float, head["weights"]))
        counts = {booster.trees.feature_count for booster in boosters.values()}
        if len(weights) != POOLED_COUNT or counts != {len(FEATURE_NAMES)}:
            raise ValueError("its parts do not fit together")
        head_stage = HeadStage(weights, float(head["bias"]))
        network_stage = None
        if _NETWORK_PART in parts or "network_bias" in head:
            network = Network.from_bytes(parts[_NETWORK_PART])
            network_stage = NetworkStage(network, float(head["network_bias"]))
        stages = ChannelStage(boosters), head_stage, network_stage
        return Ensemble(*stages, event_rule=_EVENT_RULES[version], version=version)


RECIPE = _Default()
