"""A simulated reviewer decides a patient's first two seizures and the false alarms before them.

Usage: python -m tests.benchmarks.personal_review CORPUS [--folds DIR] [--last]

The rest is scored by SzCORE's rules, against a general model that never saw the patient. Those
are trained here, or read from DIR, whose never_saw.json maps each file to its unseen patients.
"""

import argparse
import json
from collections import Counter
from pathlib import Path

import numpy as np

from reviewer.detection.analysis import analyse
from reviewer.detection.model import load_model
from reviewer.detection.recipe import Labels, get_recipe
from reviewer.learning.extraction import extract
from reviewer.learning.folds import assign_folds
from reviewer.learning.layouts.folders import find_labelled
from reviewer.learning.metrics.event_scoring import count_events
from reviewer.learning.personal import learn_from_review
from reviewer.learning.training import fit
from reviewer.recording.opening import open_recording
from reviewer.support.job import Job
from tests.benchmarks.personal_clips import lay_out, read_clips

REVIEWED = 2
LEAST_SEIZURES = 4
BEFORE_S, AFTER_S = 30, 60  # SzCORE's tolerance around a seizure
LOWER_THRESHOLDS = (0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45)
EAGER_THRESHOLD = 0.1  # at the default, the seizure-free people have too few alarms to count
JOB = Job(threads=1)


def trained_models(corpus):
    """For each patient, a general model from the four folds that they are not in."""
    recipe = get_recipe("default")
    extracted = extract(find_labelled([corpus / "eeg"], recipe), recipe)
    fold_of = assign_folds([one.source for one in extracted])
    models = {
        fold: fit([one for one in extracted if fold_of[one.source.group] != fold], recipe)
        for fold in set(fold_of.values())
    }
    return {patient: models[fold] for patient, fold in fold_of.items()}


def ready_models(folder):
    never_saw = json.loads((folder / "never_saw.json").read_text())
    models = {name: load_model(folder / name) for name in never_saw}
    return {patient: models[name] for name, patients in never_saw.items() for patient in patients}


def spans_of(events):
    return [(event.onset_s, event.end_s) for event in events]


def review(recording, seizures, general):
    """The general model's analysis, what the review teaches, and where the review stopped."""
    analysis = analyse(recording, general, JOB)
    accepted = seizures[:REVIEWED]
    rejected = [
        (start_s, end_s)
        for start_s, end_s in spans_of(analysis.events())
        if start_s < accepted[-1][0]
        and not any(start_s < to_s + AFTER_S and end_s > at_s - BEFORE_S for at_s, to_s in accepted)
    ]
    labels = Labels(accepted, tuple(rejected))
    learned = learn_from_review(recording, analysis, labels, general, job=JOB)
    return analysis, learned, accepted[-1][1] + AFTER_S


def count(events, seizures, duration_s, from_s=0):
    """Seizures, found and false events, and the seconds flagged away from any seizure."""
    flagged = [(max(start, from_s), end) for start, end in spans_of(events) if end > from_s]
    counts = count_events([one for one in seizures if one[0] >= from_s], flagged, duration_s)
    quiet = np.zeros(int(duration_s), bool)
    for start_s, end_s in flagged:
        quiet[int(start_s) : int(end_s)] = True
    for start_s, end_s in seizures:
        quiet[max(0, int(start_s) - BEFORE_S) : int(end_s) + AFTER_S] = False
    counts["flagged_s"] = int(quiet.sum())
    return counts


def compare(general, personal, *truth):
    """Both analyses at their own threshold; as a control, the general one at lower thresholds."""
    lower = {f"general at {t}": count(general.events(t), *truth) for t in LOWER_THRESHOLDS}
    own = {"general": general, "personal": personal}
    return {name: count(analysis.events(), *truth) for name, analysis in own.items()} | lower


def next_recording(reviewed, rest, general, others):
    """The saved model meets a recording that shares no clip with the reviewed one."""
    model = review(*lay_out(reviewed), general)[1].model
    recording, seizures = lay_out(rest)
    analyses = [analyse(recording, one, JOB) for one in (general, model)]
    results = compare(*analyses, seizures, recording.duration_s)
    for name, one in ("general", general), ("personal", model):
        results[name]["others"] = sum(len(analyse(other, one, JOB).events()) for other in others)
        results[name]["others_s"] = round(sum(other.duration_s for other in others))
    return results


