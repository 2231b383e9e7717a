"""What the default recipe learns from one recording: real windows, and altered copies."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from reviewer.detection.recipe import Labels, Sample, Span, within
from reviewer.features.confounders import add_confounders
from reviewer.features.context import FEATURE_NAMES, with_context
from reviewer.features.measures import LEAD, WINDOW_S, eeg_derivations, measure, measure_traces
from reviewer.features.resample import read_resampled
from reviewer.features.waveform import MARGIN, PASSBAND_HZ, RATE_HZ
from reviewer.features.windows import Windows, join_windows
from reviewer.recording.derivation import Derivation
from reviewer.recording.recording import Recording, Segment
from reviewer.support.job import SILENT, Job

# Tables of five minutes kept from one recording.
_MARKED_TABLES = 48
_RANDOM_TABLES = 12
_BUSY_TABLES = 6
_BUSY = FEATURE_NAMES.index("rhythm_power_15s_vs_background")

_ALTERED_S = 1500.0
_CROPPED_SEIZURES = 5
_CROPPED_WEIGHT = 0.3  # they are few in real life, and harder than any real file
# Seizures begin before their marks and fade after them, so these seconds teach nothing.
_UNSURE_BEFORE_S, _UNSURE_AFTER_S = 2.5, 10.0


def make_samples(recording: Recording, labels: Labels, seed: int, job: Job) -> list[Sample]:
    random = np.random.default_rng([seed, int(recording.source.fingerprint()[:8], 16)])
    tables = _select(with_context(measure(recording, job)), labels, random)
    if not tables:
        return []
    derivations = eeg_derivations(recording, SILENT)
    real = _label(join_windows(tables), labels)
    altered = _altered(recording, derivations, labels, random)
    return [real, altered, *_cropped(recording, derivations, labels, random)]


def _select(tables: Iterable[Windows], labels: Labels, random: Generator) -> list[Windows]:
    """The tables with marks, a random few of the rest, and the busiest as hard negatives."""
    marked: list[tuple[float, int, Windows]] = []
    drawn, busy = marked.copy(), marked.copy()
    for number, table in enumerate(tables):
        if within(table.centre_s, labels.seizures + labels.rejected).any():
            _keep(marked, (random.random(), number, table), _MARKED_TABLES)
        else:
            _keep(drawn, (random.random(), number, table), _RANDOM_TABLES)
            activity = float(table.values[:, :, _BUSY].mean(axis=1).max())
            _keep(busy, (activity, number, table), _BUSY_TABLES)
    chosen = {number: table for _, number, table in marked + drawn + busy}
    return [chosen[number] for number in sorted(chosen)]


def _keep(
    best: list[tuple[float, int, Windows]], entry: tuple[float, int, Windows], most: int
) -> None:
    heapq.heappush(best, entry)
    if len(best) > most:
        heapq.heappop(best)


def _label(windows: Windows, labels: Labels) -> Sample:
    positive = within(windows.centre_s, labels.seizures)
    edges = [(start - _UNSURE_BEFORE_S, end + _UNSURE_AFTER_S) for start, end in labels.seizures]
    unsure = within(windows.centre_s, [*edges, *labels.unknown]) & ~positive
    return Sample(windows, positive, (~unsure).astype(np.float32))


def _altered(
    recording: Recording, derivations: Sequence[Derivation], labels: Labels, random: Generator
) -> Sample:
    """A stretch at another speed and gain, with synthetic sleep and artefacts between seizures."""
    segment, start_s, stop_s = _stretch(recording, labels, random)
    rate_hz = RATE_HZ + 2 * int(random.integers(-5, 6))  # then treated as RATE_HZ
    span = round((start_s - segment.start_s) * rate_hz), round((stop_s - segment.start_s) * rate_hz)
    span = span[0] - LEAD, max(span[1], span[0] + round(WINDOW_S * RATE_HZ)) + MARGIN
    traces = read_resampled(
        recording, derivations, segment, *span, rate_hz, 0.4 * min(rate_hz, RATE_HZ)
    )
    traces *= np.float32(2 ** random.uniform(-1, 1))
    time_s = segment.start_s + np.arange(*span) / rate_hz
    near = [(start - 10, end + 15) for start, end in labels.seizures]
    add_confounders(traces, ~within(time_s, near), random)

    def stretched(spans: Sequence[Span]) -> tuple[Span, ...]:
        speed = rate_hz / RATE_HZ
        return tuple(((start - start_s) * speed, (end - start_s) * speed) for start, end in spans)

    windows = join_windows(list(with_context([measure_traces(traces, derivations, 0.0)])))
    moved = Labels(stretched(labels.seizures), (), stretched(labels.unknown))
    return replace(_label(windows, moved), synthetic=True)


def _stretch(
    recording: Recording, labels: Labels, random: Generator
) -> tuple[Segment, float, float]:
    """Up to `_ALTERED_S` of one segment, around a seizure where there is one."""
    middle_s = random.uniform(0, recording.duration_s)
    if labels.seizures:
        middle_s = labels.seizures[random.integers(len(labels.seizures))][0]
    segments = [segment for segment in recording.segments if segment.duration_s >= WINDOW_S]
    segment = min(segments, key=lambda s: max(s.start_s - middle_s, middle_s - s.end_s))
    start_s = max(segment.start_s, min(middle_s - _ALTERED_S / 2, segment.end_s - _ALTERED_S))
    return segment, start_s, min(segment.end_s, start_s + _ALTERED_S)


def _cropped(
    recording: Recording, derivations: Sequence[Derivation], labels: Labels, random: Generator
) -> Iterator[Sample]:
    """Seizures cut out as files of their own, where there is no background to compare with."""
    for index in random.permutation(len(labels.seizures))[:_CROPPED_SEIZURES]:
        start_s, end_s = labels.seizures[index]
        segment = next((s for s in recording.segments if s.start_s <= start_s < s.end_s), None)
        if segment and (length_s := min(end_s, segment.end_s, start_s + 300) - start_s) >= 20:
            first = round((start_s - segment.start_s) * RATE_HZ)
            span = first, first + round(length_s * RATE_HZ)
            traces = read_resampled(recording, derivations, segment, *span, RATE_HZ, PASSBAND_HZ)
            (windows,) = with_context([measure_traces(traces, derivations, start_s)])
            weight = np.full(len(windows), _CROPPED_WEIGHT, np.float32)
            yield Sample(replace(windows, trends=None), weight > 0, weight, synthetic=True)
