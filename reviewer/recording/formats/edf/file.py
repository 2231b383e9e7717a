"""EDF, EDF+C, EDF+D, BDF and BDF+ as a lazy `Recording`."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from reviewer.recording.channels import Signal, describe_channels
from reviewer.recording.formats.edf.header import EdfHeader, EdfSignal, read_header, text_of
from reviewer.recording.formats.edf.notes import read_notes
from reviewer.recording.formats.edf.patient import read_patient
from reviewer.recording.formats.edf.start import read_start
from reviewer.recording.formats.edf.timeline import read_timeline
from reviewer.recording.formats.raw_file import RawFile, Reader
from reviewer.recording.recording import Note, Recording, Segment
from reviewer.support.arrays import Floats, Ints
from reviewer.support.errors import ReviewerError

_BLOCK_BYTES = 1 << 19  # read and converted while it is still in the processor's cache
_HUGE_RECORD_BYTES = 1 << 23  # some writers put the whole recording into one record
_SPARE = 16  # bytes in front of a buffer: BDF needs one, and this many keep EDF aligned


def open_file(path: Path) -> Recording:
    """Open by reading the header and a few time stamps."""
    source = EdfSource(RawFile(path))
    header, timeline = source.header, source.timeline
    start, start_notices = read_start(header.fields)
    channels, channel_notices = describe_channels(
        [_describe(signal, header) for signal in header.data_signals]
    )
    segments = tuple(
        Segment(index, float(run.start_s), float(run.count * header.record_s))
        for index, run in enumerate(timeline.runs if channels else ())
    )
    return Recording(
        path,
        start and start + timedelta(seconds=float(timeline.origin_s)),
        channels,
        segments,
        source,
        (*header.notices, *start_notices, *timeline.notices, *channel_notices),
        read_patient(text_of(header.fields["patient"], header.code_page)),
        (path,),
    )


def header_if_any(path: Path) -> EdfHeader | None:
    """The header, or None if `path` is no readable EDF or BDF file."""
    try:
        return read_header(RawFile(path))
    except ReviewerError:
        return None


def _describe(signal: EdfSignal, header: EdfHeader) -> Signal:
    rate_hz = float(signal.samples / header.record_s) if signal.samples else 0.0
    usable = bool(signal.samples and signal.calibration())
    return Signal(signal.label, rate_hz, signal.unit, usable=usable, prefilter=signal.prefilter)


class EdfSource:
    """The samples and notes of one file."""

    def __init__(self, file: RawFile) -> None:
        self.file = file
        self.header = read_header(file)
        self.timeline = read_timeline(file, self.header)
        self._signals = self.header.data_signals
        calibrations = [signal.calibration() or (0, 0) for signal in self._signals]
        self._steps, self._zeros = np.array(calibrations, np.float32).reshape(-1, 2).T
        self._notes: tuple[Note, ...] | None = None
        self._fingerprint: str | None = None

    def notes(self) -> tuple[Note, ...]:
        if self._notes is None:
            self._notes = read_notes(self.file, self.header, self.timeline.origin_s)
        return self._notes

    def fingerprint(self) -> str:
        if self._fingerprint is None:
            self._fingerprint = self.file.digest()
        return self._fingerprint

    def read(self, channels: Sequence[int], segment: Segment, first: int, stop: int) -> Floats:
        out = np.empty((len(channels), stop - first), np.float32)
        if not out.size:
            return out
        signals = [self._signals[index] for index in channels]
        samples, run = signals[0].samples, self.timeline.runs[segment.index]
        if any(signal.samples != samples for signal in signals):
            raise ValueError("the channels differ in rate")
        if not 0 <= first <= stop <= run.count * samples:
            raise ValueError("the range is outside the segment")
        steps, zeros = self._steps[list(channels), None], self._zeros[list(channels), None]
        shifted = zeros.any()
        copy = self._copy_blocks
        if self.header.record_bytes > _HUGE_RECORD_BYTES:
            copy = self._copy_pieces
        with self.file.reader() as reader:
            for filled in copy(reader, signals, run.first_record * samples + first, out):
                filled *= steps
                if shifted:
                    filled += zeros
        return out

    def _copy_blocks(
        self, reader: Reader, signals: list[EdfSignal], first: int, out: Floats
    ) -> Iterator[Floats]:
        """Fill `out` with digital values from sample `first` of the file on; yield each part."""
        header, samples = self.header, signals[0].samples
        groups = _adjacent(signals)
        most = min(max(1, _BLOCK_BYTES // header.record_bytes), out.shape[1] // samples + 1)
        buffer = np.empty(most * header.record_bytes + _SPARE, np.uint8)
        for record, count, skip, part in _parts(first, out, samples, most):
            content = buffer[: count * header.record_bytes + _SPARE]
            reader.fill(content[_SPARE:].data, header.record_offset(record))
            values = self._digital(content).reshape(count, -1)
            width = part.shape[1] // count
            for row, rows, offset in groups:
                column = offset // header.sample_bytes
                group = values[:, column : column + rows * samples].reshape(count, rows, samples)
                target = part[row : row + rows].reshape(rows, count, width)
                target[...] = group.transpose(1, 0, 2)[:, :, skip : skip + width]
            yield part

    def _copy_pieces(
        self, reader: Reader, signals: list[EdfSignal], first: int, out: Floats
    ) -> Iterator[Floats]:
        """Like `_copy_blocks`, but never holding a whole record."""
        width = self.header.sample_bytes
        for record, _, skip, part in _parts(first, out, signals[0].samples, 1):
            content = np.empty(part.shape[1] * width + _SPARE, np.uint8)
            for row, signal in zip(part, signals, strict=True):
                offset = self.header.record_offset(record) + signal.offset + skip * width
                reader.fill(content[_SPARE:].data, offset)
                row[:] = self._digital(content)
            yield part

    def _digital(self, content: NDArray[np.uint8]) -> Ints:
        """The samples in `content`, after its spare bytes."""
        if self.header.sample_bytes == 2:
            return content[_SPARE:].view("<i2")
        # Each 24-bit sample is the top of the 32-bit word that starts one byte before it.
        words: Ints = np.ndarray((len(content) - _SPARE) // 3, "<i4", content, _SPARE - 1, (3,))
        return words >> 8


def _parts(
    first: int, out: Floats, samples: int, most: int
) -> Iterator[tuple[int, int, int, Floats]]:
    """Split `out` into up to `most` whole records, or a part of one, at a time.

    Yields the first record, the number of records, the samples to skip, and the part of `out`.
    """
    done, total = 0, out.shape[1]
    while done < total:
        record, skip = divmod(first + done, samples)
        count = 0 if skip else min(most, (total - done) // samples)
        width = count * samples or min(samples - skip, total - done)
        yield record, max(count, 1), skip, out[:, done : done + width]
        done += width


def _adjacent(signals: list[EdfSignal]) -> list[tuple[int, int, int]]:
    """Signals that lie side by side in a record: the first one's row, their number, its offset."""
    groups: list[tuple[int, int, int]] = []
    for row, signal in enumerate(signals):
        if row and signal.offset == signals[row - 1].offset + signal.size:
            first, count, offset = groups.pop()
            groups.append((first, count + 1, offset))
        else:
            groups.append((row, 1, signal.offset))
    return groups
