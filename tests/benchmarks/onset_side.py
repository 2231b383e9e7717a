"""How often the suggested side is the one that Siena's experts give for the patient.

Usage: python tests/benchmarks/onset_side.py CORPUS [--detected]

The margin that names a side is chosen for each patient on the other nine. With --detected, the
events are the shipped model's detections of those seizures, and not the experts' marks.
"""

import sys
from collections import Counter
from pathlib import Path

import reviewer
from reviewer.features.onset import MARGIN, locate_onset

SIDES = dict.fromkeys(("PN00", "PN11", "PN17"), "right") | {"PN10": "bilateral"}
SIDES |= dict.fromkeys(("PN01", "PN05", "PN06", "PN07", "PN12", "PN14"), "left")
MARGINS = (0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5)
COST_OF_WRONG = 3  # in correct answers


def seizures(corpus, detected):
    for patient in sorted(SIDES):
        for path in sorted(corpus.glob(f"eeg/{patient}/*.edf")):
            recording = reviewer.open(path)
            events = marks = recording.source.notes()
            if detected:
                found = reviewer.detect(recording)
                firsts = (next((e for e in found if overlap(e, mark)), None) for mark in marks)
                events = filter(None, firsts)
            for event in events:
                yield patient, locate_onset(recording, event.onset_s, event.duration_s)


def overlap(event, mark):
    return event.onset_s < mark.onset_s + mark.duration_s and mark.onset_s < event.end_s


def outcomes(onsets, margin):
    counts = Counter()
    for patient, onset in onsets:
        side = onset.side_at(margin)
        if side in (None, SIDES[patient]):
            counts["correct" if side else "unclear"] += 1
        else:
            counts["bilateral for one side" if side == "bilateral" else "wrong"] += 1
    return counts


def utility(counts):
    return counts["correct"] - counts["bilateral for one side"] - COST_OF_WRONG * counts["wrong"]


def main():
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    onsets = list(seizures(Path(sys.argv[1]), "--detected" in sys.argv))
    left_out = Counter()
    for patient, side in sorted(SIDES.items()):
        own = [entry for entry in onsets if entry[0] == patient]
        others = [entry for entry in onsets if entry[0] != patient]
        margin = max(MARGINS, key=lambda margin: utility(outcomes(others, margin)))
        left_out += outcomes(own, margin)
        print(f"{patient} ({side}), margin {margin}")
        for _, onset in own:
            asymmetry = onset.asymmetry and round(onset.asymmetry, 2)
            print(f"  {asymmetry}  {onset.side}  {', '.join(onset.derivations)}")
    print(f"{len(onsets)} seizures, patients left out: {dict(left_out)}")
    print(f"at the shipped margin of {MARGIN}: {dict(outcomes(onsets, MARGIN))}")


if __name__ == "__main__":
    main()
