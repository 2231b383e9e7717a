"""Taking muscle out of a few seconds of EEG.

As in BSS-CCA (De Clercq and others, 2006), the channels are unmixed into sources ordered by how
much of their power is fast. That method then drops the fast sources whole, and with them spikes
and any rhythm that they hold. Here a source is touched only if its spectrum stays high above
35 Hz, where the brain gives little, and then loses only the power that this level accounts for
(a Wiener filter). A block without such a source comes back unchanged.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer.support.arrays import Floats, Ints

_Spectra = NDArray[np.complexfloating[Any, Any]]  # (channel or source, bin)

SLOWEST_HZ = 99.0  # below this, too little is left above the EEG's own band
_MUSCLE_BAND_HZ = (35.0, 75.0)
_EEG_BAND_HZ = (8.0, 30.0)
_MAINS_HZ, _MAINS_HALF_WIDTH_HZ = (50.0, 60.0), 1.5
_CORNER_HZ = 14.0  # the spectrum of scalp muscle is about level above this, and falls below
_SMOOTHING_HZ = 3.0
_LEVEL_RATIO = (0.06, 0.15)  # a source's fast density over its 8-30 Hz density: EEG, muscle
_VISIBLE_UV = (2.0, 4.0)  # root mean square of its fast part in any one channel: unseen, seen
# How far muscle may stand above its fast level, by frequency: by scatter alone among the slow
# rhythms, and by its own peak at 20-30 Hz, which would be left looking like beta or spikes.
_PEAK_HZ, _PEAK_RATIO = (11.0, 18.0), (1.5, 6.0)


def muscle_in(block: Floats, rate_hz: float) -> Floats | None:
    """The muscle in a tapered (channel, sample) block; None if it holds none."""
    spectra = np.fft.rfft(block, norm="ortho")
    fast, slow, shape = _bands(block.shape[1], rate_hz)
    fast_covariance = _covariance(spectra.take(fast, axis=1))
    # From a bin's mean power to the band's mean square; the taper halves the power.
    to_uv2 = 4 * (_MUSCLE_BAND_HZ[1] - _MUSCLE_BAND_HZ[0]) / rate_hz
    if fast_covariance.diagonal().max() * to_uv2 < _VISIBLE_UV[0] ** 2:
        return None
    slow_covariance = _covariance(spectra.take(slow, axis=1))
    unmixing, mixing, fast_share = _sources(fast_covariance, slow_covariance)
    size_uv = np.sqrt(fast_share * to_uv2) * np.abs(mixing).max(axis=0)
    ratio = fast_share / np.maximum(1 - fast_share, 1e-6)
    certainty = np.interp(ratio, _LEVEL_RATIO, (0, 1)) * np.interp(size_uv, _VISIBLE_UV, (0, 1))
    if not (chosen := certainty > 0).any():
        return None
    sources = _mixed(unmixing[chosen], spectra)
    below = sources[:, : len(shape)]  # above these bins, a muscle source holds nothing else
    power = _smoothed(below.real**2 + below.imag**2, _SMOOTHING_HZ * block.shape[1] / rate_hz)
    below *= np.minimum(fast_share[chosen, None] * shape / np.maximum(power, 1e-12), 1)
    mixing = mixing * certainty
    return np.fft.irfft(_mixed(mixing[:, chosen], sources), block.shape[1], norm="ortho")


@lru_cache(maxsize=8)
def _bands(length: int, rate_hz: float) -> tuple[Ints, Ints, Floats]:
    """The bins of the muscle band without mains, those of the EEG band, and muscle's spectrum."""
    hz = np.fft.rfftfreq(length, 1 / rate_hz)
    fast = (hz >= _MUSCLE_BAND_HZ[0]) & (hz <= min(_MUSCLE_BAND_HZ[1], 0.45 * rate_hz))
    for mains_hz in _MAINS_HZ:
        fast &= np.abs(hz - mains_hz) > _MAINS_HALF_WIDTH_HZ
    slow = (hz >= _EEG_BAND_HZ[0]) & (hz <= _EEG_BAND_HZ[1])
    shape = hz**4 / (hz**4 + _CORNER_HZ**4) * np.interp(hz, _PEAK_HZ, _PEAK_RATIO)
    return np.flatnonzero(fast), np.flatnonzero(slow), shape[hz < _MUSCLE_BAND_HZ[0]]


def _covariance(spectra: _Spectra) -> Floats:
    parts = spectra.view(np.float32).astype(np.float64)  # real and imaginary, side by side
    covariance: Floats = parts @ parts.T / spectra.shape[1]
    return covariance


def _sources(fast: Floats, slow: Floats) -> tuple[Floats, Floats, Floats]:
    """Unmixing and mixing matrices that make both covariances diagonal, and each fast share."""
    variances, axes = np.linalg.eigh(fast + slow)
    kept = variances > 1e-7 * variances[-1]  # a bipolar file repeats itself around each loop
    axes, sizes = axes[:, kept], np.sqrt(variances[kept])
    whitening = (axes / sizes).T
    fast_share, rotation = np.linalg.eigh(whitening @ fast @ whitening.T)
    return rotation.T @ whitening, (axes * sizes) @ rotation, np.clip(fast_share, 0, 1)


def _mixed(matrix: Floats, spectra: _Spectra) -> _Spectra:
    """A real matrix times complex rows, without making the matrix complex."""
    parts = np.ascontiguousarray(spectra, np.complex64).view(np.float32)
    mixed: _Spectra = (matrix.astype(np.float32) @ parts).view(np.complex64)
    return mixed


def _smoothed(power: Floats, width_bins: float) -> Floats:
    half = max(1, round(width_bins / 2))
    padded = np.hstack([power[:, half::-1], power, power[:, : -half - 1 : -1]])
    total = np.cumsum(padded, axis=1, dtype=np.float64)
    return (total[:, 2 * half + 1 :] - total[:, : -2 * half - 1]) / (2 * half + 1)
