"""A recording over samples that are already in memory."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import accumulate
from pathlib import Path

import numpy as np

from reviewer.recording.channels import Signal, describe_channels
from reviewer.recording.recording import Note, Recording, Segment
from reviewer.support.arrays import Floats


def recording_from_array(
    samples_uv: Floats,
    rate_hz: float,
    labels: Sequence[str],
    *,
    start: datetime | None = None,
    notes: Sequence[Note] = (),
    spans: Sequence[tuple[float, float]] | None = None,
    path: Path | None = None,
) -> Recording:
    """Wrap (channel, sample) values. `spans` lays them out as (start_s, duration_s) segments."""
    samples = np.ascontiguousarray(np.atleast_2d(samples_uv), np.float32)
    spans = [(0.0, samples.shape[1] / rate_hz)] if spans is None else spans
    segments = tuple(Segment(index, *span) for index, span in enumerate(spans))
    firsts = (0, *accumulate(segment.sample_count(rate_hz) for segment in segments))
    if samples.shape != (len(labels), firsts[-1]):
        raise ValueError("the labels and spans do not fit the samples")
    channels, notices = describe_channels([Signal(label, rate_hz, "uV") for label in labels])
    ordered = tuple(sorted(notes, key=lambda note: note.onset_s))
    source = _MemorySource(samples, firsts, ordered, repr((rate_hz, list(labels), list(spans))))
    return Recording(path, start, channels, segments, source, notices)


@dataclass(frozen=True, slots=True, eq=False)
class _MemorySource:
    samples: Floats
    firsts: tuple[int, ...]  # each segment's first column
    stored_notes: tuple[Note, ...]
    layout: str

    def read(self, channels: Sequence[int], segment: Segment, first: int, stop: int) -> Floats:
        base = self.firsts[segment.index]
        if not 0 <= first <= stop <= self.firsts[segment.index + 1] - base:
            raise ValueError("the range is outside the segment")
        return self.samples[list(channels), base + first : base + stop]

    def notes(self) -> tuple[Note, ...]:
        return self.stored_notes

    def fingerprint(self) -> str:
        digest = hashlib.sha256(self.layout.encode())
        digest.update(self.samples.data)
        return digest.hexdigest()
