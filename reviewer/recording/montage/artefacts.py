"""A view of a recording with muscle and blinks reduced. The file and the detector never see it."""

from collections.abc import Sequence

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


def with_artefacts_reduced(recording: Recording) -> Recording:
    """The recording with its usable EEG channels cleaned as they are read.

    Blocks lie on a fixed grid, so a sample is the same on every page and in every montage.
    """
    groups = [_Group(recording, channels) for channels in _channel_groups(recording)]
    owners = {index: group for group in groups for index in group.rows}

    def read(channels: Sequence[int], segment: Segment, first: int, stop: int) -> Floats:
        samples = np.empty((len(channels), stop - first), np.float32)
        for owner in dict.fromkeys(map(owners.get, channels)):
            places = [place for place, index in enumerate(channels) if owners.get(index) is owner]
            wanted = [channels[place] for place in places]
            samples[places] = (owner or recording).read(wanted, segment, first, stop)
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
        self.rows = {channel.index: row for row, channel in enumerate(channels)}
        self._hop = fast_length(round(_HOP_S * self._rate_hz))
        # Applied before and after, these tapers add up to one.
        self._taper = np.sin(np.pi * (np.arange(2 * self._hop) + 0.5) / (2 * self._hop), dtype="f4")
        self._blinks = BlinkFinder.of(channels)
        self._recent: dict[tuple[Segment, int], Floats | None] = {}  # the last read's blocks

    def read(self, channels: Sequence[int], segment: Segment, first: int, stop: int) -> Floats:
        """Like `Recording.read`, without the artefacts."""
        hop, known, found = self._hop, self._recent, {}
        begins = range((first // hop - 1) * hop, stop, hop)
        samples = self._mirrored(segment, begins[0], begins[-1] + 2 * hop)
        cleaned = samples.copy()
        for number, begin in enumerate(begins):
            key, block = (segment, begin), slice(number * hop, (number + 2) * hop)
            found[key] = artefacts = (
                known[key] if key in known else self._artefacts(samples[:, block])
            )
            if artefacts is not None:
                cleaned[:, block] -= artefacts
        self._recent = found
        rows = [self.rows[index] for index in channels]
        return cleaned[rows, first - begins[0] : stop - begins[0]]

    def _artefacts(self, samples: Floats) -> Floats | None:
        """One block's tapered share of the artefacts; None if it is clean."""
        means = samples.mean(axis=1, keepdims=True)
        block = samples - means if np.isfinite(means).all() else _without_broken(samples, means)
        blinks = self._blinks.blinks_in(block) if self._blinks else None
        fast_enough = self._rate_hz >= SLOWEST_HZ
        found = muscle_in(block * self._taper, self._rate_hz) if fast_enough else None
        if blinks is not None:
            found = blinks * self._taper + (0 if found is None else found)
        return None if found is None else found * self._taper

    def _mirrored(self, segment: Segment, begin: int, end: int) -> Floats:
        """The group's samples, mirrored where they lie beyond the segment."""
        first, stop = max(begin, 0), min(end, segment.sample_count(self._rate_hz))
        samples = self._recording.read(list(self.rows), segment, first, stop)
        if (first, stop) == (begin, end):
            return samples
        return np.pad(samples, ((0, 0), (first - begin, end - stop)), "symmetric")


def _without_broken(samples: Floats, means: Floats) -> Floats:
    """Each channel about its mean, or zero if any of its samples is missing."""
    whole = np.isfinite(means)
    return np.where(whole, samples, 0) - np.where(whole, means, 0)
