"""How far a review has come, and what is left before it can be called finished."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from reviewer.detection.analysis import Analysis
from reviewer.detection.scores import unjudged_spans
from reviewer.recording.recording import Recording
from reviewer.review.rows import Progress, ReviewRow, Status
from reviewer.support.clock import format_duration
from reviewer.support.spans import Span, gaps
from reviewer.support.text import counted

_NEGLIGIBLE_S = 10.0  # of time not judged: a recording's ends seldom fill a model's window
_SLIVER_S = 0.5  # between two pages; not worth going back for


@dataclass(frozen=True, slots=True)
class Left:
    """What a reader should know before finishing. False if there is nothing."""

    undecided: int = 0  # possible seizures
    patient_events: int = 0  # without a verdict
    unmarked: int = 0  # patient events judged to be seizures, with no accepted seizure near them
    doubtful_notes: int = 0  # notes that might be seizures, and that nobody has confirmed
    unjudged_s: float = 0.0  # recorded time that the detector could not judge
    analysed: bool = True
    unrecorded_s: float = 0.0  # in gaps

    def __bool__(self) -> bool:
        return bool(self.lines())

    def lines(self) -> list[str]:
        """A short phrase for each thing that is left."""
        counts = [
            (self.undecided, "undecided event", ""),
            (self.patient_events, "patient event", " without a verdict"),
            (self.unmarked, "patient event", " judged a seizure, with no seizure marked"),
            (self.doubtful_notes, "note", " that might be a seizure"),
        ]
        lines = [counted(count, noun) + rest for count, noun, rest in counts if count]
        if self.unjudged_s:
            lines.append(f"{format_duration(self.unjudged_s)} that the detector could not judge")
        if self.unrecorded_s:
            lines.append(f"{format_duration(self.unrecorded_s)} not recorded")
        if not self.analysed:
            lines.append("no finished detection")
        return lines


def progress_of(rows: Sequence[ReviewRow]) -> Progress:
    counts = Counter([row.status for row in rows if not row.presses])
    order = Status.ACCEPTED, Status.REJECTED, Status.UNSURE, Status.UNDECIDED
    patient = [row.decided for row in rows if row.presses]
    accepted, rejected, unsure, undecided = (counts[status] for status in order)
    return Progress(accepted, rejected, unsure, undecided, len(patient), patient.count(False))


def unjudged_s(recording: Recording, analysis: Analysis) -> float:
    spans = unjudged_spans(analysis.scores, recording.duration_s)
    blind_s = sum(to_s - from_s for from_s, to_s in spans)
    blind_s -= recording.duration_s - recording.recorded_s
    return blind_s if blind_s >= min(_NEGLIGIBLE_S, recording.recorded_s / 2) else 0.0


def unrecorded_s(recording: Recording) -> float:
    lost_s = recording.duration_s - recording.recorded_s
    return lost_s if lost_s >= _NEGLIGIBLE_S else 0.0


def unseen_spans(recording: Recording, seen: Iterable[Span]) -> list[Span]:
    """The recorded stretches that were never on the screen."""
    unseen = gaps((0.0, recording.duration_s), [*seen, *recording.gaps])
    return [(from_s, to_s) for from_s, to_s in unseen if to_s - from_s >= _SLIVER_S]


def seen_share(recording: Recording, seen: Sequence[Span]) -> float:
    """The share of the recorded time that was on the screen, from 0 to 1."""
    if not (seen and recording.recorded_s):
        return 0.0
    unseen = gaps((0.0, recording.duration_s), [*seen, *recording.gaps])
    return max(0.0, 1 - sum(to_s - from_s for from_s, to_s in unseen) / recording.recorded_s)


def verdicts_digest(recording: Recording, rows: Iterable[ReviewRow]) -> str:
    """Changes with any verdict that stands, with its edges, and when more EEG arrives."""
    verdicts = sorted(
        f"{row.onset_s:.3f} {row.duration_s:.3f} {row.exported_verdict} {row.is_patient_event}"
        for row in rows
        if row.decided
    )
    text = "\n".join([f"{recording.recorded_s:.3f}", *verdicts])
    return hashlib.sha256(text.encode()).hexdigest()[:16]
