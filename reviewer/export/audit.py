"""The audit trail as a table: who decided what, when, and on which model's detection."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from reviewer.recording.recording import Recording
from reviewer.review.records import Finish, OwnMark, Record, ReportPage, ReportText
from reviewer.review.rows import Detection, Detector, ReviewRow
from reviewer.review.storage.entries import Entry
from reviewer.support.disk.guard import check_output, write_output
from reviewer.support.errors import ReviewerError
from reviewer.support.table import csv_bytes, table_kind

_COLUMNS = (
    *("entry", "when", "who", "action", "from_s", "to_s", "status", "type", "reason", "comment"),
    *("source", "confidence", "model", "side", "reader", "decided"),
)
_KIND = table_kind("audit trail", _COLUMNS, _COLUMNS[:-3])  # 0.1.0 lacked the last three

Cells = dict[str, object]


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


def _lines(entries: Iterable[Entry]) -> Iterator[list[object]]:
    known: dict[str, ReviewRow] = {}
    for entry in entries:
        changes = [_record_cells(key, record) for key, record in entry.change.records.items()]
        for key, row in entry.change.rows.items():
            if row:
                known[key] = row
                changes.append(_row_cells(row))
            elif key in known:
                changes.append(_span_cells(known[key]) | {"status": "withdrawn"})
        head = {"entry": entry.number, "when": entry.at, "who": entry.by, "action": entry.action}
        for cells in changes or [{"model": "; ".join(map(_model, entry.detectors))}]:
            yield [(head | cells).get(column) for column in _COLUMNS]


def _row_cells(row: ReviewRow) -> Cells:
    return _span_cells(row) | {
        "status": row.patient_verdict or row.status,
        "type": row.seizure_type,
        "reason": row.reason,
        "comment": row.comment,
        "source": row.source,
        "confidence": row.confidence,
        "model": "; ".join(dict.fromkeys(map(_model, row.detections))),
        "side": row.side,
        "reader": row.by,
        "decided": row.at,  # for an imported row, `when` is only the time of the import
    }


def _record_cells(key: str, record: Record | None) -> Cells:
    cells: Cells = {"source": key.partition(":")[0]}
    match record:
        case None:
            return cells | {"status": "withdrawn"}
        case OwnMark():
            return cells | _span_cells(record) | {"comment": record.text, "reader": record.by}
        case ReportPage():
            return cells | _span_cells(record) | {"comment": record.caption}
        case ReportText():
            return cells | {"type": record.section, "comment": record.text}
        case Finish():
            return cells | {"reader": record.by}
        case _:
            return cells | {"reader": record.name}


def _span_cells(item: ReviewRow | OwnMark | ReportPage) -> Cells:
    return {"from_s": item.onset_s, "to_s": item.onset_s + item.duration_s}


def _model(source: Detector | Detection) -> str:
    name = f"{source.model_name} ({source.model_identity})"
    return name if source.threshold is None else f"{name} at {source.threshold:.3g}"
