"""Synthetic EEG and ECG for the demo: waveforms, each spread over the scalp from a place.

All of it is numpy, because importing scipy.signal would take longer than making the signals.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reviewer.recording.electrodes import TEN_TWENTY, Point, position
from reviewer.support.arrays import Floats

RATE_HZ = 256
_PLACES = np.array([position(name) for name in TEN_TWENTY])
_AFTERMATH_S = 40  # of slow waves after a focal seizure
# The P, Q, R, S and T waves: delay from the R wave in s, width in s, height in µV.
_HEARTBEAT = (
    (-0.16, 0.022, 80),
    (-0.028, 0.008, -90),
    (0.0, 0.01, 900),
    (0.028, 0.009, -210),
    (0.23, 0.04, 210),
)


@dataclass(frozen=True, slots=True)
class Seizure:
    """A rhythm that starts at an electrode, and slows as it grows and spreads."""

    onset_s: float
    duration_s: float
    focus: str
    first_hz: float
    last_hz: float
    spiky: bool = False  # generalised spike-and-wave: at full size from the start


@dataclass(frozen=True, slots=True)
class Scene:
    duration_s: int
    asleep_s: float
    seizures: tuple[Seizure, ...]
    chewing: tuple[tuple[float, float], ...]  # onset_s, duration_s


def synthesise(scene: Scene) -> dict[str, Floats]:
    """Referential 10-20 channels and an ECG lead, by label, in µV at `RATE_HZ`."""
    head = _Head(scene.duration_s)
    sleep = np.interp(head.time_s, (scene.asleep_s - 90, scene.asleep_s + 30), (0, 1))
    ictal = np.zeros_like(sleep)
    for seizure in scene.seizures:
        end_s = seizure.onset_s + seizure.duration_s
        corners_s = (seizure.onset_s, seizure.onset_s + 6, end_s, end_s + _AFTERMATH_S)
        ictal += np.interp(head.time_s, corners_s, (0, 1, 1, 0))
    _background(head, (1 - sleep) * (1 - ictal), sleep)
    _waking(head, scene)
    _sleeping(head, scene)
    for seizure in scene.seizures:
        (_generalised if seizure.spiky else _focal)(head, seizure)
    channels = {f"EEG {name}": row for name, row in zip(TEN_TWENTY, head.samples, strict=True)}
    return channels | {"ECG": _ecg(head, 72 - 12 * sleep + 48 * ictal)}


class _Head:
    """The electrodes' samples, to which waveforms are added."""

    def __init__(self, duration_s: int) -> None:
        self.random = np.random.default_rng(1)
        self.time_s = np.arange(duration_s * RATE_HZ) / RATE_HZ
        self.samples = np.zeros((len(_PLACES), len(self.time_s)), np.float32)

    def add(self, onset_s: float, wave: Floats, place: Point, spread: float | Floats) -> None:
        """`wave` fades with distance from `place`; `spread` is in head radii, and may vary."""
        first = round(onset_s * RATE_HZ)
        target = self.samples[:, first : first + len(wave)]
        target += (_field(place, spread) * wave.astype(np.float32))[:, : target.shape[1]]

    def noise(self, count: int, shape: Callable[[Floats], Floats], rows: int = 1) -> Floats:
        """(row, sample) of unit variance, whose amplitude spectrum is `shape` of the frequency."""
        gain = shape(np.fft.rfftfreq(count, 1 / RATE_HZ)).astype(np.float32)
        parts = self.random.standard_normal((rows, 2 * len(gain)), np.float32)
        waves = np.fft.irfft(parts.view(np.complex64) * gain, count)
        waves /= waves.std()
        return waves

    def band(self, count: int, centre_hz: float, width_hz: float) -> Floats:
        wave: Floats = self.noise(count, lambda hz: _bump(hz, centre_hz, width_hz))[0]
        return wave

    def moments(self, from_s: float, to_s: float, mean_gap_s: float) -> list[float]:
        count = round((to_s - from_s) / mean_gap_s)
        moments_s: list[float] = np.sort(self.random.uniform(from_s, to_s, count)).tolist()
        return moments_s


