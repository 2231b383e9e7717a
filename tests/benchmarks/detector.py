"""The figures of docs/detector.md: the default recipe on patients that it never saw.

Usage: python tests/benchmarks/detector.py fit CORPUS MODELS [NAME...]
       python tests/benchmarks/detector.py score CORPUS MODELS HARDER [--set-aside]

`fit` writes MODELS/NAME.model for fold-0, fold-1, fold-2 and development, each without the people
that it is scored on. `score` reads any release's models of those names. HARDER holds the folders
muscle, temporal and absences, from harder.py. Six patients are in no fold: they were drawn at
random before any trial, and `--set-aside` scores them with the development model.
"""

import sys
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

import reviewer
from reviewer.detection.analysis import analyse
from reviewer.detection.recipe import get_recipe
from reviewer.learning import training
from reviewer.learning.layouts.folders import find_labelled
from reviewer.recording.formats.memory import recording_from_array
from reviewer.support.job import Job

PATIENTS = {
    "fold-0": "PN01 PN07 PN10 chb10 chb16 chb19 chb22",
    "fold-1": "PN05 PN11 PN17 chb07 chb11 chb14 chb18",
    "fold-2": "PN12 PN14 chb01 chb04 chb06 chb08",
    "development": "PN00 PN06 chb02 chb03 chb12 chb15",
}
THRESHOLDS = 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8
JOB = Job(threads=1)


def recordings(corpus):
    paths = [path for part in ("eeg", "children", "icu") for path in corpus.glob(f"{part}/*/*.edf")]
    return sorted(path for path in paths if "doubt" not in path.name)


def judges(corpus):
    """For each person, the name of the model that never saw them."""
    names = {person: name for name, people in PATIENTS.items() for person in people.split()}
    folders = [path for part in ("eeg", "children", "icu") for path in (corpus / part).iterdir()]
    others = sorted({folder.name for folder in folders} - set(names))
    return names | {person: f"fold-{place % 3}" for place, person in enumerate(others)}


def fit(corpus, folder, names):
    recipe, judge = get_recipe("default"), judges(corpus)
    clips = [path for path in recordings(corpus) if path.parent.parent.name == "icu"]
    places = [corpus / "eeg", corpus / "children", *clips]
    sources = find_labelled(places, recipe, job=JOB, marks_only=True)
    for name in names or PATIENTS:
        unseen = name, "development"
        known = [source for source in sources if judge[Path(source.name).parent.name] not in unseen]
        training.train(known, recipe, job=JOB).save(folder / f"{name}.model")


def group_of(path):
    person = path.parent.name
    if person.startswith("icu"):
        return "icu, " + path.stem.split("_")[1]
    return "patients" if person[:2] == "PN" or person[:3] == "chb" else "no seizures"


def spliced(recording, random):
    """The same EEG in shuffled pieces of 5 to 30 s, joined as the patients' clips are."""
    segment, rate_hz = recording.segments[0], round(recording.channels[0].rate_hz)
    count, fade = segment.sample_count(rate_hz), rate_hz // 2
    samples = recording.read(range(len(recording.channels)), segment, 0, count)
    cuts = np.cumsum(random.integers(5, 30, count // rate_hz)) * rate_hz
    pieces = np.split(samples, cuts[cuts < count - rate_hz], axis=1)
    joined, *others = (pieces[place] for place in random.permutation(len(pieces)))
    rise = np.sin(np.linspace(0, np.pi / 2, fade))
    for piece in others:
        seam = joined[:, -fade:] * rise[::-1] + piece[:, :fade] * rise
        joined = np.hstack([joined[:, :-fade], seam, piece[:, fade:]])
    return recording_from_array(joined, rate_hz, [channel.label for channel in recording.channels])


def cases(corpus, harder, chosen):
    """Each recording of the `chosen` people, as its group, its person and itself."""
    random = np.random.default_rng(0)
    for path in recordings(corpus):
        if (person := path.parent.name) in chosen:
            yield group_of(path), person, reviewer.open(path)
            if person.startswith(("rest", "child")):
                yield "rest and children, as they are", person, reviewer.open(path)
                yield "rest and children, spliced", person, spliced(reviewer.open(path), random)
    for path in sorted(harder.glob("*/*/*.edf")):
        if path.parent.name in chosen:
            yield path.parent.parent.name, path.parent.name, reviewer.open(path)
    if "chb10" in chosen:  # no model has seen this clip, so any will do
        yield "absence clip", "chb10", reviewer.open(corpus / "absence/absence.edf")


def overlapping(span, others):
    return [other for other in others if other[0] < span[1] and other[1] > span[0]]


def count(recording, events):
    """The counts, and for each seizure that was overlapped the errors of its onset and end."""
    notes = [note for note in recording.source.notes() if note.text == "Seizure"]
    seizures = [(note.onset_s, note.onset_s + note.duration_s) for note in notes]
    rows = [(event.onset_s, event.end_s) for event in events]
    errors_s = [
        (abs(hits[0][0] - seizure[0]), abs(hits[-1][1] - seizure[1]))
        for seizure in seizures
        if (hits := overlapping(seizure, rows))
    ]
    false = sum(not overlapping(row, seizures) for row in rows)
    hours = recording.duration_s / 3600
    return Counter(hours=hours, seizures=len(seizures), hit=len(errors_s), false=false), errors_s


def score(corpus, folder, harder, set_aside):
    judge = {p: n for p, n in judges(corpus).items() if (n == "development") == set_aside}
    models = {name: reviewer.load_model(folder / f"{name}.model") for name in set(judge.values())}
    totals, errors_s = defaultdict(Counter), []
    for group, person, recording in cases(corpus, harder, judge):
        analysis = analyse(recording, models[judge[person]], JOB)
        counts, errors = count(recording, analysis.events())
        totals[group].update(counts)
        if group == "patients":
            totals[f"patients: {person}"].update(counts)
            errors_s += errors
        for threshold in THRESHOLDS if group in ("patients", "no seizures") else ():
            counts = count(recording, analysis.events(threshold))[0]
            totals[f"{group} at {threshold}"].update(counts)
    for group, total in sorted(totals.items()):
        line = "{hit:3} of {seizures:3} overlapped, {false:3} false rows in {hours:5.2f} h"
        print(f"{group:32}", line.format(**total))
    onset_s, end_s = np.median(errors_s, axis=0)
    far = np.mean(np.array(errors_s)[:, 1] > 30)
    print(f"median error: onset {onset_s:.1f} s, end {end_s:.1f} s; {far:.0%} of ends over 30 s")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["fit", corpus, folder, *names]:
            fit(Path(corpus), Path(folder), names)
        case ["score", corpus, folder, harder, *option]:
            score(Path(corpus), Path(folder), Path(harder), option == ["--set-aside"])
        case _:
            sys.exit(__doc__)
