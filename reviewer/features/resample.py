"""Reading any stretch of a recording at another rate, with no trace of where it was cut."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from reviewer.recording.montage.derivation import Derivation, combine, source_channels
from reviewer.recording.recording import Recording, Segment
from reviewer.support.arrays import Floats, Ints
from reviewer.support.kernels import kernel

# A multiple of the phases that the usual rates need, so that those are resampled exactly.
_PHASES = 1600
_KAISER_BETA = 6.2  # 65 dB
_KAISER_WIDTH = 3.97  # transition width in Hz times filter length in seconds, at that beta
_TAP_MULTIPLE = 32  # what one turn of the compiled loop takes
_MOST_READ = 4_000_000  # source values at a time, whatever the rate and the number of channels


def read_resampled(
    recording: Recording,
    derivations: Sequence[Derivation],
    segment: Segment,
    first: int,
    stop: int,
    rate_hz: float,
    passband_hz: float | None = None,
) -> Floats:
    """Samples `first` to `stop`, counted at `rate_hz` from the segment's start, as float32 µV.

    The derivations may have different rates. The range may overhang the segment, which is then
    mirrored at its ends. Frequencies up to `passband_hz` (by default 80% of the lower Nyquist
    frequency) pass unchanged and free of aliases.
    """
    channels = source_channels(derivations)
    rates_hz = np.array([recording.channels[index].rate_hz for index in channels])
    samples = np.empty((len(channels), stop - first), np.float32)
    for from_hz in set(rates_hz.tolist()):
        rows = np.flatnonzero(rates_hz == from_hz)
        taps = lowpass_taps(from_hz, rate_hz, passband_hz or 0.4 * min(from_hz, rate_hz))
        ticks = np.rint(np.arange(first, stop) * (from_hz * _PHASES / rate_hz)).astype(np.int64)
        starts = ticks // _PHASES - (taps.shape[1] // 2 - 1)
        wanted = [channels[row] for row in rows]
        length = max(1, int(_MOST_READ / len(rows) * rate_hz / from_hz))
        for done in range(0, len(starts), length):
            part = slice(done, done + length)
            span = int(starts[done]), int(starts[part][-1]) + taps.shape[1]
            source = _read_mirrored(recording, wanted, segment, *span)
            places = starts[part] - span[0], ticks[part] % _PHASES
            _filter(source, taps, *places, rows, samples, done)
    return combine(derivations, channels, samples)


@lru_cache(maxsize=16)
def lowpass_taps(from_hz: float, to_hz: float, passband_hz: float) -> Floats:
    """A Kaiser-windowed sinc for each phase between two input samples: (phase, tap)."""
    stopband_hz = min(from_hz, to_hz) - passband_hz
    length = _KAISER_WIDTH * from_hz / (stopband_hz - passband_hz)
    half = int(np.ceil(length / _TAP_MULTIPLE)) * _TAP_MULTIPLE // 2
    offsets = np.arange(1 - half, half + 1) - np.arange(_PHASES)[:, None] / _PHASES
    # The window keeps its designed length, so the response is the same at every input rate.
    position = np.minimum(np.abs(offsets) / (length / 2), 1)
    window = np.i0(_KAISER_BETA * np.sqrt(1 - position**2)) * (position < 1)
    taps: Floats = np.sinc(offsets * min(from_hz, to_hz) / from_hz) * window
    return np.asarray(taps / taps.sum(axis=1, keepdims=True), np.float32)


def _read_mirrored(
    recording: Recording, channels: list[int], segment: Segment, first: int, stop: int
) -> Floats:
    count = segment.sample_count(recording.channels[channels[0]].rate_hz)
    if first >= 0 and stop <= count:
        return np.ascontiguousarray(recording.read(channels, segment, first, stop))
    folded = np.arange(first, stop) % (2 * count)
    folded = np.minimum(folded, 2 * count - 1 - folded)
    lowest = int(folded.min())
    samples = recording.read(channels, segment, lowest, int(folded.max()) + 1)
    return samples.take(folded - lowest, axis=1)


@kernel
def _filter(
    source: Floats, taps: Floats, starts: Ints, phases: Ints, rows: Ints, out: Floats, first: int
) -> None:
    # Four channels a pass share each load of the taps. A last short group repeats a channel.
    last = len(rows) - 1
    for a in range(0, len(rows), 4):
        b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
        for n in range(len(starts)):
            start, phase = np.uint64(starts[n]), np.uint64(phases[n])
            sum_a = sum_b = sum_c = sum_d = np.float32(0)
            for k in range(np.uint64(taps.shape[1])):
                tap, at = taps[phase, k], start + k
                sum_a += tap * source[a, at]
                sum_b += tap * source[b, at]
                sum_c += tap * source[c, at]
                sum_d += tap * source[d, at]
            at = np.uint64(first + n)
            out[rows[a], at], out[rows[b], at] = sum_a, sum_b
            out[rows[c], at], out[rows[d], at] = sum_c, sum_d