def _field(place: Point, spread: float | Floats) -> Floats:
    distance = np.hypot(*(_PLACES - place).T)[:, None]
    return np.asarray(np.exp(-0.5 * (distance / spread) ** 2), np.float32)


def _bump(values: Floats, centre: float, width: float) -> Floats:
    bump: Floats = np.exp(-0.5 * ((values - centre) / width) ** 2)
    return bump


def _ramp(duration_s: float) -> Floats:
    return np.arange(round(duration_s * RATE_HZ)) / RATE_HZ


def _background(head: _Head, alert: Floats, sleep: Floats) -> None:
    def pink(hz: Floats) -> Floats:
        return hz / (hz + 0.4) / (1 + hz / 2.5) / np.hypot(1, hz / 22)

    count = len(head.time_s)
    # Neighbours share much of their signal, as they do through a skull.
    mixing = np.hstack([_field(place, 0.27) for place in _PLACES.tolist()])
    head.samples += 7.5 * mixing @ head.noise(count, pink, len(_PLACES))
    head.samples *= (1 + 0.35 * sleep).astype(np.float32)
    eyes_closed = np.clip(0.8 + 0.5 * head.band(count, 0, 0.02), 0.15, 1)
    alpha = head.band(count, 9.8, 0.45)
    for side in (-1, 1):
        own = 14 * alpha + 6 * head.band(count, 9.8, 0.6)
        head.add(0, own * alert * eyes_closed, (0.3 * side, -0.8), 0.36)
        head.add(0, 2.5 * head.band(count, 20, 4), (0.35 * side, 0.45), 0.35)
        head.add(0, 2.2 * (1 - sleep) * head.band(count, 55, 25), (0.85 * side, 0.2), 0.25)
        head.add(0, 13 * sleep * head.band(count, 1.5, 2.2), (0.3 * side, 0.2), 0.45)


def _waking(head: _Head, scene: Scene) -> None:
    """Blinks, glances, tense muscles and chewing."""
    time_s, until_s = _ramp(1.2), scene.asleep_s - 60
    # The cornea is positive, so a blink points down in Fp1-F7.
    blink = (time_s / 0.11) ** 3 * np.exp(3 - 3 * time_s / 0.11) - 0.12 * _bump(time_s, 0.55, 0.2)
    for onset_s in (2.4, *head.moments(5, until_s, 7)):
        head.add(onset_s, head.random.uniform(170, 260) * blink, (0, 1.05), 0.38)
    glance = np.tanh(time_s / 0.03) * np.exp(-time_s / 0.3)
    for onset_s in head.moments(5, until_s, 30):
        size_uv = head.random.choice((-55, 55))
        for side in (-1, 1):
            head.add(onset_s, side * size_uv * glance, (0.7 * side, 0.65), 0.25)
    for onset_s in (6.0, *head.moments(15, until_s, 45)):
        _muscle(head, onset_s, 15 * np.hanning(len(_ramp(head.random.uniform(1, 3.5)))))
    for onset_s, duration_s in scene.chewing:
        bites = np.sin(2 * np.pi * 1.3 * _ramp(duration_s))
        _muscle(head, onset_s, 36 * np.maximum(bites, 0) ** 3)
        for side in (-1, 1):
            head.add(onset_s, 28 * bites, (0.8 * side, 0.3), 0.35)


def _muscle(head: _Head, onset_s: float, size_uv: Floats) -> None:
    for name, share in (("T7", 1), ("T8", 1), ("F7", 0.6), ("F8", 0.6)):
        head.add(onset_s, share * size_uv * head.band(len(size_uv), 55, 22), position(name), 0.2)


def _sleeping(head: _Head, scene: Scene) -> None:
    """Spindles, K-complexes, and spikes at the first seizure's focus."""
    time_s, span_s = _ramp(2), (scene.asleep_s, scene.duration_s - 3)
    for onset_s in head.moments(*span_s, 12):
        rhythm = np.sin(2 * np.pi * head.random.uniform(12.5, 14) * time_s)
        head.add(onset_s, 32 * _bump(time_s, 1, 0.28) * rhythm, (0, 0), 0.4)
    k_complex = 80 * _bump(time_s, 0.95, 0.2) - 130 * _bump(time_s, 0.55, 0.1)
    for onset_s in head.moments(*span_s, 50):
        head.add(onset_s, k_complex, (0, 0.2), 0.45)
    spike = 35 * _bump(time_s, 0.25, 0.025) - 120 * _bump(time_s, 0.2, 0.014)
    for seizure in scene.seizures[:1]:
        for onset_s in head.moments(*span_s, 40):
            head.add(onset_s, spike - 50 * _bump(time_s, 0.42, 0.08), position(seizure.focus), 0.3)


