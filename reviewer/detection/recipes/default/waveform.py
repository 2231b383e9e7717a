"""What each 5 s window of a trace looks like: size, sharpness, spectrum and rhythm."""

from itertools import pairwise

import numpy as np

from reviewer.support.arrays import Floats
from reviewer.support.kernels import kernel

RATE_HZ = 80.0
PASSBAND_HZ = 32.0
WINDOW = 400
STEP = 200
MARGIN = 41  # samples needed on each side: half the baseline's second, and one for the slope
BIN_HZ = RATE_HZ / WINDOW
BINS = 160

_BLOCK = 100  # sums are taken once a block, and shared by the two windows that hold it
_BAND_EDGES_HZ = (0.6, 2, 3.2, 5, 7.6, 10, 13, 18, 25, 32)
_BAND_EDGES = np.rint(np.array(_BAND_EDGES_HZ) / BIN_HZ).astype(np.int64)
_PEAK_FIRST, _PEAK_STOP = 8, 130  # a rhythm is sought from 1.6 to 26 Hz
_TINY = np.float32(1e-3)  # keeps a flat window finite

BANDS = tuple(f"power_{low:g}_{high:g}hz" for low, high in pairwise(_BAND_EDGES_HZ))
LEVELS = ("line_length", "amplitude", *BANDS, "rhythm_power")  # these grow with the gain
SHAPES = (
    "unsteadiness",
    "kurtosis",
    "sharpness",
    "slope_skew",
    "rhythm_hz",
    "rhythm_share",
    "peakedness",
    "persistence",
    "periodicity",
)
MEASURES = LEVELS + SHAPES
_FIRST_BAND = MEASURES.index(BANDS[0])
_RHYTHM_POWER = MEASURES.index("rhythm_power")
_UNSTEADINESS = MEASURES.index("unsteadiness")
_RHYTHM_HZ = MEASURES.index("rhythm_hz")

_HANN = np.sin(np.pi * (np.arange(WINDOW) + 0.5) / WINDOW) ** 2
# Scaled so that a squared bin is in µV²/Hz.
_TAPER = (_HANN * np.sqrt(2 / (RATE_HZ * (_HANN**2).sum()))).astype(np.float32)
# EEG falls off with frequency; tilting it back lets a fast rhythm compete with slow waves.
_TILT = np.where(np.arange(BINS) >= _PEAK_FIRST - 2, np.arange(BINS) * BIN_HZ, 0).astype(np.float32)
_LAGS = np.arange(4, 60)  # in samples; their number must be a multiple of four
_COSINES = np.cos(2 * np.pi * np.outer(_LAGS, np.arange(BINS)) / WINDOW).astype(np.float32)


def measure_windows(traces: Floats) -> tuple[Floats, Floats]:
    """Natural logs of the `MEASURES`, (measure, trace, window), and spectra, (trace, window, bin).

    `traces` is float32 µV at `RATE_HZ`: whole windows with `MARGIN` samples before and after.
    """
    count = (traces.shape[1] - 2 * MARGIN - WINDOW) // STEP + 1
    measures = np.empty((len(MEASURES), len(traces), count), np.float32)
    tapered = np.empty((len(traces), count, WINDOW), np.float32)
    power = np.empty((len(traces), count, BINS), np.float32)
    _in_time(traces, _TAPER, tapered, measures)
    spectra = np.fft.rfft(tapered, norm="forward").view(np.float32)
    _in_frequency(spectra, _TILT, _BAND_EDGES, _COSINES, power, measures)
    return np.log(measures, out=measures), power


def without_baseline(traces: Floats) -> Floats:
    """High-pass traces as the measures do. They lose `MARGIN` samples at each end."""
    waves = np.empty((len(traces), traces.shape[1] - 2 * MARGIN), np.float32)
    for trace, wave in zip(np.ascontiguousarray(traces, np.float32), waves, strict=True):
        _remove_baseline(trace, wave)
    return waves


