"""A synthetic patient, whose events are rhythms on a few electrodes in noise."""

import numpy as np

from tests.builders import noise

RATE_HZ = 128
LABELS = ["Fp1", "F7", "T7", "P7", "O1", "Fp2", "F8", "T8", "P8", "O2"]
EVENT_S = 30
# Each kind's electrode and frequency in Hz.
SEIZURE, MIRRORED, ARTEFACT = ("T7", 4), ("T8", 4), ("Fp2", 11)


def eeg(events, seconds=600, seed=0, labels=LABELS):
    """(channel, sample) in µV, with `events` as {onset_s: kind}."""
    samples = noise(len(labels), seconds, RATE_HZ, seed)
    random = np.random.default_rng(seed)
    time_s = np.arange(EVENT_S * RATE_HZ) / RATE_HZ
    for onset_s, (electrode, hz) in events.items():
        size_uv, pitch = random.uniform(100, 130), random.uniform(0.96, 1.04)
        rhythm = size_uv * np.sin(2 * np.pi * hz * pitch * time_s)
        samples[labels.index(electrode), onset_s * RATE_HZ :][: len(rhythm)] += rhythm
    return samples


def spans(*onsets_s):
    return tuple((onset_s, onset_s + EVENT_S) for onset_s in onsets_s)


def middles(events):
    """To the nearest 5 s: where each event would begin, were it `EVENT_S` long."""
    return [5 * round((one.onset_s + one.duration_s / 2 - EVENT_S / 2) / 5) for one in events]
