"""How alike events look, and an order in which like ones come together."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from reviewer.recording.montage.derivation import Derivation, read_derivations
from reviewer.recording.montage.page import segments_between
from reviewer.recording.recording import Recording, SignalKind
from reviewer.support.arrays import Floats
from reviewer.support.job import SILENT, Job
from reviewer.support.spans import Span

_BLOCK_S = 2.0
_MOST_BLOCKS = 4  # about as much as the gallery shows
_BAND_EDGES_HZ = (1, 2, 3, 4, 5.5, 7.5, 10, 13, 18, 26, 40)
_FIELD_BANDS = 8  # those below 18 Hz, so that muscle does not decide where an event lies
_KEPT_AT_ONCE = 50  # descriptions, so that a cancelled job loses few
_FLOOR_UV2 = 1e-2
_SIZE_WEIGHT = 0.5  # one artefact comes in many sizes
_GROUP_RADIUS = 0.35  # in decades of power; tests/benchmarks/likeness.py checks it


@dataclass(frozen=True, slots=True)
class Place:
    """Where one event stands in the order."""

    index: int  # among the events that were given
    group: int
    like_accepted: bool


def describe_events(
    recording: Recording,
    derivations: Sequence[Derivation],
    spans: Sequence[Span],
    job: Job = SILENT,
) -> Floats:
    """One row for each span: the spectrum, the field over the head and the size at its middle.

    The distance between two rows is small when the events look alike.
    """
    eeg = [trace for trace in derivations if trace.kind is SignalKind.EEG] or list(derivations)
    eeg = [trace for trace in eeg if trace.rate_hz == eeg[0].rate_hz]
    power = np.zeros((len(spans), len(eeg), len(_BAND_EDGES_HZ) - 1), np.float32)
    for number, span in enumerate(spans):
        job.check()
        power[number] = _band_power(recording, eeg, span)
    spectrum = np.log10(power.mean(axis=1) + _FLOOR_UV2)
    field = np.log10(power[..., :_FIELD_BANDS].sum(axis=2) + _FLOOR_UV2)
    size = _SIZE_WEIGHT * field.mean(axis=1, keepdims=True)
    return np.hstack([_shape(spectrum), _shape(field), size])


class Descriptions:
    """`describe_events` for one recording and montage, reading each span only once."""

    def __init__(self, recording: Recording, derivations: Sequence[Derivation]) -> None:
        self.recording, self.derivations = recording, derivations
        self._known: dict[Span, Floats] = {}

    def of(self, spans: Sequence[Span], job: Job = SILENT) -> Floats:
        new = [span for span in spans if span not in self._known]
        for first in range(0, len(new), _KEPT_AT_ONCE):
            batch = new[first : first + _KEPT_AT_ONCE]
            described = describe_events(self.recording, self.derivations, batch, job)
            self._known.update(zip(batch, described, strict=True))
        return np.array([self._known[span] for span in spans])


def arrange(events: Floats, accepted: Floats, confidence: Sequence[float]) -> list[Place]:
    """Group described events. Those most like an accepted one lead, or else the most confident."""
    nearest = np.full(len(events), np.inf)
    for seizure in accepted:
        nearest = np.minimum(nearest, np.linalg.norm(events - seizure, axis=1))
    waiting = np.lexsort((-np.asarray(confidence, float), nearest))
    places: list[Place] = []
    while len(waiting):
        like_accepted = bool(nearest[waiting[0]] <= _GROUP_RADIUS)
        if like_accepted:
            alike = nearest[waiting] <= _GROUP_RADIUS
        else:
            alike = np.linalg.norm(events[waiting] - events[waiting[0]], axis=1) <= _GROUP_RADIUS
        group = places[-1].group + 1 if places else 0
        places += [Place(index, group, like_accepted) for index in waiting[alike].tolist()]
        waiting = waiting[~alike]
    return places


def _shape(values: Floats) -> Floats:
    """Each row without its mean, scaled so that the number of columns does not weigh."""
    shape: Floats = (values - values.mean(axis=1, keepdims=True)) / np.sqrt(values.shape[1])
    return shape


def _band_power(recording: Recording, eeg: Sequence[Derivation], span: Span) -> Floats | float:
    """(derivation, band) in µV², or 0 where too little was recorded."""
    rate_hz, middle_s = eeg[0].rate_hz, (span[0] + span[1]) / 2
    blocks = min(max(round((span[1] - span[0]) / _BLOCK_S), 1), _MOST_BLOCKS)
    waves, bands = _fourier_basis(round(_BLOCK_S * rate_hz))
    count = blocks * len(waves)
    for segment in segments_between(recording, middle_s - _BLOCK_S, middle_s + _BLOCK_S):
        if (last := segment.sample_count(rate_hz) - count) >= 0:
            first = min(max(round((middle_s - segment.start_s) * rate_hz) - count // 2, 0), last)
            samples = read_derivations(recording, eeg, segment, first, first + count)
            each = np.square(samples.reshape(-1, len(waves)) @ waves) @ bands
            power: Floats = each.reshape(len(eeg), blocks, -1).mean(axis=1)
            return np.where(np.isfinite(power), power, 0)
    return 0.0


@cache
def _fourier_basis(count: int) -> tuple[Floats, Floats]:
    """Tapered cosines and sines up to 40 Hz, and the band of each. Quicker than a whole FFT."""
    cycles = np.arange(_BAND_EDGES_HZ[0] * _BLOCK_S, min(_BAND_EDGES_HZ[-1] * _BLOCK_S, count / 2))
    phase = 2 * np.pi * np.outer(np.arange(count) / count, cycles)
    waves = np.hstack([np.cos(phase), np.sin(phase)]) * np.hanning(count)[:, None] * 2 / count
    band = np.searchsorted(_BAND_EDGES_HZ, np.tile(cycles, 2) / _BLOCK_S, side="right") - 1
    bands = np.eye(len(_BAND_EDGES_HZ) - 1, dtype=np.float32)[band]
    return (waves - waves.mean(axis=0)).astype(np.float32), bands
