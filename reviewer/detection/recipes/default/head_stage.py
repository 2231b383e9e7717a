"""Stage two: one probability for the whole head, from its derivations over time."""

from dataclasses import dataclass

import numpy as np

from reviewer.detection.classifiers.boosters import sigmoid
from reviewer.detection.scores import EventRule, Scores
from reviewer.support.arrays import Bools, Floats, Ints
from reviewer.support.kernels import kernel

THRESHOLD = 0.5
EVENT_RULE = EventRule(sustain=0.75, merge_gap_s=10.0)

_FLOOR, _CEILING = -5.0, 7.0  # log-odds beyond these say nothing more
_REACHES = np.array([1, 4])  # windows on each side: means over 10 s and 25 s
_POOLS = 2  # the strongest derivation, and the mean of all
# Pad the mean with half a quiet derivation, so that few derivations need stronger evidence.
_SILENT_SHARE = 0.5
_BLOCK = 1 << 14  # windows at a time, which bounds the memory
POOLED_COUNT = len(_REACHES) * _POOLS


@dataclass(frozen=True, slots=True)
class HeadStage:
    """A logistic model of the `pooled` features."""

    weights: tuple[float, ...]
    bias: float

    def log_odds(self, scores: Scores) -> Floats:
        log_odds = np.empty(len(scores.onset_s))
        follows_on, reach = scores.follows_on(), int(_REACHES.max())
        for first in range(0, len(log_odds), _BLOCK):
            low, stop = max(0, first - reach), first + _BLOCK
            features = pooled(
                scores.channel_probability[low : stop + reach], follows_on[low : stop + reach - 1]
            )
            weighted = features[first - low : stop - low] * np.array(self.weights)
            log_odds[first:stop] = weighted.sum(axis=1) + self.bias
        return log_odds


def pooled(channel_probability: Floats, follows_on: Bools) -> Floats:
    """Pool over derivations and time: (window, feature); NaN where all derivations are dead."""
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
