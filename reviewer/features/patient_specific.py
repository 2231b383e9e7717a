"""The patient-specific paper's windows: 5 s at 256 Hz, 0.5-40 Hz, as samples or as 12 features."""

from collections.abc import Iterator

import numpy as np
from scipy import signal

from reviewer.features.cutting import Grid, cut_windows
from reviewer.features.windows import Windows
from reviewer.recording.recording import Recording
from reviewer.support.arrays import Floats
from reviewer.support.job import Job

RATE_HZ = 256
# The 0.5 Hz edge of the filter has stopped ringing after the margin.
GRID = Grid(RATE_HZ, window=1280, step=640, margin=10 * RATE_HZ)
BANDS_HZ = {
    "delta": (0.5, 4),
    "theta": (4, 8),
    "alpha": (8, 13),
    "beta": (13, 30),
    "gamma": (30, 40),
}
FEATURES = ("mean", "std", "skewness", "kurtosis", "activity", "mobility", "complexity", *BANDS_HZ)

_SAMPLE_NAMES = tuple(map(str, range(GRID.window)))
_WELCH_SAMPLES = 2 * RATE_HZ  # so that the 0.5 Hz edge of delta falls on a bin
_TINY = 1e-6  # keeps a flat window finite
_FILTER = np.vstack(
    [
        signal.butter(4, (0.5, 40), "bandpass", fs=RATE_HZ, output="sos"),
        signal.tf2sos(*signal.iirnotch(50, 30, RATE_HZ)),
    ]
)


def filtered_windows(recording: Recording, job: Job, described: bool) -> Iterator[Windows]:
    """Tables whose last axis is a window's samples in µV or, if `described`, its `FEATURES`."""

    def measure(traces: Floats) -> Floats:
        windows_uv = GRID.cut(signal.sosfiltfilt(_FILTER, traces).astype(np.float32)).copy()
        return describe(windows_uv) if described else windows_uv

    return cut_windows(recording, GRID, FEATURES if described else _SAMPLE_NAMES, measure, job)


def describe(windows_uv: Floats) -> Floats:
    """The `FEATURES` along the last axis. Kurtosis is the excess; band powers are in µV²."""
    mean = windows_uv.mean(axis=-1)
    centred = windows_uv - mean[..., None]
    activity = (centred**2).mean(axis=-1) + _TINY
    standard = centred / np.sqrt(activity)[..., None]
    squared = standard**2
    slope = np.diff(windows_uv)
    slope_power = slope.var(axis=-1) + _TINY
    mobility = np.sqrt(slope_power / activity)
    hz, density = signal.welch(windows_uv, RATE_HZ, nperseg=_WELCH_SAMPLES)
    columns = [
        mean,
        np.sqrt(activity),
        (squared * standard).mean(axis=-1),
        (squared**2).mean(axis=-1) - 3,
        activity,
        mobility,
        np.sqrt(np.diff(slope).var(axis=-1) / slope_power) / mobility,
        *(density[..., (hz >= lo) & (hz < hi)].sum(-1) * hz[1] for lo, hi in BANDS_HZ.values()),
    ]
    return np.stack(columns, axis=-1, dtype=np.float32)
