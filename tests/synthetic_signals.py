"""Synthetic ECG and intracranial EEG. They show that the code works, and nothing of accuracy."""

import numpy as np
from scipy import signal
from scipy.io import savemat

# P, Q, R, S and T as Gaussians: seconds from the R peak at 60 a minute, width, and height in µV.
_WAVES = (
    (-0.16, 0.025, 120),
    (-0.025, 0.008, -120),
    (0, 0.011, 1000),
    (0.028, 0.009, -250),
    (0.28, 0.05, 280),
)


def beat_times(seconds, bpm=70, fast=(), seed=0):
    """Beats with 2% of jitter. `fast` holds (from_s, to_s, bpm) for stretches at another rate."""
    random = np.random.default_rng(seed)
    times = [0.5]
    while times[-1] < seconds:
        now = next((rate for from_s, to_s, rate in fast if from_s <= times[-1] < to_s), bpm)
        times.append(times[-1] + 60 / now * (1 + 0.02 * random.standard_normal()))
    return np.array(times[:-1])


def ecg(beat_s, seconds, rate_hz=256, noise_uv=15, seed=0):
    """One lead in µV, with noise and a wandering baseline."""
    time_s = np.arange(round(seconds * rate_hz)) / rate_hz
    lead = noise_uv * np.random.default_rng(seed).standard_normal(len(time_s))
    lead += 150 * np.sin(2 * np.pi * 0.25 * time_s)
    for at_s, interval_s in zip(beat_s, np.gradient(beat_s), strict=True):
        near = slice(max(0, int((at_s - 0.4) * rate_hz)), int((at_s + 0.7) * rate_hz))
        for delay_s, width_s, height_uv in _WAVES:
            squeeze = np.sqrt(min(interval_s, 1.5)) if abs(delay_s) > 0.1 else 1
            distance = (time_s[near] - at_s - delay_s * squeeze) / (width_s * squeeze)
            lead[near] += height_uv * np.exp(-(distance**2) / 2)
    return lead


def ieeg(seconds, channels=2, rate_hz=400, seed=0, rhythm_hz=0.0, rhythm_uv=15):
    """(channel, sample) of noise that falls with frequency, and a rhythm if one is asked for."""
    white = np.random.default_rng(seed).standard_normal((channels, round(seconds * rate_hz)))
    rhythm = np.sin(2 * np.pi * rhythm_hz * np.arange(white.shape[1]) / rate_hz)
    return signal.lfilter([10], [1, -0.9], white) + rhythm_uv * rhythm


def write_clip(path, samples, sequence=None, compress=False, **changes):
    """Write (channel, sample) as the Melbourne contest did. A field set to None is left out."""
    fields = {
        "data": samples.T.astype(np.float32),
        "iEEGsamplingRate": 400.0,
        "nSamplesSegment": float(samples.shape[1]),
        "channelIndices": np.arange(len(samples)) + 1.0,
        "sequence": sequence,
    } | changes
    path.parent.mkdir(parents=True, exist_ok=True)
    struct = {name: value for name, value in fields.items() if value is not None}
    savemat(path, {"dataStruct": struct}, do_compression=compress)
    return path


def background(channels=19, seconds=60, rate_hz=256, seed=0):
    """Scalp-like EEG in µV: about 15 µV, falling steeply with frequency."""
    white = np.random.default_rng(seed).standard_normal((channels, round(seconds * rate_hz)))
    slow = signal.sosfilt(signal.butter(2, (0.5, 12), "bandpass", fs=rate_hz, output="sos"), white)
    return (15 * slow / slow.std() + 0.5 * white).astype(np.float32)


def muscle(seconds, rate_hz=256, size_uv=80, seed=1):
    """One source of muscle-like noise above 20 Hz."""
    white = np.random.default_rng(seed).standard_normal(round(seconds * rate_hz))
    band = signal.butter(2, (20, min(110, 0.48 * rate_hz)), "bandpass", fs=rate_hz, output="sos")
    fast = signal.sosfilt(band, white)
    return size_uv * fast / fast.std()


def spike_wave(seconds, rate_hz=256, size_uv=300):
    """Three complexes a second: a negative spike 50 ms wide at its foot, then a slow wave."""
    phase_s = np.arange(round(seconds * rate_hz)) / rate_hz % (1 / 3)
    spike, wave = (
        np.exp(-(((phase_s - at) / width) ** 2) / 2) for at, width in ((0.04, 0.01), (0.19, 0.05))
    )
    return -size_uv * (spike + 0.8 * wave - 0.38)
