"""Samples that a file stores as plain binary numbers, one frame of all channels after another."""

import hashlib
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from reviewer.recording.channels import Signal, describe_channels
from reviewer.recording.formats.pauses import PausedTimeline
from reviewer.recording.formats.raw_file import RawFile, Reader
from reviewer.recording.limits import check_duration, check_note_count
from reviewer.recording.patient import Patient
from reviewer.recording.recording import Note, Recording, Segment
from reviewer.support.arrays import Floats
from reviewer.support.errors import ReviewerError
from reviewer.support.notices import Notice

_BLOCK_BYTES = 1 << 19  # read and converted while it is still in the processor's cache


@dataclass(frozen=True, slots=True)
class Layout:
    """How a file holds its samples. A channel's value is (number - `zero`) × its step."""

    dtype: str
    steps: Sequence[float]
    blocks: Sequence[tuple[int, int]] = ((0, 0),)  # each run's first sample and first byte
    spare_columns: int = 0  # after the channels in each frame
    zero: int = 0
    by_channel: bool = False  # all of one channel, then all of the next, instead of frames

    @property
    def frame_bytes(self) -> int:
        return np.dtype(self.dtype).itemsize * (len(self.steps) + self.spare_columns)


@dataclass(frozen=True, slots=True)
class Description:
    """What the header and its companions say. Notes are timed without the pauses."""

    files: Sequence[Path | None]  # the one to open by comes first; None for a missing companion
    signals: Sequence[Signal]
    start: datetime | None
    notes: Sequence[Note]
    notices: Sequence[Notice | None]
    patient: Patient = Patient()  # noqa: RUF009


def count_frames(file: RawFile, layout: Layout) -> tuple[int, Notice | None]:
    """The number of whole frames in the file, and a warning if bytes are left over."""
    first, offset = layout.blocks[-1]
    count, rest = divmod(file.size - offset, layout.frame_bytes)
    if count < 0 or not first + count:
        raise ReviewerError(f"{file.path}: the file holds no samples")
    cause = "the data file ends in the middle of a sample: it is cut short, or does not fit"
    return first + count, Notice("cut-short", f"{cause} its header") if rest else None


def binary_recording(
    file: RawFile, layout: Layout, timeline: PausedTimeline, described: Description
) -> Recording:
    """The recording that a vendor's files make up."""
    files = tuple(dict.fromkeys(filter(None, (*described.files, file.path))))
    check_duration(files[0], timeline.segments[-1].end_s)
    check_note_count(files[0], len(described.notes))
    channels, channel_notices = describe_channels(described.signals)
    notices = (*dict.fromkeys(filter(None, described.notices)), *channel_notices)
    source = _BinarySource(file, layout, timeline, timeline.placed(described.notes))
    segments, start, patient = timeline.segments, described.start, described.patient
    return Recording(files[0], start, channels, segments, source, notices, patient, files)


class _BinarySource:
    def __init__(
        self, file: RawFile, layout: Layout, timeline: PausedTimeline, notes: tuple[Note, ...]
    ) -> None:
        self._file, self._layout, self._timeline, self._notes = file, layout, timeline, notes
        self._firsts = [*(first for first, _ in layout.blocks), timeline.count]
        self._steps = np.array(layout.steps, np.float32)
        self._fingerprint: str | None = None

    def notes(self) -> tuple[Note, ...]:
        return self._notes

    def fingerprint(self) -> str:
        if self._fingerprint is None:
            self._fingerprint = hashlib.sha256(self._file.digest().encode()).hexdigest()
        return self._fingerprint

    def read(self, channels: Sequence[int], segment: Segment, first: int, stop: int) -> Floats:
        first, stop = self._timeline.in_file(segment, first, stop)
        out, rows = np.empty((len(channels), stop - first), np.float32), list(channels)
        with self._file.reader() as reader:
            fill = self._fill_by_channel if self._layout.by_channel else self._fill_by_frame
            fill(reader, rows, first, out)
        if np.dtype(self._layout.dtype).kind == "f":
            np.nan_to_num(out, copy=False, posinf=0, neginf=0)  # drop-outs read as flat
        if self._layout.zero:
            out -= self._layout.zero
        out *= self._steps[rows, None]
        return out

    def _fill_by_frame(self, reader: Reader, rows: list[int], first: int, out: Floats) -> None:
        layout, done = self._layout, 0
        most, columns = (
            _BLOCK_BYTES // layout.frame_bytes + 1,
            len(layout.steps) + layout.spare_columns,
        )
        while done < out.shape[1]:
            index = bisect_right(self._firsts, first + done) - 1
            block_first, offset = layout.blocks[index]
            count = min(most, out.shape[1] - done, self._firsts[index + 1] - first - done)
            content = reader.take(
                offset + (first + done - block_first) * layout.frame_bytes,
                count * layout.frame_bytes,
            )
            frames = np.frombuffer(content, layout.dtype).reshape(count, columns)
            out[:, done : done + count] = frames[:, rows].T
            done += count

    def _fill_by_channel(self, reader: Reader, rows: list[int], first: int, out: Floats) -> None:
        dtype, (_, offset) = np.dtype(self._layout.dtype), self._layout.blocks[0]
        for index, values in zip(rows, out, strict=True):
            place = offset + (index * self._timeline.count + first) * dtype.itemsize
            values[:] = np.frombuffer(reader.take(place, len(values) * dtype.itemsize), dtype)
