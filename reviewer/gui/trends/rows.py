"""The rows of the trend strip, and what they are drawn from."""

from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from reviewer.detection.scores import Scores
from reviewer.features.trend_columns import heart_columns, reduce_to_columns
from reviewer.features.trends import Trends
from reviewer.gui.drawing.marks import MarkIndex, MarkKind
from reviewer.recording.recording import Recording, SignalKind
from reviewer.support.arrays import Floats


class TrendRow(StrEnum):
    """From the top down. The values are stored in settings."""

    NOTES = "notes"
    EXPERT = "expert"
    DETECTOR = "detector"
    REVIEWER = "reviewer"
    PROBABILITY = "probability"
    RISK = "risk"
    LEFT_SPECTRUM = "left-spectrum"
    RIGHT_SPECTRUM = "right-spectrum"
    AMPLITUDE = "amplitude"
    ASYMMETRY = "asymmetry"
    HEART = "heart"
    QUALITY = "quality"

    @property
    def caption(self) -> str:
        return _ABOUT[self][0]

    @property
    def lines(self) -> float:
        """The preferred height, in lines of text. Rows of one line never grow."""
        return _ABOUT[self][1]

    @property
    def description(self) -> str:
        return _ABOUT[self][2]


_SPECTRUM = "power from 0 Hz (bottom) to 20 Hz; dark blue is low, yellow and red are high"
_ABOUT = {
    TrendRow.NOTES: ("Notes", 1.0, "Annotations other than seizures"),
    TrendRow.EXPERT: ("Expert", 1.0, "Seizures marked by people; rejected ones are thin and grey"),
    TrendRow.DETECTOR: ("Detector", 1.0, "Detections; rejected ones are thin and grey"),
    TrendRow.REVIEWER: (
        "Reviewer",
        1.0,
        "Seizures that you added, and events whose edges you moved",
    ),
    TrendRow.PROBABILITY: (
        "Probability",
        2.8,
        "Seizure probability; hatched or amber where not judged",
    ),
    TrendRow.RISK: (
        "Risk (research)",
        2.0,
        "Risk of a coming seizure. Research only; not a warning",
    ),
    TrendRow.LEFT_SPECTRUM: ("Left spectrum", 2.3, f"Left hemisphere: {_SPECTRUM}"),
    TrendRow.RIGHT_SPECTRUM: ("Right spectrum", 2.3, f"Right hemisphere: {_SPECTRUM}"),
    TrendRow.AMPLITUDE: ("aEEG", 2.2, "Left blue, right red; linear to 10 µV, logarithmic above"),
    TrendRow.ASYMMETRY: (
        "Asymmetry",
        1.7,
        "More power on the right (red, up) or left (blue, down)",
    ),
    TrendRow.HEART: ("Heart rate", 2.3, "Beats a minute; blank where the ECG is unreadable"),
    TrendRow.QUALITY: ("Poor signal", 1.0, "The share of derivations that are flat or swamped"),
}
COMPACT_HIDDEN = frozenset(
    {TrendRow.NOTES, TrendRow.AMPLITUDE, TrendRow.ASYMMETRY, TrendRow.QUALITY}
)
LANES = {
    TrendRow.NOTES: MarkKind.NOTE,
    TrendRow.EXPERT: MarkKind.EXPERT,
    TrendRow.DETECTOR: MarkKind.DETECTION,
    TrendRow.REVIEWER: MarkKind.ADDED,
}
TREND_ROWS = (
    TrendRow.LEFT_SPECTRUM,
    TrendRow.RIGHT_SPECTRUM,
    TrendRow.AMPLITUDE,
    TrendRow.ASYMMETRY,
    TrendRow.QUALITY,
)


@dataclass(frozen=True, slots=True)
class Content:
    """Everything that the strip has been given."""

    recording: Recording | None = None
    marks: MarkIndex = field(default_factory=MarkIndex)
    notes: MarkIndex = field(default_factory=MarkIndex)
    scores: Scores | None = None
    threshold: float | None = None
    trends: Trends | None = None
    heart: tuple[Floats, Floats] | None = None  # centres of even steps, beats a minute
    risk: Scores | None = None

    def offers(self, row: TrendRow) -> bool:
        """Rows that only some recordings or models have take no room without their data."""
        if row in (TrendRow.NOTES, TrendRow.REVIEWER):
            return LANES[row] in self.index(row).kinds
        if row in TREND_ROWS and self.recording and not self.trends:
            return any(channel.kind is SignalKind.EEG for channel in self.recording.channels)
        return {TrendRow.HEART: self.heart, TrendRow.RISK: self.risk}.get(row, True) is not None

    def index(self, row: TrendRow) -> MarkIndex:
        return self.notes if row is TrendRow.NOTES else self.marks

    def reading(self, row: TrendRow | None, from_s: float, to_s: float) -> str:
        """What a row shows over a short stretch, in words; empty if words add nothing."""
        edges_s = np.array([from_s, to_s])
        if row in LANES:
            marks = self.index(row).between(from_s, to_s)
            return " · ".join([mark.caption for mark in marks if mark.kind is LANES[row]][:3])
        if row in (TrendRow.PROBABILITY, TrendRow.RISK):
            scores = self.risk if row is TrendRow.RISK else self.scores
            peak = peak_probability(scores, edges_s)[0] if scores else np.nan
            return "not judged" if np.isnan(peak) else f"{peak:.2f}"
        if row is TrendRow.HEART and self.heart:
            bpm = heart_columns(*self.heart, edges_s)[1][0]
            return "unreadable" if np.isnan(bpm) else f"{bpm:.0f} a minute"
        return ""


def peak_probability(scores: Scores, edges_s: Floats) -> Floats:
    return reduce_to_columns(np.fmax, scores.probability, scores.onset_s, scores.window_s, edges_s)
