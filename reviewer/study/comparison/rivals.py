"""Classifiers that a recipe does not use, fitted only to be compared with those that it does."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from sklearn import config_context
from sklearn.dummy import DummyClassifier
from sklearn.tree import DecisionTreeClassifier

from reviewer.detection.recipe import Classifier, Sample
from reviewer.detection.recipes.published.recipe import PublishedClassifier
from reviewer.detection.recipes.published.voting import channel_vote
from reviewer.detection.sampling import draw_rows
from reviewer.detection.scores import Scores
from reviewer.features.windows import Windows
from reviewer.support.arrays import Bools, Floats, Ints
from reviewer.support.job import Job
from reviewer.support.parallel.threads import map_ahead

RESAMPLERS = ("balanced-random-forest", "rusboost")
_TREES = 25
_ALL_ROWS = 10**9  # the samples were drawn already


@dataclass(frozen=True, slots=True)
class ChannelVote(Classifier):
    """A scikit-learn estimator for each channel, voting as the published boosters do."""

    own: Mapping[str, Any]  # by the channel's label
    spare: Any

    def predict(self, windows: Windows) -> Scores:
        each = np.zeros(windows.usable.shape, np.float32)
        for channel, label in enumerate(windows.channels):
            estimator = self.own.get(label, self.spare)
            each[:, channel] = estimator.predict_proba(windows.values[:, channel])[:, 1]
        return Scores.of(windows, channel_vote(each, windows.usable))

    def parts(self) -> dict[str, bytes]:
        return {}  # it is only compared, never saved


def resamplers(
    fitted: Classifier, samples: Sequence[Sample], seed: int, job: Job
) -> dict[str, ChannelVote]:
    """Balanced Random Forest and RUSBoost, for the channels that the boosters have models for."""
    own_labels = list(cast(PublishedClassifier, fitted).own)
    rows, channel, labels = draw_rows(samples, _ALL_ROWS, seed)
    # The spare models see a row from every channel in turn, and all of a rare class.
    sides = (np.flatnonzero(rows.positive == side) for side in (False, True))
    pooled = np.concatenate([side[:: max(1, min(len(labels), len(side) // 100))] for side in sides])
    tasks = [pooled, *(np.flatnonzero(channel == labels.index(label)) for label in own_labels)]

    def fit_both(chosen: Ints) -> list[Any]:
        job.check()
        data = rows.values[chosen], rows.positive[chosen]
        # The checks are repeated for every tree, and cost more than growing it.
        with config_context(assume_finite=True, skip_parameter_validation=True):
            return [_fit(name, *data, seed) for name in RESAMPLERS]

    spares, *pairs = map_ahead(fit_both, tasks, job.threads)
    return {
        name: ChannelVote(dict(zip(own_labels, own, strict=True)), spare)
        for name, spare, *own in zip(RESAMPLERS, spares, *pairs, strict=True)
    }


def _fit(name: str, values: Floats, positive: Bools, seed: int) -> Any:
    from imblearn.ensemble import BalancedRandomForestClassifier, RUSBoostClassifier

    if name == "balanced-random-forest":
        forest = BalancedRandomForestClassifier(_TREES, max_depth=8, max_samples=0.5)
        return forest.set_params(random_state=seed).fit(values, positive)
    # At the default rate of 1 it gives up after a few rounds, on a tree no better than chance.
    tree = DecisionTreeClassifier(max_depth=2, max_features="sqrt")
    boosted = RUSBoostClassifier(tree, n_estimators=_TREES, learning_rate=0.1, random_state=seed)
    with suppress(ValueError):  # raised when that is so of the very first tree
        return boosted.fit(values, positive)
    return DummyClassifier(strategy="uniform").fit(values, positive)
