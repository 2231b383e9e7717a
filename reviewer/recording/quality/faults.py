"""What is wrong, if anything, with each second of an EEG channel.

The limits are sizes that a reader would notice at 7 µV/mm. None was fitted to data.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from reviewer.recording.quality.poor_signal import CAUSES
from reviewer.support.arrays import Floats, Ints
from reviewer.support.kernels import kernel

CLEAN = len(CAUSES)
_FLAT, _CLIPPED, _MAINS, _POP, _MUSCLE = range(CLEAN)

_MAINS_HZ = (50.0, 60.0)
_SLOPE_RATE_HZ = 256  # faster signals are compared several samples apart, to be judged alike
_FLAT_UV = 0.6  # root mean square; suppressed EEG is larger, an idle amplifier smaller
_RAIL_UV = 500.0  # a line that stands still this far from zero is against the amplifier's limit
_CLIPPED_RANGE_UV = 150.0
_CLIPPED_SHARE = 0.04  # of the samples, held at the second's highest or lowest value
_MAINS_UV = 20.0  # amplitude
_MUSCLE_UV = 20.0  # root mean square
_MUSCLE_HZ = 38.0  # the least mean frequency of the slope; spikes and fast seizures lie below
_POP_UV = 75.0  # within 4 ms or one sample
_POP_SHARE = 0.2  # how much of the slope's energy lies in one instant; a spike's is spread
_POP_HOLD_S = 0.03  # a pop decays slowly, while a spike is on its way back by then


def second_faults(samples: Floats, starts: Ints, rate_hz: float) -> NDArray[np.uint8]:
    """A place in `CAUSES`, or `CLEAN`, for the second from each start: (channel, second)."""
    faults = np.empty((len(samples), len(starts)), np.uint8)
    lag = max(1, round(rate_hz / _SLOPE_RATE_HZ))
    waves, gains = _references(rate_hz, lag)
    _judge(np.ascontiguousarray(samples, np.float32), starts, lag, waves, gains, faults)
    return faults


@lru_cache(maxsize=8)
def _references(rate_hz: float, lag: int) -> tuple[Floats, Floats]:
    """A sine and cosine of each mains frequency, and the slope's power gain at those and muscle."""
    time_s = np.arange(int(rate_hz) - 2 * lag) / rate_hz
    waves = np.zeros((2 * len(_MAINS_HZ), len(time_s)), np.float32)
    for number, hz in enumerate(_MAINS_HZ):
        if hz < 0.49 * rate_hz:
            waves[2 * number] = np.sin(2 * np.pi * hz * time_s)
            waves[2 * number + 1] = np.cos(2 * np.pi * hz * time_s)
    frequencies_hz = np.array([*_MAINS_HZ, min(_MUSCLE_HZ, 0.28 * rate_hz)])
    return waves, 4 * np.sin(np.pi * frequencies_hz * lag / rate_hz) ** 2 + 1e-9


@kernel
def _judge(
    samples: Floats, starts: Ints, lag: int, waves: Floats, gains: Floats, faults: Ints
) -> None:
    length = waves.shape[1] + 2 * lag
    for row in range(len(samples)):
        for second in range(len(starts)):
            trace = samples[row]
            faults[row, second] = _fault(trace, starts[second], length, lag, waves, gains)


@kernel
def _fault(trace: Floats, start: int, length: int, lag: int, waves: Floats, gains: Floats) -> int:
    # One vectorised loop gathers all sums; the rare suspects get a second look.
    second = trace[start : start + length]
    middle, last, count = second[lag:], second[2 * lag :], waves.shape[1]
    slope2 = slope4 = bend2 = held = sin50 = cos50 = sin60 = cos60 = np.float32(0)
    for n in range(count):
        slope = middle[n] - second[n]
        bend = last[n] - middle[n] - slope
        slope2 += slope * slope
        slope4 += slope * slope * slope * slope
        bend2 += bend * bend
        held += np.float32(slope == 0)
        sin50 += slope * waves[0, n]
        cos50 += slope * waves[1, n]
        sin60 += slope * waves[2, n]
        cos60 += slope * waves[3, n]
    if not np.isfinite(slope2):
        return _FLAT
    if slope2 < 4 * _FLAT_UV**2 * count and second.std() < _FLAT_UV:
        return _CLIPPED if abs(second[0]) >= _RAIL_UV else _FLAT
    if held >= _CLIPPED_SHARE * count and _is_clipped(second):
        return _CLIPPED
    abrupt = slope4 >= _POP_UV**4 and slope4 >= _POP_SHARE * np.float64(slope2) ** 2
    if abrupt and _is_pop(trace, start, length, lag):
        return _POP
    hum50, hum60 = sin50 * sin50 + cos50 * cos50, sin60 * sin60 + cos60 * cos60
    hum, hum_gain = (hum50, gains[0]) if hum50 > hum60 else (hum60, gains[1])
    return _fast_fault(slope2 / count, bend2 / count, 2 * hum / count**2, hum_gain, gains[2])


@kernel
def _fast_fault(slope: float, bend: float, hum: float, hum_gain: float, muscle_gain: float) -> int:
    """Mains or muscle, from the mean squares of the slope, of its slope, and of the hum in it."""
    rest, rest_bend = slope - hum, bend - hum * hum_gain
    if rest > hum and rest_bend >= muscle_gain * rest and rest**2 >= _MUSCLE_UV**2 * rest_bend:
        return _MUSCLE
    return _MAINS if 2 * hum >= _MAINS_UV**2 * hum_gain and hum > 0.2 * slope else CLEAN


@kernel
def _is_clipped(second: Floats) -> bool:
    lowest = highest = second[0]
    for value in second:
        lowest, highest = min(lowest, value), max(highest, value)
    held = 0
    for n in range(1, len(second)):
        held += second[n] == second[n - 1] and (second[n] == lowest or second[n] == highest)
    return bool(highest - lowest >= _CLIPPED_RANGE_UV and held >= _CLIPPED_SHARE * len(second))


@kernel
def _is_pop(trace: Floats, start: int, length: int, lag: int) -> bool:
    """Whether the steepest step of the second leads to a level that holds."""
    at, step = start, np.float32(0)
    for n in range(start, start + length - lag):
        if abs(trace[n + lag] - trace[n]) > abs(step):
            at, step = n, trace[n + lag] - trace[n]
    hold = int(_POP_HOLD_S * length) + lag
    shift = trace[min(at + hold, len(trace) - 1)] - trace[max(at - hold, 0)]
    return bool(abs(step) >= _POP_UV and shift / step > 0.5)
