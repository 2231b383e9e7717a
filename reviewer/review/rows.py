"""What the event list shows: one row for each possible seizure, and for each patient event."""

from dataclasses import dataclass
from enum import StrEnum
from operator import attrgetter

from reviewer.annotations.event import Event, Side, Verdict
from reviewer.support.spans import Span

AT_SEAM_S = 5.0  # an edge this near the seam between two files was made by the file's end
LONE_ONSET_S = 30.0  # a mark with no duration matches what begins this soon after it
PRESS_LEAD_S = 60.0  # patients press late, so their events open this much earlier
EXPORTED = "exported review"  # stands for the reader of a verdict read back from an export
ACCIDENTAL = "Accidental"  # the reason that tells an accidental press from one with no EEG change
NOT_RECORDED = "Not recorded"  # the reason that tells a press in a gap from an obscured one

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


class PatientVerdict(StrEnum):
    """What the EEG did at a patient event."""

    SEIZURE = "seizure"
    NO_CHANGE = "no EEG change"
    OBSCURED = "obscured"
    ACCIDENTAL = "accidental"

    @property
    def status(self) -> Status:
        return _PATIENT_STATUSES[self]


_PATIENT_STATUSES = {
    PatientVerdict.SEIZURE: Status.ACCEPTED,
    PatientVerdict.NO_CHANGE: Status.REJECTED,
    PatientVerdict.OBSCURED: Status.UNSURE,
    PatientVerdict.ACCIDENTAL: Status.REJECTED,
}


class SeizureType(StrEnum):
    FOCAL = "focal"
    GENERALISED = "generalised"
    UNKNOWN = "unknown"


class Origin(StrEnum):
    """Who raised a detection. Where several agree, the earliest here gives the row its edges."""

    GENERAL = "general"
    ECG = "ecg"
    OTHER = "other"  # another program, whose detections were read from a file
    PERSONAL = "personal"


class Match(StrEnum):
    """How the detector compares with the expert marks."""

    MATCHED = "matched"
    EXTRA = "extra"
    MISSED = "missed"


class SortOrder(StrEnum):
    TIME = "time"
    CONFIDENCE = "confidence"  # highest first, after the rows that no model has rated


@dataclass(frozen=True, slots=True)
class Detection:
    """A model's event, with what the audit trail must say of it."""

    event: Event
    origin: Origin
    model_name: str = ""
    model_identity: str = ""
    threshold: float | None = None  # filled in when a row is saved

    @property
    def source(self) -> str:
        return _ORIGIN_WORDS.get(self.origin, self.model_name)


_ORIGIN_WORDS = {Origin.GENERAL: "detector", Origin.ECG: "ECG", Origin.PERSONAL: "personal"}