def _cycles(head: _Head, seizure: Seizure) -> tuple[Floats, Floats, Floats]:
    """How far the seizure has come from 0 to 1, the cycles so far, and each one's unevenness."""
    progress = _ramp(seizure.duration_s) / seizure.duration_s
    hz = seizure.first_hz * (seizure.last_hz / seizure.first_hz) ** progress
    cycles = np.cumsum(hz * (1 + 0.06 * head.band(len(hz), 0, 1.5))) / RATE_HZ
    return progress, cycles, 1 + 0.18 * head.band(len(hz), 0, 1.2)


def _focal(head: _Head, seizure: Seizure) -> None:
    progress, cycles, uneven = _cycles(head, seizure)
    size_uv = uneven * np.interp(progress, (0, 0.03, 0.35, 0.85, 0.98, 1), (0, 30, 95, 140, 110, 0))
    x, y = position(seizure.focus)
    # The rhythm reaches the neighbouring cortex later, and a little out of step.
    for place, lag, share in (
        ((x, y), 0.0, np.ones_like(progress)),
        ((0.75 * x, y - 0.55), 0.2, np.interp(progress, (0.1, 0.4), (0, 0.6))),
        ((0.35 * x, y + 0.3), 0.35, np.interp(progress, (0.15, 0.5), (0, 0.7))),
        ((-0.7 * x, y), 0.45, np.interp(progress, (0.3, 0.7), (0, 0.5))),
    ):
        phase = (cycles - lag) % 1
        sharp = _bump(phase, 0.42, 0.05) - 0.125
        wave = 0.65 * np.cos(2 * np.pi * phase) - (0.4 + 0.9 * progress) * sharp
        head.add(seizure.onset_s, size_uv * share * wave, place, 0.28 + 0.2 * progress)
    _muscle(head, seizure.onset_s, 7 * _bump(progress, 0.65, 0.13))
    after_s = _ramp(_AFTERMATH_S)
    slowing = (
        38 * np.tanh(after_s) * (1 - after_s / _AFTERMATH_S) * head.band(len(after_s), 1.3, 0.7)
    )
    head.add(seizure.onset_s + seizure.duration_s, slowing, (x, y), 0.4)


def _generalised(head: _Head, seizure: Seizure) -> None:
    progress, cycles, uneven = _cycles(head, seizure)
    size_uv = uneven * np.interp(progress, (0, 0.015, 0.8, 0.98, 1), (0, 190, 170, 120, 0))
    x, y = position(seizure.focus)
    for place, lag, share in (((x, y), 0.0, 1.0), ((x, y - 0.8), 0.04, 0.4)):
        phase = (cycles - lag) % 1
        spike = 0.55 * _bump(phase, 0.25, 0.05) - _bump(phase, 0.13, 0.032)
        wave = spike - 0.85 * _bump(phase, 0.62, 0.15) + 0.33
        head.add(seizure.onset_s, share * size_uv * wave, place, 0.5)


def _ecg(head: _Head, bpm: Floats) -> Floats:
    breath = np.sin(2 * np.pi * 0.25 * head.time_s)
    bpm = bpm + 2 * breath + 2 * head.band(len(bpm), 0, 0.03)
    beats = np.cumsum(bpm) / 60 / RATE_HZ
    from_r_wave_s = ((beats + 0.4) % 1 - 0.4) * 60 / bpm
    ecg_uv: Floats = 25 * breath + 5 * head.band(len(bpm), 0, 30)
    for delay_s, width_s, height_uv in _HEARTBEAT:
        ecg_uv += height_uv * _bump(from_r_wave_s, delay_s, width_s)
    return ecg_uv
