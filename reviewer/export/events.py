"""The rows of a review as the events that an export writes."""

from collections.abc import Iterable, Iterator

from reviewer.annotations.event import DETECTION_TEXT, SEIZURE_TEXT, Event, EventKind, Verdict
from reviewer.annotations.vocabulary import REJECTED_TEXT, REMARK_TEXT, UNSURE_TEXT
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
    text, kind = _text_and_kind(row)
    remark = "; ".join(filter(None, (*_details(row), row.comment)))
    if kind is EventKind.NOTE and remark:
        text = f"{text}: {remark}"
    return Event(
        *(row.onset_s, row.duration_s, text, kind, row.confidence, row.channels),
        verdict=Verdict(row.status) if row.decided else None,
        remark=remark,
    )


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
    elif row.seizure_type:
        yield f"{row.seizure_type} onset"
