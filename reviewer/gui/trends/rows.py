"""The rows of the trend strip, and what they are drawn from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from reviewer.detection.scores import Scores
from reviewer.features.pauses import Pause
from reviewer.features.trend_columns import heart_columns, reduce_to_columns
from reviewer.features.trends import Trends
from reviewer.gui.drawing.marks import Mark, MarkIndex, MarkKind
from reviewer.recording.channels import listed
from reviewer.recording.quality.poor_signal import SignalQuality
from reviewer.recording.recording import Recording, SignalKind
from reviewer.support.arrays import Floats
from reviewer.support.spans import Span


class TrendRow(StrEnum):
    """From the top down. The values are stored in settings."""

    NOTES = "notes"
    OWN = "own-marks"
    PATIENT = "patient"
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
    SEEN = "seen"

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
    TrendRow.OWN: ("Marks", 1.0, "Marks of your own, other than seizures"),
    TrendRow.PATIENT: ("Patient", 1.0, "Button presses and diary entries; tall if a seizure"),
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
    TrendRow.HEART: ("Heart rate", 2.3, "Beats a minute; blank if unreadable, amber at a pause"),
    TrendRow.QUALITY: ("Poor signal", 1.0, "The share of channels that are poor; full at a half"),
    TrendRow.SEEN: ("Seen", 1.0, "The pages that have been on the screen"),
}
_TALL_SCREEN_PX, _LOW_SCREEN_PX = 900, 600
LANES = {
    TrendRow.NOTES: MarkKind.NOTE,
    TrendRow.OWN: MarkKind.OWN,
    TrendRow.PATIENT: MarkKind.PATIENT,
    TrendRow.EXPERT: MarkKind.EXPERT,
    TrendRow.DETECTOR: MarkKind.DETECTION,
    TrendRow.REVIEWER: MarkKind.ADDED,
}
TREND_ROWS = (
    TrendRow.LEFT_SPECTRUM,
    TrendRow.RIGHT_SPECTRUM,
    TrendRow.AMPLITUDE,
    TrendRow.ASYMMETRY,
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
    pauses: tuple[Pause, ...] = ()
    risk: Scores | None = None
    quality: SignalQuality | None = None
    seen: Sequence[Span] = ()

    def offers(self, row: TrendRow) -> bool:
        """Whether a row has anything to show. One that has not takes no room."""
        if row in LANES:
            return row is TrendRow.DETECTOR or LANES[row] in self.index(row).kinds
        if row in TREND_ROWS and self.recording and not self.trends:
            return any(channel.kind is SignalKind.EEG for channel in self.recording.channels)
        if row is TrendRow.QUALITY:
            return bool(self.quality and len(self.quality.row))
        optional = {TrendRow.HEART: self.heart, TrendRow.RISK: self.risk, TrendRow.SEEN: self.seen}
        return bool(optional.get(row, True))

    def index(self, row: TrendRow) -> MarkIndex:
        return self.notes if LANES.get(row) in self.notes.kinds else self.marks

    def marks_in(self, row: TrendRow | None, from_s: float, to_s: float) -> list[Mark]:
        """A lane's marks in a stretch; none for any other row."""
        if row is None or row not in LANES:
            return []
        return [mark for mark in self.index(row).between(from_s, to_s) if mark.kind is LANES[row]]

    def pauses_in(self, from_s: float, to_s: float) -> list[Pause]:
        return [pause for pause in self.pauses if pause.onset_s <= to_s and pause.end_s >= from_s]

    def reading(self, row: TrendRow | None, from_s: float, to_s: float) -> str:
        """What a plot shows over a short stretch, in words; empty if words add nothing."""
        edges_s = np.array([from_s, to_s])
        if row is TrendRow.QUALITY and self.quality and self.recording:
            causes = self.quality.causes_between(from_s, to_s).items()
            channels = self.recording.channels
            return listed([f"{channels[index].label} {cause.words}" for index, cause in causes])
        if row is TrendRow.HEART and (pauses := self.pauses_in(from_s, to_s)):
            return str(max(pauses, key=lambda pause: pause.duration_s))
        if row in (TrendRow.PROBABILITY, TrendRow.RISK):
            scores = self.risk if row is TrendRow.RISK else self.scores
            peak = peak_probability(scores, edges_s)[0] if scores else np.nan
            return "not judged" if np.isnan(peak) else f"{peak:.2f}"
        if row is TrendRow.HEART and self.heart:
            (low,), (high,) = heart_columns(*self.heart, edges_s)
            rates = "–".join(dict.fromkeys((f"{low:.0f}", f"{high:.0f}")))
            return "unreadable" if np.isnan(high) else f"{rates} a minute"
        return ""


def hidden_at_first(screen_px: int) -> frozenset[TrendRow]:
    """The rows that a screen of this height leaves to the traces, until the reader chooses."""
    if screen_px >= _TALL_SCREEN_PX:
        return frozenset()
    low = screen_px < _LOW_SCREEN_PX
    return frozenset(TREND_ROWS if low else (TrendRow.AMPLITUDE, TrendRow.ASYMMETRY))


def peak_probability(scores: Scores, edges_s: Floats) -> Floats:
    return reduce_to_columns(np.fmax, scores.probability, scores.onset_s, scores.window_s, edges_s)
