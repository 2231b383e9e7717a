"""One action of a reviewer, and its spelling in the saved review."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, TypeVar

from reviewer.annotations.event import Event, EventKind
from reviewer.review.rows import Detection, Detector, Lesson, Origin, ReviewRow, SeizureType, Status

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Change:
    """New values, never differences, so that no entry depends on another being intact."""

    rows: Mapping[str, ReviewRow | None] = field(default_factory=dict)  # None: no longer saved
    lesson: Lesson | None = None  # None: as before
    imported: tuple[Event, ...] | None = None


@dataclass(frozen=True, slots=True)
class Entry:
    """A line of the audit trail."""

    number: int
    at: str
    by: str
    action: str  # in words, such as "accept"
    detectors: tuple[Detector, ...]
    change: Change
    undoes: int | None = None  # the number of an earlier entry
    redoes: int | None = None


def to_json(entry: Entry) -> dict[str, Any]:
    fields = asdict(entry)
    for row in filter(None, fields["change"]["rows"].values()):
        del row["match"]  # it follows the current detections
    return fields


def from_json(fields: dict[str, Any]) -> Entry:
    detectors = tuple(
        _record(Detector, one, origin=Origin(one["origin"])) for one in fields["detectors"]
    )
    return _record(Entry, fields, detectors=detectors, change=_change(fields["change"]))


def _change(fields: dict[str, Any]) -> Change:
    lesson, imported = fields["lesson"], fields["imported"]
    if lesson:
        ranked, candidates = _events(lesson["ranked"]), _events(lesson["candidates"])
        lesson = _record(Lesson, lesson, ranked=ranked, candidates=candidates)
    rows = {key: row and _row(row) for key, row in fields["rows"].items()}
    return Change(rows, lesson, None if imported is None else _events(imported))


def _row(fields: dict[str, Any]) -> ReviewRow:
    return _record(
        ReviewRow,
        fields,
        marks=_events(fields["marks"]),
        detections=tuple(map(_detection, fields["detections"])),
        status=Status(fields["status"]),
        seizure_type=fields["seizure_type"] and SeizureType(fields["seizure_type"]),
    )


def _detection(fields: dict[str, Any]) -> Detection:
    return _record(
        Detection, fields, event=_event(fields["event"]), origin=Origin(fields["origin"])
    )


def _event(fields: dict[str, Any]) -> Event:
    return _record(
        Event, fields, kind=EventKind(fields["kind"]), channels=tuple(fields["channels"])
    )


def _events(items: list[dict[str, Any]]) -> tuple[Event, ...]:
    return tuple(map(_event, items))


def _record(kind: Callable[..., T], fields: dict[str, Any], /, **typed: object) -> T:
    """A record from its JSON fields, with `typed` in place of those that JSON cannot hold."""
    return kind(**{**fields, **typed})
