"""A page of EEG ready to draw: derived, filtered, and thinned to the width of the drawing."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from reviewer.recording.montage.derivation import Derivation, read_derivations, source_channels
from reviewer.recording.montage.filters import UNFILTERED, Filters, apply_filters
from reviewer.recording.recording import Recording, Segment, SignalKind
from reviewer.support.arrays import Floats, Ints
from reviewer.support.errors import ReviewerError

_BLOCK_SAMPLES = 4_000_000  # read at once over all channels; bounds the memory of a long page
ECG_FILTERS = Filters(0.5, None, None)  # as on a bedside monitor
_OWN_FILTERS = {SignalKind.ECG: ECG_FILTERS, SignalKind.OTHER: UNFILTERED}
_ECG_PROBES, _ECG_PROBE_S = 9, 2.0
_USUAL_ECG_UV, _SMALLEST_ECG_UV = 1000.0, 100.0


@dataclass(frozen=True, slots=True, eq=False)
class Trace:
    """The points of one line. A NaN value breaks it, as between the two sides of a gap."""

    derivation: Derivation
    time_s: Floats
    values: Floats  # µV, or the channel's own unit where it is no voltage
    unbroken: bool  # whether every value is known

    @property
    def negative_up(self) -> bool:
        """The EEG convention; an ECG or a saturation is read the usual way up."""
        return self.derivation.kind not in (SignalKind.ECG, SignalKind.OTHER)


def read_page(
    recording: Recording,
    derivations: Sequence[Derivation],
    start_s: float,
    duration_s: float,
    filters: Filters,
    columns: int | None = None,
) -> tuple[Trace, ...]:
    """One trace for each derivation, reaching just past both edges of the page.

    With `columns`, dense samples are reduced to the lowest and highest of each column, so that no
    spike is lost. No filter runs across a gap. `filters` are not for the ECG, which only loses its
    drift, nor for signals of kind OTHER.
    """
    groups: dict[tuple[float, Filters], list[int]] = defaultdict(list)
    for row, derivation in enumerate(derivations):
        groups[derivation.rate_hz, _OWN_FILTERS.get(derivation.kind, filters)].append(row)
    traces: dict[int, Trace] = {}
    for (rate_hz, own_filters), rows in groups.items():
        group = [derivations[row] for row in rows]
        per_column = int(duration_s * rate_hz / columns) if columns else 1
        stride = per_column if per_column > 2 else 1
        pieces = list(_pieces(recording, group, start_s, start_s + duration_s, own_filters, stride))
        time_s = np.concatenate([np.empty(0), *(time_s for time_s, _ in pieces)])
        values = np.hstack([np.empty((len(rows), 0), np.float32), *(part for _, part in pieces)])
        broken = set(np.flatnonzero(~np.isfinite(values).all(axis=1)).tolist())
        for number, row in enumerate(rows):
            traces[row] = Trace(derivations[row], time_s, values[number], number not in broken)
    return tuple(traces[row] for row in range(len(derivations)))


def ecg_uv_per_mm(recording: Recording, derivation: Derivation, row_mm: float) -> float:
    """The one gain of an ECG lead, at which its usual complex is about a row high.

    It comes from the whole recording: fitted to a page without beats, noise would fill the row.
    """
    probes_s = np.linspace(0, recording.duration_s, 2 * _ECG_PROBES + 1)[1::2].tolist()
    swings = sorted(_swing(recording, derivation, time_s) for time_s in probes_s)
    alive = [swing for swing in swings if _SMALLEST_ECG_UV <= swing < math.inf]
    return round_down(1.6 * (alive[(len(alive) - 1) // 2] if alive else _USUAL_ECG_UV) / row_mm)


def _swing(recording: Recording, derivation: Derivation, time_s: float) -> float:
    """A trace's range over a few seconds from a time, or from the next recorded one; else 0."""
    for segment in segments_between(recording, time_s, math.inf)[:1]:
        rate_hz = derivation.rate_hz
        first = max(round((time_s - segment.start_s) * rate_hz), 0)
        stop = min(first + round(_ECG_PROBE_S * rate_hz), segment.sample_count(rate_hz))
        with suppress(ReviewerError, OSError):  # another part's fault must not cost this page
            if first < stop:
                samples = read_derivations(recording, [derivation], segment, first, stop)
                return float(np.nan_to_num(np.ptp(samples)))
    return 0.0


