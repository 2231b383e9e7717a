"""The rows of the trend strip, and what they are drawn from."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from enum import StrEnum

from reviewer.detection.scores import Scores
from reviewer.features.trends import Trends
from reviewer.gui.traces.marks import MarkIndex
from reviewer.recording.recording import Recording
from reviewer.support.arrays import Floats


class Row(StrEnum):
    """From the top down. The values are stored in settings."""

    NOTES = "notes"
    EXPERT = "expert"
    DETECTOR = "detector"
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
    Row.NOTES: ("Notes", 1.0, "Annotations other than seizures"),
    Row.EXPERT: ("Expert", 1.0, "Seizures marked by people; rejected ones are thin and grey"),
    Row.DETECTOR: ("Detector", 1.0, "Detections; rejected ones are thin and grey"),
    Row.PROBABILITY: ("Probability", 2.4, "Highest seizure probability; hatched where not judged"),
    Row.RISK: ("Risk (research)", 2.0, "Risk of a coming seizure. Research only; not a warning"),
    Row.LEFT_SPECTRUM: ("Left spectrum", 1.9, f"Left hemisphere: {_SPECTRUM}"),
    Row.RIGHT_SPECTRUM: ("Right spectrum", 1.9, f"Right hemisphere: {_SPECTRUM}"),
    Row.AMPLITUDE: ("aEEG", 2.2, "Left blue, right red; linear to 10 µV, logarithmic above"),
    Row.ASYMMETRY: ("Asymmetry", 1.7, "More power on the right (red, up) or left (blue, down)"),
    Row.HEART: ("Heart rate", 1.8, "Beats a minute; blank where the ECG is unreadable"),
    Row.QUALITY: ("Poor signal", 1.0, "The share of derivations that are flat or swamped"),
}
COMPACT_HIDDEN = frozenset({Row.NOTES, Row.AMPLITUDE, Row.ASYMMETRY, Row.QUALITY})
TREND_ROWS = (Row.LEFT_SPECTRUM, Row.RIGHT_SPECTRUM, Row.AMPLITUDE, Row.ASYMMETRY, Row.QUALITY)


@dataclass(frozen=True, slots=True)
class Content:
    """Everything that the strip has been given."""

    recording: Recording | None = None
    marks: MarkIndex = field(default_factory=MarkIndex)
    notes: MarkIndex = field(default_factory=MarkIndex)
    selected: Hashable | None = None
    scores: Scores | None = None
    threshold: float | None = None
    trends: Trends | None = None
    heart: tuple[Floats, Floats] | None = None  # centres of even steps, beats a minute
    risk: Scores | None = None

    def offers(self, row: Row) -> bool:
        """Rows that only some recordings or models have take no room without their data."""
        optional = {Row.NOTES: self.notes.marks or None, Row.HEART: self.heart, Row.RISK: self.risk}
        return optional.get(row, True) is not None
