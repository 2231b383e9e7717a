"""How long the personal recipes take: to classify one window, and to learn from a day's review.

Usage: python -m tests.benchmarks.personal_speed CORPUS [DAY.edf]

Times are wall-clock, with the processor time after them. The day's file comes from
`long_recording`; its review is invented, with enough decisions to fill every kind of example.
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from reviewer.detection.analysis import analyse
from reviewer.detection.model import load_model
from reviewer.detection.recipe import Labels, get_recipe
from reviewer.learning.personal import learn_from_review
from reviewer.recording.opening import open_recording
from tests.benchmarks.personal_paper import JOB, chb01_windows

DECISIONS = 40  # half of them accepted
EVENT_S = 60


def timed(work, repeats=1):
    """The median wall and processor seconds of a call."""
    times = []
    for _ in range(repeats):
        began = np.array([time.perf_counter(), time.process_time()])
        work()
        times.append([time.perf_counter(), time.process_time()] - began)
    return np.median(times, axis=0)


def time_windows(corpus, recipe):
    """On one core, for 18 derivations."""
    sample, _ = chb01_windows(corpus, recipe)
    classifier = recipe.fit([sample], 0, JOB)
    recording = open_recording(corpus / "eeg" / "chb01" / "chb01_1.edf")
    tables = list(recipe.windows(recording, JOB))
    one, count = tables[0].take(slice(1)), sum(map(len, tables))
    figures = {
        "one window alone": timed(lambda: classifier.predict(one), 50),
        "a window among others": timed(lambda: list(map(classifier.predict, tables)), 3) / count,
        "reading and preparing it": timed(lambda: list(recipe.windows(recording, JOB)), 3) / count,
    }
    for name, (wall_s, cpu_s) in figures.items():
        print(f"{recipe.name}, {name}: {1000 * wall_s:.2f} ms ({1000 * cpu_s:.2f} ms)")


def time_learning(path):
    """On all cores, beside plain detection in the same run."""
    recording, model = open_recording(path), load_model()
    analysis = analyse(recording, model)
    onsets_s = np.linspace(0, recording.duration_s, DECISIONS + 2)[1:-1]
    spans = tuple((onset_s, onset_s + EVENT_S) for onset_s in onsets_s)
    labels = Labels(spans[::2], spans[1::2])
    detecting = timed(lambda: analyse(recording, model))
    learning = timed(lambda: learn_from_review(recording, analysis, labels, model))
    print(
        f"learning from {recording.duration_s / 3600:.0f} h: {learning[0]:.1f} s "
        f"({learning[1]:.1f} s), {learning[0] / detecting[0]:.1f} times detection "
        f"({learning[1] / detecting[1]:.1f})"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("corpus", type=Path)
    parser.add_argument("day", type=Path, nargs="?")
    options = parser.parse_args()
    if options.day:
        time_learning(options.day)
    time_windows(options.corpus, get_recipe("personal-forest"))
    # Its speed does not depend on how well it is trained.
    time_windows(options.corpus, replace(get_recipe("personal-cnn"), max_epochs=1))


if __name__ == "__main__":
    main()
