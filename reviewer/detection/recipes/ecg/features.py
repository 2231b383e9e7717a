"""Wavelet, time, spectral and heart-rate features of ECG windows, each against its baseline."""

import numpy as np
import pywt
from scipy import signal

from reviewer.features.heart import HeartRate, heart_rate
from reviewer.features.resample import read_resampled
from reviewer.features.shape import entropy, hjorth, moments, quotient
from reviewer.features.windows import Windows
from reviewer.recording.montage.derivation import Derivation
from reviewer.recording.recording import Channel, Recording, Segment
from reviewer.support.arrays import Floats
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job

RATE_HZ = 128  # holds the QRS band, leaves out the mains, and is within reach of any amplifier
WINDOW_S = 10
STEP_S = 5
BASELINE_S = 1800.0  # around the window: long against a seizure, short against sleep and waking
_PASSBAND_HZ = 45.0
_BASELINE_STEP_S = 60.0
_CHUNK_WINDOWS = 360
_FLAT_SHARE = 0.01  # of the usual amplitude
_LEVELS = ("Approx5", "Detail5", "Detail4", "Detail3", "Detail2", "Detail1")
_BANDS_HZ = ((0, 1), (1, 4), (4, 8), (8, 15), (15, 25), (25, 45))
# From and to, counted from the window's centre.
_HEART_SPANS_S = {"10s": (-5, 5), "30s": (-15, 15), "60s": (-30, 30)}
_HEART_SPANS_S |= {"Before": (-65, -5), "After": (5, 65)}
_VARIABILITY_SPANS = ("30s", "60s")

Columns = dict[str, Floats]


def ecg_windows(recording: Recording, job: Job) -> Windows:
    """One table for the whole recording, because a baseline looks both ways: 14 MB a day."""
    heart = heart_rate(recording, job.part(0, 0.3))
    if heart is None:
        raise ReviewerError(f"{recording.name}: has no ECG lead, which the ecg recipe needs")
    chunks = [chunk for segment in recording.segments for chunk in _chunks(segment)]
    if not chunks:
        raise ReviewerError(f"{recording.name}: no stretch fills a window of {WINDOW_S} s")
    onsets_s, parts = [], []
    for index, (segment, first, stop) in enumerate(chunks):
        job.report(0.3 + 0.7 * index / len(chunks), "Measuring the ECG")
        onset_s = segment.start_s + np.arange(first, stop) * float(STEP_S)
        columns = waveform_features(_read_windows(recording, heart.lead, segment, first, stop))
        columns |= heart_features(heart, onset_s + WINDOW_S / 2)
        onsets_s.append(onset_s)
        parts.append(np.stack(list(columns.values()), axis=1, dtype=np.float32))
    return _with_baselines(np.concatenate(onsets_s), tuple(columns), np.concatenate(parts), heart)


def waveform_features(windows: Floats) -> Columns:
    """For (window, sample) at `RATE_HZ`. None depends on the lead's polarity."""
    windows = signal.detrend(windows.astype(np.float64))
    return _wavelet_features(windows) | _time_features(windows) | _spectral_features(windows)


def heart_features(heart: HeartRate, centre_s: Floats) -> Columns:
    """The rate and its variability in spans around each centre; NaN where unreadable."""
    columns: Columns = {}
    for span, (from_s, to_s) in _HEART_SPANS_S.items():
        spans = [heart.intervals(at_s + from_s, at_s + to_s) for at_s in centre_s.tolist()]
        # Padded with NaN to one length, all spans are measured at once.
        intervals_s = np.full((len(spans), max(2, *map(len, spans))), np.nan)
        for row, found in zip(intervals_s, spans, strict=True):
            row[: len(found)] = found
        mean_s = _mean_of_known(intervals_s)
        columns[f"Heart_Rate_{span}"] = 60 / mean_s
        if span in _VARIABILITY_SPANS:
            deviation_s = np.sqrt(_mean_of_known((intervals_s - mean_s[:, None]) ** 2))
            change_s = np.diff(intervals_s)
            columns |= {
                f"Heart_SDNN_{span}": 1000 * deviation_s,
                f"Heart_RMSSD_{span}": 1000 * np.sqrt(_mean_of_known(change_s**2)),
                f"Heart_MedianChange_{span}": 1000 * _median_of_known(np.abs(change_s).T),
                f"Heart_Variation_{span}": deviation_s / mean_s,
            }
    columns["Heart_Rise"] = columns["Heart_Rate_10s"] / columns["Heart_Rate_Before"]
    return columns


