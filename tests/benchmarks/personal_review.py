"""A simulated reader decides a patient's first seizures and the false rows around them.

Usage: python -m tests.benchmarks.personal_review CORPUS --folds MODELS

The rest is scored against a general model that never saw the patient. MODELS holds those, as
`detector.py fit` writes them.
"""

import argparse
from collections import Counter, defaultdict
from pathlib import Path

from reviewer.detection.analysis import analyse
from reviewer.detection.model import Model, load_model
from reviewer.detection.recipe import Labels, get_recipe
from reviewer.detection.recipes.personal_forest.threshold import PAPER_THRESHOLD
from reviewer.learning.labelled import apart
from reviewer.learning.metrics.event_scoring import count_rows
from reviewer.learning.personal import learn_from_review
from reviewer.recording.opening import open_recording
from reviewer.support.job import Job
from reviewer.support.spans import covered_s
from tests.benchmarks.detector import PATIENTS, judges
from tests.benchmarks.personal_clips import lay_out, read_clips

REVIEWED = 2
LEAST_SEIZURES = 4
AFTER_S = 60  # of a reviewed seizure, which the reader has seen too
JOB = Job(threads=1)


def general_models(corpus, folder):
    """For each person, the general model that never saw them."""
    models = {name: load_model(folder / f"{name}.model") for name in PATIENTS}
    return {person: models[name] for person, name in judges(corpus).items()}


def spans_of(events):
    return [(event.onset_s, event.end_s) for event in events]


def count(analysis, seizures, threshold=None, from_s=0):
    rows = [span for span in spans_of(analysis.events(threshold)) if span[0] >= from_s]
    counts = count_rows([span for span in seizures if span[0] >= from_s], rows)
    # One endless row is no false row, so the flagged time is given too.
    counts["quiet_s"] = round(sum(span[1] - span[0] - covered_s(span, seizures) for span in rows))
    return counts


def learn(recording, general, accepted, until_s):
    """Accept these seizures, and reject the other detections that begin before `until_s`."""
    analysis = analyse(recording, general, JOB)
    rejected = [span for span in apart(spans_of(analysis.events()), accepted) if span[0] < until_s]
    labels = Labels(accepted, tuple(rejected))
    return analysis, learn_from_review(recording, analysis, labels, general, job=JOB)


def same_recording(clips, general):
    """As in the window. Quiet clips repeat here, so rejecting one removes its copies."""
    recording, seizures = lay_out(clips)
    stop_s = seizures[REVIEWED - 1][1] + AFTER_S
    analysis, learned = learn(recording, general, seizures[:REVIEWED], stop_s)
    analyses = {"general": analysis, "personal": learned.analysis}
    return {name: count(result, seizures, from_s=stop_s) for name, result in analyses.items()}


def next_recording(clips, general, others):
    """Models from a fully marked recording meet one that shares no clip with it."""
    numbers = [clip.number for clip in clips if clip.seizure][:REVIEWED]
    first, marked = lay_out([clip for clip in clips if clip.number in numbers])
    second, seizures = lay_out([clip for clip in clips if clip.number not in numbers])
    recipe = get_recipe("personal-forest")
    models = {
        "general": general,
        "personal": learn(first, general, marked, first.duration_s)[1].model,
        "forest": Model(recipe, recipe.fit(recipe.samples(first, Labels(marked), 0, JOB), 0, JOB)),
    }
    analyses = {name: analyse(second, model, JOB) for name, model in models.items()}
    results = {name: count(analysis, seizures) for name, analysis in analyses.items()}
    results["forest at 0.5"] = count(analyses["forest"], seizures, PAPER_THRESHOLD)
    for name in "general", "personal":
        for other in others:
            events = analyse(other, models[name], JOB).events()
            results[name].update(others_rows=len(events), others_s=round(other.duration_s))
    return results


def simulate(corpus, models):
    """{protocol: {patient: {model: counts}}}."""
    results = defaultdict(dict)
    for folder in sorted(path for path in (corpus / "pieces").iterdir() if path.name in models):
        clips, general = read_clips(folder), models[folder.name]
        if sum(clip.seizure for clip in clips) < LEAST_SEIZURES:
            continue
        # Healthy people at rest, unseen by the general model: EEG that never repeats.
        resting = sorted(corpus.glob("eeg/rest-*/*.edf"))
        others = [open_recording(p) for p in resting if models.get(p.parent.name) is general]
        protocols = {
            "same recording, two seizures reviewed": same_recording(clips, general),
            "next recording, after two seizures": next_recording(clips, general, others),
        }
        for protocol, counts in protocols.items():
            results[protocol][folder.name] = counts
    return results


def print_table(protocol, patients):
    names = list(next(iter(patients.values())))
    total = {name: sum((own[name] for own in patients.values()), Counter()) for name in names}
    print(f"\n{protocol}: seizures overlapped, false rows, seconds flagged outside seizures")
    print("| patient | seizures |", " | ".join(names), "|")
    for patient, results in (patients | {"all": total}).items():
        cells = (
            "{overlapped}, {false_rows}, {quiet_s}".format_map(results[name]) for name in names
        )
        print(f"| {patient} | {results['general']['marked']} |", " | ".join(cells), "|")
    for name, counts in total.items():
        if hours := counts["others_s"] / 3600:
            print(f"{name}: {counts['others_rows']} rows in {hours:.1f} h of other people at rest")


def main(words=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--folds", type=Path, required=True, help="the general models")
    options = parser.parse_args(words)
    models = general_models(options.corpus, options.folds)
    for protocol, patients in simulate(options.corpus, models).items():
        print_table(protocol, patients)


if __name__ == "__main__":
    main()
