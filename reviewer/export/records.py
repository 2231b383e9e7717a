"""A recording's samples as EDF data records: the file's own bytes, or newly quantised."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate, zip_longest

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
RANGES = ("physical minimum", "physical maximum", "digital minimum", "digital maximum")
_TOP = 32_767
_SCAN_SAMPLES = 1 << 21


@dataclass(frozen=True, slots=True)
class Records:
    signals: tuple[SignalFields, ...]  # without annotation signals
    channels: tuple[Channel, ...]  # one for each signal
    sample_bytes: int
    record_s: Decimal
    runs: tuple[Run, ...]
    fraction_s: Decimal  # of a second, at the first sample
    read: Callable[[int, int], Iterable[Bytes]]  # first record and count to columns, a row a record

    @property
    def record_bytes(self) -> int:
        return self.sample_bytes * sum(int(signal["samples per record"]) for signal in self.signals)


def records_of(recording: Recording, span_s: tuple[float, float] | None, job: Job) -> Records:
    """The stored bytes where one EDF header can describe them all, or else new 16-bit samples."""
    if isinstance(recording.source, EdfSource):
        return _own_records(recording, recording.source)
    if joined := _joined_records(recording):
        return joined
    why = "its parts differ or overlap" if recording.parts else "the recording is not EDF"
    job.warn("requantised", f"{why}, so its samples are rounded to 16 bits")
    return _Quantiser(recording, span_s, job).records()


def _joined_records(recording: Recording) -> Records | None:
    """The records of all parts in a row, if they are EDF with the same signals and no overlap."""
    parts = [
        _own_records(part.recording, part.recording.source)
        for part in recording.parts
        if isinstance(part.recording.source, EdfSource)
    ]
    recorded_s = sum(part.recording.recorded_s for part in recording.parts)
    if not parts or len(parts) < len(recording.parts) or recorded_s > recording.recorded_s + 1e-4:
        return None
    layouts = [(part.signals, part.sample_bytes, part.record_s) for part in parts]
    if any(layout != layouts[0] for layout in layouts):
        return None
    # Each stretch of a part, under the number that its first record has in the whole.
    pieces = [(part, run) for part in parts for run in part.runs]
    firsts = list(accumulate((run.count for _, run in pieces), initial=0))

    def read(first: int, count: int) -> Iterable[Bytes]:
        rows = []
        while count:
            place = bisect_right(firsts, first) - 1
            part, run = pieces[place]
            taken = min(count, firsts[place + 1] - first)
            rows.append(part.read(run.first_record + first - firsts[place], taken))
            first, count = first + taken, count - taken
        if len(rows) == 1:
            return rows[0]
        return [np.vstack([np.hstack(list(columns)) for columns in rows])]

    runs, first = [], 0
    for segment in recording.segments:
        count = round(exact(segment.duration_s) / parts[0].record_s)
        runs.append(Run(first, count, exact(segment.start_s)))
        first += count
    return replace(parts[0], runs=tuple(runs), read=read)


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

    signals = tuple(_mended(signal, channel, header.sample_bytes) for signal, channel in kept)
    origin_s = source.timeline.origin_s
    fraction_s = origin_s - math.floor(origin_s)
    runs = source.timeline.runs
    channels = tuple(channel for _, channel in kept)
    return Records(signals, channels, header.sample_bytes, header.record_s, runs, fraction_s, read)


def _mended(signal: EdfSignal, channel: Channel, sample_bytes: int) -> SignalFields:
    """The signal's fields, without the faults for which strict readers refuse a file."""
    fields = {name: text_of(signal.fields[name]) for name in SIGNAL_FIELDS if name != "reserved"}
    fields |= {name: fields[name].replace(",", ".") for name in RANGES}
    fields |= {"unit": channel.unit, "samples per record": str(signal.samples)}
    if signal.calibration() is None:
        return fields | dict(zip(RANGES, ("-1", "1", "-32768", "32767"), strict=True))
    return fields | dict(zip(RANGES, _valid_ranges(fields, sample_bytes), strict=True))


def _valid_ranges(fields: SignalFields, sample_bytes: int) -> tuple[str, ...]:
    """The same scale, with a digital range that ascends and that a sample can hold."""
    ends = sorted(
        (Decimal(fields[f"digital {end}"]), fields[f"physical {end}"])
        for end in ("minimum", "maximum")
    )
    (digital_low, low), (digital_high, high) = ends
    step = (Decimal(high) - Decimal(low)) / (digital_high - digital_low)
    top = 1 << (8 * sample_bytes - 1)
    least, most = max(int(digital_low), -top), min(int(digital_high), top - 1)
    if least != digital_low:
        low = _eight_letters(Decimal(low) + (least - digital_low) * step)
    if most != digital_high:
        high = _eight_letters(Decimal(high) + (most - digital_high) * step)
    return low, high, str(least), str(most)


def _eight_letters(number: Decimal) -> str:
    """The number with as many decimals as fit a header's field."""
    texts = (f"{number:.{decimals}f}" for decimals in range(6, -1, -1))
    return next((text for text in texts if len(text) <= 8), f"{number:.1e}")


class _Quantiser:
    """Each channel is scaled to its own largest value. A last record is filled with its end."""

    def __init__(self, recording: Recording, span_s: tuple[float, float] | None, job: Job) -> None:
        self._recording = recording
        self._rates = sorted({channel.rate_hz for channel in recording.channels})
        self._record_s = _record_duration(recording, self._rates)
        self._runs: list[Run] = []
        for segment, following in zip_longest(recording.segments, recording.segments[1:]):
            count = math.ceil(exact(segment.duration_s) / self._record_s)
            if following:  # a filled record must not reach past a short gap
                count = min(count, int(exact(following.start_s - segment.start_s) / self._record_s))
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
                **dict(zip(RANGES, map(str, (-limit, limit, -_TOP, _TOP)), strict=True)),
                "filters": channel.prefilter,
                "samples per record": str(self._samples(channel.rate_hz)),
            }
            for channel, limit in zip(self._recording.channels, map(int, self._limits), strict=True)
        )
        start, channels, runs = self._recording.start, self._recording.channels, tuple(self._runs)
        fraction_s = Decimal(start.microsecond if start else 0) / 10**6
        return Records(signals, channels, 2, self._record_s, runs, fraction_s, self._read)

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
