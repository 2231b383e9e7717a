"""A recipe that fits in no time, and synthetic archives for it, to test all around a recipe."""

import json
from dataclasses import dataclass, field

import numpy as np

from reviewer.detection.recipe import Classifier, Output, Recipe
from reviewer.detection.sampling import draw_windows
from reviewer.detection.scores import Scores
from reviewer.features.windows import Windows
from reviewer.recording.montage.derivation import read_derivations
from reviewer.recording.montage.montages import detection_montage
from tests.builders import noise, write_edf

RATE_HZ = 100
LABELS = ["Fp1", "F7", "T7", "P7"]


@dataclass
class Loudness(Classifier):
    """Flags the seconds that are louder than `middle_uv`."""

    middle_uv: float
    threshold: float = 0.5
    feature_names: tuple = ("size",)

    def predict(self, windows):
        size_uv = windows.values[:, :, 0].max(axis=1)
        return Scores.of(windows, size_uv / (size_uv + self.middle_uv))

    def parts(self):
        return {"toy.json": json.dumps(self.middle_uv).encode()}


@dataclass
class Toy(Recipe):
    """It remembers what it was asked to do."""

    name: str = "toy"
    version: int = 1
    output: Output = Output.EEG_SEIZURE
    personal: bool = False
    sampled: list = field(default_factory=list)  # names of recordings
    fitted: list = field(default_factory=list)  # the samples of each fit
    montages: list = field(default_factory=list)

    def windows(self, recording, job):
        derivations = detection_montage(recording).derivations
        labels = tuple(derivation.label for derivation in derivations)
        self.montages.append(labels)
        rate = round(derivations[0].rate_hz)
        for segment in recording.segments:
            seconds = int(segment.duration_s)
            traces = read_derivations(recording, derivations, segment, 0, seconds * rate)
            size_uv = traces.reshape(len(labels), seconds, rate).std(axis=2).T
            onset_s = segment.start_s + np.arange(seconds, dtype=float)
            yield Windows(onset_s, 1.0, 1.0, labels, ("size",), size_uv[..., None], size_uv > 0)

    def samples(self, recording, labels, seed, job):
        self.sampled.append(recording.name)
        return draw_windows(self.windows(recording, job), labels, 1000, 200, seed)

    def fit(self, samples, seed, job):
        self.fitted.append(list(samples))
        size_uv = np.concatenate([s.windows.values[s.weight > 0].max(axis=(1, 2)) for s in samples])
        positive = np.concatenate([s.positive[s.weight > 0] for s in samples])
        return Loudness(float(np.median(size_uv[positive]) + np.median(size_uv[~positive])) / 2)

    def restore(self, parts, version):
        return Loudness(json.loads(parts["toy.json"]))


def write_night(path, seizures=(), *, loud=None, seconds=600, seed=0, marked=True, **more):
    """Noise with marked `seizures`. The spans in `loud`, by default those, have a 3 Hz rhythm."""
    labels = more.pop("labels", LABELS)
    samples = noise(len(labels), seconds, RATE_HZ, seed)
    for from_s, to_s in seizures if loud is None else loud:
        time_s = np.arange((to_s - from_s) * RATE_HZ) / RATE_HZ
        phases = np.arange(len(labels))[:, None] * 2.0
        samples[:, from_s * RATE_HZ : to_s * RATE_HZ] += 150 * np.sin(6 * np.pi * time_s + phases)
    notes = [(from_s, to_s - from_s, "Seizure") for from_s, to_s in seizures if marked]
    return write_edf(path, samples, labels, RATE_HZ, notes=notes, **more)


def write_archive(folder):
    """Of four seizures one is silent, and two bursts are no seizures."""
    write_night(folder / "ann" / "a.edf", [(100, 130)], seed=1)
    write_night(folder / "ann" / "b.edf", [], loud=[(300, 310)], seed=2)
    write_night(folder / "bob" / "a.edf", [(50, 100), (400, 420)], loud=[(50, 100)], seed=3)
    write_night(folder / "cy" / "a.edf", [(200, 240)], loud=[(200, 240), (500, 505)], seed=4)
    write_night(folder / "di" / "a.edf", seed=5)
    return folder
