"""Twelve classical features of 1 s epochs, at the rate of the Bonn recordings."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import signal

from reviewer.features.cutting import Grid, cut_windows
from reviewer.features.windows import Windows
from reviewer.recording.formats.bonn_text import RATE_HZ, is_segment
from reviewer.recording.recording import Recording
from reviewer.support.arrays import Floats
from reviewer.support.job import SILENT, Job

GRID = Grid(RATE_HZ, window=173, step=173, table_windows=300)
BANDS_HZ = {
    "delta": (0.5, 4),
    "theta": (4, 8),
    "alpha": (8, 13),
    "beta": (13, 30),
    "gamma": (30, 70),
}
UNITS = {
    **dict.fromkeys(("mean", "std", "rms", "max", "min", "line_length"), "µV"),
    "zero_crossing_rate": "per sample",
    **dict.fromkeys(BANDS_HZ, "µV²/Hz"),
}
FEATURES = tuple(UNITS)
_WELCH_SAMPLES = 128


def epoch_windows(recording: Recording, job: Job) -> Iterator[Windows]:
    """Tables of the `FEATURES` for each derivation, unfiltered."""
    if recording.path and is_segment(recording.path):
        job = replace(job, on_warning=SILENT.on_warning)  # a Bonn segment never names electrodes
    return cut_windows(recording, GRID, FEATURES, lambda traces: describe(GRID.cut(traces)), job)


def describe(epochs_uv: Floats) -> Floats:
    """The `FEATURES` along the last axis. A band is the sum of its bins of Welch's spectrum."""
    hz, density = signal.welch(epochs_uv, RATE_HZ, nperseg=_WELCH_SAMPLES)
    columns = [
        epochs_uv.mean(axis=-1),
        epochs_uv.std(axis=-1),
        np.sqrt((epochs_uv**2).mean(axis=-1)),
        epochs_uv.max(axis=-1),
        epochs_uv.min(axis=-1),
        np.abs(np.diff(epochs_uv)).sum(axis=-1),
        np.diff(epochs_uv > 0).mean(axis=-1),
        *(density[..., (hz >= low) & (hz < high)].sum(axis=-1) for low, high in BANDS_HZ.values()),
    ]
    return np.stack(columns, axis=-1)
