"""What the event list shows: one row for each possible seizure."""

from dataclasses import dataclass
from enum import StrEnum

from reviewer.annotations.event import Event
from reviewer.support.spans import Span

LONE_ONSET_S = 30.0  # a mark with no duration matches what begins this soon after it
REJECT_REASONS = (
    "Muscle or chewing",
    "Movement",
    "Electrode artefact",
    "Eye movement",
    "Sleep pattern",
    "Normal variant",
    "Interictal activity",
)


class Status(StrEnum):
    UNDECIDED = "undecided"
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    UNSURE = "unsure"  # looked at, so it counts as decided; neither a seizure nor a false alarm


class SeizureType(StrEnum):
    FOCAL = "focal"
    GENERALISED = "generalised"
    UNKNOWN = "unknown"


class Origin(StrEnum):
    """Who raised a detection. Where several agree, the earliest here gives the row its edges."""

    GENERAL = "general"
    ECG = "ecg"
    PERSONAL = "personal"


class Match(StrEnum):
    """How the detector compares with the expert marks."""

    MATCHED = "matched"
    EXTRA = "extra"
    MISSED = "missed"


class SortOrder(StrEnum):
    TIME = "time"
    CONFIDENCE = "confidence"  # highest first, after the rows that a person marked and no model saw


@dataclass(frozen=True, slots=True)
class Detection:
    """A model's event, with what the audit trail must say of it."""

    event: Event
    origin: Origin
    model_name: str = ""
    model_identity: str = ""
    threshold: float | None = None


@dataclass(frozen=True, slots=True)
class ReviewRow:
    """Its `id` lasts while the row is listed, but an untouched detection's follows its onset."""

    id: str
    onset_s: float
    duration_s: float
    marks: tuple[Event, ...] = ()  # the expert's, with their own edges
    detections: tuple[Detection, ...] = ()  # the current ones, or else those that were decided on
    confidence: float | None = None
    match: Match | None = None  # None without marks to compare, or before the detector has ended
    added: bool = False  # by the reviewer
    reranked: bool = False  # `confidence` is the personal model's
    status: Status = Status.UNDECIDED
    seizure_type: SeizureType | None = None
    reason: str = ""  # for rejecting
    comment: str = ""
    by: str = ""  # who last changed it
    at: str = ""  # when, in ISO 8601 with the UTC offset

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s

    @property
    def decided(self) -> bool:
        return self.status is not Status.UNDECIDED

    @property
    def evidence(self) -> tuple[Event, ...]:
        """The detections and marks behind the row."""
        return (*(detection.event for detection in self.detections), *self.marks)

    @property
    def channels(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(label for event in self.evidence for label in event.channels))

    @property
    def origins(self) -> tuple[Origin, ...]:
        return tuple(dict.fromkeys(detection.origin for detection in self.detections))

    @property
    def source(self) -> str:
        """Where the row comes from, in a few words for a list or a report."""
        words = ["added"] * self.added + ["expert"] * bool(self.marks)
        words += [_ORIGIN_WORDS[origin] for origin in self.origins]
        remark = f" ({self.match})" if self.match in (Match.EXTRA, Match.MISSED) else ""
        return " + ".join(words) + remark


_ORIGIN_WORDS = {Origin.GENERAL: "detector", Origin.ECG: "ECG", Origin.PERSONAL: "personal"}


def span_of(item: Event | ReviewRow) -> Span:
    return item.onset_s, item.end_s


def reach(item: Event | ReviewRow) -> Span:
    return item.onset_s, item.onset_s + (item.duration_s or LONE_ONSET_S)


@dataclass(frozen=True, slots=True)
class Detector:
    """A model whose detections were listed, and the threshold that they were listed at."""

    origin: Origin
    model_name: str
    model_identity: str
    threshold: float


@dataclass(frozen=True, slots=True)
class Lesson:
    """What a personal model adds to the list. Every event carries a confidence."""

    ranked: tuple[Event, ...] = ()  # an undecided detection takes the highest that overlaps it
    candidates: tuple[Event, ...] = ()  # new rows, whatever the threshold
    model_identity: str = ""


@dataclass(frozen=True, slots=True)
class Progress:
    accepted: int
    rejected: int
    unsure: int
    undecided: int

    @property
    def decided(self) -> int:
        return self.accepted + self.rejected + self.unsure

    @property
    def total(self) -> int:
        return self.decided + self.undecided

    def __str__(self) -> str:
        return f"{self.decided} of {self.total} decided"
