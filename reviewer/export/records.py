"""A recording's samples as EDF data records: the file's own bytes, or newly quantised."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from reviewer.annotations.write.edf import SignalFields, exact
from reviewer.recording.formats.edf.file import EdfSource
from reviewer.recording.formats.edf.header import SIGNAL_FIELDS, EdfSignal, text_of
from reviewer.recording.formats.edf.timeline import Run
from reviewer.recording.recording import MICROVOLTS_PER_UNIT, Channel, Recording, Segment
from reviewer.support.arrays import Floats
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job

Bytes = NDArray[np.uint8]
BLOCK_BYTES = 1 << 22
_RANGES = ("physical minimum", "physical maximum", "digital minimum", "digital maximum")
_TOP = 32_767
_SCAN_SAMPLES = 1 << 21


@dataclass(frozen=True, slots=True)
class Records:
    signals: tuple[SignalFields, ...]  # without annotation signals
    sample_bytes: int
    record_s: Decimal
    runs: tuple[Run, ...]
    fraction_s: Decimal  # of a second, at the first sample
    read: Callable[[int, int], Iterable[Bytes]]  # first record and count to columns, a row a record

    @property
    def record_bytes(self) -> int:
        return self.sample_bytes * sum(int(signal["samples per record"]) for signal in self.signals)


def records_of(recording: Recording, span_s: tuple[float, float] | None, job: Job) -> Records:
    if isinstance(recording.source, EdfSource):
        return _own_records(recording, recording.source)
    job.warn("requantised", "the recording is not EDF, so its samples are rounded to 16 bits")
    return _Quantiser(recording, span_s, job).records()


def _own_records(recording: Recording, source: EdfSource) -> Records:
    header = source.header
    pairs = zip(header.data_signals, recording.channels, strict=True)
    kept = [(signal, channel) for signal, channel in pairs if signal.samples]

    def take(offset: int, size: int) -> Bytes:
        block = np.empty(size, np.uint8)
        with source.file.reader() as reader:
            reader.fill(block.data, offset)
        return block

    def read(first: int, count: int) -> Iterator[Bytes]:
        start = header.record_offset(first)
        if count > 1:
            block = take(start, count * header.record_bytes).reshape(count, -1)
            yield from (block[:, signal.offset :][:, : signal.size] for signal, _ in kept)
            return
        for signal, _ in kept:  # in pieces, because one record may hold the whole recording
            for done in range(0, signal.size, BLOCK_BYTES):
                size = min(BLOCK_BYTES, signal.size - done)
                yield take(start + signal.offset + done, size)[None]

    signals = tuple(_mended(signal, channel) for signal, channel in kept)
    origin_s = source.timeline.origin_s
    fraction_s = origin_s - math.floor(origin_s)
    runs = source.timeline.runs
    return Records(signals, header.sample_bytes, header.record_s, runs, fraction_s, read)


def _mended(signal: EdfSignal, channel: Channel) -> SignalFields:
    """The signal's fields, without the faults for which strict readers refuse a file."""
    fields = {name: text_of(signal.fields[name]) for name in SIGNAL_FIELDS if name != "reserved"}
    fields |= {name: fields[name].replace(",", ".") for name in _RANGES}
    fields |= {"unit": channel.unit, "samples per record": str(signal.samples)}
    if signal.calibration() is None:
        return fields | dict(zip(_RANGES, ("-1", "1", "-32768", "32767"), strict=True))
    low, high, digital_low, digital_high = (fields[name] for name in _RANGES)
    if Decimal(digital_low) > Decimal(digital_high):
        low, high, digital_low, digital_high = high, low, digital_high, digital_low
    whole = (text.removesuffix(".0") for text in (digital_low, digital_high))
    return fields | dict(zip(_RANGES, (low, high, *whole), strict=True))


