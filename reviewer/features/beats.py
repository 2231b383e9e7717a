"""Heartbeats in a stretch of ECG, and whether each can be trusted."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage, signal
from sleepecg import detect_heartbeats

from reviewer.features.shape import quotient
from reviewer.support.arrays import Bools, Floats, Ints

_QRS_BAND_HZ = (5.0, 30.0)
_QRS_HALF_S = 0.06
_SHAPE_HALF_S = 0.15
_BACKGROUND_HALF_S = 0.75
_NEIGHBOURS = 3  # on each side, so that bigeminy and trigeminy still meet their like
_MIN_PROMINENCE = 5.0  # the peaks of Gaussian noise stand about 3.5 times above its median
_MIN_LIKENESS = 0.8
_REFRACTORY_S = 0.2
_MIN_STEEPNESS = 0.35  # of the usual complex's
_COARSEST_STEP_UV = 10.0
_MAX_LEVEL_SHIFT = 0.7
_BLOCK_S = 2.0  # holds a beat at 30 a minute
_EVEN_BLOCKS = 9
_FLAT_S = 1.0
_MIN_STRETCH_S = 3.0  # the detector spends two seconds on learning its thresholds


def find_beats(ecg: Floats, rate_hz: float) -> tuple[Ints, Bools]:
    """The samples at which the heart beats, and which of them stand in readable signal."""
    found: list[tuple[Ints, Bools]] = [(np.empty(0, np.int64), np.empty(0, bool))]
    for first, stop in _live_stretches(ecg, rate_hz):
        beats, readable = _beats_in(ecg[first:stop].astype(np.float64), rate_hz)
        readable[:1] = False  # what came before the first beat is unknown
        found.append((beats + first, readable))
    return np.concatenate([b for b, _ in found]), np.concatenate([r for _, r in found])


def qrs_band(ecg: Floats, rate_hz: float) -> Floats:
    """The frequencies in which complexes stand out from P and T waves, drift and mains."""
    band = signal.butter(2, _QRS_BAND_HZ, "bandpass", output="sos", fs=rate_hz)
    qrs: Floats = signal.sosfiltfilt(band, ecg, padlen=min(15, len(ecg) - 1))
    return qrs


def _live_stretches(ecg: Floats, rate_hz: float) -> list[tuple[int, int]]:
    """Sample ranges between flat ones: in a flat line the detector's thresholds fall to zero."""
    changes = np.flatnonzero(np.diff(ecg))
    if not len(changes):
        return []
    breaks = np.flatnonzero(np.diff(changes) > _FLAT_S * rate_hz)
    firsts, stops = changes[np.r_[0, breaks + 1]] + 1, changes[np.r_[breaks, -1]] + 1
    long = stops - firsts >= _MIN_STRETCH_S * rate_hz
    return list(zip(firsts[long].tolist(), stops[long].tolist(), strict=True))


def _beats_in(ecg: Floats, rate_hz: float) -> tuple[Ints, Bools]:
    qrs = qrs_band(ecg, rate_hz)
    upright = _upright_and_even(qrs, rate_hz)
    beats = _on_complexes(upright, detect_heartbeats(upright, rate_hz), rate_hz)
    if len(beats) <= _NEIGHBOURS:
        return beats, np.zeros(len(beats), bool)
    beats = _on_peaks(upright, beats, round(_QRS_HALF_S * rate_hz))
    clear = _among_five(_prominence(qrs, beats, rate_hz, _rounding_noise(ecg))) >= _MIN_PROMINENCE
    alike = _among_five(_likeness(qrs, beats, rate_hz)) >= _MIN_LIKENESS
    steps = _among_five(_level_shift(ecg, beats, rate_hz)) > _MAX_LEVEL_SHIFT
    return beats, clear & alike & ~steps


