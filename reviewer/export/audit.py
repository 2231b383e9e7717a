"""The audit trail as a table: who decided what, when, and on which model's detection."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from reviewer.export.targets import check_annotation_target
from reviewer.recording.recording import Recording
from reviewer.review.entries import Entry
from reviewer.review.rows import ReviewRow
from reviewer.support.errors import ReviewerError
from reviewer.support.table import write_table

_COLUMNS = (
    *("entry", "when", "who", "action", "from_s", "to_s", "status", "type", "reason", "comment"),
    *("source", "confidence", "model"),
)


def write_audit_trail(trail: Iterable[Entry], path: Path, recording: Recording) -> int:
    """A CSV line for each row that an action left, undone ones too. Gives the count of actions."""
    if path.suffix.lower() != ".csv":
        raise ReviewerError(f"{path}: the audit trail needs a name that ends in .csv")
    check_annotation_target(path, recording)
    entries = list(trail)
    write_table(path, _COLUMNS, _lines(entries))
    return len(entries)


def _lines(entries: Iterable[Entry]) -> Iterator[tuple[object, ...]]:
    known: dict[str, ReviewRow] = {}
    for entry in entries:
        head = entry.number, entry.at, entry.by, entry.action
        for key, row in entry.change.rows.items():
            if row:
                known[key] = row
                yield *head, *_row_cells(row)
            elif key in known:
                yield *head, known[key].onset_s, known[key].end_s, "withdrawn", *[None] * 6
        if not entry.change.rows:
            models = (_model(d.model_name, d.model_identity, d.threshold) for d in entry.detectors)
            yield *head, *[None] * 8, "; ".join(models)


def _row_cells(row: ReviewRow) -> tuple[object, ...]:
    models = (_model(one.model_name, one.model_identity, one.threshold) for one in row.detections)
    return (
        *(row.onset_s, row.end_s, row.status, row.seizure_type, row.reason, row.comment),
        *(row.source, row.confidence, "; ".join(dict.fromkeys(models))),
    )


def _model(name: str, identity: str, threshold: float | None) -> str:
    return f"{name} ({identity})" + ("" if threshold is None else f" at {threshold:.3g}")
