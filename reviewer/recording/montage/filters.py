"""The display filters of an EEG machine. The detector never sees them.

They are causal, like the amplifiers that readers learnt on, so nothing rings ahead of a spike:
a first-order high-pass and a second-order low-pass Butterworth, each 3 dB down at its setting,
and a second-order notch. They run through numpy's FFT because importing scipy.signal takes
longer than opening the window.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from reviewer.support.arrays import Floats

NOTCH_WIDTH_HZ = 4.0
_TIME_CONSTANTS = 10  # after these, 0.005% of a step is left


@dataclass(frozen=True, slots=True)
class Filters:
    """None is off. A setting that a signal's rate cannot carry is skipped for that signal."""

    low_hz: float | None = 1.0  # LFF
    high_hz: float | None = 70.0  # HFF
    notch_hz: float | None = None

    def __str__(self) -> str:
        settings = (("LFF", self.low_hz), ("HFF", self.high_hz), ("notch", self.notch_hz))
        return ", ".join(f"{name} {hz:g} Hz" if hz else f"{name} off" for name, hz in settings)

    def at_rate(self, rate_hz: float) -> "Filters":
        """Only the settings below the Nyquist frequency."""
        settings = (self.low_hz, self.high_hz, self.notch_hz)
        return Filters(*(hz if hz and hz < 0.495 * rate_hz else None for hz in settings))

    def lead_in(self, rate_hz: float) -> int:
        """How many earlier samples still have a visible effect on the output."""
        sections = _sections(self, rate_hz)
        slowest = max((_pole_radius(denominator) for _, denominator in sections), default=None)
        if slowest is None:
            return 0
        return 2 * len(sections) + math.ceil(_TIME_CONSTANTS / -math.log(max(slowest, 0.1)))


UNFILTERED = Filters(None, None, None)
_Section = tuple[tuple[float, ...], tuple[float, ...]]  # numerator, denominator


def apply_filters(samples: Floats, rate_hz: float, filters: Filters, lead: int = 0) -> Floats:
    """Filter (trace, sample) and drop the first `lead` samples, which only settle the filters.

    Where a recording or a segment begins there are fewer than `filters.lead_in`. The signal's
    mirror image then stands in for the rest, so that it starts without a swing.
    """
    filters = filters.at_rate(rate_hz)
    if filters == UNFILTERED:
        return samples[:, lead:]
    missing = ~np.isfinite(samples)
    if missing.any():
        filled = apply_filters(_held(samples, missing), rate_hz, filters, lead)
        return np.where(missing[:, lead:], np.float32("nan"), filled)
    if (lacking := filters.lead_in(rate_hz) - lead) > 0:
        samples, lead = np.pad(samples, ((0, 0), (lacking, 0)), "reflect"), lead + lacking
    count = samples.shape[1]
    length = fast_length(count)
    rest = samples[:, :1]  # taking an amplifier's offset out keeps float32 exact enough
    spectrum = np.fft.rfft(samples - rest, length)
    spectrum *= _response(filters, rate_hz, length)
    filtered = np.fft.irfft(spectrum, length)[:, lead:count]
    return filtered if filters.low_hz else filtered + rest


def _held(samples: Floats, missing: NDArray[np.bool_]) -> Floats:
    """Missing samples replaced by the last known one, so that they spoil no others."""
    known = np.maximum.accumulate(np.where(missing, 0, np.arange(samples.shape[1])), axis=1)
    known = np.maximum(known, missing.argmin(axis=1)[:, None])  # before the first, that one
    return np.take_along_axis(np.where(missing, np.float32(0), samples), known, axis=1)


def _sections(filters: Filters, rate_hz: float) -> list[_Section]:
    """Each filter's coefficients, by the bilinear transform."""
    filters = filters.at_rate(rate_hz)
    sections: list[_Section] = []
    if filters.low_hz:
        k = math.tan(math.pi * filters.low_hz / rate_hz)
        sections.append(((1, -1), (k + 1, k - 1)))
    if filters.high_hz:
        k = math.tan(math.pi * filters.high_hz / rate_hz)
        kk, damping = k * k, math.sqrt(2) * k
        sections.append(((kk, 2 * kk, kk), (kk + damping + 1, 2 * kk - 2, kk - damping + 1)))
    if filters.notch_hz:
        k = math.tan(math.pi * NOTCH_WIDTH_HZ / rate_hz)
        middle = -2 * math.cos(2 * math.pi * filters.notch_hz / rate_hz)
        sections.append(((1, middle, 1), (1 + k, middle, 1 - k)))
    return sections


def _pole_radius(denominator: tuple[float, ...]) -> float:
    a, b, c = (*denominator, 0.0)[:3]
    root = complex(b * b - 4 * a * c) ** 0.5
    return max(abs(-b + root), abs(-b - root)) / abs(2 * a)


@lru_cache(maxsize=16)
def _response(filters: Filters, rate_hz: float, length: int) -> NDArray[np.complex64]:
    response = np.ones(length // 2 + 1, np.complex128)
    for numerator, denominator in _sections(filters, rate_hz):
        response *= np.fft.rfft(numerator, length) / np.fft.rfft(denominator, length)
    return response.astype(np.complex64)


def fast_length(count: int) -> int:
    """A length of at least `count` with only small factors."""
    return min(odd << (math.ceil(count / odd) - 1).bit_length() for odd in (1, 3, 5, 9, 15))