class _Quantiser:
    """Each channel is scaled to its own largest value. A last record is filled with its end."""

    def __init__(self, recording: Recording, span_s: tuple[float, float] | None, job: Job) -> None:
        self._recording = recording
        self._rates = sorted({channel.rate_hz for channel in recording.channels})
        self._record_s = _record_duration(recording, self._rates)
        self._runs: list[Run] = []
        for segment in recording.segments:
            count = math.ceil(exact(segment.duration_s) / self._record_s)
            first = self._runs[-1].first_record + self._runs[-1].count if self._runs else 0
            self._runs.append(Run(first, count, exact(segment.start_s)))
        self._limits = np.ones(len(recording.channels))
        for segment in recording.segments:
            self._widen_limits(segment, span_s or (0, math.inf), job)
        self._limits = np.ceil(np.minimum(self._limits, 9_999_999))

    def records(self) -> Records:
        signals = tuple(
            {
                "label": channel.label,
                "unit": "uV" if channel.unit in MICROVOLTS_PER_UNIT else channel.unit,
                **dict(zip(_RANGES, map(str, (-limit, limit, -_TOP, _TOP)), strict=True)),
                "samples per record": str(self._samples(channel.rate_hz)),
            }
            for channel, limit in zip(self._recording.channels, map(int, self._limits), strict=True)
        )
        start = self._recording.start
        fraction_s = Decimal(start.microsecond if start else 0) / 10**6
        return Records(signals, 2, self._record_s, tuple(self._runs), fraction_s, self._read)

    def _samples(self, rate_hz: float) -> int:
        return round(rate_hz * float(self._record_s))

    def _at_rate(self, rate_hz: float) -> list[int]:
        return [channel.index for channel in self._recording.channels if channel.rate_hz == rate_hz]

    def _values(self, rate_hz: float, segment: Segment, first: int, stop: int) -> Floats:
        stop = min(stop, segment.sample_count(rate_hz))
        values = self._recording.read(self._at_rate(rate_hz), segment, first, stop)
        return np.nan_to_num(values, posinf=0, neginf=0)

    def _widen_limits(self, segment: Segment, span_s: tuple[float, float], job: Job) -> None:
        margin_s = float(self._record_s)
        from_s = max(0, span_s[0] - margin_s - segment.start_s)
        to_s = min(segment.duration_s, span_s[1] + margin_s - segment.start_s)
        for rate_hz in self._rates:
            rows = self._at_rate(rate_hz)
            step, stop = _SCAN_SAMPLES // len(rows), round(to_s * rate_hz)
            for first in range(int(from_s * rate_hz), stop, step):
                job.check()
                values = self._values(rate_hz, segment, first, min(first + step, stop))
                self._limits[rows] = np.maximum(self._limits[rows], np.abs(values).max(axis=1))

    def _read(self, first: int, count: int) -> list[Bytes]:
        place = max(n for n, run in enumerate(self._runs) if run.first_record <= first)
        first -= self._runs[place].first_record
        columns: dict[int, Bytes] = {}
        for rate_hz in self._rates:
            samples, rows = self._samples(rate_hz), self._at_rate(rate_hz)
            segment = self._recording.segments[place]
            values = self._values(rate_hz, segment, first * samples, (first + count) * samples)
            values = np.pad(values, ((0, 0), (0, count * samples - values.shape[1])), "edge")
            scaled = np.rint(values * (_TOP / self._limits[rows, None]))
            digital = np.ascontiguousarray(scaled.clip(-_TOP, _TOP), "<i2")
            parts = digital.view(np.uint8).reshape(len(rows), count, -1)
            columns |= dict(zip(rows, parts, strict=True))
        return [columns[index] for index in sorted(columns)]


def _record_duration(recording: Recording, rates_hz: Sequence[float]) -> Decimal:
    """The fewest whole seconds that hold a whole number of samples at every rate."""
    fractions = [Fraction(rate_hz).limit_denominator(100) for rate_hz in rates_hz]
    if any(abs(f / rate_hz - 1) > 1e-6 for f, rate_hz in zip(fractions, rates_hz, strict=True)):
        raise ReviewerError(f"{recording.name}: EDF cannot hold its sampling rate exactly")
    return Decimal(math.lcm(*(fraction.denominator for fraction in fractions)))
