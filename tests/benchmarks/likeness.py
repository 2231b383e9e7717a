"""How often the gallery calls a seizure, and other EEG, like an accepted seizure.

Usage: python tests/benchmarks/likeness.py CORPUS

Each recording's first seizure is taken as accepted. The other EEG is 10 s in every 37.
"""

import sys
from collections import Counter
from pathlib import Path

import reviewer
from reviewer.features.likeness import arrange, describe_events
from reviewer.recording.montage.montages import available_montages
from reviewer.support.spans import overlap


def calls(paths):
    """Counts by (whether it is a seizure, whether it is called alike)."""
    counts = Counter()
    for recording in map(reviewer.open, paths):
        seizures = [(n.onset_s, n.onset_s + n.duration_s) for n in recording.source.notes()]
        other = [
            (from_s, from_s + 10)
            for from_s in range(5, int(recording.duration_s) - 15, 37)
            if not any(overlap((from_s - 5, from_s + 15), seizure) for seizure in seizures)
        ]
        derivations = available_montages(recording)[0].derivations
        events = describe_events(recording, derivations, seizures + other)
        for place in arrange(events[1:], events[:1], [1] * (len(events) - 1)):
            counts[place.index < len(seizures) - 1, place.like_accepted] += 1
    return counts


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    corpus = Path(sys.argv[1])
    counts = calls(sorted([*corpus.glob("eeg/chb*/*.edf"), *corpus.glob("eeg/PN*/*.edf")]))
    for name, seizure in (("later seizures", True), ("other EEG", False)):
        alike = counts[seizure, True]
        print(f"{name}: {alike} of {alike + counts[seizure, False]} are called alike")
