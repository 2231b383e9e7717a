"""A row of the review in words, and as bars for the traces and the trends."""

from collections.abc import Callable, Iterator

from reviewer.gui.drawing.marks import Mark, MarkKind, MarkStatus
from reviewer.review.rows import Origin, ReviewRow
from reviewer.review.words import verdict
from reviewer.support.clock import format_duration

_DETECTION_TEXTS = {
    Origin.GENERAL: "Detection",
    Origin.ECG: "ECG detection",
    Origin.PERSONAL: "Personal detection",
}
_SAME_EDGE_S = 1e-3


def summary(row: ReviewRow, clock: Callable[[float], str]) -> str:
    confidence = "" if row.confidence is None else f"confidence {row.confidence:.2f}"
    parts = clock(row.onset_s), format_duration(row.duration_s), row.source, confidence
    lines = ", ".join(filter(None, parts)), verdict(row), ", ".join(row.channels), row.comment
    return "\n".join(filter(None, lines))


def bars(row: ReviewRow) -> Iterator[Mark]:
    """Marks and detections keep their own edges. Edges that the reviewer set get their own bar."""
    status = MarkStatus(row.status)
    evidence = [(mark, MarkKind.EXPERT, mark.text) for mark in row.marks]
    for detection in row.detections:
        text = f"{_DETECTION_TEXTS[detection.origin]} {detection.event.confidence or 0:.2f}"
        evidence.append((detection.event, MarkKind.DETECTION, text))
    edges_shown = False
    for event, kind, text in evidence:
        apart_s = abs(event.onset_s - row.onset_s) + abs(event.end_s - row.end_s)
        own = apart_s < _SAME_EDGE_S and not edges_shown and not row.added
        edges_shown |= own
        yield Mark(row.id, event.onset_s, event.duration_s, kind, text, status, row.channels, own)
    if not edges_shown:
        text = "Added seizure" if row.added else "Edges as you set them"
        kind = MarkKind.ADDED
        yield Mark(row.id, row.onset_s, row.duration_s, kind, text, status, row.channels, True)
