"""Duration, amplitude and frequency of a stretch of one trace."""

from dataclasses import dataclass

import numpy as np

from reviewer.recording.montage.page import Trace
from reviewer.support.arrays import Floats

_LEAST_CYCLES = 2  # fewer are one wave, not a rhythm


@dataclass(frozen=True, slots=True)
class Measurement:
    from_s: float
    to_s: float
    low: float
    high: float
    rhythm_hz: float | None  # the strongest frequency, if it repeats within the stretch

    @property
    def duration_s(self) -> float:
        return self.to_s - self.from_s


def measure(trace: Trace, from_s: float, to_s: float) -> Measurement | None:
    """Measure an unthinned trace; None where it has fewer than two samples."""
    inside = trace.values[(trace.time_s >= from_s) & (trace.time_s <= to_s)]
    values = inside[np.isfinite(inside)]
    if len(values) < 2:
        return None
    unbroken = len(values) == len(inside)
    rhythm_hz = _rhythm_hz(values, trace.derivation.rate_hz) if unbroken else None
    return Measurement(from_s, to_s, float(values.min()), float(values.max()), rhythm_hz)


def _rhythm_hz(values: Floats, rate_hz: float) -> float | None:
    length = 1 << max(len(values), round(50 * rate_hz)).bit_length()
    power = np.abs(np.fft.rfft((values - values.mean()) * np.hanning(len(values)), length))
    peak_hz = int(power.argmax()) * rate_hz / length
    return peak_hz if peak_hz * len(values) / rate_hz >= _LEAST_CYCLES else None
