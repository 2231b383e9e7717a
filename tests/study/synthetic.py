"""Synthetic recordings and feature tables, and a recipe that learns them by heart."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from reviewer.detection.recipe import Classifier, Recipe, Sample
from reviewer.detection.scores import Scores
from reviewer.features.windows import Windows
from reviewer.learning.labelled import Labelled
from tests.builders import noise, write_edf


def sample(values, positive, channels=("C3-P3",)):
    """From (window, feature), the same on every channel."""
    values = np.repeat(np.asarray(values, np.float32)[:, None], len(channels), axis=1)
    names = tuple(f"f{column}" for column in range(values.shape[2]))
    usable = np.ones(values.shape[:2], bool)
    windows = Windows(np.arange(len(values)) * 2.5, 5.0, 2.5, channels, names, values, usable)
    return Sample(windows, np.asarray(positive), np.ones(len(values)))


def patients(count, windows=80, shift=0.0):
    """Each class of each patient is a cloud of its own. Only `shift` in f0 marks seizures."""
    random = np.random.default_rng(0)
    positive = np.arange(windows) < windows // 2
    sources = []
    for number in range(count):
        values = random.normal(size=(2, 3))[positive * 1] + random.normal(0, 0.02, (windows, 3))
        values[positive, 0] += shift
        sources.append(Labelled(f"p{number}.csv", f"p{number}", sample(values, positive)))
    return sources


@dataclass
class Nearest(Classifier):
    rows: np.ndarray
    positive: np.ndarray
    threshold = 0.5
    parts = None

    def predict(self, windows):
        return Scores.of(windows, self.positive[KDTree(self.rows).query(windows.values[:, 0])[1]])


class ByHeart(Recipe):
    name = "by-heart"
    windows = samples = restore = None  # it is given ready-made tables only

    def fit(self, samples, seed, job):
        rows = np.concatenate([one.windows.values[one.weight > 0, 0] for one in samples])
        return Nearest(rows, np.concatenate([one.positive[one.weight > 0] for one in samples]))


def write_archive(folder, names, seconds=200, seizures=((60, 50),)):
    """A folder for each patient: noise, with a 5 Hz rhythm in each (onset_s, duration_s)."""
    time_s = np.arange(seconds * 128) / 128
    for seed, name in enumerate(names):
        samples = noise(2, seconds, 128, seed)
        for onset_s, duration_s in seizures:
            during = (time_s >= onset_s) & (time_s < onset_s + duration_s)
            samples += 60 * np.sin(2 * np.pi * 5 * time_s) * during
        notes = [(*seizure, "Seizure") for seizure in seizures]
        write_edf(folder / name / "day.edf", samples, ["C3-P3", "C4-P4"], 128, notes=notes)
    return folder