@dataclass(frozen=True, slots=True)
class ReviewRow:
    """A possible seizure or a patient event, with the verdict that stands.

    Its `id` lasts while the row is listed, but an untouched detection's follows its onset.
    """

    id: str
    onset_s: float
    duration_s: float
    marks: tuple[Event, ...] = ()  # the expert's, with their own edges
    detections: tuple[Detection, ...] = ()  # the current ones, or else those that were decided on
    confidence: float | None = None
    match: Match | None = None  # None without marks to compare, or before the detector has ended
    added: bool = False  # by the reader
    reranked: bool = False  # `confidence` is the personal model's
    status: Status = Status.UNDECIDED
    seizure_type: SeizureType | None = None
    reason: str = ""  # for rejecting
    comment: str = ""
    by: str = ""  # whose verdict, comment and edges these are
    at: str = ""  # when they last changed, in ISO 8601 with the UTC offset
    side: Side | None = None  # as a reader confirmed it, never a suggestion
    presses: tuple[Event, ...] = ()  # the button presses and diary entries of a patient event
    readings: tuple["ReviewRow", ...] = ()  # with several readers: their rows, the final one first
    answers: tuple[Span, ...] = ()  # other readers' rows that this one's reader had in view
    cuts_s: tuple[float, ...] = ()  # edges at which its detection goes on in another row
    listed_apart: bool = False  # release 0.1.0 listed it beside another reader's overlapping row

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s

    @property
    def decided(self) -> bool:
        return self.status is not Status.UNDECIDED

    @property
    def said(self) -> tuple[object, ...]:
        """All that its reader has stated, to compare with another row's."""
        verdict = self.status, self.seizure_type, self.side, self.reason
        return self.onset_s, self.duration_s, self.comment, *verdict

    @property
    def is_patient_event(self) -> bool:
        return bool(self.presses)

    @property
    def patient_verdict(self) -> PatientVerdict | None:
        """None for a possible seizure, and for a patient event that is undecided."""
        if not self.presses:
            return None
        if self.reason == ACCIDENTAL:
            return PatientVerdict.ACCIDENTAL
        return next((verdict for verdict in PatientVerdict if verdict.status is self.status), None)

    @property
    def exported_verdict(self) -> Verdict | None:
        """The verdict as an `Event` states it."""
        if self.patient_verdict is PatientVerdict.ACCIDENTAL:
            return Verdict.ACCIDENTAL
        return Verdict(self.status.value) if self.decided else None

    @property
    def text(self) -> str:
        """The words of a patient event's presses and diary entries."""
        return "; ".join(dict.fromkeys(press.text for press in self.presses if press.text))

    @property
    def opening_s(self) -> float:
        """Where a reader should begin to look."""
        return max(0.0, self.onset_s - PRESS_LEAD_S) if self.presses else self.onset_s

    @property
    def disputed(self) -> bool:
        """Whether its readers gave different verdicts."""
        return len({self.verdict_by(row.by) for row in self.readings} - {None}) > 1

    def verdict_by(self, reader: str) -> Verdict | None:
        """A reader's verdict. If they split the event, a seizure in any part counts."""
        verdicts = {row.exported_verdict for row in self.readings_by(reader)}
        order = Verdict.ACCEPTED, Verdict.UNSURE, Verdict.REJECTED, Verdict.ACCIDENTAL
        return next((verdict for verdict in order if verdict in verdicts), None)

    def comment_by(self, reader: str) -> str:
        return "; ".join(dict.fromkeys(r.comment for r in self.readings_by(reader) if r.comment))

    def readings_by(self, reader: str) -> list["ReviewRow"]:
        return [row for row in self.readings or (self,) if row.by == reader]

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
        if self.presses:
            return "patient"
        people = {"added": self.added, "export": self.by == EXPORTED, "expert": self.marks}
        words = [word for word, applies in people.items() if applies]
        words += dict.fromkeys(detection.source for detection in self.detections)
        remark = f" ({self.match})" if self.match in (Match.EXTRA, Match.MISSED) else ""
        return " + ".join(words) + remark


def span_of(item: Event | ReviewRow) -> Span:
    return item.onset_s, item.onset_s + item.duration_s


def reach(item: Event | ReviewRow) -> Span:
    """The span, which for an onset without an end is the half minute after it."""
    return item.onset_s, item.onset_s + (item.duration_s or LONE_ONSET_S)


def seen_spans(row: ReviewRow) -> list[Span]:
    """What its reader had in view: the row, and what it was made from before any edit."""
    return [reach(row), *map(reach, row.evidence), *row.answers]


row_order = attrgetter("onset_s", "duration_s", "id")


def row_key(row: ReviewRow) -> str:
    """The name under which a row is saved. Each reader has rows of their own."""
    return f"{row.id}@{row.by}"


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
    """The first four count possible seizures. `decided` and `total` include patient events."""

    accepted: int
    rejected: int
    unsure: int
    undecided: int
    patient_events: int = 0
    patient_events_undecided: int = 0

    @property
    def total(self) -> int:
        return self.accepted + self.rejected + self.unsure + self.undecided + self.patient_events

    @property
    def decided(self) -> int:
        return self.total - self.undecided - self.patient_events_undecided

    def __str__(self) -> str:
        return f"{self.decided} of {self.total} decided"