def round_down(value: float) -> float:
    """The nearest of ... 0.5, 1, 2, 5, 10 ... at or below a positive value."""
    decade = 10.0 ** math.floor(math.log10(value) + 1e-9)
    return max(step for step in (1, 2, 5) if step * decade <= value * (1 + 1e-8)) * decade


def _pieces(
    recording: Recording,
    group: Sequence[Derivation],
    start_s: float,
    end_s: float,
    filters: Filters,
    stride: int,
) -> Iterator[tuple[Floats, Floats]]:
    """Consecutive (times, values) of derivations that share a rate, with a NaN at each gap."""
    rate_hz = group[0].rate_hz
    width = max(len(group), len(source_channels(group)))
    block = max(_BLOCK_SAMPLES // width // stride, 1) * stride
    for number, segment in enumerate(segments_between(recording, start_s, end_s)):
        if number:
            yield np.array([segment.start_s]), np.full((len(group), 1), np.nan, np.float32)
        # Columns are counted from the segment's start, so a trace keeps its shape as it scrolls.
        first = max(math.floor((start_s - segment.start_s) * rate_hz / stride), 0) * stride
        stop = (math.ceil((end_s - segment.start_s) * rate_hz / stride) + 1) * stride
        stop = min(stop, segment.sample_count(rate_hz))
        for begin in range(first, stop, block):
            samples = _filtered(recording, group, segment, begin, min(begin + block, stop), filters)
            offsets, values = _extremes(samples, stride)
            yield segment.start_s + (begin + offsets) / rate_hz, values


def _filtered(
    recording: Recording,
    group: Sequence[Derivation],
    segment: Segment,
    first: int,
    stop: int,
    filters: Filters,
) -> Floats:
    """Samples `first` to `stop`, the same whichever page they are read for."""
    rate_hz = group[0].rate_hz
    lead_in = filters.lead_in(rate_hz)
    lead = min(lead_in, first)
    mirrored = min(lead_in - lead + 1, segment.sample_count(rate_hz))
    raw = read_derivations(recording, group, segment, first - lead, max(stop, mirrored))
    return apply_filters(raw, rate_hz, filters, lead)[:, : stop - first]


def segments_between(recording: Recording, start_s: float, end_s: float) -> tuple[Segment, ...]:
    """The segments that overlap a time range."""
    first = bisect_right(recording.segments, start_s, key=lambda segment: segment.end_s)
    stop = bisect_left(recording.segments, end_s, key=lambda segment: segment.start_s)
    return recording.segments[first:stop]


def gaps_between(recording: Recording, start_s: float, end_s: float) -> list[tuple[float, float]]:
    """The gaps that overlap a time range, each in its whole length."""
    first = bisect_right(recording.segments, start_s, key=lambda segment: segment.start_s)
    stop = bisect_left(recording.segments, end_s, key=lambda segment: segment.end_s)
    around = recording.segments[max(first - 1, 0) : stop + 1]
    return [(before.end_s, after.start_s) for before, after in pairwise(around)]


def _extremes(samples: Floats, stride: int) -> tuple[Ints, Floats]:
    """Sample offsets and values of the two extremes of every `stride` samples."""
    count = samples.shape[1]
    if stride == 1:
        return np.arange(count), samples
    firsts = np.arange(0, count, stride)
    lasts = np.minimum(firsts + stride, count) - 1
    low, high = (reduce.reduceat(samples, firsts, axis=1) for reduce in (np.fmin, np.fmax))
    # Following the slope keeps a slow wave a thin line instead of a saw.
    rising = samples[:, firsts] <= samples[:, lasts]
    values = np.stack([np.where(rising, low, high), np.where(rising, high, low)], axis=2)
    return np.stack([firsts, lasts], axis=1).ravel(), values.reshape(len(samples), -1)
