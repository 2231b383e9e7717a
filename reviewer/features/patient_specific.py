"""The patient-specific paper's windows: 5 s at 256 Hz, 0.5-40 Hz, as samples or as 12 features."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from reviewer.features.resample import read_resampled
from reviewer.features.windows import Windows
from reviewer.recording.montage.derivation import Derivation
from reviewer.recording.montage.montages import detection_montage
from reviewer.recording.recording import Recording, Segment
from reviewer.support.arrays import Floats
from reviewer.support.job import Job
from reviewer.support.threads import map_ahead

RATE_HZ = 256
WINDOW = 1280
STEP = 640
BANDS_HZ = {
    "delta": (0.5, 4),
    "theta": (4, 8),
    "alpha": (8, 13),
    "beta": (13, 30),
    "gamma": (30, 40),
}
FEATURES = ("mean", "std", "skewness", "kurtosis", "activity", "mobility", "complexity", *BANDS_HZ)

_SAMPLE_NAMES = tuple(map(str, range(WINDOW)))
_TABLE_WINDOWS = 120
_MARGIN = 10 * RATE_HZ  # the 0.5 Hz edge has stopped ringing by then
_WELCH_SAMPLES = 2 * RATE_HZ  # so that the 0.5 Hz edge of delta falls on a bin
_FLAT_UV = 0.1
_TINY = 1e-6  # keeps a flat window finite
_FILTER = np.vstack(
    [
        signal.butter(4, (0.5, 40), "bandpass", fs=RATE_HZ, output="sos"),
        signal.tf2sos(*signal.iirnotch(50, 30, RATE_HZ)),
    ]
)


def filtered_windows(recording: Recording, job: Job, described: bool) -> Iterator[Windows]:
    """Tables whose last axis is a window's samples in µV or, if `described`, its `FEATURES`."""
    montage = detection_montage(recording)
    for warning in montage.warnings:
        job.on_warning(warning)

    def table(chunk: tuple[Segment, range]) -> Windows:
        windows = _read(recording, montage.derivations, *chunk)
        if described:
            return replace(windows, names=FEATURES, values=describe(windows.values))
        return windows

    chunks = list(_chunks(recording))
    for done, windows in enumerate(map_ahead(table, chunks, job.threads), 1):
        job.report(done / len(chunks))
        yield windows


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


def _chunks(recording: Recording) -> Iterator[tuple[Segment, range]]:
    """Each table's segment, and the first sample of each of its windows."""
    for segment in recording.segments:
        starts = range(0, segment.sample_count(RATE_HZ) - WINDOW + 1, STEP)
        for index in range(0, len(starts), _TABLE_WINDOWS):
            yield segment, starts[index : index + _TABLE_WINDOWS]


def _read(
    recording: Recording, derivations: Sequence[Derivation], segment: Segment, starts: range
) -> Windows:
    first, stop = starts[0] - _MARGIN, starts[-1] + WINDOW + _MARGIN
    traces = read_resampled(recording, derivations, segment, first, stop, RATE_HZ)
    filtered = signal.sosfiltfilt(_FILTER, traces).astype(np.float32)
    return Windows(
        segment.start_s + np.array(starts) / RATE_HZ,
        WINDOW / RATE_HZ,
        STEP / RATE_HZ,
        tuple(derivation.label for derivation in derivations),
        _SAMPLE_NAMES,
        _cut(filtered).copy(),
        np.ptp(_cut(traces), axis=-1) > _FLAT_UV,
    )


def _cut(traces: Floats) -> Floats:
    """(window, channel, sample), without the margins."""
    windows = sliding_window_view(traces[:, _MARGIN:-_MARGIN], WINDOW, axis=1)
    return windows[:, ::STEP].swapaxes(0, 1)
