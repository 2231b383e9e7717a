"""What the default recipe learns from one recording: real windows, and altered copies."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from reviewer.detection.recipe import Labels, Sample, within
from reviewer.detection.recipes.default.context import FEATURE_NAMES, tables_of, with_context
from reviewer.detection.recipes.default.measures import (
    LEAD,
    WINDOW_S,
    eeg_derivations,
    measure_traces,
)
from reviewer.detection.recipes.default.network import REACH
from reviewer.detection.recipes.default.training import discharges
from reviewer.detection.recipes.default.training.augmentation import (
    add_muscle,
    add_sleep_and_artefacts,
    as_another_head,
    log_uniform,
)
from reviewer.detection.recipes.default.training.rearranging import (
    as_a_change_of_state,
    excerpts,
    prolonged,
)
from reviewer.detection.recipes.default.waveform import MARGIN, PASSBAND_HZ, RATE_HZ, STEP
from reviewer.features.resample import read_resampled
from reviewer.features.windows import Windows, join_windows
from reviewer.recording.montage.derivation import Derivation
from reviewer.recording.recording import Recording, Segment
from reviewer.support.arrays import Bools, Floats
from reviewer.support.job import SILENT, Job
from reviewer.support.spans import Span

# Tables of five minutes kept from one recording.
_MARKED_TABLES = 48
_RANDOM_TABLES = 12
_BUSY_TABLES = 6
_BUSY = FEATURE_NAMES.index("rhythm_power_15s_vs_background")

_ALTERED_S = 1500.0
_ALTERED_COPIES, _ALTERED_COPIES_WITH_SEIZURES = 2, 7
_ALTERED_WEIGHTS = 0.5, 0.5  # of a window in a seizure, and of any other
_REARRANGED, _REARRANGED_AT_RANDOM = 5, 4
_SURROUNDINGS_S = 300.0
# Such files are rare, so their seizures weigh little. Their other windows must outweigh those,
# or the lack of a background would itself come to mean a seizure.
_REARRANGED_WEIGHTS = 0.25, 1.5
# Seizures begin before their marks and fade after them, so these seconds teach nothing.
_UNSURE_BEFORE_S, _UNSURE_AFTER_S = 1.25, 5.0
_ABSENCES_SHARE = 0.4  # of the altered copies of a recording with seizures
_ABSENCE_CLEARANCE = round(10 * RATE_HZ)


def make_samples(recording: Recording, labels: Labels, seed: int, job: Job) -> list[Sample]:
    """One sample of the real windows with their traces, then synthetic ones for the boosters."""
    random = np.random.default_rng([seed, int(recording.source.fingerprint()[:8], 16)])
    tables = _select(tables_of(recording, job), labels, random)
    if not tables:
        return []
    derivations = eeg_derivations(recording, SILENT)
    traces = np.concatenate([blocks for table in tables for blocks in _blocks(table)])
    real = replace(_label(join_windows(tables), labels), traces=traces)
    copies = _ALTERED_COPIES_WITH_SEIZURES if labels.seizures else _ALTERED_COPIES
    altered = [_altered(recording, derivations, labels, random) for _ in range(copies)]
    return [real, *altered, *_rearranged(recording, derivations, labels, random)]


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


def _blocks(table: Windows) -> Iterator[Floats]:
    """The signal around each window's centre, (window, derivation, sample), a segment at a time."""
    assert table.read_traces
    gaps = np.flatnonzero(np.diff(table.onset_s) > table.step_s + 1e-3) + 1
    for onsets_s in np.split(table.onset_s, gaps):
        traces = table.read_traces(float(onsets_s[0]), len(onsets_s))[:, REACH:-REACH]
        yield traces.reshape(len(traces), -1, STEP).swapaxes(0, 1).astype(np.float16)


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
    free, seizures = ~within(time_s, near), list(labels.seizures)
    if seizures and random.random() < _ABSENCES_SHARE:
        absences = _add_absences(traces, free, max(1, len(seizures) // 2), random)
        seizures += [(time_s[first], time_s[stop]) for first, stop in absences]
    add_sleep_and_artefacts(traces, free, random)
    add_muscle(traces, random)

    def stretched(spans: Sequence[Span]) -> tuple[Span, ...]:
        speed = rate_hz / RATE_HZ
        return tuple(((start - start_s) * speed, (end - start_s) * speed) for start, end in spans)

    moved = Labels(stretched(seizures), (), stretched(labels.unknown))
    tables = with_context([measure_traces(traces, derivations, 0.0)])
    return _synthetic(join_windows(list(tables)), moved, _ALTERED_WEIGHTS)


def _add_absences(
    traces: Floats, free: Bools, attempts: int, random: Generator
) -> list[tuple[int, int]]:
    """Add synthetic spike-wave in place, take its samples out of `free`, and return its spans."""
    typical_uv = 1.48 * float(np.median(np.abs(discharges.high_passed(traces)[:, ::16])))
    second, spans = round(RATE_HZ), []
    for _ in range(attempts):
        duration_s = log_uniform(random, 3, 12)
        first = int(random.integers(len(free)))
        stop = first + round(duration_s * RATE_HZ) + 2 * second
        around = slice(max(0, first - _ABSENCE_CLEARANCE), stop + _ABSENCE_CLEARANCE)
        if stop <= len(free) and free[around].all():
            burst = discharges.spike_wave((len(traces), stop - first), 1, duration_s - 0.2, random)
            traces[:, first:stop] += burst * typical_uv / discharges.BACKGROUND_SIZE
            free[around] = False
            spans.append((first + second, stop - second))
    return spans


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


def _rearranged(
    recording: Recording, derivations: Sequence[Derivation], labels: Labels, random: Generator
) -> Iterator[Sample]:
    """Files with little or no background, made from some seizures and from some of anything."""
    seizures = [labels.seizures[n] for n in random.permutation(len(labels.seizures))[:_REARRANGED]]
    starts_s = random.uniform(0, recording.duration_s, _REARRANGED_AT_RANDOM)
    others = [(start_s, start_s + random.uniform(20, 90)) for start_s in starts_s]
    for number, (start_s, end_s) in enumerate(seizures + others):
        end_s = min(end_s, start_s + _SURROUNDINGS_S)
        segment = _nearest_segment(recording, (start_s + end_s) / 2)
        from_s = max(segment.start_s, min(start_s, segment.end_s) - _SURROUNDINGS_S)
        length_s = max(WINDOW_S, min(end_s + _SURROUNDINGS_S, segment.end_s) - from_s)
        first = round((from_s - segment.start_s) * RATE_HZ)
        span = first - LEAD, first + round(length_s * RATE_HZ) + MARGIN
        traces = read_resampled(recording, derivations, segment, *span, RATE_HZ, PASSBAND_HZ)
        measured = measure_traces(traces, derivations, from_s)
        tables = list(excerpts(measured, start_s, end_s, random))
        if number >= len(seizures):  # or anything large and lasting would pass for a seizure
            measured = as_a_change_of_state(measured, start_s, end_s, random)
        tables += prolonged(measured, start_s, end_s, random)
        yield from (_synthetic(windows, labels, _REARRANGED_WEIGHTS) for windows in tables)


def _synthetic(windows: Windows, labels: Labels, weights: tuple[float, float]) -> Sample:
    sample = _label(windows, labels)
    weight = sample.weight * np.where(sample.positive, *weights)
    return replace(sample, weight=weight, synthetic=True)
