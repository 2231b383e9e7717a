"""How much muscle artefact reduction removes, and how much EEG it leaves.

Usage: python tests/benchmarks/artefacts.py CORPUS [WITH_MUSCLE]

WITH_MUSCLE holds copies of CORPUS/eeg's patients with muscle added over their seizures. Without
it, synthetic muscle is added here: eight sources of 15-100 Hz noise at the temples and forehead.
Either way the figures show what the method does to noise, and are no clinical accuracy.
"""

import sys
from pathlib import Path

import numpy as np
from scipy import signal

import reviewer
from reviewer.recording.formats.memory import recording_from_array
from reviewer.recording.montage.samples import longitudinal_traces

PAGE_S = 10
MOST_PAGES = 3  # of one seizure, so that long ones do not outweigh the rest
MUSCLE_UV = {"T7": 100, "T8": 100, "F7": 80, "F8": 80, "P7": 60, "P8": 60, "Fp1": 60, "Fp2": 60}
random = np.random.default_rng(0)


def band(samples, rate_hz, low_hz, high_hz):
    sections = signal.butter(4, (low_hz, high_hz), "bandpass", fs=rate_hz, output="sos")
    return signal.sosfiltfilt(sections, samples)


def kept(clean, result):
    return 1 - np.sum((result - clean) ** 2) / np.sum(clean**2)


def with_muscle(recording, onset_s):
    """A recording of the page and 4 s around it, with muscle throughout."""
    labels, rate_hz, samples = longitudinal_traces(recording, onset_s - 4, PAGE_S + 8)
    sections = signal.butter(2, (15, 100), "bandpass", fs=rate_hz, output="sos")
    sources = signal.sosfilt(sections, random.standard_normal((8, samples.shape[1])))
    noise = {}
    for name in sorted({name for label in labels for name in label.split("-")}):
        own = [size * (name == site) for site, size in MUSCLE_UV.items()]
        noise[name] = (own + 8 * random.standard_normal(8)) @ sources
    added = [noise[label.split("-")[0]] - noise[label.split("-")[1]] for label in labels]
    return recording_from_array(samples + added, rate_hz, labels)


def seizure_pages(corpus, noisy_folder):
    for path in sorted([*corpus.glob("eeg/chb*/*.edf"), *corpus.glob("eeg/PN*/*.edf")]):
        recording = reviewer.open(path)
        copy = noisy_folder and reviewer.open(noisy_folder / path.parent.name / path.name)
        for note in recording.source.notes():
            for page in range(min(int(note.duration_s // PAGE_S), MOST_PAGES)):
                onset_s = note.onset_s + page * PAGE_S
                noisy = (copy, onset_s) if copy else (with_muscle(recording, onset_s), 4)
                yield page_figures((recording, onset_s), noisy)


def page_figures(clean_page, noisy_page):
    _, rate_hz, clean = longitudinal_traces(*clean_page, PAGE_S)
    noisy = longitudinal_traces(*noisy_page, PAGE_S)[2]
    reduced = longitudinal_traces(*noisy_page, PAGE_S, reduce_artefacts=True)[2]
    untouched = longitudinal_traces(*clean_page, PAGE_S, reduce_artefacts=True)[2]
    rhythms = [band(page, rate_hz, 4, 12).ravel() for page in (clean, reduced, untouched)]
    removed = 1 - np.sum((reduced - clean) ** 2) / np.sum((noisy - clean) ** 2)
    # The page's own muscle goes too, which the first figure counts as an error.
    added_only = 1 - np.sum((reduced - untouched) ** 2) / np.sum((noisy - clean) ** 2)
    return removed, added_only, *np.corrcoef(rhythms)[0, 1:]


def spike_wave(corpus):
    recording = reviewer.open(corpus / "absence" / "absence.edf")
    (note,) = recording.source.notes()
    span = note.onset_s, note.duration_s
    _, rate_hz, clean = longitudinal_traces(recording, *span)
    reduced = longitudinal_traces(recording, *span, reduce_artefacts=True)[2]
    return kept(band(clean, rate_hz, 14, 35), band(reduced, rate_hz, 14, 35))


def main():
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    corpus, *noisy = map(Path, sys.argv[1:])
    figures = np.array(list(seizure_pages(corpus, noisy[0] if noisy else None)))
    names = "added power removed, against the clean page", "against the clean page, reduced too"
    names += "4-12 Hz correlation", "the same, with no muscle added"
    print(f"{len(figures)} pages of seizure")
    for name, column, target in zip(names, figures.T, (0.8, 0.8, 0.85, 0.85), strict=True):
        low, median = np.percentile(column, (5, 50))
        share = np.mean(column >= target)
        print(f"{name}: median {median:.3f}, 5th percentile {low:.3f}, {share:.1%} reach {target}")
    print(f"14-35 Hz kept of clean spike-wave: {spike_wave(corpus):.3f}")


if __name__ == "__main__":
    main()
