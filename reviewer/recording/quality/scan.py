"""Judging every EEG channel over a whole recording, alone or during another pass over it."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from reviewer.recording.montage.intercept import intercepted
from reviewer.recording.quality.poor_signal import CAUSES, Cause, SignalQuality
from reviewer.recording.recording import Recording, Segment, SignalKind
from reviewer.support.arrays import Floats, Ints
from reviewer.support.job import SILENT, Job

_UNREAD = 255
_SLOWEST_HZ = 32
_CHUNK_SAMPLES = 2_000_000  # read at once over all channels
# For each cause: the longest break within a span, and the fewest poor seconds that make one.
# Where spans of one channel overlap, the earlier cause here takes the time.
_SPAN_RULES = {
    Cause.FLAT: (2, 5),
    Cause.CLIPPED: (5, 2),
    Cause.MUSCLE: (3, 4),
    Cause.MAINS: (5, 5),
    Cause.POPS: (30, 3),
}


def scan_quality(recording: Recording, job: Job = SILENT) -> SignalQuality:
    """Read the whole recording, and find where each EEG channel is poor."""
    return QualityWatch(recording).finish(job)


class QualityWatch:
    """Judges whatever EEG is read through its `recording`, so that the file is read only once."""

    def __init__(self, recording: Recording) -> None:
        self.recording = intercepted(recording, self._read)
        self._original = recording
        self._channels = [
            channel
            for channel in recording.channels
            if channel.usable and channel.kind is SignalKind.EEG and channel.rate_hz >= _SLOWEST_HZ
        ]
        self._rows = {channel.index: row for row, channel in enumerate(self._channels)}
        self._faults = {
            segment: np.full((len(self._rows), int(segment.duration_s + 1e-6)), _UNREAD, np.uint8)
            for segment in recording.segments
        }

    def finish(self, job: Job = SILENT) -> SignalQuality:
        """Read what nobody has read yet, and join the poor seconds into spans."""
        for indices, segment, first_s, stop_s in self._unread():
            job.report(
                (segment.start_s + first_s) / self._original.duration_s, "Judging the signal"
            )
            rate_hz = self._original.channels[indices[0]].rate_hz
            stop = min(math.ceil(stop_s * rate_hz) + 1, segment.sample_count(rate_hz))
            self._read(indices, segment, int(first_s * rate_hz), stop)
        spans = [
            (segment.start_s + first_s, segment.start_s + stop_s, row, cause)
            for segment, faults in self._faults.items()
            for row in range(len(faults))
            for first_s, stop_s, cause in _spans(faults[row])
        ]
        onset_s, end_s, rows, causes = np.array(sorted(spans), float).reshape(-1, 4).T.copy()
        labels = tuple(channel.label for channel in self._channels)
        columns = rows.astype(np.int32), causes.astype(np.uint8), onset_s, end_s
        return SignalQuality(labels, tuple(self._rows), self._original.recorded_s, *columns)

    def _read(self, indices: Sequence[int], segment: Segment, first: int, stop: int) -> Floats:
        from reviewer.recording.quality.faults import second_faults  # numba is slow to import

        samples = self._original.read(indices, segment, first, stop)
        places = [place for place, index in enumerate(indices) if index in self._rows]
        if places and (faults := self._faults.get(segment)) is not None:
            rate_hz = self._original.channels[indices[0]].rate_hz
            seconds = np.arange(int(first / rate_hz), min(int(stop / rate_hz) + 1, faults.shape[1]))
            starts = (seconds * rate_hz).astype(np.int64) - first
            whole = (starts >= 0) & (starts + int(rate_hz) <= samples.shape[1])
            rows = np.array([self._rows[indices[place]] for place in places])
            new = whole & (faults[np.ix_(rows, seconds)] == _UNREAD).any(axis=0)
            if new.any():
                found = second_faults(samples, starts[new], rate_hz)
                faults[np.ix_(rows, seconds[new])] = found[places]
        return samples

    def _unread(self) -> Iterator[tuple[list[int], Segment, int, int]]:
        """Channels of one rate, and the seconds of a segment in which they have unread ones."""
        for rate_hz in {channel.rate_hz for channel in self._channels}:
            indices = np.array([c.index for c in self._channels if c.rate_hz == rate_hz])
            rows = [self._rows[index] for index in indices]
            step_s = max(1, int(_CHUNK_SAMPLES / rate_hz / len(rows)))
            for segment, faults in self._faults.items():
                for first_s in range(0, faults.shape[1], step_s):
                    unread = faults[rows, first_s : first_s + step_s] == _UNREAD
                    if len(seconds := first_s + np.flatnonzero(unread.any(axis=0))):
                        wanted = indices[unread.any(axis=1)].tolist()
                        yield wanted, segment, int(seconds[0]), int(seconds[-1]) + 1


def _spans(faults: Ints) -> list[tuple[int, int, int]]:
    """(first second, stop, cause) of one channel's spans, of which no two overlap."""
    causes = np.full(len(faults), _UNREAD, np.uint8)
    for cause, (longest_break_s, fewest) in reversed(_SPAN_RULES.items()):
        seconds = np.flatnonzero(faults == CAUSES.index(cause))
        firsts = np.flatnonzero(np.diff(seconds, prepend=-np.inf) > longest_break_s + 1)
        stops = np.r_[firsts[1:], len(seconds)][: len(firsts)]
        enough = stops - firsts >= fewest
        for first, last in zip(seconds[firsts[enough]], seconds[stops[enough] - 1], strict=True):
            causes[first : last + 1] = CAUSES.index(cause)
    changes = np.flatnonzero(np.diff(causes, prepend=_UNREAD, append=_UNREAD)).tolist()
    runs = pairwise(changes)
    return [(first, stop, int(causes[first])) for first, stop in runs if causes[first] != _UNREAD]