def _chunks(segment: Segment) -> list[tuple[Segment, int, int]]:
    count = int((segment.duration_s + 1e-6 - WINDOW_S) // STEP_S) + 1
    firsts = range(0, count, _CHUNK_WINDOWS)
    return [(segment, first, min(first + _CHUNK_WINDOWS, count)) for first in firsts]


def _read_windows(
    recording: Recording, lead: Channel, segment: Segment, first: int, stop: int
) -> Floats:
    trace = Derivation(lead.label, ((lead.index, 1.0),), lead.rate_hz, kind=lead.kind)
    step, length = STEP_S * RATE_HZ, WINDOW_S * RATE_HZ
    span = first * step, (stop - 1) * step + length
    passband_hz = min(_PASSBAND_HZ, 0.4 * lead.rate_hz)
    samples = read_resampled(recording, [trace], segment, *span, RATE_HZ, passband_hz)[0]
    return np.lib.stride_tricks.sliding_window_view(np.nan_to_num(samples), length)[::step]


def _amplitude_features(prefix: str, values: Floats) -> Columns:
    _, deviation, skewness, kurtosis = moments(values)
    size = np.abs(values)
    return {
        f"{prefix}_Std": deviation,
        f"{prefix}_MeanAbs": size.mean(axis=1),
        f"{prefix}_MedianAbs": np.median(size, axis=1),
        f"{prefix}_MaxAbs": size.max(axis=1),
        f"{prefix}_AbsSkewness": np.abs(skewness),
        f"{prefix}_Kurtosis": kurtosis + 3,  # Pearson's, so that a ratio to the baseline is sound
        f"{prefix}_LineLength": np.abs(np.diff(values)).mean(axis=1),
        f"{prefix}_ZeroCrossings": np.diff(np.signbit(values)).mean(axis=1),
    }


def _wavelet_features(windows: Floats) -> Columns:
    levels = pywt.wavedec(windows, "db4", level=len(_LEVELS) - 1)
    total = (np.hstack(levels) ** 2).sum(axis=1)
    columns: Columns = {}
    for name, level in zip(_LEVELS, levels, strict=True):
        columns |= _amplitude_features(f"Wavelet_{name}", level)
        columns[f"Wavelet_{name}_RelativeEnergy"] = quotient((level**2).sum(axis=1), total)
        columns[f"Wavelet_{name}_Entropy"] = entropy(level**2)
    return columns


def _time_features(windows: Floats) -> Columns:
    _, mobility, complexity = hjorth(windows)
    return _amplitude_features("Time", windows) | {
        "Time_Range": np.ptp(windows, axis=1),
        "Time_Mobility": mobility,
        "Time_Complexity": complexity,
    }


def _spectral_features(windows: Floats) -> Columns:
    hertz, power = signal.welch(windows, RATE_HZ, nperseg=4 * RATE_HZ)
    hertz, power = hertz[hertz < _PASSBAND_HZ], power[:, hertz < _PASSBAND_HZ]
    share = quotient(power, power.sum(axis=1, keepdims=True))
    centroid_hz = share @ hertz
    columns = {
        "Freq_SpectralEntropy": entropy(power),
        "Freq_Centroid": centroid_hz,
        "Freq_Spread": np.sqrt((share * (hertz - centroid_hz[:, None]) ** 2).sum(axis=1)),
        "Freq_Peak": hertz[power.argmax(axis=1)],
        "Freq_Edge50": hertz[(share.cumsum(axis=1) >= 0.5).argmax(axis=1)],
        "Freq_Edge95": hertz[(share.cumsum(axis=1) >= 0.95).argmax(axis=1)],
    }
    for low, high in _BANDS_HZ:
        band = (hertz >= low) & (hertz < high)
        columns[f"Freq_Power{low}to{high}Hz"] = power[:, band].sum(axis=1) * hertz[1]
        columns[f"Freq_RelativePower{low}to{high}Hz"] = share[:, band].sum(axis=1)
    return columns


def _with_baselines(
    onset_s: Floats, names: tuple[str, ...], values: Floats, heart: HeartRate
) -> Windows:
    # Muscle hides the beats in many a seizure, so a window counts if a beat is readable near it.
    near = [names.index(f"Heart_Rate_{span}") for span in _HEART_SPANS_S]
    usable = np.isfinite(values[:, near]).any(axis=1)
    size = values[:, names.index("Time_Std")]
    usable &= size > _FLAT_SHARE * _median_of_known(np.where(usable, size, np.nan)[:, None])
    values[~usable] = np.nan
    table = np.concatenate([values, over_baseline(onset_s, values)], axis=1)
    names += tuple(f"{name}_OverBaseline" for name in names)
    lead = (heart.lead.label,)
    return Windows(onset_s, WINDOW_S, STEP_S, lead, names, table[:, None], usable[:, None])


def over_baseline(onset_s: Floats, values: Floats) -> Floats:
    """Each of (window, feature) over its median in the `BASELINE_S` around that minute."""
    ratios = np.full_like(values, np.nan)
    minutes, firsts = np.unique(onset_s // _BASELINE_STEP_S, return_index=True)
    for minute, first, stop in zip(minutes, firsts, [*firsts[1:], len(onset_s)], strict=True):
        centre_s = (minute + 0.5) * _BASELINE_STEP_S
        low, high = np.searchsorted(onset_s, centre_s + np.array([-0.5, 0.5]) * BASELINE_S)
        baseline = _median_of_known(values[low:high])
        np.divide(values[first:stop], baseline, out=ratios[first:stop], where=baseline > 0)
    return ratios


def _median_of_known(values: Floats) -> Floats:
    """Like `np.nanmedian` down the rows, but quicker and without its warnings."""
    ordered, known = np.sort(values, axis=0), np.isfinite(values).sum(axis=0)
    middles = np.take_along_axis(ordered, np.array([(known - 1) // 2, known // 2]), axis=0)
    median: Floats = middles.mean(axis=0)
    return median


def _mean_of_known(values: Floats) -> Floats:
    known = np.isfinite(values).sum(axis=1)
    mean: Floats = np.nansum(values, axis=1) / np.where(known, known, np.nan)
    return mean
