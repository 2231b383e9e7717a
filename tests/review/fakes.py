"""Flat recordings and analyses with chosen scores, for the logic of a review."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from reviewer.annotations.event import Event, EventKind
from reviewer.detection.analysis import Analysis
from reviewer.detection.recipe import Output
from reviewer.detection.scores import EventRule, Scores
from reviewer.recording.recording import Channel, Recording, Segment


@dataclass
class NamedSource:
    name: str

    def fingerprint(self):
        return self.name

    def read(self, channels, segment, first, stop):
        return np.zeros((len(channels), stop - first), np.float32)


def blank_recording(duration_s=3600, fingerprint="0123abcd"):
    channels, segments = (Channel(0, "Cz", 100, "uV"),), (Segment(0, 0.0, float(duration_s)),)
    return Recording(None, datetime(2024, 1, 1, 22), channels, segments, NamedSource(fingerprint))


def analysis_of(*raised, duration_s=3600, name="one", output=Output.EEG_SEIZURE, complete=True):
    """Each of `raised` is (from_s, to_s, probability). The default threshold is 0.5."""
    probability = np.zeros(duration_s, np.float32)
    for from_s, to_s, value in raised:
        probability[from_s:to_s] = value
    onsets_s = np.arange(duration_s, dtype=float)
    scores = Scores(onsets_s, 1.0, 1.0, probability, ("Cz",), probability[:, None])
    return Analysis(
        name, f"id-{name}", "default", output, 0.5, EventRule(), scores, None, (), complete
    )


def mark(from_s, to_s, text="Seizure"):
    return Event(float(from_s), float(to_s - from_s), text, EventKind.SEIZURE)


def candidate(from_s, to_s, confidence=0.7):
    return Event(float(from_s), float(to_s - from_s), "", EventKind.DETECTION, confidence)


def spans(rows):
    return [(row.onset_s, row.end_s) for row in rows]


def ids(review):
    return [row.id for row in review.rows]


def statuses(review):
    return [row.status for row in review.rows]


def press(time_s, text="Button"):
    return Event(float(time_s), 0.0, text, patient_event=True)
