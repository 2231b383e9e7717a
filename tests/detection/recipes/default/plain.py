"""The default recipe's features in plain scipy, a window at a time: the tuned path's oracle."""

from itertools import pairwise

import numpy as np
from scipy import ndimage, signal, stats

RATE_HZ = 80
BAND_EDGES_HZ = (0.6, 2, 3.2, 5, 7.6, 10, 13, 18, 25, 32)
QUANTILES = {"background": 0.2, "usual": 0.5}
SPANS = {
    "5s": (0, 0),
    "15s": (-2, 2),
    "35s": (-6, 6),
    "just_before": (-5, -1),
    "just_after": (1, 5),
    "minute_before": (-36, -12),
    "minute_after": (12, 36),
}


def measures(trace, margin):
    """The log of each measure by name, for the windows between the margins of one trace."""
    wave = (trace - ndimage.uniform_filter1d(trace.astype(float), RATE_HZ + 1))[margin:]
    rows, before = [], None
    for first in range(0, len(trace) - 2 * margin - 399, 200):
        in_frequency, before = _in_frequency(wave[first : first + 400], before)
        rows.append(_in_time(wave[first : first + 401]) | in_frequency)
    return {name: np.log([row[name] for row in rows]) for name in rows[0]}


def _in_time(samples):
    slope, samples = np.diff(samples), samples[:-1]
    quarters = np.abs(slope).reshape(4, -1).sum(axis=1)
    return {
        "line_length": np.abs(slope).mean(),
        "amplitude": np.sqrt(np.mean(samples**2)),
        "unsteadiness": quarters.max() / quarters.min(),
        "kurtosis": _standard_moment(samples, 4),
        "sharpness": _standard_moment(slope, 4),
        "slope_skew": 1 + abs(_standard_moment(slope, 3)),
    }


def _standard_moment(values, order):
    return stats.moment(values, order, center=0) / np.mean(values**2) ** (order / 2)


def _in_frequency(samples, before):
    taper = signal.get_window("hann", 800)[1::2]
    hz, power = signal.periodogram(samples, RATE_HZ, taper, detrend=False)
    hz, power = hz[:160].round(6), power[:160]
    tilted = np.where(hz >= 1.2, power * hz, 0)
    peak = np.argmax(np.where((hz >= 1.6) & (hz < 26), tilted, 0))
    around = tilted[peak - 2 : peak + 3].sum()
    unit = tilted / np.linalg.norm(tilted)
    autocorrelation = np.fft.irfft(tilted, 400)
    found = {
        f"power_{low:g}_{high:g}hz": np.sqrt(0.2 * power[(hz >= low) & (hz < high)].sum())
        for low, high in pairwise(BAND_EDGES_HZ)
    }
    return found | {
        "rhythm_power": np.sqrt(around / peak),
        "rhythm_hz": hz[peak],
        "rhythm_share": around / tilted.sum(),
        "peakedness": np.sum((tilted / tilted.sum()) ** 2),
        "persistence": 1 + unit @ (unit if before is None else before),
        "periodicity": 1 + max(0, autocorrelation[4:60].max() / autocorrelation[0]),
    }, unit


def mean(series, measure, span):
    """A measure's mean over a span around each window of a recording without gaps."""
    if measure == "rhythm_jump":
        values = np.r_[np.nan, np.abs(np.diff(series["rhythm_hz"]))]
    else:
        values = series[measure]
    rows = np.arange(len(values))
    if span in QUANTILES:
        return np.array([_quantile(values, row // 120 * 120, QUANTILES[span]) for row in rows])
    low, high = (np.clip(rows + offset, 0, len(values) - 1) for offset in SPANS[span])
    return np.array([np.nanmean(values[a : b + 1]) for a, b in zip(low, high, strict=True)])


def _quantile(values, first, share):
    around = np.sort(values[max(0, first - 720) : first + 480 : 4])
    return around[int(share * len(around))]
