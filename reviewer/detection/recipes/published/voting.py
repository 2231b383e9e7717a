"""The published vote, as a probability that reaches a threshold exactly when the vote passes."""

from collections.abc import Sequence

import numpy as np

from reviewer.support.arrays import Bools, Floats

THRESHOLD = 0.6
_QUORUM, _OUT_OF = 12, 19


def majority(probabilities: Sequence[Floats]) -> Floats:
    """Two of three models reach a threshold when their median does."""
    median: Floats = np.median(probabilities, axis=0)
    return median


def channel_vote(probability: Floats, usable: Bools) -> Floats:
    """For each of (window, channel): what 12 channels reach, or that share of fewer than 19."""
    needed = np.clip(-(-_QUORUM * usable.sum(axis=1) // _OUT_OF), 1, _QUORUM)
    ascending = np.sort(np.where(usable, probability, 0), axis=1)
    reached: Floats = ascending[np.arange(len(needed)), -needed]
    return reached
