"""Synthetic spike-wave, and the brief discharges that are not seizures, for training only.

The public recordings hold no absences. These are built from the textbook description, not from
any recording, and are never evidence of accuracy. Sizes are in the unit of `read_traces`, in
which ordinary EEG has a standard deviation of about `BACKGROUND_SIZE`.
"""

import numpy as np
from numpy.random import Generator

from reviewer.detection.recipes.default.training.augmentation import (
    log_uniform,
    random_field,
    random_phase,
    wander,
)
from reviewer.detection.recipes.default.waveform import MARGIN, RATE_HZ, without_baseline
from reviewer.support.arrays import Floats

BACKGROUND_SIZE = 3.3


def spike_wave(
    shape: tuple[int, int], onset_s: float, duration_s: float, random: Generator
) -> Floats:
    """An absence: generalised spike-wave at 2.6 to 4.3 Hz, which slows a little as it goes."""
    rate_hz, slowing = random.uniform(2.6, 4.3), random.uniform(0, 0.2)
    times_s = [0.0]
    while times_s[-1] < duration_s:
        now_hz = rate_hz * (1 - slowing * times_s[-1] / duration_s)
        times_s.append(times_s[-1] + random.lognormal(0, 0.04) / now_hz)
    complexes = _complexes(shape, onset_s + np.array(times_s[:-1]), 1 / rate_hz, random)
    field = random_field(shape[0], random, random.uniform(0.3, 1.2), least=0.15)
    return complexes * field * log_uniform(random, 14, 70)


def interictal_spikes(shape: tuple[int, int], random: Generator) -> Floats:
    """Periodic discharges below 2 Hz, scattered spikes, or runs of up to four complexes."""
    length_s, kind = shape[1] / RATE_HZ, random.integers(3)
    if kind == 0:
        pauses = random.lognormal(0, random.uniform(0.03, 0.25), 40)
        times_s = np.cumsum(pauses) / random.uniform(0.5, 1.9) - 1
    elif kind == 1:
        times_s = random.uniform(0, length_s, random.integers(1, 12))
    else:
        run_s = np.arange(random.integers(2, 5)) / random.uniform(2.8, 4.5)
        times_s = np.add.outer(_twice(random, 4, 12) + length_s / 2 - 0.5, run_s).ravel()
    complexes = _complexes(shape, times_s, random.uniform(0.25, 0.5), random)
    field = random_field(shape[0], random, log_uniform(random, 0.5, 5), least=0.15)
    return complexes * field * log_uniform(random, 8, 60)


def slow_bursts(shape: tuple[int, int], random: Generator) -> Floats:
    """A few seconds of smooth delta or theta, as in a drowsy child or intermittent slowing."""
    count, length = shape
    time_s = (np.arange(length) - length / 2) / RATE_HZ
    phase = random_phase(length, random, log_uniform(random, 1.5, 6), random.uniform(0.04, 0.15))
    distance = np.abs(time_s - _twice(random, 5, 16)[:, None]) / random.uniform(0.7, 2.8, (2, 1))
    envelope = np.exp(-(distance**3)).sum(axis=0) * np.exp(0.25 * wander(length, random, 0.5))
    waves = np.sin(phase + random.normal(0, 0.7, (count, 1)))
    waves += random.uniform(0, 0.25) * np.sin(2 * phase + random.uniform(0, 7, (count, 1)))
    field = random_field(count, random, random.uniform(0.5, 2), least=0.1)
    return np.asarray(waves * envelope * field * log_uniform(random, 7, 35))


def high_passed(traces: Floats) -> Floats:
    """Filter synthetic traces as `read_traces` filters real ones, keeping their length."""
    return without_baseline(np.pad(traces, ((0, 0), (MARGIN, MARGIN)), "reflect"))


def _twice(random: Generator, nearest_s: float, furthest_s: float) -> Floats:
    """One time near zero, and another some seconds before or after it."""
    other_s = random.choice([-1, 1]) * random.uniform(nearest_s, furthest_s)
    return np.array([random.normal(0, 0.8), other_s])


def _complexes(
    shape: tuple[int, int], times_s: Floats, period_s: float, random: Generator
) -> Floats:
    """A spike or polyspike and a slow wave at each time, mixed differently in each trace."""
    count, length = shape
    width_s, earlier_spikes = log_uniform(random, 0.009, 0.028), random.choice([0, 0, 1, 2])
    wave_at_s, wave_width_s = period_s * random.uniform([0.35, 0.13], [0.6, 0.24])
    trough, trough_at, trough_width = random.uniform([0.2, 1.5, 1], [1.1, 3.5, 2.2])
    spikes, waves = np.zeros((2, length))
    for time_s in times_s:
        since_s = np.arange(length) / RATE_HZ - time_s
        near = np.abs(since_s) < 1
        since_s = since_s[near]
        spike = _bell(since_s / width_s)
        spike -= trough * _bell((since_s / width_s - trough_at) / trough_width)
        for number in range(1, earlier_spikes + 1):
            spike += random.uniform(0.2, 0.9) * _bell((since_s + number * 0.065) / width_s)
        spikes[near] += random.lognormal(0, 0.25) * spike
        waves[near] += random.lognormal(0, 0.12) * _bell((since_s - wave_at_s) / wave_width_s)
    spikes, waves = high_passed(np.stack([spikes, waves]))
    # Adding a little of a wave's slope shifts it in time, as between neighbouring derivations.
    mixture = np.c_[
        log_uniform(random, 0.4, 1.6) * random.lognormal(0, 0.4, count),
        random.normal([0.8, 0, 0], [0.35, 0.3, 0.8], (count, 3)),
    ]
    mixed: Floats = mixture @ np.stack([spikes, waves, np.gradient(spikes), np.gradient(waves)])
    return mixed


def _bell(distance: Floats) -> Floats:
    bell: Floats = np.exp(-0.5 * distance**2)
    return bell
