"""Synthetic sleep and artefacts, mixed into real EEG for training only.

The public recordings have no sleep and little of daily life. These imitations teach the detector
that large or rhythmic is not enough. They are never evidence of accuracy.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from reviewer.detection.recipes.default.waveform import RATE_HZ
from reviewer.support.arrays import Bools, Floats

_SHORTEST_S = 8.0


def add_sleep_and_artefacts(traces: Floats, free: Bools, random: Generator) -> None:
    """Add episodes, in place, to about two thirds of the samples that are `free`."""
    kinds = list(KINDS.values())
    at = 0
    while at < len(free):
        make, longest_s = kinds[random.integers(len(kinds))]
        wanted = round(log_uniform(random, _SHORTEST_S, longest_s) * RATE_HZ)
        length = int(np.argmin(np.r_[free[at : at + wanted], False]))
        if length >= _SHORTEST_S * RATE_HZ:
            piece = traces[:, at : at + length]
            piece += make(piece, random) * _fade(length, random)
        at += length + round(random.uniform(5, 45) * RATE_HZ)


def add_muscle(traces: Floats, random: Generator) -> None:
    """Add strong muscle, in place, to about a quarter of the time.

    It falls on seizures as often as on anything else, so that it is evidence of neither.
    """
    stop = -round(random.uniform(0, 200) * RATE_HZ)
    while stop < traces.shape[1]:
        first = stop + round(random.uniform(20, 330) * RATE_HZ)
        stop = first + round(random.uniform(15, 90) * RATE_HZ)
        piece = traces[:, max(first, 0) : max(stop, 0)]
        if piece.shape[1] > 2 * RATE_HZ:
            size_uv = log_uniform(random, 15, 180)
            piece += muscle(piece.shape, random) * size_uv * _fade(piece.shape[1], random)


def muscle(shape: tuple[int, ...], random: Generator) -> Floats:
    """Noise that rises with frequency as scalp muscle does, unevenly over all traces."""
    corner_hz, order = random.uniform(12, 30), random.choice([2, 4, 4, 6])
    noise = _shaped(
        random.standard_normal(shape, np.float32),
        lambda hz: ((1 + (corner_hz / hz) ** order) * (1 + (hz / 38) ** 24)) ** -0.5,
    )
    return noise * random.uniform(0.2, 1, (shape[0], 1))


def as_another_head(traces: Floats, random: Generator) -> Floats:
    """The same EEG with another gain and spectral slope, each trace mixed with its neighbour."""
    centred = traces - traces.mean(axis=1, keepdims=True)
    mixed = centred + random.uniform(-0.7, 0.7, (len(traces), 1)) * np.roll(centred, 1, axis=0)
    tilted = _tilted(mixed, log_uniform(random, 0.5, 2), random.uniform(-0.35, 0.35))
    return np.ascontiguousarray(tilted, np.float32)


def _tilted(traces: Floats, gain: float, slope: float) -> Floats:
    """Scaled by `gain` at 6 Hz, and by that power of the frequency around it."""
    return _shaped(traces, lambda hz: gain * (np.maximum(hz, 1) / 6) ** slope)


def log_uniform(random: Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** random.random())


def _fade(length: int, random: Generator) -> Floats:
    ramp = np.arange(length) / (log_uniform(random, 0.3, 10) * RATE_HZ)
    return np.minimum(1, np.minimum(ramp, ramp[::-1]))


def _shaped(samples: Floats, response: Callable[[Floats], Floats]) -> Floats:
    length = samples.shape[-1]
    size = 1 << (length - 1).bit_length()
    spectrum = np.fft.rfft(samples, size) * response(np.fft.rfftfreq(size, 1 / RATE_HZ) + 1e-3)
    return np.fft.irfft(spectrum)[..., :length]


def _noise(
    shape: tuple[int, ...], random: Generator, low_hz: float, high_hz: float, order: float = 4
) -> Floats:
    """Band-limited noise of unit power; its upper skirt falls with this order."""
    noise = _shaped(
        random.standard_normal(shape, np.float32),
        lambda hz: ((1 + (low_hz / hz) ** 8) * (1 + (hz / high_hz) ** (2 * order))) ** -0.5,
    )
    return noise / float(noise.std())


def wander(length: int, random: Generator, period_s: float) -> Floats:
    """A slow random curve of about unit size."""
    knots = random.standard_normal(int(length / RATE_HZ / period_s) + 2)
    return np.interp(np.arange(length) / RATE_HZ / period_s, np.arange(len(knots)), knots)


def random_field(count: int, random: Generator, focus: float, least: float = 0.05) -> Floats:
    """A weight for each trace, the largest 1. The higher the focus, the fewer traces it reaches."""
    weights = random.uniform(least, 1, (count, 1)) ** focus
    return weights / float(weights.max())


def _field(piece: Floats, random: Generator, focus: float) -> Floats:
    return random_field(len(piece), random, focus)


def random_phase(length: int, random: Generator, rate_hz: float, wobble: float) -> Floats:
    return np.asarray(
        np.cumsum(rate_hz * np.exp(wobble * wander(length, random, 1.0))) * (2 * np.pi / RATE_HZ)
    )


def _repeating(phase: Floats, random: Generator, decay: float) -> Floats:
    """A waveform with harmonics, as a repeated movement makes."""
    harmonics = np.arange(1, 5)[:, None]
    sizes = random.uniform(0.3, 1, (4, 1)) / harmonics**decay
    wave: Floats = (sizes * np.sin(harmonics * phase + random.uniform(0, 7, (4, 1)))).sum(axis=0)
    return wave / float(wave.std())


def _scattered(length: int, random: Generator, wave: Floats, every_s: float) -> Floats:
    """Copies of a wave, of varying size, at random times."""
    times = random.random(length) < 1 / (every_s * RATE_HZ)
    return np.convolve(times * random.uniform(0.4, 1.2, length), wave)[:length]


def _muscle_noise(piece: Floats, random: Generator) -> Floats:
    return _noise(piece.shape, random, random.uniform(12, 28), 38) * random_field(
        len(piece), random, 2
    )


def _light_sleep(piece: Floats, random: Generator) -> Floats:
    length = piece.shape[1]
    burst = np.hanning(round(random.uniform(0.8, 2.5) * RATE_HZ))
    carrier = np.sin(random_phase(length, random, random.uniform(11, 15.5), 0.03))
    spindles = carrier * _scattered(length, random, burst, random.uniform(3, 12))
    cycle = np.linspace(-3, 3, round(random.uniform(0.5, 1.8) * RATE_HZ))
    complexes = _scattered(length, random, cycle * np.exp(-(cycle**2)), random.uniform(5, 25))
    return np.asarray(
        spindles * log_uniform(random, 15, 70) * _field(piece, random, 1)
        + complexes * log_uniform(random, 150, 600) * _field(piece, random, 1)
        + _noise(piece.shape, random, 0.7, random.uniform(3, 7), 2) * log_uniform(random, 8, 40)
    )


def _deep_sleep(piece: Floats, random: Generator) -> Floats:
    waves = _noise(piece.shape, random, 0.6, random.uniform(1, 3), random.uniform(1.3, 2.5))
    swell = np.exp(0.3 * wander(piece.shape[1], random, 4))
    slow = waves * swell * log_uniform(random, 30, 160) * _field(piece, random, 0.4)
    return np.asarray(slow + _light_sleep(piece, random) * random.uniform(0, 0.6))


def _resting_rhythm(piece: Floats, random: Generator) -> Floats:
    """Alpha or mu, a child's slower one, or the beta of sedatives: steady, waxing and waning."""
    centre_hz = random.uniform(7, 12) if random.random() < 0.75 else random.uniform(14, 24)
    width_hz = centre_hz * random.uniform(0.04, 0.12)
    noise = random.standard_normal(piece.shape, np.float32)
    rhythm = _shaped(noise, lambda hz: 1 / (1 + ((hz - centre_hz) / width_hz) ** 2))
    size_uv = log_uniform(random, 10, 50) * min(1, 10 / centre_hz)
    return rhythm / float(rhythm.std()) * size_uv * _field(piece, random, 1.5)


