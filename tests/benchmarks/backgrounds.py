"""How a model copes where a seizure has little or no background to be compared with.

Usage: python tests/benchmarks/backgrounds.py MODEL CORPUS/pieces/PATIENT...

Name patients that the model never saw. The files are made by cutting and repeating each patient's
longest seizure, if it lasts 40 s, so they are synthetic: they show a weakness, not an accuracy.
"""

import sys
from collections import defaultdict
from pathlib import Path

import numpy as np

import reviewer
from reviewer.recording.formats.memory import recording_from_array


def samples_of(path):
    recording = reviewer.open(path)
    segment, rate_hz = recording.segments[0], recording.channels[0].rate_hz
    return recording.read(range(len(recording.channels)), segment, 0, segment.sample_count(rate_hz))


def cases(patient, rate_hz):
    """Each as its name, its samples, and the seconds on either side that are not scored."""
    paths = sorted(patient.glob("*.edf"))
    seizures = [samples_of(path) for path in paths if "seizure" in path.name]
    quiet = np.hstack([samples_of(path) for path in paths if "seizure" not in path.name])
    longest = max(seizures, key=lambda samples: samples.shape[1])
    length = longest.shape[1]
    if length < 40 * rate_hz:
        return

    def repeated(samples, seconds):
        return np.tile(samples, seconds * rate_hz // samples.shape[1] + 1)[:, : seconds * rate_hz]

    middle, around = longest[:, length // 4 : 3 * length // 4], repeated(quiet, 1200)
    yield "10 min of seizure amid 40 min", np.hstack([around, repeated(middle, 600), around]), 1200
    yield "30 min of seizure amid 40 min", np.hstack([around, repeated(middle, 1800), around]), 1200
    yield "one whole seizure alone", longest, 0
    yield "20 s of seizure alone", repeated(longest[:, length // 2 - 10 * rate_hz :], 20), 0
    yield "10 min of seizure alone", repeated(middle, 600), 0
    yield "20 s of other EEG alone", repeated(quiet, 20), 0


def main():
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    model, shares = reviewer.load_model(sys.argv[1]), defaultdict(list)
    for patient in map(Path, sys.argv[2:]):
        channels = reviewer.open(next(patient.glob("*.edf"))).channels
        labels, rate_hz = [channel.label for channel in channels], round(channels[0].rate_hz)
        for name, samples, margin_s in cases(patient, rate_hz):
            flagged = np.zeros(samples.shape[1] // rate_hz, bool)
            for event in reviewer.detect(recording_from_array(samples, rate_hz, labels), model):
                flagged[int(event.onset_s) : int(event.end_s)] = True
            shares[name].append(flagged[margin_s : len(flagged) - margin_s].mean())
    for name, values in shares.items():
        hits = f"{np.count_nonzero(values)} of {len(values)}"
        print(f"{name}: flagged in {hits} patients, {np.mean(values):.0%} of its time")


if __name__ == "__main__":
    main()
