"""The 16 features of Hirpara et al. 2026, on filtered and denoised 5 s windows."""

from collections.abc import Iterator

import numpy as np
import pywt
from scipy import fft, signal

from reviewer.features.cutting import Grid, cut_windows
from reviewer.features.shape import hjorth, moments, quotient
from reviewer.features.windows import Windows
from reviewer.recording.recording import Recording
from reviewer.support.arrays import Floats
from reviewer.support.job import Job

GRID = Grid(rate_hz=200, window=1000, step=500, margin=1600)
BANDS_HZ = {"delta": (1, 3), "theta": (4, 7), "alpha": (8, 12), "beta": (13, 30), "gamma": (30, 40)}
UNITS = {
    "mean": "µV",
    "std": "µV",
    "kurtosis": "",
    "line_length": "µV",
    "log_power": "ln µV²",
    "complexity": "",
    "mobility": "rad/sample",
    "power": "µV²",
    "peak_count": "per s",
    "fractal_dimension": "",
    "zero_crossings": "per window",
    **dict.fromkeys(BANDS_HZ, "µV²"),
}
FEATURES = tuple(UNITS)

_FILTER = signal.butter(4, (1, 40), "bandpass", fs=GRID.rate_hz, output="sos")
_LEVELS = 5  # the approximation is then 0-3 Hz: the slow waves
_OUTLIER_MADS = 3 * 1.4826  # three standard deviations, were the coefficients normal
_LEAST_POWER = 1e-6  # µV²; keeps the logarithm of a flat window finite
_HANN = signal.get_window("hann", GRID.window)
_TAPER = (_HANN * np.sqrt(2 / GRID.window / (_HANN**2).sum())).astype(np.float32)  # bins in µV²
_BIN_HZ = GRID.rate_hz / GRID.window


def raw_windows(recording: Recording, job: Job) -> Iterator[Windows]:
    """Tables of the `FEATURES` in their `UNITS`, before any z-score."""
    return cut_windows(recording, GRID, FEATURES, _measure, job)


def denoise(windows_uv: Floats) -> Floats:
    """Zero the db4 coefficients that lie far from the median of their level and window."""
    levels = pywt.wavedec(windows_uv, "db4", level=_LEVELS)
    for level in levels:
        distance = np.abs(level - _median(level))
        level *= distance <= _OUTLIER_MADS * _median(distance)
    denoised: Floats = pywt.waverec(levels, "db4")
    return denoised


def describe(windows_uv: Floats) -> Floats:
    """The `FEATURES` along the last axis."""
    mean, deviation, _, kurtosis = moments(windows_uv)
    _, mobility, complexity = hjorth(windows_uv)
    slope = np.diff(windows_uv)
    line_length = np.abs(slope).sum(axis=-1)
    power = deviation**2 + mean**2
    rising, above = slope > 0, windows_uv > 0
    spectrum = np.abs(fft.rfft(windows_uv * _TAPER)) ** 2
    columns = [
        mean,
        deviation,
        kurtosis,
        line_length,
        np.log(power + _LEAST_POWER),
        complexity,
        mobility,
        power,
        (rising[..., :-1] > rising[..., 1:]).sum(axis=-1) * GRID.rate_hz / GRID.window,
        _katz(windows_uv, line_length),
        (above[..., :-1] != above[..., 1:]).sum(axis=-1),
        *(
            spectrum[..., round(low / _BIN_HZ) : round(high / _BIN_HZ) + 1].sum(axis=-1)
            for low, high in BANDS_HZ.values()
        ),
    ]
    return np.stack(columns, axis=-1)


def _measure(traces: Floats) -> Floats:
    filtered = signal.sosfiltfilt(_FILTER, traces).astype(np.float32)
    # A channel at a time, so that the many passes over its windows stay in the processor's cache.
    channels = GRID.cut(filtered).swapaxes(0, 1)
    return np.stack([describe(denoise(windows)) for windows in channels], axis=1)


def _median(values: Floats) -> Floats:
    """Several times faster than `np.median`, because sorting uses vector instructions."""
    ordered, count = np.sort(values), values.shape[-1]
    middle: Floats = (ordered[..., (count - 1) // 2, None] + ordered[..., count // 2, None]) / 2
    return middle


def _katz(windows_uv: Floats, line_length: Floats) -> Floats:
    steps = windows_uv.shape[-1] - 1
    extent = np.abs(windows_uv - windows_uv[..., :1]).max(axis=-1)
    spread = np.maximum(steps * quotient(extent, line_length), 1)
    return quotient(np.full_like(spread, np.log(steps)), np.log(spread))