def _chewing(piece: Floats, random: Generator) -> Floats:
    phase = random_phase(piece.shape[1], random, random.uniform(0.9, 2), 0.12)
    bites = np.maximum(0, np.sin(phase)) ** random.uniform(1, 4)
    bites *= wander(len(phase), random, 3) > -1.1  # pauses to swallow
    tongue = _repeating(phase, random, 2) * log_uniform(random, 3, 40) * _field(piece, random, 2)
    return _muscle_noise(piece, random) * bites * log_uniform(random, 25, 200) + tongue


def _tension(piece: Floats, random: Generator) -> Floats:
    effort = np.exp(0.6 * wander(piece.shape[1], random, log_uniform(random, 0.5, 8)))
    return np.asarray(_muscle_noise(piece, random) * effort * log_uniform(random, 8, 90))


def _brushing(piece: Floats, random: Generator) -> Floats:
    phase = random_phase(piece.shape[1], random, random.uniform(3.5, 5.5), 0.04)
    strokes = np.clip(2 * wander(len(phase), random, 1.5) + 1.5, 0, 1)
    shake = _repeating(phase, random, 2) * log_uniform(random, 10, 60) * _field(piece, random, 4)
    effort = _muscle_noise(piece, random) * (1 + 0.6 * np.sin(phase)) * log_uniform(random, 12, 50)
    return np.asarray((shake + effort) * strokes)