def same_recording(reviewed, rest, general):
    """As in the window. Quiet clips repeat here, so rejecting one removes its copies."""
    recording, seizures = lay_out(reviewed + rest)
    analysis, learned, stop_s = review(recording, seizures, general)
    return compare(analysis, learned.analysis, seizures, recording.duration_s, stop_s)


def simulate(corpus, models, last=False):
    """{protocol: {patient: {detector: counts}}}."""
    results = {"next recording": {}, "same recording": {}}
    for folder in sorted(one for one in (corpus / "pieces").iterdir() if one.name in models):
        clips = read_clips(folder)[:: -1 if last else 1]
        numbers = [clip.number for clip in clips if clip.seizure]
        if len(numbers) < LEAST_SEIZURES:
            continue
        reviewed = [clip for clip in clips if clip.number in numbers[:REVIEWED]]
        rest = [clip for clip in clips if clip.number not in numbers[:REVIEWED]]
        general = models[folder.name]
        # Healthy people at rest, as unseen by the general model: EEG that never repeats.
        resting = sorted(corpus.glob("eeg/rest-*/*.edf"))
        others = [open_recording(p) for p in resting if models.get(p.parent.name) is general]
        results["next recording"][folder.name] = next_recording(reviewed, rest, general, others)
        results["same recording"][folder.name] = same_recording(reviewed, rest, general)
    return results


def rejections_only(corpus, models):
    """In seizure-free people, the false alarms after the first few, before and after learning."""
    total = Counter()
    for path in sorted(corpus.glob("eeg/*-*/*.edf")):
        recording, general = open_recording(path), models[path.parent.name]
        analysis = analyse(recording, general, JOB)
        events = analysis.events(EAGER_THRESHOLD)
        if rejected := min(3, len(events) // 2):
            labels = Labels(rejected=tuple(spans_of(events[:rejected])))
            learned = learn_from_review(recording, analysis, labels, general, EAGER_THRESHOLD, JOB)
            left = sum(learned.confidence(one) >= EAGER_THRESHOLD for one in events[rejected:])
            total.update(recordings=1, rejected=rejected, later=len(events) - rejected, left=left)
    return total


def errors(counts):
    return counts["seizures"] - counts["found"] + counts["false"]


def print_table(protocol, patients):
    names = next(iter(patients.values()))
    total = {name: sum((one[name] for one in patients.values()), Counter()) for name in names}
    print(f"\n{protocol}")
    print("| patient | seizures | general: missed | false | personal: missed | false |")
    for patient, results in (patients | {"all": total}).items():
        pair = results["general"], results["personal"]
        cells = [f"{one['seizures'] - one['found']} | {one['false']}" for one in pair]
        remark = " worse" * (errors(pair[1]) > errors(pair[0]))
        print(f"| {patient} | {pair[0]['seizures']} | {' | '.join(cells)} |{remark}")
    control = min((name for name in names if " at " in name), key=lambda name: errors(total[name]))
    for name in "general", "personal", control:
        one = total[name]
        print(
            f"{name}: {errors(one)} errors, {one['found']} found, {one['false']} false, "
            f"{one['flagged_s']} s of quiet EEG flagged"
            + f"; {one['others']} events in {one['others_s'] / 3600:.1f} h of other people at rest"
            * bool(one["others_s"])
        )


def main(words=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--folds", type=Path, help="a folder of ready general models")
    parser.add_argument("--last", action="store_true", help="review the last two seizures instead")
    options = parser.parse_args(words)
    models = ready_models(options.folds) if options.folds else trained_models(options.corpus)
    for protocol, patients in simulate(options.corpus, models, options.last).items():
        print_table(protocol, patients)
    if not options.last:
        print(f"\nrejections only: {dict(rejections_only(options.corpus, models))}")


if __name__ == "__main__":
    main()