@kernel
def _in_time(traces: Floats, taper: Floats, tapered: Floats, out: Floats) -> None:
    wave = np.empty(traces.shape[1] - 2 * MARGIN + 1, np.float32)
    sums = np.empty(((len(wave) - 1) // _BLOCK, 6), np.float32)
    for trace in range(len(traces)):
        _remove_baseline(traces[trace], wave)
        _sum_blocks(wave, sums)
        for window in range(tapered.shape[1]):
            _describe_blocks(sums, 2 * window, out, trace, window)
            samples = wave[window * STEP : window * STEP + WINDOW]
            for n in range(WINDOW):
                tapered[trace, window, n] = samples[n] * taper[n]


@kernel
def _remove_baseline(trace: Floats, wave: Floats) -> None:
    """Subtract the mean of the surrounding second: a high-pass filter at about 0.6 Hz."""
    width = 2 * MARGIN - 1
    total = 0.0
    for n in range(1, width):
        total += trace[n]
    leaving, centre, entering = trace[1:], trace[MARGIN:], trace[width:]
    for n in range(len(wave)):
        wave[n] = centre[n] - (total + entering[n]) * (1 / width)
        total += np.float64(entering[n]) - leaving[n]


@kernel
def _sum_blocks(wave: Floats, sums: Floats) -> None:
    for block in range(len(sums)):
        samples = wave[block * _BLOCK : (block + 1) * _BLOCK + 1]
        length = square = fourth = slope_square = slope_cube = slope_fourth = np.float32(0)
        for n in range(_BLOCK):
            value, slope = samples[n] * samples[n], samples[n + 1] - samples[n]
            length += abs(slope)
            square += value
            fourth += value * value
            slope_square += slope * slope
            slope_cube += slope * slope * slope
            slope_fourth += slope * slope * slope * slope
        sums[block, 0], sums[block, 1], sums[block, 2] = length, square, fourth
        sums[block, 3], sums[block, 4], sums[block, 5] = slope_square, slope_cube, slope_fourth


@kernel
def _describe_blocks(sums: Floats, first: int, out: Floats, trace: int, window: int) -> None:
    length = square = fourth = slope_square = slope_cube = slope_fourth = 0.0
    least = most = sums[first, 0]
    for block in range(first, first + WINDOW // _BLOCK):
        length += sums[block, 0] / WINDOW
        square += sums[block, 1] / WINDOW
        fourth += sums[block, 2] / WINDOW
        slope_square += sums[block, 3] / WINDOW
        slope_cube += sums[block, 4] / WINDOW
        slope_fourth += sums[block, 5] / WINDOW
        least, most = min(least, sums[block, 0]), max(most, sums[block, 0])
    square, slope_square = square + float(_TINY), slope_square + float(_TINY)
    out[0, trace, window] = length + _TINY
    out[1, trace, window] = np.sqrt(square)
    out[_UNSTEADINESS, trace, window] = (most + _TINY) / (least + _TINY)
    out[_UNSTEADINESS + 1, trace, window] = fourth / (square * square) + _TINY
    out[_UNSTEADINESS + 2, trace, window] = slope_fourth / (slope_square * slope_square) + _TINY
    skew = abs(slope_cube) / (slope_square * np.sqrt(slope_square))
    out[_UNSTEADINESS + 3, trace, window] = 1 + skew


@kernel
def _in_frequency(
    spectra: Floats, tilt: Floats, edges: Floats, cosines: Floats, power: Floats, out: Floats
) -> None:
    tilted, before = np.empty(BINS, np.float32), np.empty(BINS, np.float32)
    for trace in range(len(spectra)):
        for window in range(spectra.shape[1]):
            parts, bins = spectra[trace, window], power[trace, window]
            total = square = np.float32(0)
            for k in range(BINS):
                real, imaginary = parts[2 * k], parts[2 * k + 1]
                bins[k] = (real * real + imaginary * imaginary) * np.float32(WINDOW**2)
                tilted[k] = (bins[k] + np.float32(1e-6)) * tilt[k]
                total += tilted[k]
                square += tilted[k] * tilted[k]
            for band in range(len(edges) - 1):
                band_power = _TINY
                for k in range(np.uint64(edges[band]), np.uint64(edges[band + 1])):
                    band_power += bins[k] * np.float32(BIN_HZ)
                out[_FIRST_BAND + band, trace, window] = np.sqrt(band_power)
            peak = _peak(tilted)
            around = np.float32(0)
            for k in range(peak - 2, peak + 3):
                around += tilted[k]
            out[_RHYTHM_POWER, trace, window] = np.sqrt(around / peak)
            out[_RHYTHM_HZ, trace, window] = peak * BIN_HZ
            out[_RHYTHM_HZ + 1, trace, window] = around / total
            out[_RHYTHM_HZ + 2, trace, window] = square / (total * total)
            shared = np.float32(0)
            for k in range(BINS):
                unit = tilted[k] / np.sqrt(square)
                shared += unit * (before[k] if window else unit)
                before[k] = unit
            out[_RHYTHM_HZ + 3, trace, window] = 1 + shared
            out[_RHYTHM_HZ + 4, trace, window] = 1 + _best_correlation(tilted, cosines) / total


@kernel
def _peak(tilted: Floats) -> int:
    peak, peak_power = _PEAK_FIRST, np.float32(0)
    for k in range(_PEAK_FIRST, _PEAK_STOP):
        if tilted[k] > peak_power:
            peak, peak_power = k, tilted[k]
    return peak


@kernel
def _best_correlation(tilted: Floats, cosines: Floats) -> np.float32:
    """The autocorrelation is the spectrum's cosine transform."""
    best = np.float32(0)
    for lag in range(0, len(cosines), 4):  # four lags a pass share each load of the spectrum
        a = b = c = d = np.float32(0)
        for k in range(BINS):
            a += tilted[k] * cosines[lag, k]
            b += tilted[k] * cosines[lag + 1, k]
            c += tilted[k] * cosines[lag + 2, k]
            d += tilted[k] * cosines[lag + 3, k]
        best = max(best, max(a, b), max(c, d))
    return best
