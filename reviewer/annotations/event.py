"""The one type for anything marked on a recording's timeline."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

SEIZURE_TEXT = "Seizure"
DETECTION_TEXT = "Unreviewed detection"
OUR_PROGRAM = "Seizure Reviewer"

Side = Literal["left", "right", "bilateral"]


class EventKind(StrEnum):
    SEIZURE = "seizure"  # a person says so: an expert's mark or an accepted event
    DETECTION = "detection"  # only a model says so
    NOTE = "note"


class Verdict(StrEnum):
    """A reader's decision, as an exported review states it."""

    ACCEPTED = "accepted"  # of a patient event: a seizure
    REJECTED = "rejected"  # of a patient event: no EEG change
    UNSURE = "unsure"  # of a patient event: obscured
    ACCIDENTAL = "accidental"  # only of a patient event


@dataclass(frozen=True, slots=True)
class Event:
    """A seizure, a detection or a note.

    Times are seconds from the recording's first sample, gaps included.
    """

    onset_s: float
    duration_s: float
    text: str
    kind: EventKind = EventKind.NOTE
    confidence: float | None = None
    channels: tuple[str, ...] = ()
    side: Side | None = None  # None where it is unclear
    patient_event: bool = False  # a note that is a button press or an entry of the diary
    maybe_seizure: bool = False  # a note whose wording a reader has yet to confirm
    source: str = ""  # the program that made a detection which was read from a file
    verdict: Verdict | None = None  # set on what was read back from an exported review
    remark: str = ""  # the type, reason or comment that was exported with the verdict

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s

    @property
    def seizure(self) -> bool:
        return self.kind is EventKind.SEIZURE
