"""One pass over a recording's EEG that yields the measures of every window, and the trends."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from reviewer.detection.recipes.default import waveform
from reviewer.detection.recipes.default.network import REACH
from reviewer.detection.recipes.default.waveform import (
    MARGIN,
    MEASURES,
    PASSBAND_HZ,
    RATE_HZ,
    STEP,
    WINDOW,
)
from reviewer.features.resample import read_resampled
from reviewer.features.trends import SPECTRUM_STEP_HZ, TREND_STEP_S, Trends
from reviewer.recording.montage.derivation import Derivation, Side
from reviewer.recording.montage.montages import detection_montage
from reviewer.recording.recording import Recording, Segment
from reviewer.support.arrays import Bools, Floats
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job
from reviewer.support.parallel.threads import map_ahead

WINDOW_S = WINDOW / RATE_HZ
STEP_S = STEP / RATE_HZ
MIN_RATE_HZ = 99.0  # 100 Hz, with room for a record length that was rounded
CHUNK_WINDOWS = 120  # five minutes; a multiple of the windows in a trend row
LEAD = MARGIN + STEP  # samples before the first window: its predecessor is measured too

_TREND_WINDOWS = round(TREND_STEP_S / STEP_S)
_MOST_CELLS = 4000  # windows times derivations in a chunk, which bounds its memory
_LARGEST_UNITS = 1e4  # far beyond what the network tells apart, and within float16
_FLAT_UV = 0.02  # mean change from sample to sample; far below any amplifier's noise
_AEEG_BINS = slice(round(2 / waveform.BIN_HZ), round(15 / waveform.BIN_HZ))


@dataclass(frozen=True, slots=True)
class Measured:
    """Consecutive windows of one segment."""

    channels: tuple[str, ...]
    onset_s: Floats  # (window,)
    values: Floats  # (measure, channel, window); NaN where the signal is dead
    trends: Trends


def eeg_derivations(recording: Recording, job: Job) -> tuple[Derivation, ...]:
    """The derivations to detect on. What is odd about them goes to `job`."""
    montage = detection_montage(recording)
    for warning in montage.warnings:
        job.on_warning(warning)
    slowest_hz = min(derivation.rate_hz for derivation in montage.derivations)
    if slowest_hz < MIN_RATE_HZ:
        raise ReviewerError(
            f"{recording.name}: its EEG is sampled at {slowest_hz:g} Hz; detection needs 100 Hz"
        )
    return montage.derivations


def measure(
    recording: Recording,
    job: Job,
    span_s: tuple[float, float] = (0, np.inf),
    chunk_windows: int = CHUNK_WINDOWS,
) -> Iterator[Measured]:
    """Every whole window of every segment in time order, or the chunks that touch `span_s`."""
    derivations = eeg_derivations(recording, job)
    most_trend_rows = max(1, _MOST_CELLS // len(derivations) // _TREND_WINDOWS)
    chunk_windows = min(chunk_windows, most_trend_rows * _TREND_WINDOWS)
    chunks = [
        (segment, first, min(first + chunk_windows, count))
        for segment in recording.segments
        for count in [window_count(segment.duration_s)]
        for first in range(0, count, chunk_windows)
        if span_s[0] - chunk_windows * STEP_S < segment.start_s + first * STEP_S < span_s[1]
    ]
    work = partial(_measure_chunk, recording, derivations)
    for done, measured in enumerate(map_ahead(work, chunks, job.threads), 1):
        job.report(done / len(chunks), "Detecting")
        yield measured


def read_traces(
    recording: Recording,
    derivations: Sequence[Derivation],
    unit_uv: Floats,
    onset_s: float,
    count: int,
) -> Floats:
    """The network's view of consecutive windows: high-passed, in each derivation's `unit_uv`.

    It runs from `REACH` samples before the first window's middle step to as far after the last's.
    """
    place = bisect_right(recording.segments, onset_s + 1e-3, key=lambda segment: segment.start_s)
    segment = recording.segments[place - 1]
    first = round((onset_s - segment.start_s) * RATE_HZ) + (WINDOW - STEP) // 2
    span = first - REACH - MARGIN, first + count * STEP + REACH + MARGIN
    traces = read_resampled(recording, derivations, segment, *span, RATE_HZ, PASSBAND_HZ)
    scaled = waveform.without_baseline(traces) / unit_uv[:, None]
    return np.nan_to_num(scaled, copy=False).clip(-_LARGEST_UNITS, _LARGEST_UNITS)


def window_count(duration_s: float) -> int:
    return max(0, int((duration_s - WINDOW_S) / STEP_S + 1e-6) + 1) if duration_s >= WINDOW_S else 0


def _measure_chunk(
    recording: Recording, derivations: Sequence[Derivation], chunk: tuple[Segment, int, int]
) -> Measured:
    segment, first, stop = chunk
    span = first * STEP - LEAD, (stop - 1) * STEP + WINDOW + MARGIN
    traces = read_resampled(recording, derivations, segment, *span, RATE_HZ, PASSBAND_HZ)
    return measure_traces(traces, derivations, segment.start_s + first * STEP_S)


def measure_traces(traces: Floats, derivations: Sequence[Derivation], start_s: float) -> Measured:
    """Measure traces at `RATE_HZ` whose first window, at `start_s`, comes after `LEAD` samples."""
    values, power = waveform.measure_windows(traces)
    values, power = values[:, :, 1:], power[:, 1:]
    length = values[MEASURES.index("line_length")]
    # The second test finds a window in which the signal dies or comes back.
    alive = (length > np.log(_FLAT_UV)) & (values[MEASURES.index("unsteadiness")] < np.log(1e4))
    values[:, ~alive], power[~alive] = np.nan, 0
    onset_s = start_s + np.arange(alive.shape[1]) * STEP_S
    trends = _trends(onset_s, power, alive, [trace.side for trace in derivations])
    return Measured(tuple(trace.label for trace in derivations), onset_s, values, trends)


def _trends(onset_s: Floats, power: Floats, alive: Bools, sides: list[Side]) -> Trends:
    halves = [
        [n for n, side in enumerate(sides) if side is half] for half in (Side.LEFT, Side.RIGHT)
    ]
    sided = any(halves)
    spectra = np.stack(
        [_mean_power(power, alive, rows if sided else range(len(sides))) for rows in halves], 1
    )
    rows = np.arange(0, len(onset_s), _TREND_WINDOWS)
    counts = np.diff(rows, append=len(onset_s)).astype(np.float32)
    mean = np.add.reduceat(spectra, rows) / counts[:, None, None]
    coarse = mean.reshape(len(rows), 2, -1, round(SPECTRUM_STEP_HZ / waveform.BIN_HZ)).mean(axis=3)
    # Peak to peak of the sine wave with the band's power.
    envelope_uv = np.sqrt(8 * waveform.BIN_HZ * spectra[:, :, _AEEG_BINS].sum(axis=2))
    margins = [np.fmin.reduceat(envelope_uv, rows), np.fmax.reduceat(envelope_uv, rows)]
    left, right = mean[:, :, round(1 / waveform.BIN_HZ) :].sum(axis=2).T
    return Trends(
        onset_s[rows],
        (10 * np.log10(coarse + 1e-6)).astype(np.float16),
        np.stack(margins, axis=2),
        (right - left) / (right + left + 1e-6) if sided else np.full_like(left, np.nan),
    )


def _mean_power(power: Floats, alive: Bools, rows: Sequence[int]) -> Floats:
    """The mean spectrum of the living among these traces, (window, bin); NaN if none lives."""
    total = np.zeros(power.shape[1:], np.float32)
    for row in rows:
        total += power[row]
    living = alive[list(rows)].sum(axis=0, dtype=np.float32)
    return total / np.where(living > 0, living, np.float32("nan"))[:, None]