def _walking(piece: Floats, random: Generator) -> Floats:
    phase = random_phase(piece.shape[1], random, random.uniform(1.4, 2.2), 0.03)
    steps = _repeating(phase, random, 1.5) * log_uniform(random, 10, 80) * _field(piece, random, 3)
    return steps + 0.3 * (_movement(piece, random) + _tension(piece, random))


def _movement(piece: Floats, random: Generator) -> Floats:
    jolts = np.exp(0.9 * wander(piece.shape[1], random, log_uniform(random, 0.5, 4)))
    sway = _noise(piece.shape, random, 0.3, random.uniform(0.7, 3), random.uniform(1, 2))
    return np.asarray(sway * jolts * log_uniform(random, 20, 200) * _field(piece, random, 2))


def _pops(piece: Floats, random: Generator) -> Floats:
    decay = np.exp(-np.arange(2 * RATE_HZ) / (log_uniform(random, 0.03, 0.5) * RATE_HZ))
    pops = _scattered(piece.shape[1], random, decay, log_uniform(random, 0.3, 5))
    return pops * log_uniform(random, 60, 800) * _field(piece, random, 12)


def _blinks(piece: Floats, random: Generator) -> Floats:
    blink = np.hanning(round(random.uniform(0.2, 0.5) * RATE_HZ)) ** 2
    blinks = _scattered(piece.shape[1], random, blink, log_uniform(random, 0.5, 4))
    return blinks * log_uniform(random, 60, 300) * _field(piece, random, 6)


def _other_state(piece: Floats, random: Generator) -> Floats:
    """The same EEG, larger and slower or faster, as after a change of vigilance."""
    centred = piece - piece.mean(axis=1, keepdims=True)
    return np.asarray(
        _tilted(centred, log_uniform(random, 1.3, 3.5), random.uniform(-0.6, 0.4)) - centred
    )


# Each kind, with the seconds that it lasts at the most.
KINDS: dict[str, tuple[Callable[[Floats, Generator], Floats], float]] = {
    "light sleep": (_light_sleep, 300),
    "deep sleep": (_deep_sleep, 400),
    "resting rhythm": (_resting_rhythm, 150),
    "chewing": (_chewing, 150),
    "muscle tension": (_tension, 90),
    "tooth-brushing": (_brushing, 90),
    "walking": (_walking, 150),
    "movement": (_movement, 60),
    "electrode pops": (_pops, 90),
    "blinks": (_blinks, 60),
    "other state": (_other_state, 200),
}
