"""One action of a reader, and its spelling in the saved review."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from reviewer.annotations.event import Event
from reviewer.review.records import RECORD_TYPES, Record
from reviewer.review.rows import Detector, Lesson, ReviewRow
from reviewer.review.storage.codec import decode, encode
from reviewer.support.spans import Span

FORMAT_VERSION = 2
Fields = dict[str, Any]  # an entry or a header, as JSON


@dataclass(frozen=True, slots=True)
class Change:
    """New values, never differences, so that no entry depends on another being intact."""

    rows: Mapping[str, ReviewRow | None] = field(default_factory=dict)  # None: no longer saved
    lesson: Lesson | None = None  # None: as before
    imported: tuple[Event, ...] | None = None
    records: Mapping[str, Record | None] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.rows or self.records or self.lesson) or self.imported is not None


@dataclass(frozen=True, slots=True)
class Merge:
    """What an entry that takes in another review remembers of it; see `History.versions`."""

    versions: Mapping[str, str]  # of the values that it took, by key
    known: tuple[str, ...]  # the other review's versions that were new here, superseded ones too
    automatic: bool = False  # carried over by the program, and so not a step to undo


@dataclass(frozen=True, slots=True)
class Entry:
    """A line of the saved review."""

    number: int
    at: str
    by: str
    action: str  # in words, such as "accept"; empty if it only notes pages
    detectors: tuple[Detector, ...]
    change: Change
    undoes: int | None = None  # the number of an earlier entry
    redoes: int | None = None
    seen: tuple[Span, ...] = ()  # pages that were on the screen since the last entry
    page_s: float | None = None  # where the last of them began
    merge: Merge | None = None
    format: int = 1  # release 0.1.0 wrote none


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


def to_json(entry: Entry) -> Fields:
    fields: Fields = encode(replace(entry, format=FORMAT_VERSION))
    return fields


def from_json(fields: Fields) -> Entry:
    change = dict(fields["change"])
    records: dict[str, Record | None] = {
        key: record and decode(RECORD_TYPES[key.partition(":")[0]], record)
        for key, record in dict(change.pop("records", {})).items()
    }
    entry = decode(Entry, fields | {"change": change})
    return replace(entry, change=replace(entry.change, records=records)) if records else entry
