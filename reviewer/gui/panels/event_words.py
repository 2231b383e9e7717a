"""The review's rows and its progress, in the window's words."""

from collections.abc import Callable

from reviewer.review.rows import Progress, ReviewRow
from reviewer.review.words import verdict
from reviewer.support.clock import format_duration
from reviewer.support.text import counted


def summary(row: ReviewRow, clock: Callable[[float], str]) -> str:
    """Word all that the list knows of a row, for its tooltip and for screen readers."""
    confidence = "" if row.confidence is None else f"confidence {row.confidence:.2f}"
    first = ", ".join(filter(None, (clock(row.onset_s), extent(row), row.source, confidence)))
    verdicts = readings(row) or [verdict(row), row.comment]
    lines = first, row.text, verdicts[0], ", ".join(row.channels), *verdicts[1:]
    return "\n".join(filter(None, lines))


def extent(row: ReviewRow) -> str:
    if len(row.presses) > 1:
        return f"{len(row.presses)} entries in {format_duration(row.duration_s)}"
    if row.is_patient_event:
        return ""
    return format_duration(row.duration_s) if row.duration_s else "onset only"


def readings(row: ReviewRow) -> list[str]:
    """Word each reader's verdict and comment, the final one first. With one reader, nothing."""
    lines = []
    for reading in row.readings:
        final = " (final)" if row.disputed and reading.by == row.by else ""
        comment = f" “{reading.comment}”" if reading.comment else ""
        lines.append(f"{reading.by}{final}: {verdict(reading)}{comment}")
    return lines


def findings(seizures: int, progress: Progress) -> str:
    """`2 seizures, 1 unsure, 3 patient events`."""
    parts = [counted(seizures, "seizure") if seizures else "No seizure accepted"]
    if progress.unsure:
        parts.append(f"{progress.unsure} unsure")
    if progress.patient_events:
        parts.append(counted(progress.patient_events, "patient event"))
    return ", ".join(parts)


def seen_in_words(share: float) -> str:
    """Round down, so that 100% means every page."""
    percent = int(100 * share + 1e-6)
    amount = f"{percent}%" if percent or not share else "Under 1%"
    return f"{amount} of the EEG has been on the screen."
