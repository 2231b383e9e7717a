"""A recording as it would be with half of its electrodes, to test how a model copes."""

import zlib
from dataclasses import replace

import numpy as np

from reviewer.detection.recipe import Sample
from reviewer.learning.labelled import Labelled
from reviewer.recording.montage.montages import detection_montage
from reviewer.recording.recording import Channel

_MIN_ELECTRODES = 4


def with_half_the_electrodes(source: Labelled, seed: int) -> Labelled | None:
    """The source with a random half of its electrodes, or None if it has too few to halve.

    A patient keeps the same half in each recording. One derivation always survives whole.
    """
    if isinstance(source.content, Sample):
        return None
    recording = source.content()
    pairs = [derivation.electrodes for derivation in detection_montage(recording).derivations]
    electrodes = sorted({electrode for pair in pairs for electrode in pair})
    if len(electrodes) < _MIN_ELECTRODES:
        return None
    random = np.random.default_rng([seed, zlib.crc32(source.group.encode(errors="replace"))])
    order = [*pairs[random.integers(len(pairs))], *random.permutation(electrodes).tolist()]
    lost = set(list(dict.fromkeys(order))[(len(electrodes) + 1) // 2 :])

    def remaining(channel: Channel) -> Channel:
        # A reference that all channels share cancels in every derivation, so it is not lost.
        shared = sum(other.reference == channel.reference for other in recording.channels) > 4
        gone = channel.electrode in lost or (channel.reference in lost and not shared)
        return replace(channel, usable=False) if gone else channel

    reduced = replace(recording, channels=tuple(map(remaining, recording.channels)))
    return replace(source, content=lambda: reduced)
