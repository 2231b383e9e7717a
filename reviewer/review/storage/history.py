"""The saved state of a review: what its entries add up to, and what can be undone."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from reviewer.annotations.event import Event
from reviewer.review.records import Record
from reviewer.review.rows import Detector, Lesson, ReviewRow, reach, row_key
from reviewer.review.storage.entries import Change, Entry, Fields, from_json
from reviewer.support.errors import ReviewerError
from reviewer.support.spans import Span, overlap, union

T = TypeVar("T")
IMPORTED, LESSON = "imported", "lesson"  # their keys in `History.versions`


@dataclass(frozen=True, slots=True)
class Step:
    entry: Entry
    reverse: Change
    earlier_versions: Mapping[str, str]


class History:
    """Reading the file and acting go through the same code, so reopening restores everything.

    Each saved value has a version, a digest of the entry that wrote it, which it keeps when it
    travels to another review. `known` also holds the versions that have been superseded. That
    tells a newer verdict from a rival one when two reviews meet, without trusting any clock.
    """

    def __init__(self, lines: Iterable[Fields] = (), path: Path | None = None) -> None:
        self.lines: list[Fields] = []
        self.entries: list[Entry] = []
        self.rows: dict[str, ReviewRow] = {}
        self.records: dict[str, Record] = {}
        self.lesson = Lesson()
        self.imported: tuple[Event, ...] = ()
        self.detectors: tuple[Detector, ...] = ()  # those that were listed last
        self.page_s: float | None = None
        self.versions: dict[str, str] = {}
        self.known: set[str] = set()
        self.done: list[Step] = []
        self.undone: list[Step] = []
        self._seen: list[Span] = []
        self._keys_by_id: dict[str, str] = {}  # for entries of format 1
        try:
            for fields in lines:
                self.apply(fields)
        except (KeyError, TypeError, ValueError, OverflowError, RecursionError) as error:
            message = f"{path}: not a review that this version can read ({error})"
            raise ReviewerError(message) from error

    @property
    def next_number(self) -> int:
        return self.entries[-1].number + 1 if self.entries else 1

    @property
    def has_work(self) -> bool:
        """Whether it holds more than the pages seen and the threshold."""
        return bool(self.rows or self.records or self.imported)

    @property
    def seen(self) -> list[Span]:
        self._seen = union(self._seen)
        return self._seen

    def records_of(self, kind: type[T]) -> list[T]:
        return [record for record in self.records.values() if isinstance(record, kind)]

    def apply(self, fields: Fields) -> None:
        entry = from_json(fields)
        if entry.format == 1:
            entry = replace(entry, change=replace(entry.change, rows=self._by_reader(entry)))
        change = entry.change
        stamp = json.dumps(fields, sort_keys=True)
        versions = _versions(stamp, _keys(change)) | self._track(entry)
        _update(self.rows, change.rows)
        _update(self.records, change.records)
        self.versions |= versions
        self.known.update(versions.values())
        self.lesson = change.lesson or self.lesson
        self.imported = self.imported if change.imported is None else change.imported
        self.detectors = entry.detectors or self.detectors
        self._seen += entry.seen
        self.page_s = self.page_s if entry.page_s is None else entry.page_s
        self.entries.append(entry)
        self.lines.append(fields)

    def _track(self, entry: Entry) -> dict[str, str]:
        """Keep the undo stacks. Gives the versions that come from elsewhere than this entry."""
        merge = entry.merge
        if entry.undoes is not None:
            step = _move(self.done, self.undone, entry.undoes)
            if step and step.entry.merge:  # as if the other review had never been seen
                self.known.difference_update(step.entry.merge.known)
                return dict(step.earlier_versions)
        elif entry.redoes is not None:
            step = _move(self.undone, self.done, entry.redoes)
            merge = step.entry.merge if step else None
        elif entry.change:
            self.undone.clear()
            if not (merge and merge.automatic):
                self.done.append(self._step(entry))
        if not merge:
            return {}
        self.known.update(merge.known)
        return dict(merge.versions)

    def _step(self, entry: Entry) -> Step:
        change = entry.change
        reverse = Change(
            {key: self.rows.get(key) for key in change.rows},
            None if change.lesson is None else self.lesson,
            None if change.imported is None else self.imported,
            {key: self.records.get(key) for key in change.records},
        )
        versions = {key: self.versions[key] for key in _keys(change) if key in self.versions}
        return Step(entry, reverse, versions)

    def _by_reader(self, entry: Entry) -> dict[str, ReviewRow | None]:
        """The rows of format 1 under today's keys. It kept one row for an id, whoever wrote it."""
        rows: dict[str, ReviewRow | None] = {}
        for row_id in entry.change.rows:
            if key := self._keys_by_id.pop(row_id, None):
                rows[key] = None
                if self.rows[key].by != entry.by:  # overwritten, not withdrawn by its reader
                    self.known.discard(self.versions[key])
        for row in filter(None, entry.change.rows.values()):
            apart = any(
                other.by != row.by and key not in rows and overlap(reach(other), reach(row))
                for key, other in self.rows.items()
            )
            self._keys_by_id[row.id] = row_key(row)
            rows[row_key(row)] = replace(row, listed_apart=True) if apart else row
        return rows


def _keys(change: Change) -> list[str]:
    whole = {LESSON: change.lesson, IMPORTED: change.imported}
    return [*change.rows, *change.records, *(key for key in whole if whole[key] is not None)]


def _versions(stamp: str, keys: Iterable[str]) -> dict[str, str]:
    digest = hashlib.sha256(stamp.encode()).hexdigest()
    return {key: hashlib.sha256(f"{digest}{key!a}".encode()).hexdigest()[:16] for key in keys}


def _update(saved: dict[str, T], changed: Mapping[str, T | None]) -> None:
    for key, value in changed.items():
        if value is None:
            saved.pop(key, None)
        else:
            saved[key] = value


def _move(source: list[Step], target: list[Step], number: int) -> Step | None:
    if not source or source[-1].entry.number != number:  # that line was damaged
        return None
    target.append(source.pop())
    return target[-1]
