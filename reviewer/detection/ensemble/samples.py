"""What the default recipe learns from one recording: real windows, and altered copies."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from reviewer.detection.recipe import Labels, Sample, Span, within
from reviewer.features.confounders import add_confounders, as_another_head
from reviewer.features.context import FEATURE_NAMES, with_context
from reviewer.features.measures import LEAD, WINDOW_S, eeg_derivations, measure, measure_traces
from reviewer.features.resample import read_resampled
from reviewer.features.waveform import MARGIN, PASSBAND_HZ, RATE_HZ
from reviewer.features.windows import Windows, join_windows
from reviewer.recording.derivation import Derivation
from reviewer.recording.recording import Recording, Segment
from reviewer.support.arrays import Floats
from reviewer.support.job import SILENT, Job

# Tables of five minutes kept from one recording.
_MARKED_TABLES = 48
_RANDOM_TABLES = 12
_BUSY_TABLES = 6
_BUSY = FEATURE_NAMES.index("rhythm_power_15s_vs_background")

_ALTERED_S = 1500.0
_ALTERED_COPIES, _ALTERED_COPIES_WITH_SEIZURES = 2, 4
_ALTERED_WEIGHT = 0.6
_EXCERPTS_OF_SEIZURES, _EXCERPTS_OF_ANYTHING = 5, 3
_SHORTEST_EXCERPT_S, _LONGEST_EXCERPT_S = 20.0, 300.0
_EXCERPT_WEIGHT = 0.3  # such files are few in real life, and harder than any other
# Seizures begin before their marks and fade after them, so these seconds teach nothing.
_UNSURE_BEFORE_S, _UNSURE_AFTER_S = 2.5, 10.0


def make_samples(recording: Recording, labels: Labels, seed: int, job: Job) -> list[Sample]:
    random = np.random.default_rng([seed, int(recording.source.fingerprint()[:8], 16)])
    tables = _select(with_context(measure(recording, job)), labels, random)
    if not tables:
        return []
    derivations = eeg_derivations(recording, SILENT)
    real = _label(join_windows(tables), labels)
    copies = _ALTERED_COPIES_WITH_SEIZURES if labels.seizures else _ALTERED_COPIES
    altered = [_altered(recording, derivations, labels, random) for _ in range(copies)]
    return [real, *altered, *_cropped(recording, derivations, labels, random)]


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
    """A stretch as if from another patient, with synthetic sleep and artefacts between seizures."""
    segment, start_s, stop_s = _stretch(recording, labels, random)
    rate_hz = RATE_HZ + 2 * int(random.integers(-5, 6))  # then treated as RATE_HZ
    span = round((start_s - segment.start_s) * rate_hz), round((stop_s - segment.start_s) * rate_hz)
    span = span[0] - LEAD, max(span[1], span[0] + round(WINDOW_S * RATE_HZ)) + MARGIN
    traces = read_resampled(
        recording, derivations, segment, *span, rate_hz, 0.4 * min(rate_hz, RATE_HZ)
    )
    traces = as_another_head(traces, random)
    time_s = segment.start_s + np.arange(*span) / rate_hz
    near = [(start - 10, end + 15) for start, end in labels.seizures]
    add_confounders(traces, ~within(time_s, near), random)

    def stretched(spans: Sequence[Span]) -> tuple[Span, ...]:
        speed = rate_hz / RATE_HZ
        return tuple(((start - start_s) * speed, (end - start_s) * speed) for start, end in spans)

    moved = Labels(stretched(labels.seizures), (), stretched(labels.unknown))
    return _synthetic(traces, derivations, 0.0, moved, _ALTERED_WEIGHT)


def _stretch(
    recording: Recording, labels: Labels, random: Generator
) -> tuple[Segment, float, float]:
    """Up to `_ALTERED_S` of one segment, around a seizure where there is one."""
    middle_s = random.uniform(0, recording.duration_s)
    if labels.seizures:
        middle_s = labels.seizures[random.integers(len(labels.seizures))][0]
    segment = _nearest_segment(recording, middle_s)
    start_s = max(segment.start_s, min(middle_s - _ALTERED_S / 2, segment.end_s - _ALTERED_S))
    return segment, start_s, min(segment.end_s, start_s + _ALTERED_S)


def _nearest_segment(recording: Recording, time_s: float) -> Segment:
    segments = [segment for segment in recording.segments if segment.duration_s >= WINDOW_S]
    return min(segments, key=lambda s: max(s.start_s - time_s, time_s - s.end_s))


def _excerpts(recording: Recording, labels: Labels, random: Generator) -> Iterator[Span]:
    """Stretches with little or no background: some seizures, and some of anything."""
    for index in random.permutation(len(labels.seizures))[:_EXCERPTS_OF_SEIZURES]:
        start_s, end_s = labels.seizures[index]
        end_s = min(end_s, start_s + _LONGEST_EXCERPT_S)
        yield start_s, end_s
        before_s, after_s = random.uniform(0, 0.5, 2) * (end_s - start_s)
        yield start_s - before_s, end_s + after_s
    for start_s in random.uniform(0, recording.duration_s, _EXCERPTS_OF_ANYTHING):
        yield start_s, start_s + random.uniform(_SHORTEST_EXCERPT_S, 90)


def _cropped(
    recording: Recording, derivations: Sequence[Derivation], labels: Labels, random: Generator
) -> Iterator[Sample]:
    """Excerpts measured as files of their own."""
    for start_s, end_s in _excerpts(recording, labels, random):
        segment = _nearest_segment(recording, (start_s + end_s) / 2)
        start_s, end_s = max(start_s, segment.start_s), min(end_s, segment.end_s)
        if end_s - start_s >= _SHORTEST_EXCERPT_S:
            first = round((start_s - segment.start_s) * RATE_HZ)
            span = first - LEAD, first + round((end_s - start_s) * RATE_HZ) + MARGIN
            traces = read_resampled(recording, derivations, segment, *span, RATE_HZ, PASSBAND_HZ)
            yield _synthetic(traces, derivations, start_s, labels, _EXCERPT_WEIGHT)


def _synthetic(
    traces: Floats, derivations: Sequence[Derivation], start_s: float, labels: Labels, weight: float
) -> Sample:
    tables = with_context([measure_traces(traces, derivations, start_s)])
    sample = _label(join_windows(list(tables)), labels)
    return replace(sample, weight=sample.weight * weight, synthetic=True)
