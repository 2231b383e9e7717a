"""The one type for anything marked on a recording's timeline."""

from dataclasses import dataclass
from enum import StrEnum

SEIZURE_TEXT = "Seizure"
DETECTION_TEXT = "Unreviewed detection"


class EventKind(StrEnum):
    SEIZURE = "seizure"  # a person says so: an expert's mark or an accepted event
    DETECTION = "detection"  # only a model says so
    NOTE = "note"


@dataclass(frozen=True, slots=True)
class Event:
    """Times are seconds from the recording's first sample, gaps included."""

    onset_s: float
    duration_s: float
    text: str
    kind: EventKind = EventKind.NOTE
    confidence: float | None = None
    channels: tuple[str, ...] = ()

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s

    @property
    def seizure(self) -> bool:
        return self.kind is EventKind.SEIZURE
