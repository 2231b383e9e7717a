"""A review in the words that the window, the report and the command line share."""

from pathlib import Path

from reviewer.review.rows import NOT_RECORDED, ReviewRow, Status
from reviewer.support.clock import format_duration


def without_name(message: str, path: Path | None) -> str:
    """A message about a file, for a place that names the file already."""
    return message.removeprefix(f"{path}: ").removeprefix(f"{path.name}: ") if path else message


def verdict(row: ReviewRow) -> str:
    """`Accepted: focal`, `Rejected: movement`, `Undecided`, `No EEG change`."""
    if words := row.patient_verdict:
        return NOT_RECORDED if row.reason == NOT_RECORDED else words[0].upper() + words[1:]
    detail = row.seizure_type if row.status is Status.ACCEPTED else row.reason.lower()
    return row.status.capitalize() + (f": {detail}" if detail else "")


def duration_words(row: ReviewRow) -> str:
    if row.is_patient_event and not row.duration_s:
        return ""
    return format_duration(row.duration_s) if row.duration_s else "no end marked"
