"""Stage two: one probability for the whole head, from its derivations over time."""

from dataclasses import dataclass

import numpy as np

from reviewer.detection.classifiers.boosters import sigmoid
from reviewer.detection.scores import Scores
from reviewer.support.arrays import Bools, Floats, Ints
from reviewer.support.kernels import kernel

_FLOOR, _CEILING = -5.0, 7.0  # log-odds beyond these say nothing more
_REACHES = np.array([1, 4])  # windows on each side: means over 10 s and 25 s
_POOLS = 2  # the strongest derivation, and the mean of all
_SILENT_SHARE = 0.5  # of a quiet derivation, added to each mean: a lone one has no witness
_BLOCK = 1 << 14  # windows at a time, which bounds the memory
POOLED_COUNT = len(_REACHES) * _POOLS


@dataclass(frozen=True, slots=True)
class HeadStage:
    """A logistic model of the `pooled` features."""

    weights: tuple[float, ...]
    bias: float

    def probability(self, scores: Scores) -> Floats:
        probability = np.empty(len(scores.onset_s), np.float32)
        follows_on, reach = scores.follows_on(), int(_REACHES.max())
        for first in range(0, len(probability), _BLOCK):
            low, stop = max(0, first - reach), first + _BLOCK
            features = pooled(
                scores.channel_probability[low : stop + reach], follows_on[low : stop + reach - 1]
            )
            probability[first:stop] = self.of_pooled(features[first - low : stop - low])
        return probability

    def of_pooled(self, features: Floats) -> Floats:
        return sigmoid((features * np.array(self.weights)).sum(axis=1) + self.bias)


def pooled(channel_probability: Floats, follows_on: Bools) -> Floats:
    """(window, feature); NaN where no derivation lives."""
    probability = np.clip(channel_probability.astype(np.float32), *sigmoid(np.r_[_FLOOR, _CEILING]))
    log_odds = np.ascontiguousarray(np.log(probability / (1 - probability)), np.float32)
    features = np.full((len(log_odds), POOLED_COUNT), np.nan, np.float32)
    _pool(log_odds, np.r_[0, np.cumsum(~follows_on)], _REACHES, features)
    return features


@kernel
def _pool(log_odds: Floats, segment: Ints, reaches: Ints, out: Floats) -> None:
    for window in range(len(log_odds)):
        for scale in range(len(reaches)):
            first, stop = window, window + 1
            while first > max(0, window - reaches[scale]) and segment[first - 1] == segment[window]:
                first -= 1
            while (
                stop < min(len(out), window + reaches[scale] + 1)
                and segment[stop] == segment[window]
            ):
                stop += 1
            living, total, best = 0, 0.0, _FLOOR
            for channel in range(log_odds.shape[1]):
                if np.isnan(log_odds[window, channel]):
                    continue
                mean = 0.0
                for other in range(first, stop):
                    value = log_odds[other, channel]
                    mean += (_FLOOR if np.isnan(value) else value) / (stop - first)
                living, total, best = living + 1, total + mean, max(best, mean)
            if living:
                out[window, _POOLS * scale] = best
                out[window, _POOLS * scale + 1] = (total + _SILENT_SHARE * _FLOOR) / (
                    living + _SILENT_SHARE
                )
