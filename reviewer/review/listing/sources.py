"""A recording's marks, sorted by what each becomes in the review."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

from reviewer.annotations.event import Event, EventKind
from reviewer.review.listing.exported import exported_rows, without_own_exports
from reviewer.review.rows import Detection, Origin, ReviewRow
from reviewer.review.storage.history import History


@dataclass(frozen=True, slots=True)
class Sources:
    seizures: tuple[Event, ...] = ()  # an expert's marks
    presses: tuple[Event, ...] = ()
    exported: tuple[ReviewRow, ...] = ()  # verdicts read back from an export
    detections: tuple[Detection, ...] = ()  # other programs', and a personal model's candidates
    notes: tuple[Event, ...] = ()  # all else, by onset

    @classmethod
    def of(cls, marks: Iterable[Event], history: History) -> Self:
        seizures, presses, notes, detections = [], [], [], []
        marks = without_own_exports(marks, history.entries)
        events = dict.fromkeys((*marks, *history.imported))
        for event in filter(None, map(_without_verdict, events)):
            if event.seizure:
                seizures.append(event)
            elif event.patient_event:
                presses.append(event)
            elif event.kind is EventKind.DETECTION:
                detections.append(Detection(event, Origin.OTHER, event.source or "another program"))
            else:
                notes.append(event)
        detections += [
            Detection(event, Origin.PERSONAL, "personal model", history.lesson.model_identity)
            for event in history.lesson.candidates
        ]
        exported = exported_rows([event for event in events if event.verdict], history.entries)
        notes.sort(key=lambda note: note.onset_s)
        return cls(
            tuple(seizures), tuple(presses), tuple(exported), tuple(detections), tuple(notes)
        )


def _without_verdict(event: Event) -> Event | None:
    """The mark or press that an exported verdict was given on; None if only the export has it."""
    if not event.verdict:
        return event
    original = not event.source and (event.seizure or event.patient_event)
    return replace(event, verdict=None, remark="", side=None) if original else None
