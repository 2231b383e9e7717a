"""Verdicts read back from an exported review, as rows that any reader's own overrule."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from reviewer.annotations.event import Event, Side, Verdict
from reviewer.review.rows import (
    ACCIDENTAL,
    EXPORTED,
    REJECT_REASONS,
    ReviewRow,
    SeizureType,
    Status,
    span_of,
)
from reviewer.review.storage.entries import Entry
from reviewer.support.spans import SpanIndex

_ROUNDING_S = 0.011  # of exported times
_SIDES: dict[str, Side] = {"left side": "left", "right side": "right", "bilateral": "bilateral"}
_TYPES = {f"{seizure_type} onset": seizure_type for seizure_type in SeizureType}


def exported_rows(events: Sequence[Event], entries: Iterable[Entry]) -> list[ReviewRow]:
    """Leaves out what was exported from this very review, which knows better how it stands now."""
    if not events:
        return []
    saved = (row for entry in entries for row in entry.change.rows.values() if row)
    index = SpanIndex((row for row in saved if not _answers_itself(row)), span_of)

    def came_from_here(event: Event) -> bool:
        return any(
            abs(row.onset_s - event.onset_s) < _ROUNDING_S
            and row.exported_verdict is event.verdict
            and row.is_patient_event == event.patient_event
            for row in index.touching((event.onset_s - _ROUNDING_S, event.onset_s + _ROUNDING_S))
        )

    rows = (_row(event) for event in events if not came_from_here(event))
    return list({row.id: row for row in rows}.values())


def without_own_exports(marks: Iterable[Event], entries: Iterable[Entry]) -> list[Event]:
    """The marks, less those that release 0.1.0 exported from this review.

    Its TSV files look like an expert's, so they are known by the edges of the accepted rows.
    """
    saved = (row for entry in entries if entry.format == 1 for row in entry.change.rows.values())
    rows = [row for row in saved if row]
    accepted = {_edges(row) for row in rows if row.status is Status.ACCEPTED}
    accepted -= {_edges(mark) for row in rows for mark in row.marks}
    return [mark for mark in marks if not (mark.seizure and _edges(mark) in accepted)]


def _edges(item: Event | ReviewRow) -> tuple[float, float]:
    return round(item.onset_s, 2), round(item.duration_s, 2)


def _answers_itself(row: ReviewRow) -> bool:
    """Whether a reader made it from an exported row, to which undoing must lead back."""
    return row.id.startswith("export-")


def _row(event: Event) -> ReviewRow:
    accidental = event.verdict is Verdict.ACCIDENTAL
    status = Status.REJECTED if accidental else Status(str(event.verdict))
    row_id = f"export-{event.onset_s:.3f}-{event.duration_s:.3f}"
    row = ReviewRow(row_id, event.onset_s, event.duration_s, status=status, by=EXPORTED)
    if event.patient_event:
        reason = ACCIDENTAL if accidental else ""
        return replace(row, id=f"{row_id}-patient", presses=(event,), reason=reason)
    # The remark gives the reason, the type and the side, where there are any, and then the comment.
    details = event.remark.split("; ")
    if status is Status.REJECTED and details[0] in REJECT_REASONS:
        row = replace(row, reason=details.pop(0))
    if details and details[0] in _TYPES:
        row = replace(row, seizure_type=_TYPES[details.pop(0)])
    if details and details[0] in _SIDES:
        row = replace(row, side=_SIDES[details.pop(0)])
    return replace(row, comment="; ".join(details))
