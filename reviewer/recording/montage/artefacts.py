"""A view of a recording with muscle and blinks reduced. The file and the detector never see it."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from reviewer.recording.electrodes import TEN_TWENTY
from reviewer.recording.montage.blinks import BlinkFinder
from reviewer.recording.montage.filters import fast_length
from reviewer.recording.montage.intercept import intercepted
from reviewer.recording.montage.muscle import SLOWEST_HZ, muscle_in
from reviewer.recording.recording import Channel, Recording, Segment, SignalKind
from reviewer.support.arrays import Floats

LABEL = "Muscle and blinks reduced"
_HOP_S = 2.0  # blocks are twice as long
_MOST_CHANNELS = 40  # unmixed together; a block has too few samples to tell more sources apart
_KEPT_BLOCKS = 24


def with_artefacts_reduced(recording: Recording) -> Recording:
    """The recording with its usable EEG channels cleaned as they are read.

    Blocks lie on a fixed grid, so a sample is the same on every page and in every montage.
    """
    groups = [_Group(recording, channels) for channels in _channel_groups(recording)]

    def read(channels: Sequence[int], segment: Segment, first: int, stop: int) -> Floats:
        samples = recording.read(channels, segment, first, stop)
        for group in groups:
            group.subtract_artefacts(samples, channels, segment, first)
        return samples

    return intercepted(recording, read)


def unreduced(recording: Recording) -> list[str]:
    """Which of `muscle` and `blinks` this recording's rate or electrodes do not allow."""
    groups = _channel_groups(recording)
    possible = {
        "muscle": any(channels[0].rate_hz >= SLOWEST_HZ for channels in groups),
        "blinks": any(map(BlinkFinder.of, groups)),
    }
    return [name for name, allowed in possible.items() if not allowed]


def _channel_groups(recording: Recording) -> list[list[Channel]]:
    """EEG channels of one rate, those with a place on the head first."""
    eeg = [
        c for c in recording.channels if c.usable and c.kind is SignalKind.EEG and c.rate_hz >= 20
    ]
    eeg.sort(key=lambda channel: channel.electrode not in TEN_TWENTY)
    groups = []
    for rate_hz in dict.fromkeys(channel.rate_hz for channel in eeg):
        alike = [channel for channel in eeg if channel.rate_hz == rate_hz]
        groups += [alike[n : n + _MOST_CHANNELS] for n in range(0, len(alike), _MOST_CHANNELS)]
    return groups


class _Group:
    """Channels that are cleaned together, in half-overlapping blocks."""

    def __init__(self, recording: Recording, channels: Sequence[Channel]) -> None:
        self._recording, self._rate_hz = recording, channels[0].rate_hz
        self._rows = {channel.index: row for row, channel in enumerate(channels)}
        self._hop = fast_length(round(_HOP_S * self._rate_hz))
        # Applied before and after, these tapers add up to one.
        self._taper = np.sin(np.pi * (np.arange(2 * self._hop) + 0.5) / (2 * self._hop), dtype="f4")
        self._blinks = BlinkFinder.of(channels)
        self._artefacts = lru_cache(_KEPT_BLOCKS)(self._find_artefacts)

    def subtract_artefacts(
        self, samples: Floats, channels: Sequence[int], segment: Segment, first: int
    ) -> None:
        places = [place for place, index in enumerate(channels) if index in self._rows]
        rows, hop = [self._rows[channels[place]] for place in places], self._hop
        stop = first + samples.shape[1]
        for begin in range((first // hop - 1) * hop, stop, hop) if places else ():
            if (artefacts := self._artefacts(segment, begin)) is not None:
                low, high = max(first, begin), min(stop, begin + 2 * hop)
                samples[places, low - first : high - first] -= artefacts[
                    rows, low - begin : high - begin
                ]

    def _find_artefacts(self, segment: Segment, begin: int) -> Floats | None:
        """One block's tapered share of the artefacts; None if it is clean."""
        block = self._block(segment, begin)
        blinks = self._blinks.blinks_in(block) if self._blinks else None
        muscle = (
            muscle_in(block * self._taper, self._rate_hz) if self._rate_hz >= SLOWEST_HZ else None
        )
        if blinks is None:
            return None if muscle is None else muscle * self._taper
        return (blinks * self._taper + (0 if muscle is None else muscle)) * self._taper

    def _block(self, segment: Segment, begin: int) -> Floats:
        """Two hops about their mean, mirrored beyond the segment. A broken channel is zero."""
        end = begin + 2 * self._hop
        first, stop = max(begin, 0), min(end, segment.sample_count(self._rate_hz))
        block = self._recording.read(list(self._rows), segment, first, stop)
        block[~np.isfinite(block).all(axis=1)] = 0
        block -= block.mean(axis=1, keepdims=True)
        if (first, stop) == (begin, end):
            return block
        return np.pad(block, ((0, 0), (first - begin, end - stop)), "symmetric")