def _upright_and_even(qrs: Floats, rate_hz: float) -> Floats:
    """The complexes pointing up and about 1 high.

    The detector looks for upward peaks only, and never recovers from a fall in their size.
    """
    length = round(_BLOCK_S * rate_hz)
    blocks = qrs[: len(qrs) // length * length].reshape(-1, length)
    highest, lowest = blocks.max(axis=1), blocks.min(axis=1)
    polarity = 1 if np.median(highest + lowest) >= 0 else -1
    size = ndimage.median_filter(highest - lowest, _EVEN_BLOCKS, mode="mirror")
    size = np.interp(np.arange(len(qrs)), (np.arange(len(blocks)) + 0.5) * length, size)
    return quotient(polarity * qrs, size)


def _around(trace: Floats, beats: Ints, half: int) -> Floats:
    """The samples within `half` of each beat, as (beat, sample)."""
    return sliding_window_view(np.pad(trace, half, "reflect"), 2 * half + 1)[beats]


def _on_peaks(trace: Floats, beats: Ints, half: int) -> Ints:
    """Each beat moved to the highest sample within `half` of it."""
    moved: Ints = beats + _around(trace, beats, half).argmax(axis=1) - half
    return np.clip(moved, 0, len(trace) - 1)


def _on_complexes(qrs: Floats, detections: Ints, rate_hz: float) -> Ints:
    """One beat for each complex that a detection is near.

    In an irregular rhythm the detector lowers its thresholds until it fires on P and T waves.
    """
    if not len(detections):
        return detections
    steepness = ndimage.uniform_filter1d(np.abs(np.gradient(qrs)), round(_QRS_HALF_S * 2 * rate_hz))
    moved = _on_peaks(steepness, detections, round(_REFRACTORY_S * rate_hz))
    candidates = np.zeros(len(qrs))
    candidates[moved] = steepness[moved]
    beats: Ints = signal.find_peaks(candidates, distance=_REFRACTORY_S * rate_hz)[0]
    # Not the median: at a slow rate, most detections can be P and T waves.
    usual = ndimage.percentile_filter(steepness[beats], 70, 11, mode="mirror")
    return np.compress(steepness[beats] >= _MIN_STEEPNESS * usual, beats)


def _rounding_noise(ecg: Floats) -> float:
    """The noise of rounding. With less background, a flickering last bit would pass for beats."""
    steps = np.abs(np.diff(ecg))
    return float(steps[steps > 0].min(initial=_COARSEST_STEP_UV) / np.sqrt(12))


def _prominence(qrs: Floats, beats: Ints, rate_hz: float, floor: float) -> Floats:
    """The height of each complex over the median amplitude around it."""
    size = np.abs(qrs)
    height = _around(size, beats, round(_QRS_HALF_S * rate_hz)).max(axis=1)
    stride = max(1, round(rate_hz / 60))
    background = _around(size, beats, round(_BACKGROUND_HALF_S * rate_hz))[:, ::stride]
    prominence: Floats = height / np.maximum(np.median(background, axis=1), floor)
    return prominence


def _likeness(qrs: Floats, beats: Ints, rate_hz: float) -> Floats:
    """The correlation of each complex with the most similar of its neighbours."""
    shapes = _around(qrs, beats, round(_SHAPE_HALF_S * rate_hz))
    shapes = shapes / np.maximum(np.linalg.norm(shapes, axis=1, keepdims=True), 1e-12)
    best = np.zeros(len(beats))
    for lag in range(1, _NEIGHBOURS + 1):
        correlation = (shapes[lag:] * shapes[:-lag]).sum(axis=1)
        best[lag:] = np.maximum(best[lag:], correlation)
        best[:-lag] = np.maximum(best[:-lag], correlation)
    return best


def _level_shift(ecg: Floats, beats: Ints, rate_hz: float) -> Floats:
    """About 1 for a step, as in a calibration signal; a complex comes back to where it began."""
    half = round(_SHAPE_HALF_S * rate_hz)
    shapes = _around(ecg, beats, half)
    shift = shapes[:, half:].mean(axis=1) - shapes[:, :half].mean(axis=1)
    return quotient(np.abs(shift), np.ptp(shapes, axis=1))


def _among_five(quality: Floats) -> Floats:
    """The median over five beats, so that neither one odd beat nor one lucky peak decides."""
    smoothed: Floats = ndimage.median_filter(quality, 5, mode="mirror")
    return smoothed
