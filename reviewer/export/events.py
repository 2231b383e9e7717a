"""The rows of a review as the events that an export writes."""

from collections.abc import Iterable, Iterator

from reviewer.annotations.event import DETECTION_TEXT, SEIZURE_TEXT, Event, EventKind
from reviewer.annotations.vocabulary import (
    READER_MARK_TEXT,
    REJECTED_TEXT,
    REMARK_TEXT,
    UNSURE_TEXT,
    patient_event_text,
)
from reviewer.annotations.write.texts import SIDES
from reviewer.review.records import OwnMark
from reviewer.review.rows import Origin, ReviewRow, Status


def events_of(rows: Iterable[ReviewRow]) -> Iterator[Event]:
    """Other programs look for exactly `Seizure`, so whatever else is known is a note beside it."""
    for row in rows:
        event = event_of(row)
        yield event
        if event.kind is not EventKind.NOTE and event.remark:
            yield Event(row.onset_s, 0.0, f"{REMARK_TEXT}: {event.remark}")


def event_of(row: ReviewRow) -> Event:
    """The row as one event, with its verdict."""
    if row.is_patient_event:
        return _patient_event(row)
    text, kind = _text_and_kind(row)
    remark = "; ".join(filter(None, (*_details(row), row.comment)))
    if kind is EventKind.NOTE and remark:
        text = f"{text}: {remark}"
    return Event(
        *(row.onset_s, row.duration_s, text, kind, row.confidence, row.channels),
        side=row.side,
        verdict=row.exported_verdict,
        remark=remark,
    )


def event_of_mark(mark: OwnMark) -> Event:
    """A reader's own mark, worded so that no program takes it for a seizure."""
    return Event(mark.onset_s, mark.duration_s, f"{READER_MARK_TEXT}: {mark.text}")


def _patient_event(row: ReviewRow) -> Event:
    verdict = row.exported_verdict
    text = patient_event_text(verdict, "; ".join(filter(None, (row.text, row.comment))))
    return Event(row.onset_s, row.duration_s, text, patient_event=True, verdict=verdict)


def _text_and_kind(row: ReviewRow) -> tuple[str, EventKind]:
    if row.status is Status.REJECTED:
        return REJECTED_TEXT, EventKind.NOTE
    if row.status is Status.UNSURE:
        return UNSURE_TEXT, EventKind.NOTE
    if row.status is Status.ACCEPTED or row.marks:  # an undecided mark is still an expert's word
        return SEIZURE_TEXT, EventKind.SEIZURE
    if row.origins == (Origin.ECG,):
        return f"{DETECTION_TEXT} (from the ECG)", EventKind.DETECTION
    return DETECTION_TEXT, EventKind.DETECTION


def _details(row: ReviewRow) -> Iterator[str]:
    if row.status is Status.REJECTED:
        yield row.reason
        return
    if row.seizure_type:
        yield f"{row.seizure_type} onset"
    if row.side:
        yield SIDES[row.side]
