"""The audit trail as a table: who decided what, when, and on which model's detection."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from reviewer.recording.recording import Recording
from reviewer.review.rows import Detection, Detector, ReviewRow
from reviewer.review.storage.entries import Entry
from reviewer.support.errors import ReviewerError
from reviewer.support.guard import check_output, write_output
from reviewer.support.table import csv_bytes, table_kind

_COLUMNS = (
    *("entry", "when", "who", "action", "from_s", "to_s", "status", "type", "reason", "comment"),
    *("source", "confidence", "model"),
)
_KIND = table_kind("audit trail", _COLUMNS)


def write_audit_trail(
    trail: Iterable[Entry], path: Path, recording: Recording, overwrite: bool = False
) -> None:
    """A CSV line for each row that an action left, undone ones too."""
    check_audit_target(path, recording, overwrite)
    table = csv_bytes(_COLUMNS, _lines(trail))
    write_output(path, table, _KIND, sources=recording.files, overwrite=overwrite)


def check_audit_target(path: Path, recording: Recording, overwrite: bool = False) -> None:
    if path.suffix.lower() != ".csv":
        raise ReviewerError(f"{path}: the audit trail needs a name that ends in .csv")
    check_output(path, _KIND, sources=recording.files, overwrite=overwrite)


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
            models = map(_model, entry.detectors)
            yield *head, *[None] * 8, "; ".join(models)


def _row_cells(row: ReviewRow) -> tuple[object, ...]:
    models = map(_model, row.detections)
    return (
        *(row.onset_s, row.end_s, row.status, row.seizure_type, row.reason, row.comment),
        *(row.source, row.confidence, "; ".join(dict.fromkeys(models))),
    )


def _model(source: Detector | Detection) -> str:
    name = f"{source.model_name} ({source.model_identity})"
    return name if source.threshold is None else f"{name} at {source.threshold:.3g}"
